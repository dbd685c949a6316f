#!/usr/bin/env bash
# Runs cmocka programs side by side, shows the output of those that fail, and counts the tests.
# Usage: run-tests.sh BUILD-FOLDER PROGRAM...
set -euo pipefail

# End-to-end tests spend their time waiting for speech to play, so several fit on one core.
jobs=${TEST_JOBS:-4}
export IWF_BIN="$PWD/$1/bin"
shift
if [ $# = 0 ]; then
	echo "run-tests.sh: no test program was named" >&2
	exit 2
fi

run() {
	local start=$SECONDS verdict=ok
	rm -f "$1.passed"
	if timeout "${TEST_SECONDS:-240}" "$1" >"$1.log" 2>&1 </dev/null; then touch "$1.passed"; else verdict=FAILED; fi
	printf '%-7s %s (%d s)\n' "$verdict" "$1" $((SECONDS - start))
}
export -f run
# shellcheck disable=SC2016 # The inner shell expands $1.
printf '%s\n' "$@" | xargs -P "$jobs" -n 1 bash -c 'run "$1"' run

passed=0 failed=0 skipped=0
for program; do
	passed=$((passed + $(grep -c '^\[       OK \]' "$program.log" || true)))
	skipped=$((skipped + $(grep '^\[  SKIPPED \] [^0-9]' "$program.log" | sort -u | wc -l || true)))
	if [ ! -e "$program.passed" ]; then
		cat "$program.log"
		count=$(grep '^\[  FAILED  \] [^0-9]' "$program.log" | sort -u | wc -l || true)
		failed=$((failed + (count > 0 ? count : 1)))
	fi
done
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ]
