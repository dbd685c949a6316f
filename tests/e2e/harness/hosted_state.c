#include "tests/e2e/harness/hosted_state.h"

void member_leave_state(struct hosted *hosted, struct member *member, const char *priority,
			const char *indicators)
{
	member_final(member, member_invite(member, priority, indicators, FLOOR_PLAIN), 200);
	dialog_ask(member->call, "BYE", 200);
	daemon_wait(hosted->daemon, "group.ended");
}

const char *member_reinvite(struct member *member, const char *priority, const char *indicators,
			    int status)
{
	return dialog_ask(member->call, "INVITE", status,
			  .headers = textf("Resource-Priority: %s\r\n", priority),
			  .info = member_info(member, indicators),
			  .sdp = media_peer_sdp(member->media, FLOOR_PLAIN));
}

const char *member_message(struct member *member, const char *indicators, int status)
{
	return dialog_ask(scripted_dialog(member->server), "MESSAGE", status,
			  .info = member_info(member, indicators));
}

const char *member_told(struct member *member)
{
	const char *message = scripted_expect(member->server, "MESSAGE");

	scripted_reply(member->server, message, 200);
	return message;
}

const char *member_invited(struct member *member)
{
	const char *invite = scripted_expect(member->server, "INVITE");

	member_accept(member, invite);
	return invite;
}
