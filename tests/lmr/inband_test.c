/* MDC-1200 and DTMF through a link: who is named, what is signalled, and what listeners hear. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lmr/driver.h"
#include "lmr/mdc/modulator.h"
#include "state/clock.h"
#include "tests/support/mdc_channel.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define MAX_FRAMES 600
#define SPEECH_FRAMES 100

static struct bench {
	struct link_config config;
	struct link *link;
	double noise;
	double hum;
	unsigned int sent;

	unsigned int keys, unkeys, signals, keyed_at;
	struct link_talker first, talker;
	struct link_signal signal;
	size_t count;
	struct audio_frame heard[MAX_FRAMES];
} * bench;

static void on_talker(void *user, const struct link_talker *talker)
{
	((struct bench *)user)->talker = *talker;
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	(void)user, (void)held_ms;
	assert_int_equal(bench->keys++, bench->unkeys);
	bench->first = bench->talker = *talker;
	bench->keyed_at = bench->sent;
	bench->count = 0;
	return true;
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	assert_true(user && bench->keys > bench->unkeys && bench->count < MAX_FRAMES);
	bench->heard[bench->count++] = *frame;
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	(void)user, (void)reason, (void)lost_frames;
	assert_int_equal(++bench->unkeys, bench->keys);
}

static void on_signal(void *user, const struct link_signal *signal)
{
	((struct bench *)user)->signal = *signal;
	bench->signals++;
}

static void ignore(void *user)
{
	(void)user;
}
static void ignore_health(void *user, bool up, const char *reason)
{
	(void)user, (void)up, (void)reason;
}
static void ignore_key(void *user, const struct link_talker *talker)
{
	(void)user, (void)talker;
}
static void ignore_frame(void *user, const struct audio_frame *frame)
{
	(void)user, (void)frame;
}

static int open_driver(void **state, struct link *link, uv_loop_t *loop,
		       const struct link_config *config)
{
	(void)loop, (void)config;
	*state = link;
	return 0;
}

static int set_up(void **state)
{
	static const struct link_driver driver = {
		.open = open_driver, .key = ignore_key, .send = ignore_frame, .unkey = ignore
	};
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .signal = on_signal,
						   .clear = ignore,
						   .health = ignore_health };

	seed_random(3);
	*state = bench = talloc_zero(NULL, struct bench);
	bench->config =
		(struct link_config){ .hang_time_ms = 400,
				      .deaf_time_ms = 1000,
				      .talk_limit_ms = 10000,
				      .supervision_ms = CLOCK_NEVER,
				      .signalling = SIGNALLING_MDC1200 | SIGNALLING_DTMF,
				      .id_wait_ms = 800,
				      .hide_bursts = true,
				      .mdc_pretime_ms = 200,
				      .mdc_level_dbfs = -12,
				      .codes = { [COMMAND_START_PERIL] = { "*91", 1 << 3 },
						 [COMMAND_CANCEL_EMERGENCY] = { "#99", 0 } } };
	return address_parse(&bench->config.local, "127.0.0.1:1") ||
	       address_parse(&bench->config.remote, "127.0.0.1:2") ||
	       link_open_driver(&bench->link, bench, NULL, &driver, &bench->config, &events, bench);
}

static int tear_down(void **state)
{
	return talloc_free(*state) || osmo_timers_check();
}

/* NULL is a carrier with nothing on it but the channel's noise and its squelch tone. */
static void hear(const struct audio_frame *frames, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct audio_frame frame = frames ? frames[i] : (struct audio_frame){ 0 };
		struct audio_frame hum = sine_frame(131, (int)bench->hum, bench->sent++);

		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
			frame.samples[n] = (int16_t)fmax(
				-32767, fmin(32767, frame.samples[n] + hum.samples[n] +
							    bench->noise * random_gaussian()));
		link_heard_audio(bench->link, 0, &(struct link_talker){ 0 }, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

static void hear_burst(struct mdc_packet packet)
{
	struct audio_frame frames[MDC_MAX_FRAMES];

	hear(frames, mdc_modulate(&packet, 10000, frames));
}

static const struct wav_clip *hear_speech(unsigned int which, size_t frames)
{
	const struct wav_clip *clip = speech_from_first_syllable(bench, which, frames);

	hear(clip->frames, clip->count);
	return clip;
}

static void unkey(void)
{
	link_heard_unkey(bench->link, 0);
	fake_clock_advance(500);
}

/* Frames that are mostly the modem's 1200 to 1800 Hz, at a burst's level. */
static unsigned int burst_frames(void)
{
	unsigned int count = 0;

	for (const struct audio_frame *frame = bench->heard; frame < bench->heard + bench->count;
	     frame++) {
		double rest = 0, all = 0;

		for (const int16_t *x = frame->samples + 2;
		     x < frame->samples + AUDIO_FRAME_SAMPLES; x++) {
			rest += pow(x[0] - 0.765 * x[-1] + x[-2], 2);
			all += pow(x[0], 2);
		}
		count += audio_level_dbfs(frame) > -30 && rest < 0.25 * all;
	}
	return count;
}

static void assert_over(const struct wav_clip *said, const char *radio)
{
	assert_int_equal(bench->unkeys, bench->keys);
	assert_string_equal(bench->first.radio, radio);
	assert_speech_arrived(said->frames, said->count, bench->heard, bench->count);
}

static void assert_alarms(unsigned int count, const char *radio)
{
	assert_int_equal(bench->signals, count);
	assert_int_equal(bench->signal.kind, SIGNAL_ALARM);
	assert_string_equal(bench->signal.talker.radio, radio);
}

TEST(a_leading_id_names_the_talker_and_no_burst_is_heard)
{
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		const struct wav_clip *said;

		hear(NULL, 8 * clip);
		hear_burst(mdc_packet_leading_id(0x0a7c, clip == 2));
		said = hear_speech(clip, SPEECH_FRAMES);
		hear_burst(mdc_packet_trailing_id(0x0a7c, false));
		unkey();
		assert_int_equal(bench->keys, clip + 1);
		assert_over(said, "0A7C");
		assert_int_equal(bench->first.urgency,
				 clip == 2 ? URGENCY_EMERGENCY : URGENCY_NORMAL);
		assert_int_equal(burst_frames(), 0);
	}
}

TEST(with_no_leading_id_the_call_waits_only_id_wait)
{
	const struct wav_clip *said = hear_speech(3, SPEECH_FRAMES);

	assert_in_range(bench->keyed_at, 40, 41);
	hear_burst(mdc_packet_trailing_id(0x1234, false));
	unkey();
	assert_over(said, "");
	assert_string_equal(bench->talker.radio, "1234");
	assert_int_equal(burst_frames(), 0);

	said = hear_speech(4, 20);
	unkey();
	assert_int_equal(bench->keys, 2);
	assert_over(said, "");
}

TEST(bursts_that_are_not_hidden_cost_no_delay)
{
	const struct wav_clip *said;

	bench->config.hide_bursts = false;
	hear_burst(mdc_packet_leading_id(0x1234, false));
	said = hear_speech(3, SPEECH_FRAMES);
	assert_int_equal(bench->count, bench->sent);
	unkey();
	assert_over(said, "1234");
	assert_true(burst_frames() >= 7);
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
		hear(NULL, cases[i / 2].pretime);
		hear_burst(i % 2 ? mdc_packet_status(0x1234, 5) : mdc_packet_alarm(0x1234));
		bench->noise = 8000;
		hear(NULL, cases[i / 2].tail);
		unkey();
		assert_int_equal(bench->signals, i + 1);
		assert_int_equal(bench->signal.kind, i % 2 ? SIGNAL_STATUS : SIGNAL_ALARM);
		if (bench->keys)
			fail_msg("case %zu started a call", i / 2);
	}
}

