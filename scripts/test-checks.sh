#!/usr/bin/env bash
# Shows that the checks can fail. Each case spoils a small tree that passes, and expects the check
# to refuse it for the right reason. The tree has the real table of folders.
set -euo pipefail

top=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
status=0

# add FILE LINE
add() {
	mkdir -p "$(dirname "$1")"
	echo "$2" >>"$1"
}

make_good_tree() {
	local folder
	mkdir -p "$work/good/docs" "$work/good/tests"
	cp docs/architecture.md "$work/good/docs"
	for folder in $(find state media lmr sip iwf sim -name '*.[ch]' -printf '%h\n' | sort -u); do
		[ "$folder" = iwf ] || add "$work/good/$folder/a.h" '#include "state/clock.h"'
	done
	cd "$work/good"
	touch state/clock.h iwf/main.c iwf/bridge/internal.h sip/transport/internal.h
	add sip/mcptt/body/xml.h '#include <libxml/tree.h>'
	add sip/mcptt/writer.h '#include "sip/mcptt/body/xml.h"'
	add iwf/bridge/a.c '#include "iwf/config/a.h"'
	add iwf/bridge/a.c '#include "iwf/bridge/internal.h"'
	"$top/scripts/check-includes.sh"
	"$top/scripts/check-layout.sh"
}

# refuses CHECK REASON COMMAND...: the command spoils a copy of the good tree.
refuses() {
	local check=$1 reason=$2 said
	shift 2
	cd "$work" && rm -rf spoilt && cp -r good spoilt && cd spoilt
	"$@"
	if said=$("$top/scripts/check-$check.sh") || [[ $said != *"$reason"* ]]; then
		echo "check-$check.sh did not say '$reason' after: $*. It said: $said"
		status=1
	fi
}

make_good_tree
refuses includes 'higher layer' add iwf/config/a.c '#include "iwf/bridge/a.h"'
refuses includes 'higher layer' add iwf/status/a.c '#include "iwf/control/a.h"'
refuses includes 'higher layer' add sip/transport/a.c '#include "sip/a.h"'
refuses includes 'higher layer' add sip/a.c '  #  include"sip/mcptt/a.h"'
refuses includes 'higher layer' add media/dsp/a.c '#include "media/amrwb/a.h"'
refuses includes 'higher layer' add lmr/p25/a.c '#include "lmr/dfsi/a.h"'
refuses includes 'may not include' add lmr/a.c '#include "state/a.h"'
refuses includes 'may not include' add sip/a.c '#include "media/net/a.h"'
refuses includes 'may not include' add sim/a.c '#include "iwf/config/a.h"'
refuses includes 'is private' add iwf/daemon/a.c '#include "iwf/bridge/internal.h"'
refuses includes 'only sip/' add iwf/leg/a.c '#include <sofia-sip/nta.h>'
refuses includes 'only sip/' add iwf/leg/a.c '#include "sip/mcptt/body/xml.h"'
refuses includes 'only sip/' add sim/a.c '#include "sip/mcptt/writer.h"'
refuses includes 'no I/O' add state/a.c '#include <uv.h>'
refuses includes 'only shared' add state/clock.h '#include "state/a.h"'
refuses includes 'in quotes' add lmr/a.c '#include <iwf/config/a.h>'
refuses includes 'by its path' add lmr/a.c '#include "../iwf/config/a.h"'
refuses includes 'by its path' add lmr/a.c '#include "tests/support/test.h"'
refuses includes 'by its path' add lmr/a.c '#include SOME_MACRO'
refuses includes 'has no row' add iwf/new/a.c ''
refuses includes 'has no row' sed -i 's/^## Folders/## Renamed/' docs/architecture.md
refuses includes 'no C file' rm -r iwf/http
refuses includes 'is private' add sip/a.c '#include "sip/transport/internal.h"'
refuses layout 'the limit is' touch tests/{1..26}.c
refuses layout 'only main.c' touch iwf/loose.h
refuses layout 'test_main()' touch tests/a_test.c
exit $status
