#include "media/imbe/steady_tone.h"

#include <math.h>

#include "media/dsp/audio.h"

#define RAD_PER_BIN (2 * M_PI / IMBE_DFT_SIZE)
#define RAD_PER_HZ (2 * M_PI / AUDIO_RATE_HZ)

/* Below this, a lone sinusoid may be a hummed voice, and is in the range of pitch anyway. */
#define LOWEST_HZ 370
#define HIGHEST_HZ 3400
/* A sinusoid fills this many bins on each side of its peak. */
#define LOBE_BINS 3

/*
 * The share of the energy that may lie outside the peak. A vowel on one strong harmonic can pass
 * for a noisy tone, but does not hold its frequency, so a noisy tone is first watched for a while.
 */
#define CLEAN_STRAY 0.001
#define NOISY_STRAY 0.05
#define WATCH_FRAMES 3
#define STEADY_HZ 3

/* The other harmonics cannot be left out, only sent this much weaker. */
#define OTHER_HARMONICS 0.001

struct peak {
	double rad;
	double energy;
};

static struct peak strongest_peak(const struct imbe_spectrum *spectrum)
{
	struct peak peak = { 0 };
	int top = LOBE_BINS;
	double most = 0;

	for (int m = LOBE_BINS; m < IMBE_DFT_BINS - LOBE_BINS; m++) {
		double energy = imbe_spectrum_energy(spectrum, m, m + 1);

		if (energy > most) {
			most = energy;
			top = m;
		}
	}
	for (int m = top - LOBE_BINS; m <= top + LOBE_BINS; m++) {
		double energy = imbe_spectrum_energy(spectrum, m, m + 1);

		peak.energy += energy;
		peak.rad += energy * m * RAD_PER_BIN;
	}
	if (peak.energy > 0)
		peak.rad /= peak.energy;
	return peak;
}

/*
 * Chooses the lowest harmonic that can reach the tone. The fewer harmonics a frame has, the further
 * one can stand out.
 */
static int choose_harmonic(double rad)
{
	double highest_rad = (imbe_fundamental_rad(0) + imbe_fundamental_rad(-1)) / 2;

	return (int)ceil(rad / highest_rad);
}

static bool is_tone(struct imbe_steady_tone *tone, struct peak peak, double total_energy)
{
	double stray = total_energy - peak.energy;

	if (peak.rad < LOWEST_HZ * RAD_PER_HZ || peak.rad > HIGHEST_HZ * RAD_PER_HZ ||
	    stray > NOISY_STRAY * total_energy) {
		tone->rad = 0;
		return false;
	}
	if (fabs(peak.rad - tone->rad) > STEADY_HZ * RAD_PER_HZ)
		*tone = (struct imbe_steady_tone){ .rad = peak.rad, .wait_frames = WATCH_FRAMES };
	else if (tone->wait_frames)
		tone->wait_frames--;
	if (stray <= CLEAN_STRAY * total_energy)
		tone->wait_frames = 0;
	return tone->wait_frames == 0;
}

bool imbe_steady_tone_find(struct imbe_steady_tone *tone, const struct imbe_spectrum *spectrum,
			   struct imbe_codes *codes, double amplitude[IMBE_HARMONIC_SLOTS])
{
	struct peak peak = strongest_peak(spectrum);
	int harmonic, harmonics;
	double level;

	if (!is_tone(tone, peak, imbe_spectrum_energy(spectrum, 0, IMBE_DFT_BINS)))
		return false;
	/*
	 * The code follows where the peak first was, or a tone midway between two codes would
	 * warble.
	 */
	harmonic = choose_harmonic(tone->rad);
	codes->pitch = imbe_pitch_code(2 * M_PI * harmonic / tone->rad);
	harmonics = imbe_harmonics(codes->pitch);
	codes->voicing = (1 << imbe_bands(harmonics)) - 1;
	level = imbe_spectrum_fit(spectrum, peak.rad, 1).voiced_amplitude;
	for (int l = 1; l <= harmonics; l++)
		amplitude[l] = level * OTHER_HARMONICS;
	amplitude[harmonic] = level;
	return true;
}
