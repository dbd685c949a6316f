/* Several radios under one repeater carrier: each over, flag and code goes to the radio that sent
 * it. */
#include "tests/lmr/inband_rig.h"

#define ALICE 0x1234
#define BOB 0x0457
#define CANCEL "#99"

static void leading(uint16_t unit)
{
	bench_burst(mdc_packet_leading_id(unit, false));
}

static void trailing(uint16_t unit)
{
	bench_burst(mdc_packet_trailing_id(unit, false));
}

static const struct wav_clip *talk(void)
{
	return bench_speech(3, 60);
}

/* The repeater keeps its carrier up, with nobody on it. */
static void hang(void)
{
	bench_hear(NULL, 35);
}

/* Drops the carrier, and checks all that was reported under it. */
static void assert_story(const char *story)
{
	bench_unkey();
	assert_string_equal(bench->story, story);
	*bench->story = '\0';
	fake_clock_advance(5000);
}

TEST(a_leading_id_starts_an_over_with_all_its_speech_and_its_own_urgency)
{
	for (int hide = 1; hide >= 0; hide--) {
		const struct wav_clip *said;

		bench->config.hide_bursts = hide;
		bench_burst(mdc_packet_leading_id(ALICE, true));
		talk();
		bench_hear(NULL, hide ? 0 : 35);
		leading(BOB);
		said = talk();
		assert_story("1234! 0457 ");
		assert_speech_arrived(said->frames, said->count, bench->heard, bench->count);
		assert_true(!hide || !bench_burst_frames());
	}
	leading(ALICE);
	talk();
	bench_burst(mdc_packet_leading_id(BOB, true));
	talk();
	assert_story("1234 0457! ");
}

TEST(speech_before_a_leading_id_is_not_that_radios)
{
	for (size_t frames = 20; frames <= 60; frames += 40) {
		bench_speech(3, frames);
		leading(BOB);
		talk();
		assert_story("? 0457 ");
	}
	leading(BOB);
	talk();
	hang();
	leading(BOB);
	talk();
	assert_story("0457 ");
}

TEST(a_trailing_id_ends_its_radios_over)
{
	talk();
	bench_burst(mdc_packet_trailing_id(ALICE, true));
	hang();
	talk();
	trailing(BOB);
	hang();
	talk();
	assert_story("1234! 0457 ? ");

	talk();
	trailing(BOB);
	bench->noise = 8000;
	bench_hear(NULL, 12);
	assert_story("0457 ");
}

TEST(an_emergency_flag_in_a_trailing_id_is_its_senders_alone)
{
	leading(ALICE);
	talk();
	hang();
	talk();
	bench_burst(mdc_packet_trailing_id(BOB, true));
	assert_story("1234 0457:emergency ");
	bench_burst(mdc_packet_trailing_id(BOB, true));
	assert_story("0457:emergency ");
}

TEST(an_alarm_makes_only_its_own_radios_speech_urgent)
{
	leading(ALICE);
	talk();
	hang();
	bench_burst(mdc_packet_alarm(BOB));
	assert_story("1234 ");
	assert_string_equal(bench->signal.talker.radio, "0457");

	leading(ALICE);
	talk();
	hang();
	bench_burst(mdc_packet_alarm(BOB));
	talk();
	leading(ALICE);
	talk();
	assert_story("1234 0457! 1234 ");

	talk();
	hang();
	bench_burst(mdc_packet_alarm(BOB));
	assert_story("? ");
}

TEST(after_a_burst_over_the_top_of_a_talker_a_code_is_neither_radios)
{
	for (int alarm = 0; alarm < 2; alarm++) {
		leading(ALICE);
		bench_speech(3, 25);
		bench_burst(alarm ? mdc_packet_alarm(BOB) : mdc_packet_status(BOB, 5));
		talk();
		bench_dial(CANCEL);
		assert_story("?:cancel 1234 ");
	}
}

TEST(a_status_ahead_of_a_named_over_does_not_make_its_senders_alarm_the_talkers)
{
	bench->announced = (struct link_talker){ .radio = "7001" };
	bench_burst(mdc_packet_status(BOB, 5));
	talk();
	bench_burst(mdc_packet_alarm(BOB));
	talk();
	assert_string_equal(bench->signal.talker.radio, "0457");
	assert_story("7001 ");
}

/* Whether tones alone make an over does not matter here, so the codes are checked by themselves. */
static void assert_codes(unsigned int count, const char *part)
{
	bench_unkey();
	assert_int_equal(test_count_of(bench->story, ":"), count);
	assert_contains(bench->story, part);
	*bench->story = '\0';
	fake_clock_advance(5000);
}