TEST(speech_after_an_alarm_is_urgent_even_in_noise_and_hum)
{
	bench->noise = 200;
	bench->hum = 1000;
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		hear_burst(mdc_packet_alarm(0x1234));
		hear_speech(clip, 25);
		unkey();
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
			hear(said->frames + at, 25);
			unkey();
			assert_int_equal(bench->keys, ++overs);
		}
	}
	bench->noise = 500;
	hear(NULL, 90);
	hear_burst(mdc_packet_trailing_id(0x1234, false));
	unkey();
	assert_int_equal(bench->keys, overs + 1);
	assert_true(bench->count >= 90);
}

TEST(alarms_are_heard_while_we_transmit_when_deaf_and_from_a_stuck_radio)
{
	link_key(bench->link, &(struct link_talker){ 0 });
	hear_burst(mdc_packet_alarm(0x0001));
	unkey();
	assert_alarms(1, "0001");
	link_unkey(bench->link);
	hear_burst(mdc_packet_alarm(0x0002));
	unkey();
	assert_alarms(2, "0002");
	assert_int_equal(bench->keys, 0);

	fake_clock_advance(1000);
	bench->config.talk_limit_ms = 1000;
	hear_speech(3, SPEECH_FRAMES);
	assert_int_equal(bench->unkeys, 1);
	hear_burst(mdc_packet_alarm(0x0003));
	unkey();
	assert_alarms(3, "0003");
}

