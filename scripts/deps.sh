#!/bin/sh
# Installs the Debian packages that the named jobs need and that are missing.
# Usage: deps.sh JOB...   where a job is one of the cases below
set -eu

packages_for() {
	case $1 in
	build)
		echo gcc libc6-dev make pkg-config libsofia-sip-ua-dev libxml2-dev libuv1-dev \
			libosmocore-dev libtalloc-dev libvo-amrwbenc-dev libopencore-amrwb-dev \
			libspeexdsp-dev libspandsp-dev libsndfile1-dev libinih-dev libcsv-dev \
			libjansson-dev libkissfft-dev uuid-dev libsqlite3-dev libfec-dev libssl-dev \
			libmicrohttpd-dev libsystemd-dev ca-certificates
		;;
	demo) echo pocketsphinx-testdata ;;
	test) echo libcmocka-dev sip-tester tshark libxml2-utils iproute2 kamailio kamailio-tls-modules openssl prometheus groff-base binutils mold libavcodec-dev ;;
	lint) echo clang-format clang-tidy shellcheck ;;
	package) echo build-essential debhelper ;;
	test-install) echo lintian binutils systemd man-db logrotate nftables ;;
	bench) echo rtpengine-daemon libavcodec-extra codec2-examples asterisk-core-sounds-en-wav \
		asterisk-core-sounds-fr-wav asterisk-core-sounds-it-wav asterisk-core-sounds-ru-wav ;;
	fuzz) echo clang libclang-rt-dev llvm libcmocka-dev libavcodec-dev ;;
	soak) echo nftables libfaketime ;;
	page) echo chromium fonts-dejavu-core node-typescript ;;
	*)
		echo "deps.sh: unknown job '$1'" >&2
		exit 2
		;;
	esac
}

wanted=
for job; do
	wanted="$wanted $(packages_for "$job")"
done

if ! command -v dpkg-query >/dev/null; then
	echo "This is not a Debian system. Install the equivalents of:$wanted" >&2
	exit 0
fi

installed=" $(dpkg-query -W -f '${Status} ${Package}\n' | awk '/ ok installed / { printf "%s ", $NF }')"
set --
for package in $wanted; do
	case $installed in
	*" $package "*) ;;
	*) set -- "$@" "$package" ;;
	esac
done
[ $# -gt 0 ] || exit 0

as_root() {
	if [ "$(id -u)" = 0 ]; then
		env DEBIAN_FRONTEND=noninteractive "$@"
	else
		sudo env DEBIAN_FRONTEND=noninteractive "$@"
	fi
}

if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
	echo "Packages are missing. As root, run: apt-get install $*" >&2
	exit 1
fi
echo "Installing: $*"
as_root apt-get update -qq
as_root apt-get install -y -qq --no-install-recommends "$@" >/dev/null

# Tests and benchmarks start these themselves. As services they would listen on every address.
for package; do
	case $package in
	kamailio | prometheus | rtpengine-daemon)
		[ ! -d /run/systemd/system ] || as_root systemctl disable --now "$package"
		;;
	esac
done
