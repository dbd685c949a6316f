#!/bin/sh
# Fails on a folder that holds too many C files, on a file loose in iwf/, and on a test program that
# does not use the shared main. Run it from the top of the tree.
set -eu

most_sources=25

faults() {
	find state media lmr sip iwf sim tests -name '*.c' | sed 's|[^/]*$||' | sort | uniq -c |
		awk -v most=$most_sources '$1 > most { print $2 ": holds " $1 " .c files; the limit is " most }'
	find iwf -maxdepth 1 -name '*.[ch]' ! -name main.c |
		sed 's|$|: only main.c is loose in iwf/|'
	find tests -name '*_test.c' -exec grep -LE 'test_main(_run)?\(' {} + |
		sed 's|$|: main() must run its tests with test_main()|'
}

! faults | grep .
