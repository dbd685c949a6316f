/*
 * Our AMR-WB encoder beside the library: CPU time, the quality of speech in each mode through both
 * decoders, and the clarity of tones. A miss is printed, and does not stop the run.
 */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "tests/amrwb/scores.h"
#include "tests/amrwb/tones.h"
#include "tests/bench/figures.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define ROUNDS 7
#define MODE_12_65 2
#define MAX_CLIPS 8

#define SPHINX "/usr/share/pocketsphinx/test/data/"
#define LIBRIVOX SPHINX "librivox/sense_and_sensibility_01_austen_64kb-"
#define ASTERISK "/usr/share/asterisk/sounds/"
#define CODEC2 "/usr/share/codec2/wav/"

/* Keep the last two sets out of any tuning, or they stop showing how the encoder generalises. */
static const struct speech_set {
	const char *name;
	const char *paths[MAX_CLIPS];
} sets[] = {
	{ "PocketSphinx's test data (tuned on)",
	  { LIBRIVOX "0870.wav", LIBRIVOX "0880.wav", LIBRIVOX "0890.wav", LIBRIVOX "0920.wav",
	    LIBRIVOX "0930.wav", SPHINX "cards/002.wav", SPHINX "cards/005.wav" } },
	{ "Two women, in English and French (tuned on)",
	  { ASTERISK "en_US_f_Allison/vm-intro.wav", ASTERISK "en_US_f_Allison/demo-nogo.wav",
	    ASTERISK "fr_CA_f_June/vm-intro.wav", ASTERISK "fr_CA_f_June/demo-nogo.wav" } },
	{ "Codec 2's examples, some noisy (tuned on)",
	  { CODEC2 "big_dog.wav", CODEC2 "cross.wav", CODEC2 "forig.wav", CODEC2 "hts1a.wav",
	    CODEC2 "hts2a.wav", CODEC2 "mmt1.wav", CODEC2 "morig.wav", CODEC2 "vk5qi.wav" } },
	{ "A man, in Italian (not tuned on)",
	  { ASTERISK "it_IT_m_Carlo/vm-intro.wav", ASTERISK "it_IT_m_Carlo/demo-nogo.wav",
	    ASTERISK "it_IT_m_Carlo/dir-intro.wav" } },
	{ "A woman, in Russian (not tuned on)",
	  { ASTERISK "ru_RU_f_IvrvoiceRU/vm-intro.wav", ASTERISK "ru_RU_f_IvrvoiceRU/demo-nogo.wav",
	    ASTERISK "ru_RU_f_IvrvoiceRU/dir-intro.wav" } },
};

static double thread_time_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

/* Gives each encoder's time for a frame. They take turns, so that a busy moment hits all alike. */
static void time_mode(const struct wav_clip *clip, unsigned int mode, double us[TRIAL_ENCODERS])
{
	double rounds[TRIAL_ENCODERS][ROUNDS] = { { 0 } };

	for (int round = 0; round < ROUNDS; round++) {
		for (int encoder = 0; encoder < TRIAL_ENCODERS && trial_can_run(encoder);
		     encoder++) {
			double start_us = thread_time_us();

			talloc_free(trial_encode(NULL, encoder, clip, mode));
			rounds[encoder][round] =
				(thread_time_us() - start_us) / (double)clip->count;
		}
	}
	for (int encoder = 0; encoder < TRIAL_ENCODERS; encoder++)
		us[encoder] = percentile(rounds[encoder], ROUNDS, 50);
}

static void measure_speed(void)
{
	struct wav_clip *clip = speech_clip(NULL, 0);
	double us[AMRWB_MODES][TRIAL_ENCODERS], *usual = us[MODE_12_65];

	printf("CPU time for a frame, in us, resampling included: median of %d rounds of %zu frames\n",
	       ROUNDS, clip->count);
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		time_mode(clip, mode, us[mode]);
		printf("  %5s kbit/s  library %5.1f", trial_mode_names[mode],
		       us[mode][TRIAL_LIBRARY]);
		for_each_build(encoder)
			printf("  %s %4.1f", trial_encoder_names[encoder], us[mode][encoder]);
		putchar('\n');
	}
	print_against("Portable (SSE2 on x86-64) at 12.65, against the library",
		      usual[TRIAL_PORTABLE] / usual[TRIAL_LIBRARY], "", 0.17);
	if (trial_can_run(TRIAL_AVX2))
		print_against("AVX2 at 12.65, against the library",
			      usual[TRIAL_AVX2] / usual[TRIAL_LIBRARY], "", 0.10);
	talloc_free(clip);
}

