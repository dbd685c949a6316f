/*
 * spandsp recognises the digits, but reports a digit again after a break of only 10 ms. So once it
 * has reported one, we follow that digit's two tones ourselves and time each break in them.
 */
#include "lmr/dtmf.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <spandsp.h>
#include <string.h>
#include <talloc.h>

/* Pre-emphasis and de-emphasis tilt a radio's two tones further than a telephone's. */
#define TWIST_DB 10

#define SAMPLES_PER_MS 8
/* Every STEP samples, the last WINDOW samples are tested for the digit's tones. */
#define STEP (2 * SAMPLES_PER_MS)
#define WINDOW (8 * SAMPLES_PER_MS)
/* ITU-T Q.24 annex A: a break inside a digit lasts up to 20 ms, and a pause at least 30 ms. */
#define SHORTEST_PAUSE (28 * SAMPLES_PER_MS)
/* The tones are there if together they hold this share of the energy, and each the smaller one. */
#define BOTH_TONES_SHARE 0.5F
#define EACH_TONE_SHARE 0.01F
/* Enough silence for spandsp to end a digit: three of its blocks. */
#define FLUSH_SAMPLES 306

struct dtmf {
	dtmf_digit_fn *found;
	void *user;
	dtmf_rx_state_t *detector;

	char sounding;	       /* the last digit, until a pause has followed it; or 0 */
	float coefficients[2]; /* for Goertzel's filter, at that digit's two frequencies */
	int16_t window[WINDOW];
	unsigned int stale; /* samples in the window that came before a loss */
	/* The present break in the tones, in samples. */
	unsigned int absent;  /* the tones were seen to be missing */
	unsigned int unknown; /* nothing could be seen */
};

static void follow(struct dtmf *dtmf, char digit)
{
	static const char keypad[] = "123A456B789C*0#D";
	static const float rows_hz[] = { 697, 770, 852, 941 };
	static const float columns_hz[] = { 1209, 1336, 1477, 1633 };
	size_t key = strcspn(keypad, (char[]){ digit, '\0' }) % 16;

	dtmf->sounding = digit;
	dtmf->absent = dtmf->unknown = 0;
	dtmf->coefficients[0] = 2 * cosf(2 * (float)M_PI * rows_hz[key / 4] / AUDIO_RATE_HZ);
	dtmf->coefficients[1] = 2 * cosf(2 * (float)M_PI * columns_hz[key % 4] / AUDIO_RATE_HZ);
}

static float tone_energy(const int16_t window[WINDOW], float coefficient)
{
	float last = 0, before = 0;

	for (int i = 0; i < WINDOW; i++) {
		float next = (float)window[i] + coefficient * last - before;

		before = last;
		last = next;
	}
	return 2 * (last * last + before * before - coefficient * last * before) / (float)WINDOW;
}

/* Only shares of the energy count, so a tone that fades but is still there makes no break. */
static bool has_tones(const struct dtmf *dtmf)
{
	float low = tone_energy(dtmf->window, dtmf->coefficients[0]);
	float high = tone_energy(dtmf->window, dtmf->coefficients[1]);
	float all = 0;

	for (int i = 0; i < WINDOW; i++)
		all += (float)dtmf->window[i] * (float)dtmf->window[i];
	return low + high > BOTH_TONES_SHARE * all && fminf(low, high) > EACH_TONE_SHARE * all;
}

void dtmf_pause(struct dtmf *dtmf)
{
	static const int16_t silence[FLUSH_SAMPLES];

	if (dtmf->sounding && dtmf_rx_status(dtmf->detector) == dtmf->sounding)
		dtmf_rx(dtmf->detector, silence, FLUSH_SAMPLES);
	dtmf->sounding = 0;
}

/* Lost time counts towards a pause only if the tones were seen to be missing next to it. */
static void end_digit_after_pause(struct dtmf *dtmf)
{
	if (dtmf->absent && dtmf->absent + dtmf->unknown >= SHORTEST_PAUSE)
		dtmf_pause(dtmf);
}

static void time_break(struct dtmf *dtmf)
{
	if (dtmf->stale)
		dtmf->unknown += STEP;
	else if (has_tones(dtmf))
		dtmf->absent = dtmf->unknown = 0;
	else
		dtmf->absent += STEP;
	end_digit_after_pause(dtmf);
}

void dtmf_listen(struct dtmf *dtmf, const struct audio_frame *frame)
{
	for (int at = 0; at < AUDIO_FRAME_SAMPLES; at += STEP) {
		char digit[2];

		memmove(dtmf->window, dtmf->window + STEP, (WINDOW - STEP) * sizeof(int16_t));
		memcpy(dtmf->window + WINDOW - STEP, frame->samples + at, STEP * sizeof(int16_t));
		dtmf->stale -= OSMO_MIN(dtmf->stale, STEP);
		if (dtmf->sounding)
			time_break(dtmf);
		dtmf_rx(dtmf->detector, frame->samples + at, STEP);
		if (dtmf_rx_get(dtmf->detector, digit, 1) && *digit != dtmf->sounding) {
			follow(dtmf, *digit);
			dtmf->found(dtmf->user, *digit);
		}
	}
}

void dtmf_skip_lost(struct dtmf *dtmf, unsigned int frames)
{
	if (!frames)
		return;
	dtmf->stale = WINDOW;
	dtmf->unknown += frames * AUDIO_FRAME_SAMPLES;
	end_digit_after_pause(dtmf);
}

static int dtmf_destroy(struct dtmf *dtmf)
{
	dtmf_rx_free(dtmf->detector);
	return 0;
}

struct dtmf *dtmf_new(void *ctx, dtmf_digit_fn *found, void *user)
{
	struct dtmf *dtmf = talloc(ctx, struct dtmf);

	OSMO_ASSERT(dtmf);
	*dtmf = (struct dtmf){ found, user, .detector = dtmf_rx_init(NULL, NULL, NULL) };
	OSMO_ASSERT(dtmf->detector);
	dtmf_rx_parms(dtmf->detector, -1, TWIST_DB, TWIST_DB, -99);
	talloc_set_destructor(dtmf, dtmf_destroy);
	return dtmf;
}
