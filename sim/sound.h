/* A simulator's mouth and ears: it plays a file at speaking pace, and records what it hears. */
#pragma once

#include "lmr/mdc/packet.h"
#include "media/dsp/wav.h"
#include "media/rtp/pacer.h"
#include "sim/script.h"
#include "state/clock.h"

#define SOUND_LISTEN_TIMEOUT_S 30

/* Called for each frame, and with NULL after the last. */
typedef void player_fn(void *user, const struct audio_frame *frame);

/* Freeing it with talloc stops it. It may be freed from the callback that brings NULL. */
struct player;

/* With no path it plays only what is added. Returns NULL after failing the script's step. */
struct player *player_start(void *ctx, struct script *script, const char *path, player_fn *output,
			    void *user);

/* Puts an MDC-1200 burst ahead of the file. Call it before the loop runs again. */
void player_lead_with(struct player *player, const struct mdc_packet *packet);

/* Zero it and set the script. */
struct ears {
	struct script *script;
	struct wav_recorder *recorder;
	unsigned int frames;
	float peak_dbfs;
	unsigned int unclaimed; /* transmissions that no `listen` step has waited for */
	bool listening;
};

/* Returns false after saying why the file cannot be made. A NULL path records nothing. */
int ears_record(struct ears *ears, void *ctx, const char *path);
void ears_frame(struct ears *ears, const struct audio_frame *frame);
/* `counts`: whether it is what a `listen` step waits for. */
void ears_finish(struct ears *ears, const char *talker, bool counts);

/* The `listen` step: it is done when one more transmission has been heard to its end. */
void ears_listen(struct ears *ears);
