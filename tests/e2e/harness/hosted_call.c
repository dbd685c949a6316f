#include "tests/e2e/harness/hosted_call.h"

void hosted_start_with(struct hosted *hosted, struct member *const *members)
{
	daemon_start(hosted->daemon);
	for (; *members; members++)
		member_affiliate(*members);
}

void hosted_call_among(struct member *const *members)
{
	struct member *caller = members[0];

	member_final(caller, member_invite(caller, RP_NORMAL, "", FLOOR_IMPLICIT), 200);
	for (size_t i = 1; members[i]; i++)
		member_accept(members[i], scripted_expect(members[i]->server, "INVITE"));
	floor_peer_expect(caller->media->floor, MCPT_GRANTED);
	for (size_t i = 1; members[i]; i++)
		assert_string_equal(floor_peer_expect(members[i]->media->floor, MCPT_TAKEN)->user,
				    caller->user);
}

void member_release(struct member *member)
{
	floor_peer_send(member->media->floor, MCPT_RELEASE, "");
	floor_peer_expect(member->media->floor, MCPT_IDLE);
}

const struct mcpt *member_expect_floor(struct member *member, int subtype)
{
	return floor_peer_expect(member->media->floor, subtype);
}

const struct mcpt *member_ask_floor(struct member *member, const char *fields, int answer)
{
	floor_peer_send(member->media->floor, MCPT_REQUEST, fields);
	return member_expect_floor(member, answer);
}
