#!/usr/bin/env bash
# Plays an incident through the real daemon, between a simulated radio and a simulated MCPTT server.
# Usage: demo.sh BIN-FOLDER OUTPUT-FOLDER
set -euo pipefail

bin=$(realpath "$1")
out=$2
speech=/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb
# An address of its own on the loopback network keeps the demo clear of everything else.
ip=127.$((RANDOM % 200 + 20)).$((RANDOM % 250 + 1)).$((RANDOM % 250 + 1))

mkdir -p "$out"
cd "$out"
# An interrupted run leaves its emergency in the store.
rm -f ./*.log ./*.wav ./*.steps story.txt state/iwf.db*
cat >iwf.conf <<EOF
[gateway]
identity = sip:iwf@lmr.example.org
talkgroups = talkgroups.csv
state-dir = state

[sip]
listen = $ip:25060

[mcptt county]
uri = sip:ctrl@mc.example.com
next-hop = sip:$ip:25070;transport=tcp

[link fire]
type = rtp
signalling = mdc1200
location = 39.5, -105.0
local = $ip:24001
remote = $ip:22001
EOF
cat >talkgroups.csv <<EOF
Talkgroup,Name,MCPTT Group
101,Fire 1,sip:fire-1@mc.example.com
EOF

bold='' plain=''
if [ -t 1 ] && [ -z "${NO_COLOR:-}" ]; then bold=$'\e[1m' plain=$'\e[0m'; fi
pids=()
stop() {
	exec 3>&- 4>&-
	for pid in "${pids[@]}"; do kill "$pid" 2>/dev/null || true; done
	wait
	rm -f ./*.steps
}
trap stop EXIT

# tell WHO: adds a program's lines to the story, in the order in which they happen.
tell() {
	while IFS= read -r line; do printf '   %-8s %s\n' "$1" "$line" >>story.txt; done
}

# Puts the gateway's log into fewer words. The whole of it stays in gateway.log.
abridge() {
	tee gateway.log | sed -u -n -E \
		-e 's/.* priority\.changed .* radio=([0-9A-F]+) .* from="([^"]*)" to="([^"]*)".*/radio \1: \2 -> \3/p' \
		-e 's/.* talk\.started .* (radio|user)=([^ ]*) .*access_ms=([0-9]*).*/\1 \2 is talking, after \3 ms/p' \
		-e 's/.* (call\.started|call\.ended|alert\.[a-z]*|gateway\.ready|system\.up) .*/\1/p' \
		-e 's/^[^ ]* error +/error: /p' -e '/^iwf: /p'
}

shown=0 mark=0
show() {
	local lines
	lines=$(wc -l <story.txt)
	if [ "$lines" -gt "$shown" ]; then sed -n "$((shown + 1)),${lines}p" story.txt; fi
	shown=$lines
}

scene() {
	show
	mark=$shown
	printf '\n%s%s%s\n' "$bold" "$1" "$plain"
}

# expect PATTERN...: waits for each to appear in this scene, and ends the demo if one does not.
expect() {
	for pattern; do
		local deadline=$((SECONDS + 10))
		until sed "1,${mark}d" story.txt | grep -E "$pattern" >/dev/null; do
			show
			if [ $SECONDS -ge $deadline ]; then
				echo "The demo failed: nothing matched '$pattern'. See $out/gateway.log." >&2
				exit 1
			fi
			sleep 0.05
		done
	done
	show
}

operator() {
	echo "   \$ iwf $*"
	"$bin/iwf" "$@" -c iwf.conf | tell operator
}

# Speech, and not a tone or silence: the clips peak near -17 dBFS and last about 3 s.
speech_heard='for [23]\.[0-9] s, peaking at -[12][0-9] dBFS'

echo >story.txt
shown=1
scene "A gateway starts, between a radio channel and an MCPTT server."
mkfifo server.steps radio.steps
"$bin/iwf-sim" server --listen "$ip:25070" --gateway "sip:$ip:25060;transport=tcp" --grant-delay 300 \
	--record dispatcher-heard.wav - <server.steps > >(tell server) 2>&1 &
pids+=($!)
exec 3>server.steps
expect 'server +listening'
"$bin/iwf" run -c iwf.conf 3>&- 2> >(exec 3>&- && abridge | tell gateway) &
pids=($! "${pids[@]}")
"$bin/iwf-sim" radio --local "$ip:22001" --remote "$ip:24001" --type rtp --mdc 1234 \
	--record radio-heard.wav - <radio.steps > >(exec 3>&- && tell radio) 2>&1 3>&- &
pids+=($!)
exec 4>radio.steps
expect 'gateway.ready' 'radio +the link is ready' 'affiliated to sip:fire-1'

scene "1. Radio 1234 calls on Fire 1. Its speech waits for the floor, so no syllable is lost."
echo "talk $speech-0880.wav" >&4
expect 'server +INVITE from sip:1234@.*no indicator, Resource-Priority mcpttp.0$' \
	"server +heard sip:1234@.* $speech_heard"

scene "2. The dispatcher answers."
echo "talk $speech-0930.wav" >&3
expect "radio +heard the gateway $speech_heard"

scene "3. Imminent peril is declared for the radio."
operator peril start 101 --radio 1234
expect 're-INVITE .*imminentperil-ind true, Resource-Priority mcpttp.8$' \
	'> MIGC 3: imminent-peril-call-granted' '> MIG 2: in-progress' 'radio +heard a tone'

scene "4. The call ends. The group stays in imminent peril."
echo hangup >&3
expect 'call.ended' '> MIGC 1: imminent-peril-gc-capable'

scene "5. The next call still carries that priority, with no indicator in its body."
echo "talk $speech-0930.wav" >&4
expect 'server +INVITE .*no indicator, Resource-Priority mcpttp.8$' "server +heard .* $speech_heard"

scene "6. The firefighter presses the emergency button. The radio is answered once dispatch has it."
echo alarm >&4
expect '> MES set' 'MESSAGE from sip:1234@.*alert-ind true at 39.5000, -105.0000' \
	'> MEA 3: emergency-alert-initiated' 'alarm is acknowledged' 'heard a tone or a burst'

scene "7. The radio's next key-up is an emergency call, which overrides imminent peril."
echo "talk $speech-0880.wav" >&4
expect 're-INVITE .*emergency-ind true, Resource-Priority mcpttp.15$' \
	'> MEGC 3: emergency-call-granted' '> MIG 1: no-imminent-peril' "server +heard .* $speech_heard" \
	'radio +heard a tone'
echo "   \$ iwf status"
"$bin/iwf" status -c iwf.conf | sed -n '1,8s/^/   /p'

scene "8. The alert and the emergency are cancelled. A cancel goes at normal priority."
operator alert cancel 101 --radio 1234
operator emergency cancel 101 --radio 1234
expect 're-INVITE .*emergency-ind false, Resource-Priority mcpttp.0$' '> MES clear' \
	'> MEA 1: no-alert' '> MEG 1: no-emergency'

scene "Every step happened. What each side heard, and the gateway's whole log:"
printf '   %s\n' "$out/dispatcher-heard.wav" "$out/radio-heard.wav" "$out/gateway.log"
