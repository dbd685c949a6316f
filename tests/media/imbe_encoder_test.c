/* Voices, noise and tones through the encoder, judged by its frames and by what they decode to. */
#include <math.h>

#include "media/dsp/tone.h"
#include "media/imbe/steady_tone.h"
#include "media/imbe/window.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define LAG_SAMPLES ((IMBE_ENCODER_DELAY_MS + IMBE_DECODER_DELAY_MS) * AUDIO_RATE_HZ / 1000)
#define FRAMES 20
#define SETTLING_FRAMES 8
#define SETTLED_FRAMES (FRAMES - SETTLING_FRAMES)

static double to_hz(double rad)
{
	return rad * AUDIO_RATE_HZ / (2 * M_PI);
}

static struct wav_clip *round_trip(struct wav_clip *said)
{
	return vocoder_decode(said, vocoder_encode(said, said));
}

static double gain_db(const struct wav_clip *said, const struct wav_clip *heard, size_t from)
{
	return vocoder_ratio_db(frames_rms(heard->frames + from, heard->count - from),
				frames_rms(said->frames + from, said->count - from));
}

static void add_noise(struct wav_clip *clip, double rms)
{
	for (size_t n = 0; n < clip->count * AUDIO_FRAME_SAMPLES; n++)
		*clip_sample(clip, n) += (int16_t)(rms * random_gaussian());
}

/* Harmonic l has a peak of 3000 / l, up to `top_hz`. */
static struct wav_clip *vowel(double hz, double top_hz)
{
	struct wav_clip *clip = clip_blank(NULL, FRAMES);

	for (int n = 0; n < FRAMES * AUDIO_FRAME_SAMPLES; n++) {
		double sum = 0;

		for (int l = 1; l * hz < top_hz; l++)
			sum += 3000.0 / l * cos(2 * M_PI * l * hz * n / AUDIO_RATE_HZ + l * l);
		*clip_sample(clip, n) = (int16_t)sum;
	}
	return clip;
}

static struct wav_clip *sine(unsigned int hz, int amplitude)
{
	struct wav_clip *clip = clip_blank(NULL, FRAMES);

	for (unsigned int i = 0; i < FRAMES; i++)
		clip->frames[i] = speech_sine_frame(hz, amplitude, i);
	return clip;
}

/* Fails unless nearly all of the sound is one steady sinusoid close to that frequency. */
static void assert_tone(const struct audio_frame *frames, size_t count, double hz)
{
	double most = 0;

	for (int step = -26; step <= 26; step++)
		most = fmax(most, frames_rms_at(frames, count, hz * (1 + step * 0.0005)));
	assert_between(most / frames_rms(frames, count), 0.97, 1.01);
}

TEST(speech_keeps_its_envelopes_and_its_level)
{
	for (unsigned int which = 0; which < SPEECH_CLIPS; which++) {
		struct wav_clip *said = speech_clip(NULL, which), *heard = round_trip(said);

		assert_between(clip_envelope_likeness(said, heard, LAG_SAMPLES), 0.88, 1);
		assert_near(gain_db(said, heard, 0), 0, 1);
		talloc_free(said);
	}
}

TEST(quiet_speech_and_speech_in_noise_come_through)
{
	struct wav_clip *quiet = speech_clip(NULL, 1), *noisy = speech_clip(quiet, 1), *heard;

	for (size_t i = 0; i < quiet->count; i++)
		audio_apply_gain(&quiet->frames[i], -20);
	assert_between(clip_envelope_likeness(quiet, round_trip(quiet), LAG_SAMPLES), 0.85, 1);

	random_seed(1);
	add_noise(noisy, frames_rms(noisy->frames, noisy->count) / 3);
	heard = round_trip(noisy);
	assert_between(clip_envelope_likeness(noisy, heard, LAG_SAMPLES), 0.72, 1);
	assert_near(gain_db(noisy, heard, 0), 0, 1);
	talloc_free(quiet);
}

TEST(the_stated_delay_is_the_real_one)
{
	struct wav_clip *said = speech_clip(NULL, 0), *heard = round_trip(said);
	double at_stated = clip_envelope_likeness(said, heard, LAG_SAMPLES);

	assert_true(at_stated > clip_envelope_likeness(said, heard, LAG_SAMPLES - 24));
	assert_true(at_stated > clip_envelope_likeness(said, heard, LAG_SAMPLES + 24));
	talloc_free(said);
}

