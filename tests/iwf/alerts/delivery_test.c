/* Alerts and cancels against a system whose answers are lost, late, crossed or failing. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/iwf/alerts/alert_rig.h"

#define DISPATCHER "sip:dispatcher@mc.example.com"
#define RADIO "1234"
#define TWO_TALKGROUPS SITE_TALKGROUPS "102,EMS,sip:ems@mc.example.com\n"
#define UNANSWERED ((struct leg_answer){ .priority.status = 408, .unanswered = true })
#define ACCEPTED ((struct leg_answer){ .priority.status = 200 })

static void start_with_delivered_alert(void)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	system_answers(200);
}

static void assert_all_is_over(void)
{
	assert_string_equal(alerts_shown(), "[]");
	assert_string_equal(radios_shown(), "[]");
}

static void system_recovers(void)
{
	alerts_retry(bridge_alerts(rig->bridge));
	fake_clock_advance(0);
}

TEST(retry_after_is_obeyed_even_when_the_system_recovers)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	system_answers_with(0,
			    (struct leg_answer){ .priority.status = 503, .retry_after_ms = 9000 });
	fake_clock_advance(3000);
	system_recovers();
	fake_clock_advance(5999);
	assert_int_equal(alerts_sent, 1);
	fake_clock_advance(1);
	assert_int_equal(alerts_sent, 2);
	system_answers(503);
	system_recovers();
	assert_int_equal(alerts_sent, 3);
}

TEST(an_overdue_try_is_sent_again_and_its_late_answer_counts)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	fake_clock_advance(RETRY_OVERDUE_MS);
	assert_int_equal(alerts_sent, 2);
	fake_clock_advance(2000);
	system_answers(200);
	assert_alert_is("delivered");
	fake_clock_advance(4000);
	system_answers(200);
	fake_clock_advance(60000);
	assert_int_equal(alerts_sent, 2);
}

TEST(an_unanswered_cancel_holds_a_new_alert_only_until_it_is_overdue)
{
	start_with_delivered_alert();
	operator_cancels_alert(0, RADIO);
	operator_raises_alert(0, RADIO);
	assert_int_equal(alerts_sent, 1);
	fake_clock_advance(RETRY_OVERDUE_MS);
	assert_true(alerts_sent == 2 && cancels_sent == 1);
	system_answers_with(1, ACCEPTED);
	assert_alert_is("delivered");

	/* The cancel turns out to have arrived last. */
	system_answers(200);
	assert_int_equal(alerts_sent, 3);
	assert_radio(true, 3);
	system_answers(200);
	assert_alert_is("delivered");
}

TEST(a_restart_says_the_last_word_again_if_the_opposite_was_under_way)
{
	start_with_delivered_alert();
	operator_cancels_alert(0, RADIO);
	operator_raises_alert(0, RADIO);
	fake_clock_advance(RETRY_OVERDUE_MS);
	system_answers_with(1, ACCEPTED);
	alert_rig_restart(0);
	assert_true(alerts_sent == 3 && cancels_sent == 1);
}

TEST(a_full_window_of_silent_tries_does_not_starve_a_new_alert)
{
	char radio[RADIO_ID_SIZE];
	unsigned int before;

	alert_rig_start("", NULL);
	for (int i = 0; i < 64; i++) {
		snprintf(radio, sizeof(radio), "%d", 2000 + i);
		operator_raises_alert(0, radio);
	}
	assert_int_equal(alerts_sent, 32);
	fake_clock_advance(2 * RETRY_OVERDUE_MS + 1000);
	before = messages_open;
	operator_raises_alert(0, RADIO);
	fake_clock_advance(RETRY_OVERDUE_MS);
	assert_true(messages_open > before);
	assert_string_equal(on_the_wire[before]->name, ALERT_USER);
}

TEST(a_cancel_from_the_system_ends_an_alert_whose_answer_was_lost)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	system_answers_with(0, UNANSWERED);
	system_says(false, ALERT_USER, DISPATCHER);
	assert_string_equal(radios_shown(), "[]");
	assert_int_equal(cancels_sent, 1);
	system_answers(403);
	fake_clock_advance(60000);
	assert_int_equal(alerts_sent, 1);
	assert_all_is_over();
}

TEST(a_cancel_from_the_system_spares_an_alert_that_it_turned_away)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	system_answers(503);
	system_says(false, ALERT_USER, DISPATCHER);
	assert_radio(true, 2);
}

