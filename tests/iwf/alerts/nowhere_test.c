/* Alarms and emergencies that name no bridged talkgroup. */
#include <errno.h>

#include "lmr/driver.h"
#include "lmr/mdc/modulator.h"
#include "tests/iwf/alerts/alert_rig.h"

#define UNBRIDGED 999
#define TALKGROUPS SITE_TALKGROUPS "102,EMS,sip:ems@mc.example.com\n"
#define CODES "emergency-start = status:8\nemergency-cancel = status:9\n"

static void start(const char *link_settings, const char *radios)
{
	char *settings = talloc_asprintf(NULL, SITE_GATEWAY "%s" SITE_SYSTEM SITE_LINK "%s",
					 radios ? "radios = radios.csv\n" : "", link_settings);

	alert_rig_start_site(settings, TALKGROUPS, radios);
	talloc_free(settings);
}

static void radio_signals(struct mdc_packet packet)
{
	struct audio_frame frames[MDC_MAX_FRAMES + 1] = { 0 };
	int count = mdc_modulate(&packet, 10000, frames);

	for (int i = 0; i <= count; i++) {
		radio_frame("", UNBRIDGED, &frames[i]);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	radio_unkeys();
	fake_clock_advance(2000);
}

static void radio_keys(enum urgency urgency, enum link_barrier barrier)
{
	struct link_talker talker = { UNBRIDGED, "1234", .urgency = urgency, .barrier = barrier };

	for (unsigned int i = 0; i < 10; i++) {
		struct audio_frame frame = numbered_frame(i);

		link_received_audio(rig->link, 0, &talker, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	radio_unkeys();
}

static unsigned int undelivered(void)
{
	return alerts_count_undelivered(bridge_alerts(rig->bridge));
}

static void on_done(void *user, bool done, const char *message)
{
	(void)user, (void)message;
	rig->command_result = done;
}

static int operator_cancels_at(const char *place, const char *who)
{
	int rc = alerts_cancel_unbridged(bridge_alerts(rig->bridge), place, who, on_done, NULL);

	alert_rig_sync();
	return rc;
}

TEST(an_alarm_stands_undelivered_through_a_restart_until_the_radios_code)
{
	start("signalling = mdc1200\n" CODES, NULL);
	radio_signals(mdc_packet_alarm(0x1234));
	radio_signals(mdc_packet_alarm(0x1234));
	alert_rig_restart(0);
	assert_int_equal(undelivered(), 1);
	assert_contains(alerts_shown(), "\"talkgroup\":999,\"state\":\"undelivered\"");
	assert_int_equal(alerts_sent + rig->key_ups, 0);
	radio_signals(mdc_packet_status(0x4321, 9));
	assert_int_equal(undelivered(), 1);
	radio_signals(mdc_packet_status(0x1234, 9));
	assert_string_equal(alerts_shown(), "[]");
}

TEST(an_emergency_call_or_code_stands_undelivered_until_an_operator_clears_it)
{
	start("", NULL);
	radio_keys(URGENCY_NORMAL, LINK_BARRIER_NONE);
	assert_int_equal(undelivered(), 0);
	radio_keys(URGENCY_EMERGENCY, LINK_BARRIER_NONE);
	assert_int_equal(undelivered(), 1);
	assert_int_equal(operator_cancels_at("998", "1234"), -ENOENT);
	assert_int_equal(operator_cancels_at("fire/999", ""), 0);
	assert_true(rig->command_result == 1 && !undelivered());
	rig_stop(NULL);

	start("signalling = mdc1200\n" CODES, NULL);
	radio_signals(mdc_packet_status(0x1234, 8));
	assert_int_equal(undelivered(), 1);
	operator_cancels_alert(0, "1234");
	assert_int_equal(undelivered(), 0);
}

TEST(the_alarm_talkgroup_takes_the_alarm_the_calls_after_it_and_the_cancel)
{
	start("signalling = mdc1200\nalarm-talkgroup = 102\n" CODES, NULL);
	radio_signals(mdc_packet_alarm(0x1234));
	assert_string_equal(on_the_wire[0]->group, "sip:ems@mc.example.com");
	system_answers(200);
	fake_clock_advance(3000);
	assert_logged("alarm.diverted");
	assert_logged("alert.acknowledged");
	radio_talks("1234", UNBRIDGED, 0, 20);
	radio_unkeys();
	assert_int_equal(rig->legs[1].request.marking.indicators.emergency, INDICATOR_TRUE);
	radio_signals(mdc_packet_status(0x1234, 9));
	assert_int_equal(cancels_sent, 1);
}

TEST(the_alarm_talkgroup_takes_an_emergency_call_with_all_its_speech)
{
	struct fake_leg *leg;

	start("alarm-talkgroup = EMS\n", NULL);
	leg = &rig->legs[1];
	radio_keys(URGENCY_NORMAL, LINK_BARRIER_NONE);
	assert_int_equal(leg->requests, 0);
	radio_keys(URGENCY_EMERGENCY, LINK_BARRIER_NONE);
	assert_int_equal(leg->request.marking.indicators.emergency, INDICATOR_TRUE);
	leg_answers(leg, 200);
	leg_grants(leg);
	fake_clock_advance(1000);
	assert_numbers(&leg->tape, 0, 0, 10);
	assert_int_equal(undelivered(), 0);
}

TEST(a_private_emergency_call_gives_up_its_emergency_but_not_its_speech)
{
	start("alarm-talkgroup = 102\n", NULL);
	radio_keys(URGENCY_EMERGENCY, LINK_BARRIER_PRIVATE);
	assert_int_equal(rig->legs[1].request.marking.indicators.emergency, INDICATOR_TRUE);
	assert_false(rig->legs[1].implicit);
}

TEST(the_radios_own_talkgroup_comes_before_the_links)
{
	start("alarm-talkgroup = 102\n", "Radio,Talkgroups\n1234,101\n");
	radio_keys(URGENCY_EMERGENCY, LINK_BARRIER_NONE);
	assert_true(rig->legs[0].requests == 1 && rig->legs[1].requests == 0);
}

TEST(an_undelivered_alert_follows_its_radio_to_a_bridged_talkgroup)
{
	start("signalling = mdc1200\n", NULL);
	radio_signals(mdc_packet_alarm(0x1234));
	radio_talks("4321", 101, 0, 20);
	radio_unkeys();
	fake_clock_advance(2000);
	assert_true(undelivered() == 1 && alerts_sent == 0);

	radio_talks("1234", 102, 0, 20);
	radio_unkeys();
	fake_clock_advance(100);
	assert_true(undelivered() == 0 && alerts_sent == 1);
	assert_string_equal(on_the_wire[0]->group, "sip:ems@mc.example.com");
	assert_int_equal(rig->legs[1].request.marking.indicators.emergency, INDICATOR_TRUE);
}

TEST(a_peril_code_goes_to_the_alarm_talkgroup_or_else_is_logged)
{
	start("signalling = mdc1200\nalarm-talkgroup = 102\nperil-start = status:3\n", NULL);
	radio_signals(mdc_packet_status(0x1234, 3));
	assert_int_equal(rig->legs[1].request.marking.indicators.imminent_peril, INDICATOR_TRUE);
	rig_stop(NULL);

	start("signalling = mdc1200\nperil-start = status:3\n", NULL);
	radio_signals(mdc_packet_status(0x1234, 3));
	assert_logged("so it does nothing");
	assert_int_equal(rig->legs[0].requests + rig->legs[1].requests, 0);
}

TEST(a_link_that_bridges_nothing_sends_its_alarms_to_another_links_talkgroup)
{
	alert_rig_start_site(SITE_GATEWAY SITE_SYSTEM
			     "[link ems]\ntype = usrp\nlocal = 127.0.0.1:34002\n"
			     "remote = 127.0.0.1:32002\n" SITE_LINK
			     "signalling = mdc1200\nalarm-talkgroup = ems/102\n" CODES,
			     "Talkgroup,Link,MCPTT Group\n102,ems,sip:ems@mc.example.com\n", NULL);
	radio_signals(mdc_packet_alarm(0x1234));
	assert_logged("alarm.diverted");
	assert_string_equal(on_the_wire[0]->group, "sip:ems@mc.example.com");
	system_answers(200);
	radio_signals(mdc_packet_status(0x1234, 9));
	assert_int_equal(cancels_sent, 1);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_alarm_stands_undelivered_through_a_restart_until_the_radios_code),
		RIG_TEST(an_emergency_call_or_code_stands_undelivered_until_an_operator_clears_it),
		RIG_TEST(the_alarm_talkgroup_takes_the_alarm_the_calls_after_it_and_the_cancel),
		RIG_TEST(the_alarm_talkgroup_takes_an_emergency_call_with_all_its_speech),
		RIG_TEST(a_private_emergency_call_gives_up_its_emergency_but_not_its_speech),
		RIG_TEST(the_radios_own_talkgroup_comes_before_the_links),
		RIG_TEST(an_undelivered_alert_follows_its_radio_to_a_bridged_talkgroup),
		RIG_TEST(a_peril_code_goes_to_the_alarm_talkgroup_or_else_is_logged),
		RIG_TEST(a_link_that_bridges_nothing_sends_its_alarms_to_another_links_talkgroup),
	};

	return test_main(tests, argc, argv);
}
