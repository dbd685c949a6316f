/* Two gateways: south is attached as a server to the group that north hosts. */
#include "tests/e2e/harness/hosted_state.h"

#define SOUTH "sip:iwf@south.example.org"

static struct hosted *north;
static struct daemon *south;
static struct radio_peer *south_radio;

static void start_north(const char *remedy)
{
	north = hosted_new();
	south = daemon_new();
	south_radio = radio_peer_new(south, "fire", RADIO_USRP);
	daemon_set(north->daemon, HOSTED_SECTION, textf("late-emergency = %s", remedy));
	daemon_set(north->daemon, "mcptt south",
		   textf("uri = " SOUTH "\nnext-hop = sip:%s:%u", south->host, DAEMON_SIP_PORT));
	daemon_write(north->daemon, "members.csv",
		     "MCPTT ID,Participant Type\n" SOUTH ",gateway\n");
	daemon_set(south, "gateway", "identity = " SOUTH);
	daemon_set(south, "mcptt north",
		   textf("uri = " DAEMON_IDENTITY "\nnext-hop = sip:%s:%u", north->daemon->host,
			 DAEMON_SIP_PORT));
	daemon_write(south, "talkgroups.csv", "Talkgroup,MCPTT Group\n101," HOSTED_GROUP "\n");
	daemon_start(north->daemon);
}

static void start_south(void)
{
	daemon_start(south);
	daemon_wait(south, "affiliation.changed", "state=affiliated");
}

static void over(struct radio_peer *from, uint32_t radio, struct radio_peer *to)
{
	const struct wav_clip *said = voice_clip(3, 440);

	radio_peer_talk(from, radio, 101, said);
	radio_peer_wait_unkey(to);
	assert_heard(&to->heard, said);
}

static void operate(struct daemon *daemon, const char *kind, const char *action)
{
	assert_int_equal(child_wait(daemon_command(daemon, kind, action, "101", "--radio", "77")),
			 0);
}

E2E_TEST(a_call_carries_speech_both_ways)
{
	start_north("reinvite");
	start_south();
	over(south_radio, 2001, north->radio);
	over(north->radio, 1001, south_radio);
	assert_int_equal(daemon_count(north->daemon, "group.started"), 1);
}

E2E_TEST(a_gateway_that_restarts_in_a_call_is_invited_again)
{
	start_north("reinvite");
	start_south();
	over(north->radio, 1001, south_radio);
	daemon_kill(south);
	start_south();
	daemon_wait(north->daemon, "member.left", "reason~no longer knows");
	/* Only a call's first grant waits for those who are being invited. */
	WAIT_UNTIL(daemon_count(south, "call.started") == 2, "the south to answer again");
	daemon_wait_status(north->daemon, "talkgroups/0/call_state=up");
	over(north->radio, 1001, south_radio);
	assert_int_equal(daemon_count(north->daemon, "group.started"), 1);
}

E2E_TEST(a_gateway_that_left_a_silent_call_is_invited_to_the_next_over)
{
	start_north("reinvite");
	daemon_set(south, "mcptt north", "idle-time = 500ms");
	start_south();
	over(north->radio, 1001, south_radio);
	daemon_wait(north->daemon, "member.left");
	radio_peer_talk(north->radio, 1001, 101, voice_clip(1, 3000));
	WAIT_UNTIL(south_radio->keyed, "the over to reach the south");
	assert_int_equal(daemon_count(north->daemon, "group.started"), 1);
}

E2E_TEST(the_second_radio_to_key_is_heard_after_the_first)
{
	const struct wav_clip *first = voice_clip(1, 1200), *second = voice_clip(4, 440);

	start_north("reinvite");
	start_south();
	over(south_radio, 2001, north->radio);
	/* Both key in one instant, so neither link has heard the other yet. */
	radio_peer_talk(north->radio, 1001, 101, first);
	radio_peer_talk(south_radio, 2001, 101, second);
	WAIT_UNTIL(heard_start_of(&north->radio->heard, second) &&
			   heard_start_of(&south_radio->heard, first),
		   "both overs");
	assert_true(daemon_count(south, "talk.waiting") +
			    daemon_count(north->daemon, "talk.waiting") >
		    0);
}

E2E_TEST(an_emergency_and_its_cancel_cross_in_both_directions)
{
	start_north("reinvite");
	start_south();
	operate(south, "emergency", "start");
	daemon_wait(north->daemon, "group.priority", "to=emergency",
		    "user=sip:77@south.example.org");
	daemon_wait_status(north->daemon, "talkgroups/0/meg=2");
	/* The emergency tone. */
	radio_peer_wait_unkey(north->radio);
	north->radio->heard.count = 0;
	over(south_radio, 77, north->radio);
	operate(south, "emergency", "cancel");
	daemon_wait_status(north->daemon, "talkgroups/0/meg=1");
	operate(north->daemon, "emergency", "start");
	daemon_wait_status(south, "talkgroups/0/meg=2");
	operate(north->daemon, "emergency", "cancel");
	daemon_wait_status(south, "talkgroups/0/meg=1");
}

E2E_TEST(an_alert_crosses_in_both_directions)
{
	start_north("reinvite");
	start_south();
	alerting_raise(south, "2001");
	daemon_wait(north->daemon, "group.alert", "user=sip:2001@south.example.org");
	daemon_wait_status(south, "radios/0/mea=3");
	alerting_raise(north->daemon, "1001");
	daemon_wait_status(north->daemon, "radios/0/mea=3");
}

/* The restart ends the call, and leaves the state. */
static void learn_from_the_response(const char *kind, const char *machine)
{
	start_north("response");
	operate(north->daemon, kind, "start");
	daemon_stop(north->daemon);
	daemon_start(north->daemon);
	start_south();
	assert_string_equal(daemon_json_at(daemon_status(south), machine), "1");
	radio_peer_talk(south_radio, 2001, 101, voice_clip(3, 440));
	daemon_wait_status(south, textf("%s=2", machine));
	assert_int_equal(daemon_count(south, "call.started", "direction=incoming"), 0);
}

E2E_TEST(the_response_tells_our_own_side_of_an_emergency)
{
	learn_from_the_response("emergency", "talkgroups/0/meg");
}

E2E_TEST(the_response_tells_our_own_side_of_imminent_peril)
{
	learn_from_the_response("peril", "talkgroups/0/mig");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_call_carries_speech_both_ways),
		E2E(a_gateway_that_restarts_in_a_call_is_invited_again),
		E2E(a_gateway_that_left_a_silent_call_is_invited_to_the_next_over),
		E2E(the_second_radio_to_key_is_heard_after_the_first),
		E2E(an_emergency_and_its_cancel_cross_in_both_directions),
		E2E(an_alert_crosses_in_both_directions),
		E2E(the_response_tells_our_own_side_of_an_emergency),
		E2E(the_response_tells_our_own_side_of_imminent_peril),
	};

	return test_main(tests, argc, argv);
}
