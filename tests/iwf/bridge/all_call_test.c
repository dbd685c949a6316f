/* The P25 all-call: talkgroup 65535 means everybody on the link. */
#include "lmr/driver.h"
#include "lmr/p25/code_words.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define P25_SITE                 \
	SITE_GATEWAY SITE_SYSTEM \
		"[link p25]\ntype = dfsi\nlocal = 127.0.0.1:34001\nremote = 127.0.0.1:32001\n"
#define TWO_ROWS "Talkgroup,MCPTT Group\n101,sip:a@mc.example.com\n102,sip:b@mc.example.com\n"

TEST(every_talkgroup_of_the_link_gets_all_the_speech)
{
	rig_start(P25_SITE, TWO_ROWS, NULL);
	radio_talks("1234", P25_ALL_CALL, 0, 20);
	radio_unkeys();
	for (struct fake_leg *leg = rig->legs; leg < rig->legs + 2; leg++) {
		assert_string_equal(leg->radio, "1234");
		leg_answers(leg, 200);
		leg_grants(leg);
		fake_clock_advance(500);
		assert_numbers(&leg->tape, 0, 0, 20);
		assert_false(leg->floor_wanted);
	}
}

TEST(an_emergency_reaches_every_talkgroup_even_if_it_is_encrypted)
{
	for (int encrypted = 0; encrypted < 2; encrypted++) {
		struct link_talker talker = { P25_ALL_CALL, "1234", .urgency = URGENCY_EMERGENCY,
					      .barrier = encrypted ? LINK_BARRIER_ENCRYPTED
								   : LINK_BARRIER_NONE };

		if (encrypted)
			rig_stop(NULL);
		rig_start(P25_SITE, TWO_ROWS, NULL);
		link_received_audio(rig->link, 0, &talker, &(struct audio_frame){ 0 });
		fake_clock_advance(0);
		for (struct fake_leg *leg = rig->legs; leg < rig->legs + 2; leg++)
			assert_true(leg->requests == 1 &&
				    leg->request.marking.level == URGENCY_EMERGENCY);
	}
}

TEST(a_row_for_its_number_takes_it_alone)
{
	rig_start(P25_SITE, TWO_ROWS "65535,sip:all@mc.example.com\n", NULL);
	radio_talks("1234", P25_ALL_CALL, 0, 5);
	assert_true(!rig->legs[0].requests && !rig->legs[1].requests && rig->legs[2].requests);
}

TEST(on_other_links_the_number_is_an_ordinary_talkgroup)
{
	rig_start(SITE_MINIMAL, TWO_ROWS, NULL);
	radio_talks("1234", P25_ALL_CALL, 0, 5);
	assert_int_equal(rig->legs[0].requests, 0);
	assert_logged("talk.unbridged");
}

TEST(an_alarm_to_everybody_raises_one_alert)
{
	rig_start(P25_SITE, TWO_ROWS, NULL);
	link_received_signal(
		rig->link,
		&(struct link_signal){ LINK_SIGNAL_ALARM, .talker = { P25_ALL_CALL, "1234" } });
	fake_clock_advance(0);
	assert_int_equal(test_count_of(rig->site->log, "alert.raised"), 1);
	assert_lacks(rig->site->log, "alert.failed");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(every_talkgroup_of_the_link_gets_all_the_speech),
		RIG_TEST(an_emergency_reaches_every_talkgroup_even_if_it_is_encrypted),
		RIG_TEST(a_row_for_its_number_takes_it_alone),
		RIG_TEST(on_other_links_the_number_is_an_ordinary_talkgroup),
		RIG_TEST(an_alarm_to_everybody_raises_one_alert),
	};

	return test_main(tests, argc, argv);
}
