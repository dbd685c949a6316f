/*
 * Any sound through our AMR-WB encoder, and then through both decoders, which must not diverge.
 * The first octet picks the build. Each record is a stretch of sound: an octet for its number of
 * frames, one for its modes, and 16-bit samples, which repeat until the stretch is full. So a short
 * input can be a long periodic signal, which is what strains the pitch loop.
 */
#include <osmocom/core/bits.h>

#include "tests/amrwb/scores.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/sound.h"

#define MAX_FRAMES 64
/* Silence follows, which the decoders must come back to. */
#define SILENT_FRAMES 14
/* A decoder that has diverged soon grows far beyond this. */
#define MAX_EXCESS_DB 12

static void add_stretch(struct wav_clip *clip, uint8_t *modes, struct bytes record)
{
	size_t end = clip->count + 1 + take_octet(&record) % MAX_FRAMES;
	unsigned int choice = take_octet(&record), mode = choice & 0x0f, step = choice >> 4;
	size_t period = record.length / 2, n = 0;

	for (; clip->count < OSMO_MIN(end, MAX_FRAMES); clip->count++, mode += step) {
		modes[clip->count] = mode % AMRWB_MODES;
		for (int i = 0; period && i < AUDIO_FRAME_SAMPLES; i++, n++)
			clip->frames[clip->count].samples[i] =
				(int16_t)osmo_load16be(record.data + 2 * (n % period));
	}
}

void fuzz_one(void *ctx, struct bytes input)
{
	bool wide = take_octet(&input) & 1 && trial_can_run(TRIAL_AVX2);
	struct wav_clip clip = {
		talloc_zero_array(ctx, struct audio_frame, MAX_FRAMES + SILENT_FRAMES), 0
	};
	uint8_t modes[MAX_FRAMES + SILENT_FRAMES] = { 0 };
	struct coded_clip *coded;
	struct bytes record;

	while (clip.count < MAX_FRAMES && take_record(&input, &record))
		add_stretch(&clip, modes, record);
	clip.count += SILENT_FRAMES;
	coded = trial_encode_in_modes(ctx, wide ? TRIAL_AVX2 : TRIAL_PORTABLE, &clip, modes);
	for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++)
		OSMO_ASSERT(score_excess_db(&clip, trial_decode(ctx, decoder, coded)) <
			    MAX_EXCESS_DB);
}

static void seed_stretch(unsigned int frames, unsigned int modes, const int16_t *samples,
			 size_t count)
{
	seed_octet(frames - 1);
	seed_octet(modes);
	for (size_t n = 0; n < count; n++) {
		seed_octet((uint16_t)samples[n] >> 8);
		seed_octet(samples[n] & 0xff);
	}
	seed_text(FUZZ_SEPARATOR);
}

void fuzz_seeds(void *ctx)
{
	static const int16_t pulse[64] = { 12000 }, extremes[] = { INT16_MAX, INT16_MIN };
	static const int16_t sine[] = { 0, 23170, 32767, 23170, 0, -23170, -32767, -23170 };
	struct audio_frame vowel = sound_vowel(0);

	(void)ctx;
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		seed_octet(mode);
		seed_stretch(4, mode, vowel.samples, 64);
		seed_stretch(8, 0x10 | mode, sine, ARRAY_SIZE(sine));
		seed_stretch(2, mode, extremes, ARRAY_SIZE(extremes));
		seed_end();
		seed_octet(mode + 1);
		seed_stretch(MAX_FRAMES, mode, pulse, ARRAY_SIZE(pulse));
		seed_end();
	}
}