/* Gives the mean scores of some clips, through each decoder. */
static void score_clips(struct wav_clip *const *clips, int count, enum trial_encoder encoder,
			unsigned int mode, struct speech_scores means[TRIAL_DECODERS])
{
	memset(means, 0, TRIAL_DECODERS * sizeof(*means));
	for (int i = 0; i < count; i++) {
		struct coded_clip *coded = trial_encode(NULL, encoder, clips[i], mode);

		for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++) {
			struct speech_scores scores = score_speech(clips[i], coded, decoder);

			means[decoder].stoi += scores.stoi / count;
			means[decoder].snr_db += scores.snr_db / count;
		}
		talloc_free(coded);
	}
}

/* Prints a row for each mode, and raises `worst` to the most that ours fell below the library. */
static void measure_set(const struct speech_set *set, struct speech_scores *worst)
{
	struct wav_clip *clips[MAX_CLIPS];
	void *ctx = talloc_new(NULL);
	size_t frames = 0;
	int count;

	for (count = 0; count < MAX_CLIPS && set->paths[count]; count++) {
		const char *why = NULL;

		clips[count] = wav_read(ctx, set->paths[count], &why);
		if (!clips[count])
			fprintf(stderr, "%s: %s\n", set->paths[count], why);
		OSMO_ASSERT(clips[count]);
		frames += clips[count]->count;
	}
	printf("%s: %d clips, %zu s\n", set->name, count, frames * AUDIO_FRAME_MS / 1000);
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		struct speech_scores scores[TRIAL_ENCODERS][TRIAL_DECODERS];

		score_clips(clips, count, TRIAL_LIBRARY, mode, scores[TRIAL_LIBRARY]);
		for_each_build(encoder)
			score_clips(clips, count, encoder, mode, scores[encoder]);
		printf("  %5s", trial_mode_names[mode]);
		for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++) {
			struct speech_scores library = scores[TRIAL_LIBRARY][decoder];

			printf(" | %s %.3f %5.2f", trial_decoder_names[decoder], library.stoi,
			       library.snr_db);
			for_each_build(encoder) {
				double stoi = scores[encoder][decoder].stoi - library.stoi;
				double snr_db = scores[encoder][decoder].snr_db - library.snr_db;

				printf("  %+.4f %+.2f", stoi, snr_db);
				worst->stoi = fmax(worst->stoi, -stoi);
				worst->snr_db = fmax(worst->snr_db, -snr_db);
			}
		}
		putchar('\n');
	}
	talloc_free(ctx);
}

static void measure_speech(void)
{
	struct speech_scores worst = { -INFINITY, -INFINITY };

	puts("Mean STOI and segmental SNR in dB: the library's, then what portable and AVX2 gain on it");
	for (size_t i = 0; i < ARRAY_SIZE(sets); i++)
		measure_set(&sets[i], &worst);
	print_against("STOI below the library's, at worst, in thousandths", 1000 * worst.stoi, "",
		      3);
	print_against("Segmental SNR below the library's, at worst", worst.snr_db, "dB", 0.2);
}

static double call_tones_snr_db(struct tone_path path)
{
	double sum = 0;

	for (enum tone tone = TONE_BUSY; tone <= TONE_EMERGENCY; tone++)
		sum += tones_call_snr_db(path, tone);
	return sum / (TONE_EMERGENCY - TONE_BUSY + 1);
}

static void measure_tones(void)
{
	static const struct {
		const char *name;
		double (*measure)(struct tone_path path);
	} kinds[] = { { "sines", tones_sine_sinad_db },
		      { "DTMF", tones_dtmf_sinad_db },
		      { "call tones", call_tones_snr_db } };
	double worst = -INFINITY;

	puts("Tones over noise and distortion through opencore, in dB: library, portable, AVX2");
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++) {
		printf("  %5s", trial_mode_names[mode]);
		for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
			struct tone_path path = { TRIAL_LIBRARY, TRIAL_OPENCORE, mode };
			double library = kinds[i].measure(path), ours;

			printf(" | %s %4.1f", kinds[i].name, library);
			for_each_build(encoder) {
				path.encoder = encoder;
				ours = kinds[i].measure(path);
				printf(" %4.1f", ours);
				worst = fmax(worst, library - ours);
			}
		}
		printf(" | sines after a loss");
		for (int encoder = 0; encoder < TRIAL_ENCODERS && trial_can_run(encoder); encoder++)
			printf(" %4.1f", tones_recovery_snr_db((struct tone_path){
						 encoder, TRIAL_OPENCORE, mode }));
		putchar('\n');
	}
	print_against("Tones with no loss below the library's, at worst", worst, "dB", 0);
}

int main(void)
{
	measure_speed();
	measure_speech();
	measure_tones();
	return 0;
}
