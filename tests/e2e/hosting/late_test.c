/* A member who affiliates to a hosted group that is already urgent, in each order of messages. */
#include "tests/e2e/harness/hosted_state.h"

struct urgent_state {
	const char *name, *priority, *indicators, *element;
};

static const struct urgent_state emergency = { "emergency", RP_EMERGENCY, RAISE_EMERGENCY,
					       "emergency-ind" };
static const struct urgent_state peril = { "imminent-peril", RP_PERIL, PERIL(true),
					   "imminentperil-ind" };

static struct hosted *hosted;
static struct member *ann, *bob;

static void prepare(const char *remedy)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", ALL_RIGHTS);
	daemon_set(hosted->daemon, HOSTED_SECTION, textf("late-emergency = %s", remedy));
	daemon_start(hosted->daemon);
}

/* Ann leaves the group too, so that no call waits for her. */
static void start(const char *remedy, const struct urgent_state *urgent)
{
	prepare(remedy);
	member_leave_state(hosted, ann, urgent->priority, urgent->indicators);
	member_deaffiliate(ann);
}

static const char *publish_and_invite(void)
{
	member_publish(bob, scripted_dialog(bob->server));
	return member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN);
}

static void assert_raises(const char *invite, const struct urgent_state *urgent)
{
	assert_header(invite, "Call-ID", bob->call->call_id);
	assert_header(invite, "Resource-Priority", urgent->priority);
	assert_info(invite, urgent->element, "true");
}

static void assert_requests(size_t messages, size_t invites)
{
	alerting_settle(hosted->daemon);
	assert_int_equal(scripted_count(bob->server, "MESSAGE"), messages);
	assert_int_equal(scripted_count(bob->server, "INVITE"), invites);
}

static void message_after_an_invite_straight_after_the_publish(const struct urgent_state *urgent)
{
	start("message", urgent);
	member_final(bob, publish_and_invite(), 200);
	assert_info(member_told(bob), urgent->element, "true");
	member_reinvite(bob, urgent->priority, "", 200);
	assert_int_equal(scripted_count(bob->server, "INVITE"), 0);
}

static void message_again_when_the_invite_crosses_it(const struct urgent_state *urgent)
{
	const char *first;

	start("message", urgent);
	member_affiliate(bob);
	first = scripted_expect(bob->server, "MESSAGE");
	member_final(bob, member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN), 200);
	scripted_reply(bob->server, first, 200);
	assert_info(member_told(bob), urgent->element, "true");
	assert_requests(2, 0);
}

static void message_when_the_invite_overtakes_the_publish(const struct urgent_state *urgent)
{
	start("message", urgent);
	member_final(bob, member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN), 403);
	member_affiliate(bob);
	assert_info(member_told(bob), urgent->element, "true");
	member_final(bob, member_invite(bob, urgent->priority, "", FLOOR_PLAIN), 200);
	assert_requests(1, 0);
}

static void message_when_an_alert_affiliates(const struct urgent_state *urgent)
{
	start("message", urgent);
	member_message(bob, ALERT(true), 200);
	assert_info(member_told(bob), urgent->element, "true");
	assert_info(member_told(bob), "alert-ind-rcvd", "true");
}

static void reinvite_only_after_the_ack(const struct urgent_state *urgent)
{
	const char *invite;

	start("reinvite", urgent);
	invite = publish_and_invite();
	assert_lacks(dialog_response(bob->call, invite, 200), "group-state");
	assert_requests(0, 0);
	dialog_send(bob->call, "ACK");
	assert_raises(member_invited(bob), urgent);
	assert_requests(0, 1);
}

static void reinvite_of_a_call_that_crossed_our_invitation(const struct urgent_state *urgent)
{
	const char *ours, *theirs;

	prepare("reinvite");
	member_final(ann, member_invite(ann, urgent->priority, urgent->indicators, FLOOR_PLAIN),
		     200);
	member_affiliate(bob);
	ours = scripted_expect(bob->server, "INVITE");
	theirs = member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN);
	dialog_response(bob->call, theirs, 200);
	scripted_reply(bob->server, ours, 200, .sdp = media_peer_sdp(bob->media, FLOOR_PLAIN));
	scripted_expect_ack(bob->server, ours);
	dialog_send(bob->call, "ACK");
	assert_raises(member_invited(bob), urgent);
}

static void reinvite_gives_way_to_a_message_when_refused(const struct urgent_state *urgent)
{
	start("reinvite", urgent);
	member_final(bob, publish_and_invite(), 200);
	scripted_reply(bob->server, scripted_expect(bob->server, "INVITE"), 488);
	assert_info(member_told(bob), urgent->element, "true");
	assert_requests(1, 1);
}

static void reinvite_is_dropped_when_the_state_ends_in_glare(const struct urgent_state *urgent)
{
	const char *ours;

	start("reinvite", urgent);
	member_final(bob, publish_and_invite(), 200);
	ours = scripted_expect(bob->server, "INVITE");
	member_reinvite(bob, RP_NORMAL, "", 491);
	member_message(bob, urgent == &emergency ? EMERGENCY(false) : PERIL(false), 200);
	scripted_reply(bob->server, ours, 491);
	/* The longest wait of RFC 3261 14.1 for the side that did not choose the Call-ID. */
	world_watch(2100);
	assert_int_equal(scripted_count(bob->server, "INVITE"), 1);
}

static void response_to_an_invite_straight_after_the_publish(const struct urgent_state *urgent)
{
	const char *answer;

	start("response", urgent);
	answer = member_final(bob, publish_and_invite(), 200);
	assert_header(answer, "Resource-Priority", urgent->priority);
	assert_contains(answer, textf(">%s</group-state>", urgent->name));
	assert_requests(0, 0);
}

#define IN_BOTH_STATES(steps)          \
	E2E_TEST(steps##_in_emergency) \
	{                              \
		steps(&emergency);     \
	}                              \
	E2E_TEST(steps##_in_peril)     \
	{                              \
		steps(&peril);         \
	}
#define BOTH(steps) E2E(steps##_in_emergency), E2E(steps##_in_peril)

IN_BOTH_STATES(message_after_an_invite_straight_after_the_publish)
IN_BOTH_STATES(message_again_when_the_invite_crosses_it)
IN_BOTH_STATES(message_when_the_invite_overtakes_the_publish)
IN_BOTH_STATES(message_when_an_alert_affiliates)
IN_BOTH_STATES(reinvite_only_after_the_ack)
IN_BOTH_STATES(reinvite_of_a_call_that_crossed_our_invitation)
IN_BOTH_STATES(reinvite_gives_way_to_a_message_when_refused)
IN_BOTH_STATES(reinvite_is_dropped_when_the_state_ends_in_glare)
IN_BOTH_STATES(response_to_an_invite_straight_after_the_publish)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		BOTH(message_after_an_invite_straight_after_the_publish),
		BOTH(message_again_when_the_invite_crosses_it),
		BOTH(message_when_the_invite_overtakes_the_publish),
		BOTH(message_when_an_alert_affiliates),
		BOTH(reinvite_only_after_the_ack),
		BOTH(reinvite_of_a_call_that_crossed_our_invitation),
		BOTH(reinvite_gives_way_to_a_message_when_refused),
		BOTH(reinvite_is_dropped_when_the_state_ends_in_glare),
		BOTH(response_to_an_invite_straight_after_the_publish),
	};

	return test_main(tests, argc, argv);
}
