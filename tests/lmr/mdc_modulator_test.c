#include "lmr/mdc/modulator.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mdc_channel.h"
#include "tests/support/test.h"

static int sample_at(const struct audio_frame *frames, int n)
{
	return frames[n / AUDIO_FRAME_SAMPLES].samples[n % AUDIO_FRAME_SAMPLES];
}

TEST(a_ptt_id_has_the_known_samples)
{
	static const int16_t leader[] = { 0,	9877, 3090,  -8910, -5878,
					  7071, 8090, -4540, -9511, 1564 };
	static const int16_t block[] = { 0,    8090,  9511,   3090,  -5878, -10000, -5878, 4540,
					 9511, -1564, -10000, -1564, 9511,  4540,   -5878 };
	struct mdc_packet packet = mdc_packet_leading_id(0x1234, false);
	struct audio_frame frames[MDC_MAX_FRAMES];

	assert_int_equal(mdc_modulate(&packet, 10000, frames), 9);
	assert_memory_equal(frames[0].samples, leader, sizeof(leader));
	assert_memory_equal(frames[640 / AUDIO_FRAME_SAMPLES].samples, block, sizeof(block));
}

TEST(silence_fills_the_last_frame_and_no_more)
{
	struct mdc_packet packet = mdc_packet_alarm(1);
	struct audio_frame frames[MDC_MAX_FRAMES];

	memset(frames, 0x11, sizeof(frames));
	assert_int_equal(mdc_modulate(&packet, 10000, frames), 9);
	assert_int_not_equal(sample_at(frames, 1386), 0);
	for (int n = 1387; n < 9 * AUDIO_FRAME_SAMPLES; n++)
		assert_int_equal(sample_at(frames, n), 0);
	assert_int_equal(frames[9].samples[0], 0x1111);
}

TEST(a_double_packet_at_full_scale_keeps_exact_time)
{
	const struct mdc_channel exact = { .amplitude = INT16_MAX };
	struct mdc_packet packet = { 0x35, 0x89, 0x5678, { 0x83, 0x0d, 0x12, 0x34 } };
	float wave[MDC_MAX_FRAMES * AUDIO_FRAME_SAMPLES] = { 0 };
	struct audio_frame frames[MDC_MAX_FRAMES];

	assert_int_equal(mdc_modulate(&packet, INT16_MAX, frames), MDC_MAX_FRAMES);
	mdc_channel_send(&exact, &packet, 0, wave, ARRAY_SIZE(wave));
	/* The channel sets the power rather than the peak, so the two differ by a trace. */
	for (int n = 0; n < (int)ARRAY_SIZE(wave); n++)
		assert_in_range(abs(sample_at(frames, n) - (int)wave[n]), 0, 100);
}

TEST(an_amplitude_out_of_range_is_refused)
{
	struct mdc_packet packet = mdc_packet_alarm(1);
	struct audio_frame frames[MDC_MAX_FRAMES];

	assert_int_equal(mdc_modulate(&packet, 0, frames), -EINVAL);
	assert_int_equal(mdc_modulate(&packet, INT16_MAX + 1, frames), -EINVAL);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_ptt_id_has_the_known_samples),
		cmocka_unit_test(silence_fills_the_last_frame_and_no_more),
		cmocka_unit_test(a_double_packet_at_full_scale_keeps_exact_time),
		cmocka_unit_test(an_amplitude_out_of_range_is_refused),
	};

	return test_main(tests, argc, argv);
}