TEST(flushing_brings_out_the_very_end)
{
	struct wav_clip *said = clip_blank(NULL, 2 + IMBE_ENCODER_FLUSH_FRAMES);
	struct imbe_decoder *decoder = imbe_decoder_new(said);
	struct audio_frame out[16];
	struct imbe_clip *coded;
	size_t count = 0;

	/* Sound only in the last 10 ms before the flush. */
	for (int n = AUDIO_FRAME_SAMPLES / 2; n < AUDIO_FRAME_SAMPLES; n++)
		said->frames[1].samples[n] = (int16_t)(8000 * sin(0.55 * n));
	coded = vocoder_encode(said, said);
	for (size_t i = 0; i < coded->count; i++)
		imbe_decode(decoder, coded->frames[i], &out[count++]);
	for (int i = 0; i < IMBE_DECODER_FLUSH_FRAMES + 1; i++)
		imbe_decode(decoder, imbe_silence, &out[count++]);

	assert_near(vocoder_ratio_db(frames_rms(out, count) * sqrt(count),
				     frames_rms(&said->frames[1], 1)),
		    0, 3);
	assert_between(frames_rms(&out[count - 1], 1), 0, 5);
	talloc_free(said);
}

TEST(vowels_from_bass_to_child_get_their_pitch_voicing_and_amplitudes)
{
	for (int hz = 70; hz <= 380; hz += 10) {
		/* The lowest voices have hardly more than a bit for each harmonic. */
		double tolerance_db = hz < 100 ? 6 : 4;
		struct wav_clip *said = vowel(hz, 3900);
		struct imbe_model *models = vocoder_models(said, vocoder_encode(said, said));

		for (int i = SETTLING_FRAMES; i < FRAMES; i++) {
			assert_near(to_hz(models[i].fundamental_rad) / hz, 1, 0.015);
			for (int l = 1; l <= OSMO_MIN(models[i].harmonics, 12); l++) {
				assert_true(models[i].voiced[l]);
				assert_near(vocoder_ratio_db(models[i].amplitude[l], 1500.0 / l), 0,
					    tolerance_db);
			}
		}
		talloc_free(said);
	}
}

TEST(a_breathy_vowel_is_voiced_below_and_unvoiced_above)
{
	int upper = 0, upper_voiced = 0;

	random_seed(2);
	for (int hz = 100; hz <= 340; hz += 20) {
		struct wav_clip *said = vowel(hz, 1500);
		struct imbe_model *models;

		add_noise(said, 300);
		models = vocoder_models(said, vocoder_encode(said, said));
		for (int i = SETTLING_FRAMES; i < FRAMES; i++) {
			assert_near(to_hz(models[i].fundamental_rad) / hz, 1, 0.03);
			assert_true(models[i].voiced[1]);
			for (int l = 2400 / hz; l <= models[i].harmonics; l++, upper++)
				upper_voiced += models[i].voiced[l];
		}
		talloc_free(said);
	}
	assert_between(upper_voiced, 0, 0.15 * upper);
}

TEST(noise_is_unvoiced_and_keeps_its_level)
{
	struct wav_clip *said = clip_blank(NULL, 100);
	int harmonics = 0, voiced = 0;
	struct imbe_model *models;

	random_seed(3);
	add_noise(said, 2000);
	models = vocoder_models(said, vocoder_encode(said, said));
	for (size_t i = 0; i < said->count; i++) {
		for (int l = 1; l <= models[i].harmonics; l++, harmonics++)
			voiced += models[i].voiced[l];
	}
	assert_between(voiced, 0, 0.1 * harmonics);
	assert_near(gain_db(said, round_trip(said), 0), 0, 1.5);
	talloc_free(said);
}

TEST(tones_keep_their_frequency_and_level_even_in_noise)
{
	static const int amplitudes[] = { 300, 8000, 32000 };

	random_seed(4);
	for (unsigned int hz = 400, i = 0; hz <= 2000; hz += 25, i++) {
		int amplitude = amplitudes[i % ARRAY_SIZE(amplitudes)];
		struct wav_clip *said = sine(hz, amplitude), *heard;

		if (amplitude == 8000)
			add_noise(said, 500);
		heard = round_trip(said);
		assert_tone(heard->frames + SETTLING_FRAMES, SETTLED_FRAMES, hz);
		assert_near(gain_db(said, heard, SETTLING_FRAMES), 0, 1);
		talloc_free(said);
	}
}

static int frames_taken_for_tones(struct wav_clip *clip)
{
	struct imbe_spectrum *spectrum = imbe_spectrum_new(clip);
	struct imbe_steady_tone tone = { 0 };
	int count = 0;

	for (size_t i = 0; i + 1 < clip->count; i++) {
		float samples[2 * IMBE_SPECTRUM_REACH + 1];
		double amplitude[IMBE_HARMONIC_SLOTS];
		struct imbe_codes codes;

		for (size_t n = 0; n < ARRAY_SIZE(samples); n++)
			samples[n] = *clip_sample(clip, i * AUDIO_FRAME_SAMPLES + n);
		imbe_spectrum_take(spectrum, &samples[IMBE_SPECTRUM_REACH]);
		count += imbe_steady_tone_find(&tone, spectrum, &codes, amplitude);
	}
	talloc_free(clip);
	return count;
}

TEST(a_voice_is_not_taken_for_a_tone)
{
	assert_int_equal(frames_taken_for_tones(sine(390, 3000)), FRAMES - 1);
	assert_int_equal(frames_taken_for_tones(vowel(390, 1000)), 0);
	for (unsigned int which = 0; which < SPEECH_CLIPS; which++)
		assert_int_equal(frames_taken_for_tones(speech_clip(NULL, which)), 0);
}

