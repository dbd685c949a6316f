/* Each of the late-emergency remedies alone, with SIPp as the member who comes late. */
#include "tests/e2e/harness/hosted_state.h"
#include "tests/e2e/harness/peers/sipp.h"

static struct hosted *hosted;
static struct sipp *sipp;

static void affiliate_then_play(const char *remedy, const char *scenario, bool emergency)
{
	struct site *site = talloc_zero(world, struct site);
	const char *host = world_new_host();
	struct member *ann;

	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	site->daemon = hosted->daemon;
	site->media = hosted_add(hosted, "bob", "")->media;
	site_add_system(hosted->daemon, "bob", host);
	sipp = sipp_new_at(site, host);
	daemon_set(hosted->daemon, HOSTED_SECTION, textf("late-emergency = %s", remedy));
	daemon_start(hosted->daemon);
	member_leave_state(hosted, ann, emergency ? RP_EMERGENCY : RP_PERIL,
			   emergency ? RAISE_EMERGENCY : PERIL(true));
	member_deaffiliate(ann);
	sipp_play(sipp, "late_publish", 1);
	sipp_finish(sipp);
	sipp_play(sipp, scenario, 1);
}

/* Any request that the scenario does not expect fails it. */
static void finish(void)
{
	alerting_settle(hosted->daemon);
	daemon_stop(hosted->daemon);
	sipp_finish(sipp);
}

static void message(bool emergency)
{
	affiliate_then_play("message", "late_message", emergency);
	assert_info(sipp_expect(sipp, "MESSAGE"), emergency ? "emergency-ind" : "imminentperil-ind",
		    "true");
	assert_lacks(sipp_expect(sipp, "SIP/2.0 200"), "group-state");
	finish();
}

static void reinvite(bool emergency)
{
	affiliate_then_play("reinvite", "late_reinvite", emergency);
	for (int attempt = 0; attempt < 2; attempt++) {
		assert_marked(sipp_expect(sipp, "INVITE"), emergency ? RP_EMERGENCY : RP_PERIL,
			      emergency ? "true" : "", emergency ? "" : "true");
		sipp_expect(sipp, "ACK");
	}
	finish();
}

static void response(bool emergency)
{
	const char *answer;

	affiliate_then_play("response", "late_call", emergency);
	answer = sipp_expect(sipp, "SIP/2.0 200");
	assert_header(answer, "Resource-Priority", emergency ? RP_EMERGENCY : RP_PERIL);
	assert_contains(text_between(answer, "<anyExt>", "</anyExt>"),
			emergency ? ">emergency</group-state>" : ">imminent-peril</group-state>");
	finish();
}

E2E_TEST(a_message_tells_of_an_emergency)
{
	message(true);
}

E2E_TEST(a_message_tells_of_imminent_peril)
{
	message(false);
}

E2E_TEST(a_reinvite_raises_the_call_to_emergency_despite_a_491)
{
	reinvite(true);
}

E2E_TEST(a_reinvite_raises_the_call_to_imminent_peril_despite_a_491)
{
	reinvite(false);
}

E2E_TEST(the_response_tells_of_an_emergency)
{
	response(true);
}

E2E_TEST(the_response_tells_of_imminent_peril)
{
	response(false);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_message_tells_of_an_emergency),
		E2E(a_message_tells_of_imminent_peril),
		E2E(a_reinvite_raises_the_call_to_emergency_despite_a_491),
		E2E(a_reinvite_raises_the_call_to_imminent_peril_despite_a_491),
		E2E(the_response_tells_of_an_emergency),
		E2E(the_response_tells_of_imminent_peril),
	};

	return test_main(tests, argc, argv);
}
