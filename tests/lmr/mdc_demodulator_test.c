/* The demodulator as a stream: when it reports, and where it says that a burst lay. */
#include "lmr/mdc/demodulator.h"

#include <string.h>

#include "lmr/mdc/modulator.h"
#include "tests/support/mdc_channel.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define MAX_FRAMES 200
#define MAX_HEARD 4
#define BIT_SAMPLES 7

#define assert_near(value, wanted, within) \
	assert_in_range((value) - (wanted) + (within), 0, 2 * (within))

static const struct mdc_channel plain;
static const struct mdc_packet alarm_packet = { 0x00, 0x80, 0x0457, { 0 } };
static const struct mdc_packet call_alert = { 0x35, 0x89, 0x5678, { 0x83, 0x0d, 0x12, 0x34 } };

static struct mdc_demodulator *demodulator;
static float wave[MAX_FRAMES * AUDIO_FRAME_SAMPLES];
static struct mdc_burst heard[MAX_HEARD];
static int heard_count, frames_fed;

static void start(void)
{
	mdc_demodulator_reset(demodulator);
	memset(wave, 0, sizeof(wave));
	heard_count = frames_fed = 0;
}

static struct mdc_burst send_at(const struct mdc_channel *channel, const struct mdc_packet *packet,
				double sample)
{
	return mdc_channel_send(channel, packet, sample, wave, ARRAY_SIZE(wave));
}

static void feed(const struct audio_frame *frame)
{
	assert_true(heard_count < MAX_HEARD);
	heard_count += mdc_demodulator_push(demodulator, frame, &heard[heard_count]);
	frames_fed++;
}

/* Feeds the wave up to and including the frame that holds that sample. */
static void feed_through(int64_t sample)
{
	while (frames_fed <= sample / AUDIO_FRAME_SAMPLES) {
		struct audio_frame frame = mdc_channel_receive(
			&plain, MDC_NO_NOISE_DB, wave + frames_fed * AUDIO_FRAME_SAMPLES);

		feed(&frame);
	}
}

/* Also checks that it is not late, and that it is the report of that number. */
static void expect(const struct mdc_burst *sent, int index, int first_within)
{
	feed_through(sent->last_sample + AUDIO_FRAME_SAMPLES);
	assert_int_equal(heard_count, index + 1);
	assert_memory_equal(&heard[index].packet, &sent->packet, sizeof(sent->packet));
	assert_near(heard[index].first_sample, sent->first_sample, first_within);
	assert_near(heard[index].sync_sample, sent->sync_sample, 3);
	assert_near(heard[index].last_sample, sent->last_sample, 3);
}

static void expect_alone(const struct mdc_burst *sent, int first_within)
{
	expect(sent, 0, first_within);
	feed_through(sent->last_sample + MDC_MAX_FRAMES * AUDIO_FRAME_SAMPLES);
	assert_int_equal(heard_count, 1);
	assert_false(mdc_demodulator_in_burst(demodulator));
}

TEST(the_modulator_is_heard_at_any_level)
{
	static const int amplitudes[] = { 8, 4000, INT16_MAX };
	struct audio_frame frames[MDC_MAX_FRAMES];

	for (size_t i = 0; i < ARRAY_SIZE(amplitudes); i++) {
		int count = mdc_modulate(&call_alert, amplitudes[i], frames);

		start();
		for (int frame = 0; frame < count; frame++)
			feed(&frames[frame]);
		expect_alone(&(struct mdc_burst){ call_alert, 0, 374, 2133 }, 0);
	}
}

TEST(a_burst_is_reported_once_and_in_time_wherever_it_ends_in_a_frame)
{
	const struct mdc_channel fast = { .clock_ppm = 10000 };

	for (int offset = 0; offset < AUDIO_FRAME_SAMPLES; offset++) {
		struct mdc_burst sent;

		start();
		sent = send_at(&plain, &alarm_packet, offset);
		expect_alone(&sent, BIT_SAMPLES + 1);
		/* This one ends the furthest ahead of its nominal time. */
		start();
		sent = send_at(&fast, &call_alert, offset);
		expect(&sent, 0, BIT_SAMPLES + 1);
	}
}

TEST(the_leader_is_measured_whatever_its_length_and_tone)
{
	static const int lengths_bits[] = { 0, 7, 24, 56, 656, 1750 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(lengths_bits); i++) {
		struct mdc_channel channel = { .extra_leader_bits = lengths_bits[i / 2] - 56,
					       .zero_leader = i % 2,
					       .clock_ppm = 2000 };
		struct mdc_burst sent;

		start();
		sent = send_at(&channel, &alarm_packet, 9000);
		expect_alone(&sent, BIT_SAMPLES + 1);
	}
}

TEST(an_overlong_leader_is_counted_up_to_the_limit)
{
	struct mdc_burst sent;

	start();
	sent = send_at(&(struct mdc_channel){ .extra_leader_bits = 3600 }, &call_alert, 100);
	sent.first_sample = sent.sync_sample - MDC_MAX_LEADER_MS * AUDIO_RATE_HZ / 1000;
	expect_alone(&sent, 3);
}

TEST(speech_on_both_sides_is_not_counted_in)
{
	struct wav_clip *clip = speech_from_first_syllable(NULL, 0, MAX_FRAMES);

	for (int at = 400; at < 12000; at += 500) {
		struct mdc_burst sent;

		start();
		sent = send_at(&(struct mdc_channel){ .amplitude = 1000 }, &alarm_packet, at);
		for (int n = 0; n < at + 4000; n++) {
			const struct audio_frame *speech = &clip->frames[n / AUDIO_FRAME_SAMPLES];

			if (n < sent.first_sample || n > sent.last_sample)
				wave[n] = speech->samples[n % AUDIO_FRAME_SAMPLES];
		}
		expect_alone(&sent, 6 * BIT_SAMPLES);
	}
	talloc_free(clip);
}