TEST(a_cancel_code_is_never_the_former_talkers)
{
	bench_burst(mdc_packet_alarm(ALICE));
	hang();
	leading(BOB);
	bench_dial(CANCEL);
	assert_codes(1, "0457:cancel");

	leading(ALICE);
	talk();
	hang();
	bench_dial(CANCEL);
	trailing(BOB);
	assert_codes(1, "0457:cancel");

	talk();
	trailing(ALICE);
	hang();
	bench_dial(CANCEL);
	assert_codes(1, "?:cancel");

	leading(ALICE);
	talk();
	hang();
	bench_burst(mdc_packet_status(BOB, 5));
	bench_dial(CANCEL);
	assert_codes(1, "?:cancel");
}

TEST(a_code_waits_for_a_trailing_id_only_if_it_must_and_not_for_long)
{
	leading(ALICE);
	bench_dial("*91");
	assert_int_equal(bench->signals, 1);
	bench_dial(CANCEL);
	assert_int_equal(bench->signals, 1);
	bench_hear(NULL, 60);
	assert_int_equal(bench->signals, 2);
	assert_codes(2, "1234:peril 1234:cancel");

	bench_dial("*91");
	trailing(BOB);
	assert_codes(1, "0457:peril");
}

TEST(two_radios_halves_make_no_code_but_one_radio_may_key_for_each_digit)
{
	for (int same = 0; same < 2; same++) {
		for (int drops = 0; drops < 2; drops++) {
			leading(ALICE);
			bench_dial("*9");
			if (drops)
				bench_unkey();
			leading(same ? ALICE : BOB);
			bench_dial("1");
			assert_codes(same, same ? "1234:peril" : "");

			bench_dial("*9");
			trailing(ALICE);
			if (drops)
				bench_unkey();
			bench_dial("1");
			trailing(same ? ALICE : BOB);
			assert_codes(same, same ? "1234:peril" : "");
		}
	}
}

TEST(ids_from_the_protocol_tell_radios_apart_too)
{
	bench->announced = (struct link_talker){ .radio = "7001" };
	leading(ALICE);
	talk();
	bench_dial("*9");
	bench->announced = (struct link_talker){ .radio = "7002" };
	bench_dial("1");
	talk();
	hang();
	bench_burst(mdc_packet_alarm(BOB));
	assert_story("7001 7002 ");

	talk();
	link_received_digits(bench->link, &(struct link_talker){ .radio = "7003" }, CANCEL, 3);
	assert_story("7003:cancel 7002 ");

	bench->announced = (struct link_talker){ 0 };
	bench_burst(mdc_packet_leading_id(ALICE, true));
	talk();
	bench->announced = (struct link_talker){ .radio = "7002" };
	talk();
	assert_story("1234! 7002 ");
}

TEST(the_talk_limit_is_for_each_radio_and_a_stuck_one_shuts_no_other_out)
{
	bench->config.talk_limit_ms = 2000;
	for (uint16_t unit = 1; unit <= 3; unit++) {
		leading(unit);
		talk();
	}
	talk();
	talk();
	leading(BOB);
	talk();
	assert_story("0001 0002 0003 0457 ");
}

#define BENCH(name) cmocka_unit_test_setup_teardown(name, bench_set_up, bench_tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		BENCH(a_leading_id_starts_an_over_with_all_its_speech_and_its_own_urgency),
		BENCH(speech_before_a_leading_id_is_not_that_radios),
		BENCH(a_trailing_id_ends_its_radios_over),
		BENCH(an_emergency_flag_in_a_trailing_id_is_its_senders_alone),
		BENCH(an_alarm_makes_only_its_own_radios_speech_urgent),
		BENCH(after_a_burst_over_the_top_of_a_talker_a_code_is_neither_radios),
		BENCH(a_status_ahead_of_a_named_over_does_not_make_its_senders_alarm_the_talkers),
		BENCH(a_cancel_code_is_never_the_former_talkers),
		BENCH(a_code_waits_for_a_trailing_id_only_if_it_must_and_not_for_long),
		BENCH(two_radios_halves_make_no_code_but_one_radio_may_key_for_each_digit),
		BENCH(ids_from_the_protocol_tell_radios_apart_too),
		BENCH(the_talk_limit_is_for_each_radio_and_a_stuck_one_shuts_no_other_out),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
