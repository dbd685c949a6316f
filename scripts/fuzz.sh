#!/usr/bin/env bash
# Runs libFuzzer targets, FUZZ_JOBS at a time, and prints a line of figures for each.
# Usage: fuzz.sh BUILD-FOLDER SECONDS TARGET...
# Each target's log, corpus and findings are in BUILD-FOLDER/runs/TARGET. With FUZZ_SEED, a run
# takes that random seed and starts from the seeds alone.
set -euo pipefail

if [ $# -lt 3 ]; then
	echo "usage: fuzz.sh BUILD-FOLDER SECONDS TARGET..." >&2
	exit 2
fi
export build=$1 seconds=$2
shift 2
export UBSAN_OPTIONS=print_stacktrace=1
# The gateway's store waits for the disk, and is made anew for each input.
TMPDIR=$(mktemp -d -p /dev/shm iwf-fuzz-XXXXXX)
export TMPDIR
trap 'rm -rf "$TMPDIR"' EXIT

# The target's own words, the separator of records, and every name that the manual gives.
dictionary() {
	printf '%s\n' '"\x0a%%\x0a"'
	[ ! -e "tests/fuzz/dict/$1.dict" ] || cat "tests/fuzz/dict/$1.dict"
	case $1 in
	settings | csv) grep -oE "\`[][A-Za-z0-9 ._-]+\`" docs/configuration.md | tr '`' '"' | sort -u ;;
	esac
}

run() {
	local program=$build/bin/$1_fuzz work=$build/runs/$1 verdict=ok TIMEFORMAT='%R %U %S'
	local options=(-max_total_time="$seconds" -seed="${FUZZ_SEED:-0}" -max_len=8192 -timeout=60
		-dict="$work/dict" -print_final_stats=1 -artifact_prefix="$work/")

	[ -z "${FUZZ_SEED:-}" ] || rm -rf "$work/corpus"
	mkdir -p "$work/corpus"
	dictionary "$1" >"$work/dict"
	{ time {
		FUZZ_SEEDS=$work/corpus "$program" &&
			"$program" "${options[@]}" "$work/corpus"
	} >"$work/log" 2>&1; } 2>"$work/time" || verdict=FAILED
	awk -v verdict=$verdict -v name="$1" '
		NR == FNR { wall = $1; cpu = $2 + $3; next }
		$3 == "cov:" { edges = $4 }
		/^stat::number_of_executed_units/ { runs = $2 }
		/Test unit written to/ { finding = $NF }
		END { printf "%-7s %-10s %4.0f s %4.0f CPU s %9d runs %6d edges  %s\n", verdict, name,
			wall, cpu, runs, edges, finding }' "$work/time" "$work/log"
	[ $verdict = ok ] || { grep -v '^#[0-9]*	' "$work/log" | tail -n 80 >&2 && false; }
}
export -f dictionary run
# shellcheck disable=SC2016 # The inner shell expands $1.
printf '%s\n' "$@" | xargs -P "${FUZZ_JOBS:-$(nproc)}" -n 1 bash -c 'run "$1"' run
