/* MDC-1200 and DTMF through a link: who is named, what is signalled, and what listeners hear. */
#include <stdlib.h>
#include <string.h>

#include "tests/lmr/inband_rig.h"

#define SPEECH_FRAMES 100

static void assert_over(const struct wav_clip *said, const char *radio)
{
	assert_int_equal(bench->unkeys, bench->keys);
	assert_string_equal(bench->first.radio, radio);
	assert_speech_arrived(said->frames, said->count, bench->heard, bench->count);
}

static void assert_alarms(unsigned int count, const char *radio)
{
	assert_int_equal(bench->signals, count);
	assert_int_equal(bench->signal.kind, LINK_SIGNAL_ALARM);
	assert_string_equal(bench->signal.talker.radio, radio);
}

TEST(a_leading_id_names_the_talker_and_no_burst_is_heard)
{
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		const struct wav_clip *said;

		bench_hear(NULL, 8 * clip);
		bench_burst(mdc_packet_leading_id(0x0a7c, clip == 2));
		said = bench_speech(clip, SPEECH_FRAMES);
		bench_burst(mdc_packet_trailing_id(0x0a7c, false));
		bench_unkey();
		assert_int_equal(bench->keys, clip + 1);
		assert_over(said, "0A7C");
		assert_int_equal(bench->first.urgency,
				 clip == 2 ? URGENCY_EMERGENCY : URGENCY_NORMAL);
		assert_int_equal(bench_burst_frames(), 0);
	}
}

TEST(with_no_leading_id_the_call_waits_only_id_wait)
{
	const struct wav_clip *said = bench_speech(3, SPEECH_FRAMES);

	assert_in_range(bench->keyed_at, 40, 41);
	bench_burst(mdc_packet_trailing_id(0x1234, false));
	bench_unkey();
	assert_over(said, "");
	assert_string_equal(bench->talker.radio, "1234");
	assert_int_equal(bench_burst_frames(), 0);

	said = bench_speech(4, 20);
	bench_unkey();
	assert_int_equal(bench->keys, 2);
	assert_over(said, "");
}

TEST(bursts_that_are_not_hidden_cost_no_delay)
{
	const struct wav_clip *said;

	bench->config.hide_bursts = false;
	bench_burst(mdc_packet_leading_id(0x1234, false));
	said = bench_speech(3, SPEECH_FRAMES);
	assert_int_equal(bench->count, bench->sent);
	bench_unkey();
	assert_over(said, "1234");
	assert_true(bench_burst_frames() >= 7);
}

TEST(an_alarm_or_a_status_alone_starts_no_call)
{
	static const struct {
		double noise, hum;
		unsigned int pretime, tail;
	} cases[] = { { 0, 0, 0, 0 },	    { 0, 0, 100, 0 },	{ 2000, 0, 15, 0 },
		      { 0, 0, 10, 12 },	    { 500, 0, 50, 12 }, { 500, 0, 100, 12 },
		      { 50, 1000, 15, 12 }, { 50, 1000, 60, 0 } };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(cases); i++) {
		bench->noise = cases[i / 2].noise;
		bench->hum = cases[i / 2].hum;
		bench_hear(NULL, cases[i / 2].pretime);
		bench_burst(i % 2 ? mdc_packet_status(0x1234, 5) : mdc_packet_alarm(0x1234));
		bench->noise = 8000;
		bench_hear(NULL, cases[i / 2].tail);
		bench_unkey();
		assert_int_equal(bench->signals, i + 1);
		assert_int_equal(bench->signal.kind,
				 i % 2 ? LINK_SIGNAL_STATUS : LINK_SIGNAL_ALARM);
		if (bench->keys)
			fail_msg("case %zu started a call", i / 2);
	}
}

TEST(speech_after_an_alarm_is_urgent_even_in_noise_and_hum)
{
	bench->noise = 200;
	bench->hum = 1000;
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		bench_burst(mdc_packet_alarm(0x1234));
		bench_speech(clip, 25);
		bench_unkey();
		assert_alarms(clip + 1, "1234");
		assert_int_equal(bench->keys, clip + 1);
		assert_int_equal(bench->first.urgency, URGENCY_EMERGENCY);
		assert_true(bench->count >= 25);
	}
}

TEST(quiet_speech_and_an_open_microphone_are_calls)
{
	unsigned int overs = 0;

	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		struct wav_clip *said = speech_from_first_syllable(bench, clip, SPEECH_FRAMES);

		for (size_t i = 0; i < said->count; i++)
			audio_apply_gain(&said->frames[i], -12);
		for (size_t at = 0; at + 25 <= said->count; at += 10) {
			bench_hear(said->frames + at, 25);
			bench_unkey();
			assert_int_equal(bench->keys, ++overs);
		}
	}
	bench->noise = 500;
	bench_hear(NULL, 90);
	bench_burst(mdc_packet_trailing_id(0x1234, false));
	bench_unkey();
	assert_int_equal(bench->keys, overs + 1);
	assert_true(bench->count >= 90);
}

