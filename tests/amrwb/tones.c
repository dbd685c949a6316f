#include "tests/amrwb/tones.h"

#include <math.h>
#include <spandsp.h>
#include <string.h>
#include <talloc.h>

#include "tests/amrwb/scores.h"
#include "tests/support/vocoder.h"

#define STEADY_FRAMES 25
#define SINES 12
#define DIGITS 16
#define LONGEST_CALL_TONE_FRAMES 100

/* They include tones that radio systems use: 1000 for tests, 1950 and 2175 for keying. */
static const double sines_hz[SINES] = { 330,  440,  570,  750,	880,  1000,
					1250, 1520, 1950, 2175, 2550, 2900 };
static const double dtmf_rows_hz[] = { 697, 770, 852, 941 };
static const double dtmf_columns_hz[] = { 1209, 1336, 1477, 1633 };

static void write_sines(struct wav_clip *clip, size_t start, size_t count, double hz,
			double second_hz, int amplitude)
{
	for (size_t n = 0; n < count; n++) {
		double angle = 2 * M_PI * (double)n / AUDIO_RATE_HZ;

		*clip_sample(clip, start + n) =
			(int16_t)lround(amplitude * (sin(hz * angle) + sin(second_hz * angle)));
	}
}

/* The sound belongs to the clip. */
static struct sound *pass(struct tone_path path, struct wav_clip *clip)
{
	return trial_decode(clip, path.decoder, trial_encode(clip, path.encoder, clip, path.mode));
}

static double steady_sinad_db(struct tone_path path, double hz, double second_hz, int amplitude)
{
	struct wav_clip *clip = clip_blank(NULL, STEADY_FRAMES);
	double sinad_db;

	write_sines(clip, 0, STEADY_FRAMES * AUDIO_FRAME_SAMPLES, hz, second_hz, amplitude);
	sinad_db = score_sinad_db(pass(path, clip), hz, second_hz);
	talloc_free(clip);
	return sinad_db;
}

double tones_sine_sinad_db(struct tone_path path)
{
	double sum = 0;

	for (int i = 0; i < SINES; i++)
		sum += steady_sinad_db(path, sines_hz[i], 0, 8000);
	return sum / SINES;
}

double tones_dtmf_sinad_db(struct tone_path path)
{
	double sum = 0;

	for (int i = 0; i < DIGITS; i++)
		sum += steady_sinad_db(path, dtmf_rows_hz[i / 4], dtmf_columns_hz[i % 4], 5000);
	return sum / DIGITS;
}

double tones_recovery_snr_db(struct tone_path path)
{
	const size_t lost = 15, wait = 5, judged = 15;
	double sum = 0;

	for (int i = 0; i < SINES; i++) {
		struct wav_clip *clip = clip_blank(NULL, lost + wait + judged + 2);
		struct coded_clip *coded;

		write_sines(clip, 0, clip->count * AUDIO_FRAME_SAMPLES, sines_hz[i], 0, 8000);
		coded = trial_encode(clip, path.encoder, clip, path.mode);
		coded->frames[lost].type = AMRWB_LOST;
		sum += score_snr_db(waveform_wanted(clip, clip),
				    waveform_heard(clip, trial_decode(clip, path.decoder, coded)),
				    (lost + wait) * AUDIO_FRAME_SAMPLES,
				    judged * AUDIO_FRAME_SAMPLES);
		talloc_free(clip);
	}
	return sum / SINES;
}

double tones_call_snr_db(struct tone_path path, enum tone tone)
{
	struct wav_clip *clip = clip_blank(NULL, LONGEST_CALL_TONE_FRAMES + 1);
	unsigned int frames = 0;
	double snr_db;

	while (frames < LONGEST_CALL_TONE_FRAMES && tone_frame(tone, frames, &clip->frames[frames]))
		frames++;
	clip->count = frames + 1;
	snr_db = score_segmental_snr_db(waveform_wanted(clip, clip),
					waveform_heard(clip, pass(path, clip)));
	talloc_free(clip);
	return snr_db;
}

int tones_digits_detected(struct tone_path path, unsigned int ms, int amplitude)
{
	size_t length = ms * AUDIO_RATE_HZ / 1000;
	struct wav_clip *clip = clip_blank(NULL, 2 * DIGITS * ms / AUDIO_FRAME_MS + 5);
	dtmf_rx_state_t *detector = dtmf_rx_init(NULL, NULL, NULL);
	const char *expected = DTMF_DIGITS;
	char digits[4 * DIGITS + 1] = "";
	struct sound *heard;
	int16_t *samples;
	int count = 0;

	for (int i = 0; i < DIGITS; i++)
		write_sines(clip, 2 * i * length, length, dtmf_rows_hz[i / 4],
			    dtmf_columns_hz[i % 4], amplitude);
	heard = waveform_heard(clip, pass(path, clip));
	samples = talloc_array(clip, int16_t, heard->count);
	for (size_t n = 0; n < heard->count; n++)
		samples[n] = (int16_t)fmaxf(fminf(heard->samples[n], INT16_MAX), INT16_MIN);
	dtmf_rx(detector, samples, (int)heard->count);
	dtmf_rx_get(detector, digits, sizeof(digits) - 1);
	for (const char *digit = digits; *digit; digit++) {
		const char *found = strchr(expected, *digit);

		count += found ? 1 : -1;
		expected = found ? found + 1 : expected;
	}
	dtmf_rx_free(detector);
	talloc_free(clip);
	return count;
}
