#!/usr/bin/env bash
# Runs cmocka programs side by side, shows the output of those that fail, and counts the tests.
# Usage: run-tests.sh BUILD-FOLDER PROGRAM...
#   ONLY           the name of the one test to run
#   TEST_JOBS      how many programs run at once
#   TEST_SECONDS   how long a program may take
#   ALLOWED_SKIPS  if it is set, a skipped test fails unless it is one of these words. A word is
#                  PROGRAM:TEST, such as tests/lmr/network_test:some_test, and may hold a *
set -euo pipefail

# End-to-end tests spend their time waiting for speech to play, so several fit on one core.
jobs=${TEST_JOBS:-$(($(nproc) < 4 ? 4 * $(nproc) : 16))}
build=$1
export IWF_BIN="$PWD/$build/bin"
shift
if [ $# = 0 ]; then
	echo "run-tests.sh: no test program was named" >&2
	exit 2
fi

# Prints the programs, the slowest first, so that none is left to run alone at the end. One that
# has never run is taken to be slow if it is an end-to-end program, and the larger the slower.
slowest_first() {
	local program seconds
	for program; do
		seconds=0
		if [ -s "$program.seconds" ]; then
			read -r seconds <"$program.seconds"
		elif [[ $program == */e2e/* ]]; then
			seconds=$(($(wc -l <"${program#"$build"/}.c") / 10))
		fi
		echo "$seconds $program"
	done | sort -s -k1,1nr | cut -d' ' -f2-
}

run() {
	local start=$SECONDS verdict=ok
	rm -f "$1.passed"
	timeout "${TEST_SECONDS:-240}" "$1" ${ONLY:+"$ONLY"} >"$1.log" 2>&1 </dev/null || verdict=FAILED
	[ $verdict != ok ] || touch "$1.passed"
	[ -n "${ONLY:-}" ] || echo $((SECONDS - start)) >"$1.seconds"
	printf '%-7s %s (%d s)\n' "$verdict" "$1" $((SECONDS - start))
}
export -f run

# tests_that VERDICT PROGRAM: prints the name of each test to which cmocka gave that verdict.
tests_that() {
	sed -nE "s/^\[ +$1 +\] ([^0-9].*)/\1/p" "$2.log" | sort -u
}

may_skip() {
	local patterns pattern
	[ -v ALLOWED_SKIPS ] || return 0
	read -rd '' -a patterns <<<"$ALLOWED_SKIPS" || true
	for pattern in "${patterns[@]}"; do
		# shellcheck disable=SC2053 # The right-hand side is a pattern.
		[[ $1 != $pattern ]] || return 0
	done
	return 1
}

# shellcheck disable=SC2016 # The inner shell expands $1.
slowest_first "$@" | xargs -P "$jobs" -n 1 bash -c 'run "$1"' run

passed=0 failed=0 skipped=0
for program; do
	passed=$((passed + $(grep -c '^\[       OK \]' "$program.log" || true)))
	while read -r name; do
		name=${program#"$build"/}:$name
		if may_skip "$name"; then
			echo "skipped $name"
			skipped=$((skipped + 1))
		else
			echo "FAILED  $name was skipped, and ALLOWED_SKIPS does not name it"
			failed=$((failed + 1))
		fi
	done < <(tests_that SKIPPED "$program")
	if [ ! -e "$program.passed" ]; then
		cat "$program.log"
		count=$(tests_that FAILED "$program" | wc -l)
		failed=$((failed + (count > 0 ? count : 1)))
	fi
done
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ]