TEST(alarms_are_heard_while_we_transmit_when_deaf_and_from_a_stuck_radio)
{
	link_key(bench->link, &(struct link_talker){ 0 });
	bench_burst(mdc_packet_alarm(0x0001));
	bench_unkey();
	assert_alarms(1, "0001");
	link_unkey(bench->link);
	bench_burst(mdc_packet_alarm(0x0002));
	bench_unkey();
	assert_alarms(2, "0002");
	assert_int_equal(bench->keys, 0);

	fake_clock_advance(1000);
	bench->config.talk_limit_ms = 1000;
	bench_speech(3, SPEECH_FRAMES);
	assert_int_equal(bench->unkeys, 1);
	bench_burst(mdc_packet_alarm(0x0003));
	bench_unkey();
	assert_alarms(3, "0003");
}

TEST(our_own_echo_is_no_radio)
{
	const struct link_signal alarm = { .kind = LINK_SIGNAL_ALARM, .talker.radio = "1234" };
	struct audio_frame frames[LINK_MAX_PREAMBLE];

	for (int ack = 0; ack < 2; ack++) {
		unsigned int count =
			link_preamble(bench->link, &alarm.talker, ack ? &alarm : NULL, frames);

		assert_int_equal(count, 10 + 9);
		link_key(bench->link, &alarm.talker);
		for (unsigned int i = 0; i < count; i++) {
			link_send(bench->link, &frames[i]);
			bench_hear(i < 5 ? NULL : &frames[i - 5], 1);
		}
		link_unkey(bench->link);
		bench_hear(frames + count - 5, 5);
		bench_unkey();
	}
	assert_int_equal(bench->keys + bench->signals, 0);
}

TEST(statuses_and_dtmf_codes_are_commands)
{
	bench_burst(mdc_packet_status(0x2b5d, 3));
	bench_unkey();
	assert_true(bench->signal.kind == LINK_SIGNAL_COMMAND && bench->signal.wants_ack);
	assert_int_equal(bench->signal.command, LINK_COMMAND_START_PERIL);

	bench_burst(mdc_packet_leading_id(0x1234, false));
	bench_dial("*92#9");
	assert_int_equal(bench->signals, 1);
	bench_dial("9");
	bench_unkey();
	assert_int_equal(bench->signals, 2);
	assert_int_equal(bench->signal.command, LINK_COMMAND_CANCEL_EMERGENCY);
	assert_string_equal(bench->signal.talker.radio, "1234");

	link_received_digits(bench->link, &(struct link_talker){ 0 }, "*9", 2);
	fake_clock_advance(10000);
	link_received_digits(bench->link, &(struct link_talker){ 0 }, "1#99", 4);
	assert_int_equal(bench->signals, 3);
	assert_string_equal(bench->signal.talker.radio, "");
}

static void play(const char *name)
{
	const char *why = "";
	const struct wav_clip *clip = wav_read(
		bench, talloc_asprintf(bench, "%s/mdc1200/%s.wav", getenv("IWF_VECTORS"), name),
		&why);

	OSMO_ASSERT(clip);
	bench_hear(clip->frames, clip->count);
	bench_unkey();
}

TEST(the_reference_recordings)
{
	if (!getenv("IWF_VECTORS"))
		skip();
	play("emergency");
	assert_alarms(1, "1234");
	play("noisy_6db");
	play("emergency_ack");
	play("call_alert_double");
	assert_alarms(2, "0457");
	play("inverted");
	assert_string_equal(bench->signal.talker.radio, "2B5D");
	assert_int_equal(bench->keys, 0);
	play("ptt_id_speech");
	assert_string_equal(bench->first.radio, "1234");
	assert_true(bench->keys == 1 && bench->count > 130);
	assert_int_equal(bench_burst_frames(), 0);
}

#define BENCH(name) cmocka_unit_test_setup_teardown(name, bench_set_up, bench_tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		BENCH(a_leading_id_names_the_talker_and_no_burst_is_heard),
		BENCH(with_no_leading_id_the_call_waits_only_id_wait),
		BENCH(bursts_that_are_not_hidden_cost_no_delay),
		BENCH(an_alarm_or_a_status_alone_starts_no_call),
		BENCH(speech_after_an_alarm_is_urgent_even_in_noise_and_hum),
		BENCH(alarms_are_heard_while_we_transmit_when_deaf_and_from_a_stuck_radio),
		BENCH(quiet_speech_and_an_open_microphone_are_calls),
		BENCH(our_own_echo_is_no_radio),
		BENCH(statuses_and_dtmf_codes_are_commands),
		BENCH(the_reference_recordings),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