TEST(a_cancel_that_may_mean_the_older_alert_has_the_newer_sent_again)
{
	start_with_delivered_alert();
	fake_clock_advance(40000);
	operator_raises_alert(0, RADIO);
	system_says(false, ALERT_USER, DISPATCHER);
	system_answers(200);
	assert_alert_is("pending");
	system_answers(200);
	assert_radio(true, 3);
	assert_true(alerts_sent == 3 && cancels_sent == 0);
}

TEST(a_receipt_shows_that_the_cancel_means_the_newer_alert)
{
	start_with_delivered_alert();
	fake_clock_advance(40000);
	operator_raises_alert(0, RADIO);
	system_sends_receipt(true, ALERT_USER);
	system_says(false, ALERT_USER, DISPATCHER);
	system_answers(200);
	system_answers(200);
	assert_all_is_over();
}

TEST(a_users_new_alert_is_put_back_after_our_late_cancel_of_the_old)
{
	alert_rig_start("", NULL);
	system_says(true, DISPATCHER, DISPATCHER);
	operator_cancels_alert(0, DISPATCHER);
	assert_int_equal(messages_open, 1);
	system_says(true, DISPATCHER, DISPATCHER);
	fake_clock_advance(10000);
	assert_true(alerts_sent == 0 && cancels_sent == 1);
	system_answers(200);
	assert_true(messages_open == 1 && on_the_wire[0]->stands);
	assert_string_equal(on_the_wire[0]->name, DISPATCHER);
	system_answers(200);
	assert_alert_is("delivered");
}

TEST(an_alerts_late_receipt_does_not_refuse_its_cancel)
{
	start_with_delivered_alert();
	operator_cancels_alert(0, RADIO);
	system_answers(200);
	system_sends_receipt(true, ALERT_USER);
	system_sends_receipt(false, ALERT_USER);
	assert_int_equal(rig->command_result, 1);
	assert_all_is_over();
}

TEST(a_cancels_late_receipt_still_shows_its_refusal)
{
	start_with_delivered_alert();
	system_sends_receipt(true, ALERT_USER);
	operator_cancels_alert(0, RADIO);
	system_answers(200);
	fake_clock_advance(3000);
	system_sends_receipt(true, ALERT_USER);
	assert_alert_is("cancel-refused");
}

TEST(one_groups_receipt_does_not_settle_anothers_cancel)
{
	alert_rig_start_site(SITE_MINIMAL, TWO_TALKGROUPS, NULL);
	operator_raises_alert(0, RADIO);
	operator_raises_alert(1, RADIO);
	system_answers(200);
	system_answers(200);
	operator_cancels_alert(0, RADIO);
	system_answers(200);
	system_sends_receipt(false, ALERT_USER);
	system_answers(503);
	fake_clock_advance(RETRY_URGENT_FIRST_MS);
	assert_int_equal(cancels_sent, 3);
}

TEST(a_refused_alert_is_withdrawn_if_an_earlier_try_may_have_arrived)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	system_answers_with(0, UNANSWERED);
	fake_clock_advance(RETRY_URGENT_FIRST_MS);
	system_answers(403);
	assert_alert_is("refused");
	operator_cancels_alert(0, RADIO);
	assert_int_equal(cancels_sent, 1);
}

TEST(mea_follows_a_cancel_that_a_newer_alert_calls_off)
{
	alert_rig_start_site(SITE_GATEWAY "radios = radios.csv\n" SITE_SYSTEM SITE_LINK,
			     TWO_TALKGROUPS, "Radio,Emergency Groups\n1234," ALERT_GROUP "\n");
	operator_raises_alert(0, RADIO);
	system_answers(200);
	operator_cancels_alert(0, RADIO);
	operator_raises_alert(1, RADIO);
	while (messages_open)
		system_answers(200);
	operator_cancels_alert(1, RADIO);
	while (messages_open)
		system_answers(200);
	fake_clock_advance(2000);
	assert_all_is_over();
}

TEST(an_alert_stored_by_release_0_1_0_is_cancelled_under_its_old_names)
{
	alert_rig_start("", NULL);
	store_put(rig->store, STORE_ALERTS, "old",
		  json_pack("{ss ss sb s{s{ss ss}}}", "document",
			    "<priority-state xmlns='urn:x-iwf:priority-state:1'><alert id='old'>"
			    "<user>sip:engine@lmr.example.org</user><radio>" RADIO "</radio>"
			    "<origin>sip:iwf@lmr.example.org</origin>"
			    "<raised>2026-01-05T09:30:00Z</raised>"
			    "<group>sip:gone@mc.example.com</group></alert></priority-state>",
			    "source", "radio", "changed_here", true, "deliveries",
			    "sip:gone@mc.example.com", "state", "delivered", "reason", ""));
	alert_rig_restart(0);
	assert_alert_is("delivered");
	operator_cancels_alert(0, RADIO);
	assert_true(alerts_sent == 0 && cancels_sent == 1 && on_the_wire[0]->is_own);
	assert_string_equal(on_the_wire[0]->name, "sip:engine@lmr.example.org");
	assert_string_equal(on_the_wire[0]->group, "sip:gone@mc.example.com");
}

