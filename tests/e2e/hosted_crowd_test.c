/* A call to a large hosted group, when its system does not simply accept it. */
#include "tests/e2e/harness/crowd.h"

#define MOST_INFOS 16

static struct hosted *hosted;
static struct member *caller;

static struct crowd *prepare(bool tcp)
{
	struct crowd *crowd;

	hosted = hosted_new();
	caller = hosted_add(hosted, "ann", "");
	crowd = crowd_new(hosted, tcp);
	daemon_start(hosted->daemon);
	member_affiliate(caller);
	crowd_affiliate(crowd);
	return crowd;
}

E2E_TEST(many_refusals_are_told_in_few_messages)
{
	struct crowd *crowd = prepare(true);

	crowd->busy = true;
	member_final(caller, member_invite(caller, RP_NORMAL, "", FLOOR_PLAIN), 200);
	daemon_wait(hosted->daemon, "group.incomplete", textf("absent=%d", CROWD_SIZE));
	assert_contains(scripted_expect(caller->server, "INFO"), "sip:crowd-0@");
	assert_in_range(daemon_count(hosted->daemon, "group.incomplete"), 1, MOST_INFOS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(many_refusals_are_told_in_few_messages),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
