#!/bin/sh
# Fails on an include that goes against the table of folders in docs/architecture.md.
set -eu

status=0

# report WHY: prints the offending lines on standard input; fails if there are any.
report() {
	! sed "s|\$|: $1|" | grep .
}

# only FOLDER PATTERN: the project's headers that FOLDER may include, besides its own.
only() {
	grep -rnE '^#[[:space:]]*include[[:space:]]*("|<(state|media|lmr|sip|iwf|sim|tests)/)' "$1" |
		grep -vE "include \"($1/[a-z0-9_/]+|$2)\.h\"" |
		report "$1/ may not include this" || status=1
}

types='state/(clock|urgency|indicators|floor_types)'
only state "$types"
only media "$types"
only lmr "$types|media/[a-z0-9_/]+"
only sip "$types"
only iwf '(state|media|lmr|sip)/[a-z0-9_/]+'
only sim '(state|media|lmr|sip)/[a-z0-9_/]+'

grep -rnE 'include [<"](sofia-sip/|libxml/|sip/[a-z_/]*internal\.h|sip/mcptt/xml\.h)' state media lmr iwf sim |
	report "only sip/ may use sofia-sip and libxml2" || status=1
grep -rnE 'include <(uv\.h|sys/socket\.h|osmocom/core/socket\.h)' state |
	report "state/ does no I/O" || status=1
exit $status
