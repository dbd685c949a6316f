#include "lmr/echo.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

/* What we sent is measured every 5 ms, since an echo need not keep our frame boundaries. */
#define HOPS 4
#define HOP_SAMPLES (AUDIO_FRAME_SAMPLES / HOPS)
#define WINDOW 40
#define MAX_LAG (ECHO_MAX_DELAY_MS / AUDIO_FRAME_MS * HOPS)
#define HISTORY 512

/* Only this far below the loudest frame counts: under that lies the channel's own noise. */
#define RANGE_DB 24.0F
#define RESPONSE_DB 3.0F
#define SOUND_DBFS (-45.0F)
#define MIN_SOUND_FRAMES 5
/* The mean difference above which two sounds are not the same one, and for how many frames. */
#define DIFFERENT_DB 3.0F
#define DIFFERENT_FRAMES 5

/* Inside what every radio path passes. */
#define BANDS 4
static const float band_hz[BANDS] = { 500, 850, 1400, 2200 };

struct feature {
	float db[BANDS];
};

struct analyser {
	int16_t in[2];
	float out[2][BANDS];
	float energy[BANDS][HOPS];
};

struct echo {
	bool transmitting;
	int64_t sent_until_ms;
	int64_t unkeyed_ms;
	struct analyser sent_analyser;
	unsigned int sent_count;
	struct feature sent[HISTORY];

	struct analyser received_analyser;
	unsigned int received_count;
	struct feature received[WINDOW];
	unsigned int sound_frames;
	unsigned int different_frames;
};

/* Takes one more hop through a resonator for each band, and describes the 20 ms that end with it.
 */
static struct feature analyse(struct analyser *analyser, const int16_t *samples, unsigned int hop)
{
	const float radius = 0.88F;
	float pole[BANDS], last[BANDS], before[BANDS], energy[BANDS] = { 0 };
	struct feature feature;

#pragma GCC unroll 4
	for (int band = 0; band < BANDS; band++)
		pole[band] = 2 * radius * cosf(2 * (float)M_PI * band_hz[band] / AUDIO_RATE_HZ);
	memcpy(last, analyser->out[0], sizeof(last));
	memcpy(before, analyser->out[1], sizeof(before));
	/* The bands go side by side, which lets the compiler do them at once. */
	for (int i = 0; i < HOP_SAMPLES; i++) {
		/* The offset keeps silence from decaying into slow, denormal numbers. */
		float x = (float)(samples[i] - (i < 2 ? analyser->in[i] : samples[i - 2])) + 1e-3F;

		for (int band = 0; band < BANDS; band++) {
			float y = x - radius * radius * before[band] + pole[band] * last[band];

			before[band] = last[band];
			last[band] = y;
			energy[band] += y * y;
		}
	}
	memcpy(analyser->out[0], last, sizeof(last));
	memcpy(analyser->out[1], before, sizeof(before));
	for (int band = 0; band < BANDS; band++) {
		float sum = 1;

		analyser->energy[band][hop] = energy[band];
		for (int i = 0; i < HOPS; i++)
			sum += analyser->energy[band][i];
		feature.db[band] = 10 * log10f(sum);
	}
	memcpy(analyser->in, samples + HOP_SAMPLES - 2, sizeof(analyser->in));
	return feature;
}

void echo_sent(struct echo *echo, const struct audio_frame *frame)
{
	for (unsigned int hop = 0; hop < HOPS; hop++)
		echo->sent[echo->sent_count++ % HISTORY] =
			analyse(&echo->sent_analyser, frame->samples + hop * HOP_SAMPLES, hop);
}

/* Records the silence since the transmitter was unkeyed. */
static void catch_up(struct echo *echo)
{
	static const struct audio_frame silence;
	int64_t frames = (clock_now_ms() - echo->sent_until_ms) / AUDIO_FRAME_MS;

	if (echo->transmitting)
		return;
	echo->sent_until_ms += frames * AUDIO_FRAME_MS;
	for (int64_t i = 0; i < OSMO_MIN(frames, HISTORY / HOPS); i++)
		echo_sent(echo, &silence);
}

void echo_transmitting(struct echo *echo, bool keyed)
{
	catch_up(echo);
	echo->transmitting = keyed;
	echo->sent_until_ms = echo->unkeyed_ms = clock_now_ms();
}

void echo_listen(struct echo *echo)
{
	echo->received_analyser = (struct analyser){ 0 };
	echo->received_count = echo->sound_frames = echo->different_frames = 0;
}

static float floor_db(const struct feature *features, unsigned int count)
{
	float peak = 0;

	for (unsigned int i = 0; i < count; i++) {
		for (int band = 0; band < BANDS; band++)
			peak = features[i].db[band] > peak ? features[i].db[band] : peak;
	}
	return peak - RANGE_DB;
}

/* The mean difference between what was received and what we sent `lag` hops before it. */
static float difference_db(const struct echo *echo, unsigned int count, unsigned int lag)
{
	float received_floor = floor_db(echo->received, count), sent_floor, sum = 0;
	struct feature sent[WINDOW];
	unsigned int cells = 0;

	for (unsigned int i = 0; i < count; i++)
		sent[i] = echo->sent[(echo->sent_count - 1 - lag - i * HOPS) % HISTORY];
	sent_floor = floor_db(sent, count);

	for (int band = 0; band < BANDS; band++) {
		float differences[WINDOW], response = 0;
		unsigned int used = 0;

		for (unsigned int i = 0; i < count; i++) {
			float a = echo->received[i].db[band] - received_floor,
			      b = sent[i].db[band] - sent_floor;

			if (a <= 0 && b <= 0)
				continue;
			differences[used] = (a > 0 ? a : 0) - (b > 0 ? b : 0);
			response += differences[used++];
		}
		/* A steady difference in one band is the path's frequency response. */
		response =
			used ? fminf(fmaxf(response / (float)used, -RESPONSE_DB), RESPONSE_DB) : 0;
		for (unsigned int i = 0; i < used; i++)
			sum += fabsf(differences[i] - response);
		cells += used;
	}
	return cells ? sum / (float)cells : 0;
}

static bool resembles_what_was_sent(const struct echo *echo)
{
	for (unsigned int lag = 0; lag <= MAX_LAG; lag++) {
		if (difference_db(echo, OSMO_MIN(echo->received_count, WINDOW), lag) < DIFFERENT_DB)
			return true;
	}
	return false;
}

bool echo_rules_out(struct echo *echo, const struct audio_frame *frame)
{
	bool has_sound = audio_level_dbfs(frame) > SOUND_DBFS;

	if (!echo->transmitting && clock_now_ms() - echo->unkeyed_ms > ECHO_MAX_DELAY_MS)
		return true;
	catch_up(echo);

	/* Newest first. */
	memmove(echo->received + 1, echo->received, (WINDOW - 1) * sizeof(*echo->received));
	for (unsigned int hop = 0; hop < HOPS; hop++)
		echo->received[0] =
			analyse(&echo->received_analyser, frame->samples + hop * HOP_SAMPLES, hop);
	echo->received_count++;

	/* Silence proves nothing either way. */
	if (has_sound && ++echo->sound_frames >= MIN_SOUND_FRAMES)
		echo->different_frames =
			resembles_what_was_sent(echo) ? 0 : echo->different_frames + 1;
	return echo->different_frames >= DIFFERENT_FRAMES;
}

struct echo *echo_new(void *ctx)
{
	struct echo *echo = talloc_zero(ctx, struct echo);

	_Static_assert(HISTORY > MAX_LAG + WINDOW * HOPS, "the history covers every lag");
	OSMO_ASSERT(echo);
	return echo;
}
