/* The bit layout, the tables and the quantiser. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "media/imbe/quantiser.h"
#include "media/imbe/tables.h"
#include "media/imbe/window.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

TEST(the_test_patterns_unpack_to_their_known_values)
{
	const struct imbe_codes tone = { 8, 15, 26, { 159, 128, 70, 17, 27, 0, 64, 32, 16, 8 }, 0 };
	const struct imbe_codes quiet = {
		6, 15, 0, { 255, 255, 127, 127, 128, 254, 63, 32, 16 }, 0
	};
	struct imbe_codes codes;

	assert_int_equal(imbe_frame_unpack(vocoder_tone_1011_hz, &codes), 0);
	assert_memory_equal(&codes, &tone, sizeof(codes));
	assert_int_equal(imbe_frame_unpack(imbe_silence, &codes), 0);
	assert_memory_equal(&codes, &quiet, sizeof(codes));
}

TEST(the_tone_pattern_has_its_known_amplitudes_at_first_and_once_settled)
{
	static const double first[] = { 1.1245, 2.1525, 6.5896, 1.1233, 1.0886, 1.1305,
					1.0653, 1.1439, 1.0224, 1.1941, 1.0204 };
	static const double settled[] = { 0.7435, 2.4568, 9.8521, 0.7416, 0.6837, 0.7535,
					  0.6450, 0.7760, 0.5733, 0.8595, 0.5701 };
	struct imbe_quantiser quantiser;
	struct imbe_codes codes;
	struct imbe_model model;

	imbe_quantiser_init(&quantiser);
	imbe_frame_unpack(vocoder_tone_1011_hz, &codes);
	imbe_dequantise(&quantiser, &codes, &model);
	assert_int_equal(model.harmonics, ARRAY_SIZE(first));
	for (int l = 1; l <= model.harmonics; l++)
		assert_near(log2(model.amplitude[l]), first[l - 1], 1e-4);
	for (int i = 0; i < 20; i++)
		imbe_dequantise(&quantiser, &codes, &model);
	for (int l = 1; l <= model.harmonics; l++)
		assert_near(log2(model.amplitude[l]), settled[l - 1], 1e-4);
}

TEST(every_allocation_fills_the_frame)
{
	assert_int_equal(imbe_harmonics(0), IMBE_MIN_HARMONICS);
	assert_int_equal(imbe_harmonics(IMBE_MAX_PITCH_CODE), IMBE_MAX_HARMONICS);
	for (int harmonics = IMBE_MIN_HARMONICS; harmonics <= IMBE_MAX_HARMONICS; harmonics++) {
		int bits = 8 + imbe_bands(harmonics) + 6 + 1; /* pitch, voicing, gain and sync */

		for (int i = 0; i < harmonics - 1; i++)
			bits += imbe_shape_bits(harmonics)[i];
		assert_int_equal(bits, 8 * IMBE_FRAME_SIZE);
	}
}

TEST(every_bit_survives_unpacking_unless_the_pitch_is_invalid)
{
	random_seed(1);
	for (int i = 0; i < 256 * 8; i++) {
		uint8_t in[IMBE_FRAME_SIZE], out[IMBE_FRAME_SIZE];
		struct imbe_codes codes;
		int pitch = i % 256;

		for (int j = 0; j < IMBE_FRAME_SIZE; j++)
			in[j] = random_below(256);
		in[0] = (in[0] & 0x03) | (pitch & 0xfc);
		in[10] = (in[10] & 0xf9) | (pitch & 0x03) << 1;
		if (pitch > IMBE_MAX_PITCH_CODE) {
			assert_int_equal(imbe_frame_unpack(in, &codes), -EINVAL);
			continue;
		}
		assert_int_equal(imbe_frame_unpack(in, &codes), 0);
		assert_int_equal(codes.pitch, pitch);
		imbe_frame_pack(&codes, out);
		assert_memory_equal(in, out, sizeof(in));
	}
}

TEST(the_top_voicing_bit_is_the_lowest_band_and_the_last_band_takes_the_rest)
{
	struct imbe_codes codes = { .pitch = IMBE_MAX_PITCH_CODE, .voicing = 0x801 };

	for (int l = 1; l <= IMBE_MAX_HARMONICS; l++)
		assert_int_equal(imbe_frame_voiced(&codes, l), l <= 3 || l >= 34);
}

TEST(the_quantiser_follows_a_spectrum_and_stays_in_step_with_the_decoder)
{
	struct imbe_quantiser sender, receiver;

	imbe_quantiser_init(&sender);
	imbe_quantiser_init(&receiver);
	for (int pitch = 0; pitch <= IMBE_MAX_PITCH_CODE; pitch++) {
		struct imbe_codes codes = { .pitch = pitch };
		double wanted[IMBE_HARMONIC_SLOTS] = { 0 }, squares = 0;
		int harmonics = imbe_harmonics(pitch);
		uint8_t frame[IMBE_FRAME_SIZE];
		struct imbe_model model;

		for (int l = 1; l <= harmonics; l++)
			wanted[l] =
				exp2(7 - 3.0 * l / harmonics + sin(12.0 * l / harmonics + pitch));
		imbe_quantise(&sender, wanted, &codes);
		imbe_frame_pack(&codes, frame);
		imbe_frame_unpack(frame, &codes);
		imbe_dequantise(&receiver, &codes, &model);

		assert_memory_equal(sender.log2_amplitude, receiver.log2_amplitude,
				    sizeof(sender.log2_amplitude));
		for (int l = 1; l <= harmonics; l++)
			squares += pow(vocoder_ratio_db(model.amplitude[l], wanted[l]), 2);
		assert_between(sqrt(squares / harmonics), 0, harmonics < 16 ? 0.8 : 3);
	}
}

TEST(the_computed_windows_have_the_sums_of_the_tabled_ones)
{
	double pitch[IMBE_PITCH_REACH + 1], spectrum[IMBE_SPECTRUM_REACH + 1];
	double pitch_fourths = 0, spectrum_sum = 0, synthesis_squares = 0;

	imbe_pitch_window(pitch);
	imbe_spectrum_window(spectrum);
	for (int n = -IMBE_PITCH_REACH; n <= IMBE_PITCH_REACH; n++) {
		pitch_fourths += pow(pitch[abs(n)], 4);
		spectrum_sum += abs(n) <= IMBE_SPECTRUM_REACH ? spectrum[abs(n)] : 0;
		synthesis_squares += pow(imbe_synthesis_window(n), 2);
	}
	assert_near(pitch_fourths, 0.00610990, 1e-8);
	assert_near(spectrum_sum, 110.019884, 1e-4);
	assert_near(synthesis_squares, 143.34, 1e-6);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_test_patterns_unpack_to_their_known_values),
		cmocka_unit_test(
			the_tone_pattern_has_its_known_amplitudes_at_first_and_once_settled),
		cmocka_unit_test(every_allocation_fills_the_frame),
		cmocka_unit_test(every_bit_survives_unpacking_unless_the_pitch_is_invalid),
		cmocka_unit_test(
			the_top_voicing_bit_is_the_lowest_band_and_the_last_band_takes_the_rest),
		cmocka_unit_test(
			the_quantiser_follows_a_spectrum_and_stays_in_step_with_the_decoder),
		cmocka_unit_test(the_computed_windows_have_the_sums_of_the_tabled_ones),
	};

	return test_main(tests, argc, argv);
}
