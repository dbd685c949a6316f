/* Affiliation to a hosted group, and its alerts (TS 24.379 9.2.2.3 and 12.1.3). */
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/hosted_state.h"

#define FOR_EVER "Event: presence\r\nExpires: 4294967295\r\n"

static struct hosted *hosted;
static struct member *ann, *bob;

static void start(const char *bobs_rights)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", textf(",,,%s", bobs_rights));
	daemon_start(hosted->daemon);
}

static const char *ask(const char *method, const char *headers, int status)
{
	return dialog_ask(scripted_dialog(ann->server), method, status, .headers = headers,
			  .info = member_info(ann, ""));
}

static const char *notified(void)
{
	const char *notify = scripted_expect(ann->server, "NOTIFY");

	scripted_reply(ann->server, notify, 200);
	return notify;
}

static void publish_clients(const char *affiliations)
{
	dialog_ask(scripted_dialog(ann->server), "PUBLISH", 200, .headers = FOR_EVER,
		   .type = "multipart/mixed;boundary=b",
		   .body = textf(
			   "--b\r\nContent-Type: " INFO_TYPE "\r\n\r\n%s\r\n--b\r\n"
			   "Content-Type: application/pidf+xml\r\n\r\n"
			   "<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" "
			   "xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"" HOSTED_GROUP "\">"
			   "<tuple id=\"%s\"><status>%s</status></tuple></presence>\r\n--b--\r\n",
			   text_info_body(member_info(ann, "")), ann->user, affiliations));
}

E2E_TEST(a_publish_that_would_expire_or_has_no_body_or_no_member_is_refused)
{
	start("none");
	assert_header(ask("PUBLISH", "Event: presence\r\nExpires: 3600\r\n", 423), "Min-Expires",
		      "4294967295");
	ask("PUBLISH", "Event: presence\r\n", 423);
	ask("PUBLISH", FOR_EVER, 400);
	ann->user = "sip:stranger@mc.example.com";
	ask("PUBLISH", FOR_EVER, 403);
}

E2E_TEST(a_subscriber_sees_devices_come_and_go_and_each_gets_an_alert)
{
	const char *notify;

	start("alert");
	ask("SUBSCRIBE", FOR_EVER, 200);
	assert_lacks(notified(), "client=");
	publish_clients("<m:affiliation client=\"urn:x:1\"/><m:affiliation client=\"urn:x:2\"/>");
	notify = notified();
	assert_contains(notify, "urn:x:1");
	assert_contains(notify, "urn:x:2");
	member_message(bob, ALERT(true), 200);
	notify = text_info(member_told(ann), "mcptt-client-id");
	assert_string_not_equal(text_info(member_told(ann), "mcptt-client-id"), notify);
	publish_clients("<m:affiliation client=\"urn:x:2\"/>");
	notify = notified();
	assert_lacks(notify, "urn:x:1");
	assert_contains(notify, "urn:x:2");
	member_deaffiliate(ann);
	assert_lacks(notified(), "client=");
}

E2E_TEST(an_alert_has_a_receipt_and_reaches_a_latecomer_despite_an_outage)
{
	const char *message;

	start("cancel-own");
	member_message(ann, ALERT(true), 200);
	message = member_told(ann);
	assert_info(message, "alert-ind-rcvd", "true");
	assert_info(message, "mcptt-client-id", ann->client_id);
	member_affiliate(bob);
	alerting_answer(bob->server, "true", 503);
	assert_info(alerting_answer(bob->server, "true", 200), "mcptt-calling-user-id", ann->user);
	assert_info(member_message(bob,
				   ALERT(false) INFO_URI("originated-by", "sip:ann@mc.example.com"),
				   403),
		    "alert-ind", "true");
	member_message(ann, ALERT(false), 200);
	assert_info(alerting_answer(ann->server, "false", 200), "alert-ind-rcvd", "true");
	alerting_answer(bob->server, "false", 200);
}

E2E_TEST(a_refused_alert_does_not_affiliate)
{
	start("none");
	assert_info(member_message(bob, ALERT(true), 403), "alert-ind", "false");
	member_final(bob, member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN), 403);
}