static struct wav_clip *gateway_tone(enum tone tone)
{
	struct wav_clip *said = clip_blank(NULL, 50);

	for (unsigned int i = 0; i < said->count && tone_frame(tone, i, &said->frames[i]); i++)
		;
	return said;
}

TEST(the_gateways_tones_keep_their_notes_and_rests)
{
	struct wav_clip *busy = gateway_tone(TONE_BUSY), *failure = gateway_tone(TONE_FAILURE);
	const struct audio_frame *heard = round_trip(busy)->frames + 1;

	for (int beep = 0; beep < 3; beep++, heard += 13) {
		assert_tone(heard + 1, 6, 500);
		assert_near(vocoder_ratio_db(frames_rms(heard, 8), 8000 / M_SQRT2), 0, 1.5);
		assert_between(frames_rms(heard + 9, 3), 0, 20);
	}
	heard = round_trip(failure)->frames + 1;
	assert_tone(heard + 1, 8, 800);
	assert_tone(heard + 11, 8, 600);
	assert_tone(heard + 21, 18, 400);
	talloc_free(busy);
	talloc_free(failure);
}

TEST(silence_and_a_constant_offset_come_out_silent)
{
	static const int16_t offsets[] = { 0, 500, INT16_MIN };

	for (size_t i = 0; i < ARRAY_SIZE(offsets); i++) {
		struct wav_clip *said = clip_blank(NULL, FRAMES);

		for (int n = 0; n < FRAMES * AUDIO_FRAME_SAMPLES; n++)
			*clip_sample(said, n) = offsets[i];
		assert_between(frames_rms(round_trip(said)->frames + FRAMES - 5, 5), 0, 3);
		talloc_free(said);
	}
}

TEST(extreme_input_gives_valid_frames_whose_sync_bit_alternates)
{
	struct imbe_encoder *encoder = imbe_encoder_new(NULL);
	size_t size = talloc_total_size(encoder);

	random_seed(5);
	for (int i = 0; i < 1000; i++) {
		/* Ten frames each of full-scale square waves, noise and clicks. */
		int half_period = 1 + i / 30 * 2, kind = i / 10 % 3;
		uint8_t frame[IMBE_FRAME_SIZE];
		struct audio_frame in = { 0 };
		struct imbe_codes codes;

		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
			if (kind == 0)
				in.samples[n] = n / half_period % 2 ? INT16_MAX : INT16_MIN;
			else if (kind == 1 || random_below(200) == 0)
				in.samples[n] = (int)random_below(65536) + INT16_MIN;
		}
		imbe_encode(encoder, &in, frame);
		assert_int_equal(imbe_frame_unpack(frame, &codes), 0);
		assert_int_equal(codes.sync, i % 2);
	}
	assert_int_equal(talloc_total_size(encoder), size);
	talloc_free(encoder);
}

TEST(streams_do_not_affect_one_another)
{
	struct wav_clip *said = speech_from_first_syllable(NULL, 2, 50);
	struct wav_clip *alone = round_trip(said);
	struct imbe_encoder *encoders[] = { imbe_encoder_new(said), imbe_encoder_new(said) };
	struct imbe_decoder *decoders[] = { imbe_decoder_new(said), imbe_decoder_new(said) };

	for (size_t i = 0; i < said->count; i++) {
		struct audio_frame other = speech_sine_frame(900, 9000, i), out;
		uint8_t frame[IMBE_FRAME_SIZE];

		imbe_encode(encoders[0], &other, frame);
		imbe_decode(decoders[0], frame, &out);
		imbe_encode(encoders[1], &said->frames[i], frame);
		imbe_decode(decoders[1], frame, &out);
		assert_memory_equal(&out, &alone->frames[i], sizeof(out));
	}
	talloc_free(said);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(speech_keeps_its_envelopes_and_its_level),
		cmocka_unit_test(quiet_speech_and_speech_in_noise_come_through),
		cmocka_unit_test(the_stated_delay_is_the_real_one),
		cmocka_unit_test(flushing_brings_out_the_very_end),
		cmocka_unit_test(vowels_from_bass_to_child_get_their_pitch_voicing_and_amplitudes),
		cmocka_unit_test(a_breathy_vowel_is_voiced_below_and_unvoiced_above),
		cmocka_unit_test(noise_is_unvoiced_and_keeps_its_level),
		cmocka_unit_test(tones_keep_their_frequency_and_level_even_in_noise),
		cmocka_unit_test(a_voice_is_not_taken_for_a_tone),
		cmocka_unit_test(the_gateways_tones_keep_their_notes_and_rests),
		cmocka_unit_test(silence_and_a_constant_offset_come_out_silent),
		cmocka_unit_test(extreme_input_gives_valid_frames_whose_sync_bit_alternates),
		cmocka_unit_test(streams_do_not_affect_one_another),
	};

	return test_main(tests, argc, argv);
}