TEST(our_own_echo_is_no_radio)
{
	const struct link_signal alarm = { .kind = SIGNAL_ALARM, .talker.radio = "1234" };
	struct audio_frame frames[LINK_MAX_PREAMBLE];

	for (int ack = 0; ack < 2; ack++) {
		unsigned int count =
			link_preamble(bench->link, &alarm.talker, ack ? &alarm : NULL, frames);

		assert_int_equal(count, 10 + 9);
		link_key(bench->link, &alarm.talker);
		for (unsigned int i = 0; i < count; i++) {
			link_send(bench->link, &frames[i]);
			hear(i < 5 ? NULL : &frames[i - 5], 1);
		}
		link_unkey(bench->link);
		hear(frames + count - 5, 5);
		unkey();
	}
	assert_int_equal(bench->keys + bench->signals, 0);
}

static void dial(const char *digits)
{
	static const char keys[] = "123456789*0#";
	static const unsigned int rows[] = { 697, 770, 852, 941 }, columns[] = { 1209, 1336, 1477 };

	for (; *digits; digits++) {
		size_t key = strchr(keys, *digits) - keys;

		for (unsigned int i = 0; i < 5; i++) {
			struct audio_frame frame = sine_frame(rows[key / 3], 5000, i),
					   high = sine_frame(columns[key % 3], 5000, i);

			for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
				frame.samples[n] = (int16_t)(frame.samples[n] + high.samples[n]);
			hear(&frame, 1);
		}
		hear(NULL, 4);
	}
}

TEST(statuses_and_dtmf_codes_are_commands)
{
	hear_burst(mdc_packet_status(0x2b5d, 3));
	unkey();
	assert_true(bench->signal.kind == SIGNAL_COMMAND && bench->signal.wants_ack);
	assert_int_equal(bench->signal.command, COMMAND_START_PERIL);

	hear_burst(mdc_packet_leading_id(0x1234, false));
	dial("*92#9");
	assert_int_equal(bench->signals, 1);
	dial("9");
	unkey();
	assert_int_equal(bench->signals, 2);
	assert_int_equal(bench->signal.command, COMMAND_CANCEL_EMERGENCY);
	assert_string_equal(bench->signal.talker.radio, "1234");

	link_heard_digits(bench->link, "*9", 2);
	fake_clock_advance(10000);
	link_heard_digits(bench->link, "1#99", 4);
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
	hear(clip->frames, clip->count);
	unkey();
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
	assert_int_equal(burst_frames(), 0);
}

#define BENCH(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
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
	return cmocka_run_group_tests(tests, NULL, NULL);
}
