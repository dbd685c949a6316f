#!/usr/bin/env bash
# Installs the Debian package, and then the checkout with `make install`, and bridges a call from
# each while the checkout is hidden. It needs root, and runs in namespaces of its own in which /etc,
# /usr and /var are overlays in memory, so no file, user, port or process outlasts it.
# Usage: test-install.sh BUILD-FOLDER PACKAGE
set -euo pipefail

build=$1 package=$2

if [ "${3:-}" != --inside ]; then
	as_root=()
	[ "$(id -u)" = 0 ] || as_root=(sudo)
	exec "${as_root[@]}" unshare --mount --propagation private --net --pid --fork --kill-child \
		--mount-proc "$0" "$build" "$package" --inside
fi
if [ $$ != 1 ]; then
	echo "test-install.sh: --inside is for the script itself, in its namespaces" >&2
	exit 2
fi

checkout=$PWD work=/run/test-install
speech=/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb
unit=/lib/systemd/system/iwf.service
export PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin TMPDIR=$work/tmp
unset MAKEFLAGS MFLAGS MAKELEVEL PREFIX DESTDIR SERVICE UNITDIR NOTIFY_SOCKET

isolate() {
	local folder
	for folder in /lib /usr/local/bin /etc/iwf /var/lib/iwf /var/log/iwf; do
		if ! [[ $(realpath -m "$folder") =~ ^/(etc|usr|var)/ ]]; then
			echo "test-install.sh: $folder leads out of the overlays, so it would be changed" >&2
			exit 1
		fi
	done
	# A fresh /run also keeps the package's scripts from finding the machine's systemd.
	mount -t tmpfs -o mode=755 tmpfs /run
	for folder in /etc /usr /var; do
		mkdir -p "$work/upper$folder" "$work/scratch$folder"
		mount -t overlay overlay "$folder" \
			-o "lowerdir=$folder,upperdir=$work/upper$folder,workdir=$work/scratch$folder"
	done
	ip link set lo up
	mkdir -m 1777 "$TMPDIR"
	cp "$package" "$work/iwf.deb"
	cp "$build/tests/install/speech_check" "$work"
	# Container images tell dpkg to leave out the manuals, and the machine may have a gateway.
	rm -f /etc/dpkg/dpkg.cfg.d/*
	dpkg --purge iwf >/dev/null 2>&1
	rm -rf /etc/iwf /var/lib/iwf /var/log/iwf /etc/logrotate.d/iwf /usr/local/bin/iwf{,-sim}
	cd "$work"
}

# set -e does not see a command that is negated with `!`.
refute() {
	if "$@"; then
		echo "this should have failed: $*"
		return 1
	fi
}

wait_for_line() {
	local deadline=$((SECONDS + 20))
	until grep -qs "$1" "$2"; do
		if [ $SECONDS -ge $deadline ]; then
			echo "'$1' never came in $2"
			return 1
		fi
		sleep 0.05
	done
}

# The checkout stays hidden everywhere else.
make_here() {
	local status=0
	umount "$checkout"
	make -s -C "$checkout" BUILD="$build" "$@" || status=$?
	mount -t tmpfs tmpfs "$checkout"
	return $status
}

# bridge_a_call USER BIN-FOLDER CONFIGURATION: with the files as they were shipped.
bridge_a_call() {
	local as_user=(setpriv --reuid "$1" --regid "$(id -g "$1")" --clear-groups --no-new-privs)
	local bin=$2 config=$3 server gateway
	rm -f ./*.wav ./*.log
	"$bin/iwf-sim" server --listen 127.0.0.1:5070 --gateway 'sip:127.0.0.1:5060;transport=tcp' \
		--record dispatch.wav listen wait 0.5 talk "$speech-0930.wav" wait 60 >server.log 2>&1 &
	server=$!
	wait_for_line listening server.log
	"${as_user[@]}" "$bin/iwf" run -c "$config" 2>gateway.log &
	gateway=$!
	wait_for_line 'affiliated to sip:fire-1' server.log
	"$bin/iwf-sim" radio --local 127.0.0.1:32001 --remote 127.0.0.1:34001 --id 1234 \
		--talkgroup 101 --record radio.wav talk "$speech-0880.wav" listen
	grep 'INVITE from sip:1234@lmr.example.org.*Resource-Priority mcpttp.0' server.log
	"${as_user[@]}" "$bin/iwf" health -c "$config"
	"${as_user[@]}" "$bin/iwf" reload -c "$config"
	kill $gateway
	wait $gateway
	kill $server
	wait $server
	./speech_check "$speech-0880.wav" dispatch.wav
	./speech_check "$speech-0930.wav" radio.wav
}

lintian_finds_no_error() {
	lintian --allow-root --fail-on error iwf.deb
}

the_package_installs_with_a_system_user_and_its_manuals() {
	dpkg --install iwf.deb
	[ "$(id -u iwf)" -lt 1000 ]
	[ "$(stat -c '%U %a' /var/lib/iwf)" = 'iwf 750' ]
	man --where iwf iwf-sim iwf.conf
	[ -s /usr/share/bash-completion/completions/iwf ]
	iwf check
}

the_unit_is_valid_and_confined() {
	[ -z "$(systemd-analyze verify "$unit" 2>&1 | tee /dev/stderr | grep iwf || true)" ]
	systemd-analyze security --offline=true --threshold=20 "$unit"
}

the_packaged_gateway_bridges_a_call() {
	bridge_a_call iwf /usr/bin /etc/iwf/iwf.conf
}

logrotate_turns_the_log_over() {
	echo line | install -o iwf -g iwf -m 640 /dev/stdin /var/log/iwf/iwf.log
	logrotate --force --state logrotate.state /etc/logrotate.d/iwf
	[ "$(cat /var/log/iwf/iwf.log.1)" = line ]
	[ "$(stat -c '%U %s' /var/log/iwf/iwf.log)" = 'iwf 0' ]
}

the_example_firewall_loads_and_loads_again() {
	nft -f /usr/share/doc/iwf/examples/nftables.conf
	nft -f /usr/share/doc/iwf/examples/nftables.conf
	[ "$(nft list table inet iwf | grep -c drop)" = 3 ]
}

an_upgrade_keeps_the_sites_files_and_a_purge_removes_them() {
	echo '; ours' >>/etc/iwf/iwf.conf
	dpkg --install iwf.deb
	grep ours /etc/iwf/iwf.conf
	dpkg --remove iwf
	[ -n "$(ls /var/lib/iwf)" ]
	dpkg --purge iwf
	refute test -e /etc/iwf -o -e /var/lib/iwf -o -e /usr/bin/iwf
}

destdir_stages_the_files_and_stays_out_of_them() {
	make_here install PREFIX=/usr DESTDIR="$work/stage"
	grep '^ExecStart=/usr/bin/iwf run -c /etc/iwf/iwf.conf$' stage/usr/lib/systemd/system/iwf.service
	[ -x stage/usr/bin/iwf ]
	refute grep -rF "$work/stage" stage
	refute test -e /etc/iwf -o -e /usr/bin/iwf
}

make_install_sets_up_the_service_and_keeps_a_configuration() {
	make_here install
	grep '^ExecStart=/usr/local/bin/iwf ' /usr/local/lib/systemd/system/iwf.service
	echo '; ours' >>/etc/iwf/iwf.conf
	make_here install
	iwf check
	make_here uninstall
	grep ours /etc/iwf/iwf.conf
	refute test -e /usr/local/bin/iwf
}

a_private_prefix_holds_everything_and_bridges_a_call() {
	make_here install PREFIX="$work/own"
	chown nobody own/var/lib
	bridge_a_call nobody "$work/own/bin" "$work/own/etc/iwf/iwf.conf"
	make_here uninstall PREFIX="$work/own"
	[ -z "$(find own -type f -not -path 'own/etc/*' -not -path 'own/var/*')" ]
}

isolate
mount -t tmpfs tmpfs "$checkout"
passed=0
# Each step builds on the last, so the first that fails ends the run.
for step in \
	lintian_finds_no_error \
	the_package_installs_with_a_system_user_and_its_manuals \
	the_unit_is_valid_and_confined \
	the_packaged_gateway_bridges_a_call \
	logrotate_turns_the_log_over \
	the_example_firewall_loads_and_loads_again \
	an_upgrade_keeps_the_sites_files_and_a_purge_removes_them \
	destdir_stages_the_files_and_stays_out_of_them \
	make_install_sets_up_the_service_and_keeps_a_configuration \
	a_private_prefix_holds_everything_and_bridges_a_call; do
	# In the background, since a subshell that is an `if`'s condition ignores set -e.
	(
		set -E
		trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
		$step
	) >step.out 2>&1 &
	if ! wait $!; then
		echo "FAILED  $step"
		tail -n 40 step.out ./*.log 2>/dev/null || true
		echo "$passed passed, 1 failed"
		exit 1
	fi
	echo "ok      $step"
	passed=$((passed + 1))
done
echo "$passed passed, 0 failed"
