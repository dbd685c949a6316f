/*
 * Finds MDC-1200 packets in a stream of audio, and says where their bursts lie so that they can be
 * cut out. It allocates only when it is made. Free it with talloc.
 */
#pragma once

#include "lmr/mdc/packet.h"
#include "media/dsp/audio.h"

/* A longer leader does no harm, but only this much of it is counted into the burst. */
#define MDC_MAX_LEADER_MS 1500

/*
 * A packet, and where its sound lies. Positions count samples from 0, the first that was pushed
 * since the demodulator was made or reset.
 */
struct mdc_burst {
	struct mdc_packet packet;
	int64_t first_sample; /* of the leader, as far as there was one: an estimate */
	int64_t sync_sample;  /* the first of the sync word */
	int64_t last_sample;
};

struct mdc_demodulator;

/* Makes a demodulator, which `ctx` owns. */
struct mdc_demodulator *mdc_demodulator_new(void *ctx);

/* Forgets all audio, and any burst in progress. */
void mdc_demodulator_reset(struct mdc_demodulator *demodulator);

/*
 * Takes the next frame. Returns whether it completed a packet, and if so fills in `burst`. A packet
 * comes with the frame that holds its last sample or with the next, so when a stream ends, push one
 * frame of silence.
 */
bool mdc_demodulator_push(struct mdc_demodulator *demodulator, const struct audio_frame *frame,
			  struct mdc_burst *burst);

/* Whether a burst may be in progress: a sync word was seen, and its blocks have not ended. */
bool mdc_demodulator_in_burst(const struct mdc_demodulator *demodulator);