/* A system that believes the last word to reach it, and whose answers take any time or get lost. */
struct model {
	bool holds;
	bool wanted;
	unsigned int seed;
};

static void arrive(struct model *model, struct alert_message *message)
{
	if (!message->arrived)
		model->holds = message->stands;
	message->arrived = true;
}

static void take_random_step(struct model *model)
{
	unsigned int step = rand_r(&model->seed) % 8;
	unsigned int index = messages_open ? rand_r(&model->seed) % messages_open : 0;

	if (step == 0) {
		model->wanted = !model->wanted;
		(model->wanted ? operator_raises_alert : operator_cancels_alert)(0, RADIO);
	} else if (step <= 2 || !messages_open) {
		fake_clock_advance(rand_r(&model->seed) % 3000);
	} else if (step == 3) {
		arrive(model, on_the_wire[index]);
	} else if (step == 4) {
		system_answers_with(index, UNANSWERED);
	} else if (step == 5 && !on_the_wire[index]->arrived) {
		system_answers_with(index, (struct leg_answer){ .priority.status = 503 });
	} else {
		arrive(model, on_the_wire[index]);
		system_answers_with(index, ACCEPTED);
	}
}

TEST(both_sides_agree_after_any_order_of_arrivals_and_answers)
{
	struct model model = { .seed = 1 };

	alert_rig_start("", NULL);
	for (int round = 0; round < 150; round++) {
		for (int step = 0; step < 30; step++)
			take_random_step(&model);
		for (int quiet = 0; quiet < 3; quiet++) {
			while (messages_open) {
				unsigned int index = rand_r(&model.seed) % messages_open;

				arrive(&model, on_the_wire[index]);
				system_answers_with(index, ACCEPTED);
			}
			fake_clock_advance(RETRY_URGENT_LAST_MS);
		}
		assert_int_equal(messages_open, 0);
		assert_int_equal(model.holds, model.wanted);
		if (model.wanted)
			assert_radio(true, 3);
		else
			assert_all_is_over();
	}
}

TEST(an_alert_accepted_after_its_cancel_began_is_remembered_through_refusals)
{
	alert_rig_start("", NULL);
	operator_raises_alert(0, RADIO);
	operator_cancels_alert(0, RADIO);
	system_answers(200);
	system_answers(403);
	assert_alert_is("cancel-refused");
	operator_raises_alert(0, RADIO);
	system_answers(403);
	operator_cancels_alert(0, RADIO);
	assert_int_equal(cancels_sent, 2);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_alert_accepted_after_its_cancel_began_is_remembered_through_refusals),
		RIG_TEST(retry_after_is_obeyed_even_when_the_system_recovers),
		RIG_TEST(an_overdue_try_is_sent_again_and_its_late_answer_counts),
		RIG_TEST(an_unanswered_cancel_holds_a_new_alert_only_until_it_is_overdue),
		RIG_TEST(a_restart_says_the_last_word_again_if_the_opposite_was_under_way),
		RIG_TEST(a_full_window_of_silent_tries_does_not_starve_a_new_alert),
		RIG_TEST(a_cancel_from_the_system_ends_an_alert_whose_answer_was_lost),
		RIG_TEST(a_cancel_from_the_system_spares_an_alert_that_it_turned_away),
		RIG_TEST(a_cancel_that_may_mean_the_older_alert_has_the_newer_sent_again),
		RIG_TEST(a_receipt_shows_that_the_cancel_means_the_newer_alert),
		RIG_TEST(a_users_new_alert_is_put_back_after_our_late_cancel_of_the_old),
		RIG_TEST(an_alerts_late_receipt_does_not_refuse_its_cancel),
		RIG_TEST(a_cancels_late_receipt_still_shows_its_refusal),
		RIG_TEST(one_groups_receipt_does_not_settle_anothers_cancel),
		RIG_TEST(a_refused_alert_is_withdrawn_if_an_earlier_try_may_have_arrived),
		RIG_TEST(mea_follows_a_cancel_that_a_newer_alert_calls_off),
		RIG_TEST(an_alert_stored_by_release_0_1_0_is_cancelled_under_its_old_names),
		RIG_TEST(both_sides_agree_after_any_order_of_arrivals_and_answers),
	};

	return test_main(tests, argc, argv);
}
