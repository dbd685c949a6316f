#include "iwf/log/advice.h"

#include <osmocom/core/utils.h>
#include <string.h>

#define REACH_SYSTEM "that the system is running, and that next-hop and the firewall lead to it"
#define SERVER_LOG "the MCPTT server's own log for this moment; `iwf trace on` shows the SIP"
#define DISK "the free space and the permissions of state-dir"

const struct advice log_advice[] = {
	/* These come first, whatever their cause. */
	{ "alert.failed", NULL, "at once, by other means, that dispatch knows of this alert" },
	{ "config.rejected", NULL, "that file; `iwf check` tries it without a reload" },
	{ "config.doubtful", NULL, NULL },
	{ "gateway.failed", NULL, NULL },
	{ "state-server.down", NULL,
	  "that the gateway at priority-state-server is running and can be reached" },
	{ "state-server.refused", NULL,
	  "that it has a [state-peer] section for us, with the rights that we need" },

	/* What the MCPTT side says, whichever request drew it (TS 24.379 4.4). */
	{ NULL, "(113 ", "that the MCPTT Group in the talkgroups file is spelt as on the server" },
	{ NULL, "(115 ", "that the group is enabled on the server" },
	{ NULL, "(116 ",
	  "that the server lists the gateway and its radios as members of the group" },
	{ NULL, "(117 ", "the talkgroup's Session: the server has it as prearranged" },
	{ NULL, "(118 ", "the talkgroup's Session: the server has it as chat" },
	{ NULL, "(119 ", "the user's rights in the group, on the server" },
	{ NULL, "(120 ",
	  "the affiliation.changed lines for this talkgroup, and the system's affiliation setting" },
	{ NULL, "(141 ", "that the server knows this user, and the signin lines" },

	/* Causes that many events share. */
	{ NULL, "certificate",
	  "the [tls] settings, and the name and dates in each side's certificate" },
	{ NULL, "no address is known for", "the name in next-hop, and this machine's name server" },
	{ NULL, "no answer from", REACH_SYSTEM },
	{ NULL, "cannot reach", REACH_SYSTEM },
	{ NULL, "answer-timeout", REACH_SYSTEM },
	{ NULL, "outside the media-networks",
	  "that the address is the system's; if so, add it to media-networks" },
	{ NULL, "no AMR-WB speech",
	  "that the system offers AMR-WB over plain RTP, and amr-wb-packing" },
	{ NULL, "floor control server did not answer",
	  "that the system is running, and that the firewall lets UDP through to [media] ports" },
	{ NULL, "no media port can be opened",
	  "the size of [media] ports, and the limit on open files" },
	{ NULL, "no file descriptor left", "the limit on open files" },
	{ "gateway.overbooked", NULL,
	  "max-calls and [media] ports, or move talkgroups to another gateway" },
	{ NULL, "max-calls is reached",
	  "max-calls and [media] ports, or move talkgroups to another gateway" },
	{ NULL, "max-load is reached", "the gateway.overloaded line before this" },
	{ NULL, "Rights do not allow", "the radio's Rights in the radios file" },
	{ NULL, "not from a configured peer",
	  "whose address this is; if it is a system's, add it to accept-from" },
	{ NULL, "not from the link's peer",
	  "whose address this is; if it is the link's, correct remote or add it to accept-from" },
	{ NULL, "not from the call's",
	  "that the system sends media from the address in its SDP, with no NAT between" },
	{ NULL, "max-request-rate",
	  "why the peer sends so much; if it is meant to, raise max-request-rate" },
	{ NULL, "no talkgroup of this system is mapped",
	  "whether the talkgroups file should have this group" },
	{ NULL, "another user has the floor", NULL },
	{ NULL, "transmitted or was deaf",
	  "nothing if it is rare; else deaf-time, and duplex if the link can listen while it sends" },
	{ NULL, "talk-limit", "whether a microphone is stuck; else the link's talk-limit" },

	{ "link.down", NULL,
	  "that the radio equipment is on, and that remote and the firewall lead to it" },
	{ "link.stuck", NULL, "the radio's microphone, and the receiver's squelch" },
	{ "system.down", NULL, REACH_SYSTEM },
	{ "signin.failed", NULL,
	  "user, password-file and token-file, against the account on the server" },
	{ "session.down", NULL,
	  "that the server has pre-established sessions at that identity; calls use INVITE meanwhile" },
	{ "session.refused", NULL, SERVER_LOG },
	{ "affiliation.changed", NULL,
	  "that the server lets this user affiliate to the group; if it needs none, set affiliation = none" },
	{ "call.failed", NULL, SERVER_LOG },
	{ "call.retrying", NULL, "nothing if it is rare; else " SERVER_LOG },
	{ "call.incomplete", NULL, "with dispatch, who has not heard the call" },
	{ "priority.refused", NULL,
	  "that the server allows this user such calls, and has the Resource-Priority values in [priority]" },
	{ "talk.denied", NULL, "whether the talker has been heard since" },
	{ "talk.dropped", NULL,
	  "the lines before this for what it waited for; the talker has to say it again" },
	{ "talk.unbridged", NULL,
	  "at once who this radio is, since MCPTT users have not heard it; then the talkgroups file" },
	{ "talk.encrypted", NULL,
	  "the radio's programming: a bridged talkgroup must be in the clear" },
	{ "alert.unstored", NULL, DISK },
	{ "group.incomplete", NULL, "the member.absent lines of this call" },
	{ "member.untold", NULL, "by other means, that this member knows" },
	{ "store.failed", NULL, DISK },
	{ "store.damaged", NULL, "the disk, and with dispatch which alerts still stand" },
	{ "control.failed", NULL, DISK ", and then restart" },
	{ "gateway.overloaded", NULL,
	  "what else runs on the machine, and codec-threads; or move talkgroups to another gateway" },
	{ "worker.hung", NULL,
	  "whether worker.recovered follows; if not, restart the gateway, as its links carry nothing" },
	{ "sip.refused", NULL, "the sender's settings; `iwf trace on` shows what it sends" },
	{ "sip.disconnected", NULL, "why the peer opens so many connections" },
	{ "packet.dropped", NULL,
	  "that the sender is set to the protocol and codec that this port expects" },
	{ "log.dropped", NULL, "the disk or the program that [log] to leads to" },
	{ "log.failed", NULL,
	  "that the gateway's user may write there; until then the log stays where it was" },
};

const size_t log_advice_count = ARRAY_SIZE(log_advice);

const char *log_advice_for(const char *event, const struct log_field *fields, size_t count)
{
	const char *reason = "";

	for (size_t i = 0; i < count; i++) {
		if (fields[i].key && fields[i].text && !strcmp(fields[i].key, "reason"))
			reason = fields[i].text;
	}
	for (const struct advice *row = log_advice; row < log_advice + log_advice_count; row++) {
		if ((!row->event || !strcmp(row->event, event)) &&
		    (!row->reason || strstr(reason, row->reason)))
			return row->check;
	}
	return NULL;
}
