/* A simulator's mouth and ears: it plays a file at speaking pace, and records what it hears. */
#pragma once

#include "lmr/mdc/packet.h"
#include "media/dsp/wav.h"
#include "media/rtp/pacer.h"
#include "sim/script.h"
#include "state/clock.h"

/* How long a step waits for a transmission, or for a free channel. */
#define SOUND_LISTEN_TIMEOUT_S 30

/* Receives each frame when it is due, and then NULL after the last. */
typedef void player_fn(void *user, const struct audio_frame *frame);

/*
 * Plays a file. Freeing it with talloc stops it. It may be freed from the callback that brings
 * NULL.
 */
struct player;

/*
 * Starts to play a WAV file, or only what player_lead_with() adds if `path` is NULL. Returns the
 * player, which `ctx` owns, or NULL after failing the script's step.
 */
struct player *player_start(void *ctx, struct script *script, const char *path, player_fn *output,
			    void *user);

/* Puts an MDC-1200 burst ahead of the file. Call it before the loop runs again. */
void player_lead_with(struct player *player, const struct mdc_packet *packet);

/* What a simulated user hears. Zero it, and set `script`. */
struct ears {
	struct script *script;
	struct wav_recorder *recorder; /* NULL if nothing is recorded */
	unsigned int frames;	       /* of the present transmission */
	float peak_dbfs;	       /* the level of its loudest frame */
	unsigned int unclaimed;	       /* transmissions that no `listen` step has waited for */
	bool listening;		       /* a `listen` step is waiting */
};

/*
 * Starts to record into a WAV file, unless `path` is NULL. Returns 0, or -EIO after saying why the
 * file cannot be made.
 */
int ears_record(struct ears *ears, void *ctx, const char *path);

/* Hears the next frame of a transmission. */
void ears_frame(struct ears *ears, const struct audio_frame *frame);

/*
 * Ends the transmission, and says whom the user has heard. `counts`: it is the kind of transmission
 * that a `listen` step waits for.
 */
void ears_finish(struct ears *ears, const char *talker, bool counts);

/* Starts the `listen` step, which ends when one more transmission has been heard to its end. */
void ears_listen(struct ears *ears);
