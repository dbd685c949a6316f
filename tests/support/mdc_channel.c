#include "tests/support/mdc_channel.h"

#include <math.h>
#include <spandsp.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/speech.h"
#include "tests/support/test.h"

#define USUAL_AMPLITUDE 4000
#define USUAL_LEADER_BITS 56
#define SLOT_FRAMES 30
#define SLOT_SAMPLES (SLOT_FRAMES * AUDIO_FRAME_SAMPLES)
#define MAX_BURST_SAMPLES 2200
#define CLOSE_SAMPLES 20

const struct mdc_channel mdc_channels[] = {
	{ "exact timing", .wander = false },
	{ "wandering phase", .wander = true },
	{ "inverted", .inverted = true },
	{ "de-emphasised", .deemphasis = true },
	{ "-40 dBFS", .amplitude = 328 },
	{ "mu-law", .ulaw = true },
	{ "clock +2000 ppm", .clock_ppm = 2000 },
	{ "clock -2000 ppm", .clock_ppm = -2000 },
	{ "clock +1%", .clock_ppm = 10000 },
	{ "clock -1%", .clock_ppm = -10000 },
	{ "tones +30 Hz", .shift_hz = 30 },
	{ "tones -30 Hz", .shift_hz = -30 },
	{ "no leader", .extra_leader_bits = -USUAL_LEADER_BITS },
	{ "double, +2000 ppm", .doubles = true, .clock_ppm = 2000 },
	{ "double, wandering", .doubles = true, .wander = true },
	{ "all at once", .wander = true, .inverted = true, .deemphasis = true, .amplitude = 328,
	  .ulaw = true, .clock_ppm = 2000, .shift_hz = 10 },
	{ 0 },
};

static double amplitude_of(const struct mdc_channel *channel)
{
	return channel->amplitude ? channel->amplitude : USUAL_AMPLITUDE;
}

/* Bits are numbered from the start of the sync word, so the leader's are negative. */
static bool bit_at(const struct mdc_channel *channel, const bool *blocks, int bit)
{
	if (bit < 0)
		return !channel->zero_leader && -bit % 2;
	if (bit < MDC_SYNC_BITS)
		return MDC_SYNC_WORD >> (MDC_SYNC_BITS - 1 - bit) & 1;
	return blocks[bit - MDC_SYNC_BITS];
}

static void deemphasise(float *wave, size_t count)
{
	/* The zero brings the tilt between the tones to the analog network's 3.5 dB. */
	static const struct {
		double b[3], a[2];
	} stages[] = {
		{ { 1, 0.125, 0 }, { -0.8465, 0 } },
		{ { 1, -2, 1 }, { -1.6692, 0.7166 } }, /* Butterworth, above 300 Hz */
		{ { 1, 2, 1 }, { 0.9428, 0.3333 } },   /* and below 3000 Hz */
	};

	for (size_t i = 0; i < ARRAY_SIZE(stages); i++) {
		double next = 0, after = 0;

		for (size_t n = 0; n < count; n++) {
			double out = stages[i].b[0] * wave[n] + next;

			next = stages[i].b[1] * wave[n] - stages[i].a[0] * out + after;
			after = stages[i].b[2] * wave[n] - stages[i].a[1] * out;
			wave[n] = (float)out;
		}
	}
}

struct mdc_burst mdc_channel_send(const struct mdc_channel *channel,
				  const struct mdc_packet *packet, double start, float *wave,
				  size_t samples)
{
	bool blocks[MDC_MAX_BLOCKS * MDC_BLOCK_BITS];
	int leader = USUAL_LEADER_BITS + channel->extra_leader_bits;
	int bits = leader + MDC_SYNC_BITS + (int)mdc_packet_encode(packet, blocks);
	double rate = (1 + channel->clock_ppm / 1e6) * MDC_BIT_RATE_HZ / AUDIO_RATE_HZ;
	struct mdc_burst sent = { *packet, (int64_t)ceil(start),
				  (int64_t)ceil(start + leader / rate),
				  (int64_t)ceil(start + bits / rate) - 1 };
	size_t count = sent.last_sample - sent.first_sample + 1;
	float *burst = talloc_array(NULL, float, count);
	double cycles = 0, energy = 0, gain;

	OSMO_ASSERT(burst && (size_t)sent.last_sample < samples);
	for (size_t n = 0; n < count; n++) {
		double time = ((double)(sent.first_sample + n) - start) * rate;
		int bit = OSMO_MIN((int)time, bits - 1) - leader;
		bool before = bit_at(channel, blocks, bit - 1);
		double tone = bit_at(channel, blocks, bit) == before ? 1 : 1.5;
		double shift = (double)n * channel->shift_hz / AUDIO_RATE_HZ;

		if (channel->wander)
			cycles += tone * rate;
		else
			cycles = (before ? 0 : 0.5) + tone * (time - bit - leader);
		burst[n] = (float)sin(2 * M_PI * (cycles + shift));
	}
	if (channel->deemphasis)
		deemphasise(burst, count);
	for (size_t n = 0; n < count; n++)
		energy += burst[n] * burst[n];
	gain = (channel->inverted ? -1 : 1) * amplitude_of(channel) * sqrt(count / (2 * energy));
	for (size_t n = 0; n < count; n++)
		wave[sent.first_sample + n] += (float)(gain * burst[n]);
	talloc_free(burst);
	return sent;
}