E2E_TEST(an_emergency_can_be_cancelled_while_the_alert_named_with_it_stands)
{
	const char *receipt;

	start("emergency cancel-own");
	member_message(bob, EMERGENCY(true), 200);
	member_message(ann, ALERT(true), 200);
	alerting_answer(bob->server, "true", 200);
	member_message(bob,
		       EMERGENCY(false) ALERT(false)
			       INFO_URI("originated-by", "sip:ann@mc.example.com"),
		       200);
	receipt = alerting_answer(bob->server, "true", 200);
	assert_info(receipt, "emergency-ind", "false");
	assert_info(receipt, "alert-ind-rcvd", "true");
}

E2E_TEST(a_refused_emergency_cancel_says_that_its_alert_stands_too)
{
	const char *refusal;

	start("emergency alert");
	member_message(bob, EMERGENCY(true) ALERT(true), 200);
	refusal = member_message(bob, EMERGENCY(false) ALERT(false), 403);
	assert_info(refusal, "emergency-ind", "true");
	assert_info(refusal, "alert-ind", "true");
}

E2E_TEST(a_radios_alert_is_accepted_only_once_a_members_system_has_it)
{
	const char *message;

	start("none");
	alerting_raise(hosted->daemon, "1234");
	member_affiliate(ann);
	message = scripted_expect(ann->server, "MESSAGE");
	assert_info(message, "mcptt-calling-user-id", RADIO_USER);
	assert_string_equal(daemon_json_at(daemon_status(hosted->daemon), "radios/0/mea"), "2");
	scripted_reply(ann->server, message, 200);
	daemon_wait_status(hosted->daemon, "radios/0/mea=3");
}

#define MAX_CANCELS 250

static const char *far_radio(unsigned int id)
{
	return textf("sip:%u@mc.example.com", id);
}

E2E_TEST(cancels_for_a_device_that_is_away_have_a_limit_that_spares_standing_alerts)
{
	bool cancelled[MAX_CANCELS + 1] = { false }, has_alert = false;
	unsigned int cancels = 0;

	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ",,gateway,all");
	bob = hosted_add(hosted, "bob", "");
	daemon_start(hosted->daemon);
	member_affiliate(ann);
	member_affiliate(bob);
	bob->server->silent = true;
	for (unsigned int id = 1; id <= MAX_CANCELS + 1; id++) {
		ann->user = far_radio(id);
		dialog_send(scripted_dialog(ann->server), "MESSAGE",
			    .info = member_info(ann, ALERT(true)));
		member_message(ann, ALERT(false), 200);
	}
	daemon_wait(hosted->daemon, "member.untold", textf("user=%s", bob->user),
		    textf("of~%s", ann->user), "reason~250 cancels");
	ann->user = far_radio(9000);
	member_message(ann, ALERT(true), 200);

	bob->server->silent = false;
	while (cancels < MAX_CANCELS || !has_alert) {
		const char *message = member_told(bob);
		const char *user = text_info(message, "mcptt-calling-user-id");
		unsigned long id = strtoul(user + strlen("sip:"), NULL, 10);

		has_alert |= !strcmp(user, ann->user);
		if (strcmp(text_info(message, "alert-ind"), "false") != 0)
			continue;
		assert_in_range(id, 1, MAX_CANCELS);
		cancels += !cancelled[id];
		cancelled[id] = true;
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_publish_that_would_expire_or_has_no_body_or_no_member_is_refused),
		E2E(a_subscriber_sees_devices_come_and_go_and_each_gets_an_alert),
		E2E(an_alert_has_a_receipt_and_reaches_a_latecomer_despite_an_outage),
		E2E(a_refused_alert_does_not_affiliate),
		E2E(an_emergency_can_be_cancelled_while_the_alert_named_with_it_stands),
		E2E(a_refused_emergency_cancel_says_that_its_alert_stands_too),
		E2E(a_radios_alert_is_accepted_only_once_a_members_system_has_it),
		E2E(cancels_for_a_device_that_is_away_have_a_limit_that_spares_standing_alerts),
	};

	return test_main(tests, argc, argv);
}
