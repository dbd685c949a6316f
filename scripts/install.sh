#!/usr/bin/env bash
# Puts the product's files in their places, or takes them out. The configuration is written only
# where there is none, and is never removed.
# Usage: [PREFIX=] [DESTDIR=] [SERVICE=yes|no] [UNITDIR=] install.sh install|uninstall BUILD-FOLDER
set -euo pipefail
shopt -s nullglob
umask 022

action=$1 build=$2
prefix=${PREFIX-/usr/local} destdir=${DESTDIR:-}
prefix=${prefix%/}

refuse() {
	echo "make $action: $1" >&2
	exit 2
}

# The prefix goes into the unit and iwf.conf, where other characters have meanings of their own.
[[ $prefix =~ ^(/[[:alnum:]/._+@~-]*)?$ ]] ||
	refuse "PREFIX must be an absolute path of letters, digits and /._+@~-, not '$prefix'"

# The system's prefixes get the service, and keep their files where it and `iwf` look for them.
# Any other prefix holds everything, so that it needs no root.
case $prefix in
'' | /usr | /usr/local) service=${SERVICE:-yes} ;;
*) service=${SERVICE:-no} ;;
esac
case $service in
yes) config_dir=/etc/iwf state_dir=/var/lib/iwf ;;
no) config_dir=$prefix/etc/iwf state_dir=$prefix/var/lib/iwf ;;
*) refuse "SERVICE must be yes or no, not '$service'" ;;
esac
doc_dir=$prefix/share/doc/iwf

# each_file DO: runs `DO KIND SOURCE PLACE` for every file.
each_file() {
	local file
	for file in iwf iwf-sim; do "$1" program "$build/bin/$file" "$prefix/bin/$file"; done
	for file in packaging/man/*.[1-9] "$build"/man/*.[1-9]; do
		"$1" data "$file" "$prefix/share/man/man${file##*.}/${file##*/}"
	done
	for file in packaging/completion/*.bash; do
		"$1" data "$file" "$prefix/share/bash-completion/completions/$(basename "$file" .bash)"
	done
	while IFS= read -r file; do
		"$1" data "$file" "$doc_dir/$file"
	done < <(find README.md docs examples -type f | sort)
	"$1" config packaging/iwf.conf.in "$config_dir/iwf.conf"
	"$1" config packaging/talkgroups.csv "$config_dir/talkgroups.csv"
	[ "$service" = yes ] || return 0
	"$1" data packaging/iwf.service.in "${UNITDIR:-$prefix/lib/systemd/system}/iwf.service"
	"$1" data packaging/iwf.sysusers "$prefix/lib/sysusers.d/iwf.conf"
	"$1" config packaging/iwf.logrotate /etc/logrotate.d/iwf
}

contents() {
	case $1 in
	*.in) sed -e "s|@BINDIR@|$prefix/bin|" -e "s|@CONFIGDIR@|$config_dir|" -e "s|@STATEDIR@|$state_dir|" "$1" ;;
	*) cat "$1" ;;
	esac
}

put() {
	local place=$destdir$3 mode=644
	if [ "$1" = config ] && { [ -e "$place" ] || [ -L "$place" ]; }; then
		echo "  KEEP  $place"
		return
	fi
	[ "$1" != program ] || mode=755
	mkdir -p "${place%/*}"
	# By renaming, so that a gateway that is running keeps its program, and no file is left half written.
	contents "$2" >"$place.new"
	chmod "$mode" "$place.new"
	mv -fT "$place.new" "$place"
	[[ $3 = "$doc_dir"/* ]] || echo "  PUT   $place"
}

take() {
	if [ "$1" != config ]; then
		rm -f "$destdir$3"
	elif [ -e "$destdir$3" ]; then
		echo "  KEEP  $destdir$3"
	fi
}

case $action in
install)
	each_file put
	if [ "$service" = no ]; then
		# The gateway makes the last folder itself, as the user who runs it.
		mkdir -p "$destdir${state_dir%/*}"
		echo "To run it: $prefix/bin/iwf run -c $config_dir/iwf.conf"
	elif [ -z "$destdir" ]; then
		echo "To start it: systemd-sysusers && systemctl daemon-reload && systemctl enable --now iwf"
	fi
	;;
uninstall)
	each_file take
	[ ! -d "$destdir$doc_dir" ] || find "$destdir$doc_dir" -type d -empty -delete
	;;
*) refuse "unknown action" ;;
esac