TEST(bursts_end_to_end_are_each_heard)
{
	const struct mdc_channel no_leader = { .extra_leader_bits = -56 };
	struct mdc_burst sent[3];

	start();
	sent[0] = send_at(&plain, &alarm_packet, 50);
	sent[1] = send_at(&plain, &alarm_packet, (double)sent[0].last_sample + 1);
	sent[2] = send_at(&no_leader, &call_alert, (double)sent[1].last_sample + 1);
	for (int i = 0; i < 3; i++) {
		expect(&sent[i], i, BIT_SAMPLES + 1);
		assert_true(!i || heard[i].first_sample > heard[i - 1].last_sample);
	}
}

TEST(a_burst_cut_short_does_not_hide_the_next)
{
	const struct mdc_channel no_leader = { .extra_leader_bits = -56 };

	/* From the end of the sync word to the start of the second block. */
	for (int cut = 640; cut < 1600; cut += 60) {
		struct mdc_burst sent;

		start();
		send_at(&plain, &call_alert, 0);
		memset(wave + cut, 0, sizeof(wave) - cut * sizeof(wave[0]));
		sent = send_at(&no_leader, &alarm_packet, cut);
		/* The broken burst's last bits may pass for leader, which does no harm. */
		expect_alone(&sent, cut);
	}
}

TEST(a_lost_frame_in_the_block_is_survived)
{
	for (int at = 650; at < 1200; at += 50) {
		struct mdc_burst sent;

		start();
		sent = send_at(&plain, &alarm_packet, 0);
		memset(wave + at, 0, AUDIO_FRAME_SAMPLES * sizeof(wave[0]));
		expect_alone(&sent, 0);
	}
}

TEST(a_loud_crash_of_noise_in_the_block_is_survived)
{
	random_seed(1);
	for (int at = 650; at < 1250; at += 25) {
		struct mdc_burst sent;

		start();
		sent = send_at(&plain, &alarm_packet, 0);
		for (int n = at; n < at + 120; n++)
			wave[n] = (float)(30000 * random_gaussian());
		expect_alone(&sent, 0);
	}
}

TEST(a_burst_may_grow_12_db_louder_after_its_sync_word)
{
	struct mdc_burst sent;

	start();
	sent = send_at(&plain, &alarm_packet, 0);
	for (int n = 660; n <= sent.last_sample; n++)
		wave[n] *= 4;
	expect_alone(&sent, 0);
}

TEST(a_stream_may_begin_inside_the_sync_word)
{
	struct mdc_burst sent;

	start();
	sent = send_at(&plain, &alarm_packet, 0);
	memmove(wave, wave + 400, 2000 * sizeof(wave[0]));
	expect_alone(&(struct mdc_burst){ alarm_packet, 0, 0, sent.last_sample - 400 }, 0);
}

TEST(in_burst_lasts_from_the_sync_word_to_the_report)
{
	start();
	send_at(&plain, &call_alert, 40);
	feed_through(639);
	assert_false(mdc_demodulator_in_burst(demodulator));
	for (int sample = 640; sample < 2080; sample += AUDIO_FRAME_SAMPLES) {
		feed_through(sample);
		assert_true(mdc_demodulator_in_burst(demodulator));
	}
	feed_through(2173);
	assert_int_equal(heard_count, 1);
	assert_false(mdc_demodulator_in_burst(demodulator));
}

TEST(a_reset_forgets_the_burst_in_progress)
{
	start();
	send_at(&plain, &alarm_packet, 0);
	feed_through(1000);
	assert_true(mdc_demodulator_in_burst(demodulator));
	mdc_demodulator_reset(demodulator);
	assert_false(mdc_demodulator_in_burst(demodulator));
	feed_through(4000);
	assert_int_equal(heard_count, 0);
}

TEST(steady_tones_and_silence_are_no_burst)
{
	start();
	for (unsigned int hz = 0; hz < 4000; hz += 100) {
		for (unsigned int i = 0; i < 4; i++) {
			struct audio_frame frame = speech_sine_frame(hz, INT16_MAX, i);

			feed(&frame);
			assert_false(mdc_demodulator_in_burst(demodulator));
		}
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_modulator_is_heard_at_any_level),
		cmocka_unit_test(a_burst_is_reported_once_and_in_time_wherever_it_ends_in_a_frame),
		cmocka_unit_test(the_leader_is_measured_whatever_its_length_and_tone),
		cmocka_unit_test(an_overlong_leader_is_counted_up_to_the_limit),
		cmocka_unit_test(speech_on_both_sides_is_not_counted_in),
		cmocka_unit_test(bursts_end_to_end_are_each_heard),
		cmocka_unit_test(a_burst_cut_short_does_not_hide_the_next),
		cmocka_unit_test(a_lost_frame_in_the_block_is_survived),
		cmocka_unit_test(a_loud_crash_of_noise_in_the_block_is_survived),
		cmocka_unit_test(a_burst_may_grow_12_db_louder_after_its_sync_word),
		cmocka_unit_test(a_stream_may_begin_inside_the_sync_word),
		cmocka_unit_test(in_burst_lasts_from_the_sync_word_to_the_report),
		cmocka_unit_test(a_reset_forgets_the_burst_in_progress),
		cmocka_unit_test(steady_tones_and_silence_are_no_burst),
	};
	int failed;

	demodulator = mdc_demodulator_new(NULL);
	failed = test_main(tests, argc, argv);
	talloc_free(demodulator);
	return failed;
}
