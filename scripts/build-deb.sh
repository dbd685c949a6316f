#!/usr/bin/env bash
# Builds the Debian package from a copy of the tree, so that nothing is written beside the sources.
# Usage: build-deb.sh VERSION OUTPUT-FOLDER
set -euo pipefail

version=$1 out=$2
copy=$out/iwf-$version

packaged=$(dpkg-parsechangelog --show-field Version)
if [ "$packaged" != "$version" ]; then
	echo "debian/changelog is at version $packaged, and the Makefile at $version" >&2
	exit 1
fi

rm -rf "$out"
mkdir -p "$copy"
tar -c --exclude=./build --exclude=./.git . | tar -x --no-same-owner -C "$copy"

# The package is built one way, whatever the make that called us was told.
if ! (cd "$copy" && env -u MAKEFLAGS -u MFLAGS -u MAKELEVEL -u BUILD -u SANITIZE -u DESTDIR \
	dpkg-buildpackage --build=binary --no-sign) >"$out/build.log" 2>&1; then
	tail -n 40 "$out/build.log" >&2
	echo "The package could not be built. See $out/build.log." >&2
	exit 1
fi
rm -rf "$copy"
ls "$out"/*.deb