struct audio_frame mdc_channel_receive(const struct mdc_channel *channel, double snr_db,
				       const float *wave)
{
	double sigma = amplitude_of(channel) / M_SQRT2 / pow(10, snr_db / 20);
	struct audio_frame frame;

	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
		double value = wave[i] + (snr_db < MDC_NO_NOISE_DB ? sigma * random_gaussian() : 0);

		frame.samples[i] = (int16_t)lrint(fmin(fmax(value, INT16_MIN), INT16_MAX));
		if (channel->ulaw)
			frame.samples[i] = ulaw_to_linear(linear_to_ulaw(frame.samples[i]));
	}
	return frame;
}

static struct mdc_packet trial_packet(const struct mdc_channel *channel, unsigned int turn)
{
	static const uint8_t heads[][2] = { { 1, 0x80 }, { 1, 0 }, { 0, 0x80 }, { 0, 0x81 } };
	struct mdc_packet packet = { .opcode = heads[turn % 4][0],
				     .argument = heads[turn % 4][1],
				     .unit = random_below(0x10000) };

	if (channel->doubles) {
		packet.opcode = 0x35;
		for (int i = 0; i < MDC_DATA_OCTETS; i++)
			packet.second[i] = random_below(0x100);
	}
	return packet;
}

static void score_place(struct mdc_score *score, const struct mdc_burst *sent,
			const struct mdc_burst *heard, int64_t slot_sample)
{
	int first = abs((int)(heard->first_sample - slot_sample - sent->first_sample));
	int sync = abs((int)(heard->sync_sample - slot_sample - sent->sync_sample));
	int last = abs((int)(heard->last_sample - slot_sample - sent->last_sample));

	score->first_close += first <= CLOSE_SAMPLES;
	score->first_error = OSMO_MAX(score->first_error, first);
	score->sync_error = OSMO_MAX(score->sync_error, sync);
	score->last_error = OSMO_MAX(score->last_error, last);
}

struct mdc_score mdc_channel_trial(const struct mdc_channel *channel, double snr_db,
				   unsigned int bursts)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(NULL);
	struct mdc_score score = { 0 };

	for (unsigned int turn = 0; turn < bursts; turn++) {
		struct mdc_packet packet = trial_packet(channel, turn);
		unsigned int room = SLOT_SAMPLES - MAX_BURST_SAMPLES - 2 * AUDIO_FRAME_SAMPLES;
		float wave[SLOT_SAMPLES] = { 0 };
		struct mdc_burst heard,
			sent = mdc_channel_send(channel, &packet, random_below(room * 64) / 64.0,
						wave, SLOT_SAMPLES);
		bool decoded = false;

		for (int i = 0; i < SLOT_FRAMES; i++) {
			struct audio_frame frame = mdc_channel_receive(
				channel, snr_db, wave + i * AUDIO_FRAME_SAMPLES);

			if (!mdc_demodulator_push(demodulator, &frame, &heard))
				continue;
			if (decoded || memcmp(&heard.packet, &packet, sizeof(packet)) != 0) {
				score.wrong++;
				continue;
			}
			decoded = true;
			score.late += i > sent.last_sample / AUDIO_FRAME_SAMPLES + 1;
			score_place(&score, &sent, &heard, (int64_t)turn * SLOT_SAMPLES);
		}
		score.decoded += decoded;
	}
	talloc_free(demodulator);
	return score;
}

static double clip_at(const struct wav_clip *clip, double time)
{
	size_t n = (size_t)time, length = clip->count * AUDIO_FRAME_SAMPLES;
	int pair[2];

	for (size_t i = 0; i < 2; i++)
		pair[i] = clip->frames[(n + i) % length / AUDIO_FRAME_SAMPLES]
				  .samples[(n + i) % AUDIO_FRAME_SAMPLES];
	return pair[0] + (pair[1] - pair[0]) * (time - (double)n);
}

static void idle_second(struct mdc_demodulator *demodulator, const struct wav_clip *clip,
			struct mdc_idle_score *score)
{
	static const struct mdc_channel plain;
	double time = random_below(clip->count * AUDIO_FRAME_SAMPLES), before = 0;
	double speed = 0.7 + random_below(1000) / 1000.0, tilt = random_below(100) / 100.0;
	double gain = random_below(5) ? pow(10, random_below(400) / 200.0 - 1) : 0;
	double snr_db = gain && random_below(2) ? MDC_NO_NOISE_DB : random_below(50);

	for (int i = 0; i < 1000 / AUDIO_FRAME_MS; i++) {
		bool was_in_burst = mdc_demodulator_in_burst(demodulator);
		float wave[AUDIO_FRAME_SAMPLES];
		struct audio_frame frame;
		struct mdc_burst burst;

		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
			double sample = clip_at(clip, time += speed);

			wave[n] = (float)(gain * (sample - tilt * before));
			before = sample;
		}
		frame = mdc_channel_receive(&plain, snr_db, wave);
		score->packets += mdc_demodulator_push(demodulator, &frame, &burst);
		score->syncs += !was_in_burst && mdc_demodulator_in_burst(demodulator);
	}
}

struct mdc_idle_score mdc_channel_idle_trial(unsigned int seconds)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(NULL);
	struct mdc_idle_score score = { 0 };
	struct wav_clip *clips[SPEECH_CLIPS];

	for (unsigned int i = 0; i < SPEECH_CLIPS; i++)
		clips[i] = speech_clip(demodulator, i);
	for (unsigned int i = 0; i < seconds; i++)
		idle_second(demodulator, clips[i % SPEECH_CLIPS], &score);
	talloc_free(demodulator);
	return score;
}
