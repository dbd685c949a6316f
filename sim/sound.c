#include "sim/sound.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/mdc/modulator.h"

#define MDC_AMPLITUDE 10000
#define MDC_PRETIME_FRAMES 10

/* Keeps the transmissions in a recording apart. */
#define GAP_FRAMES 25

struct player {
	struct wav_clip *clip;
	size_t next;
	struct pacer pacer;
	struct osmo_timer_list timer;
	player_fn *output;
	void *user;
};

static void on_frame_due(void *data)
{
	struct player *player = data;

	if (player->next == player->clip->count) {
		player->output(player->user, NULL);
		return;
	}
	pacer_sent(&player->pacer, clock_now_ms());
	clock_timer_start(&player->timer, pacer_wait_ms(&player->pacer, clock_now_ms(), 0));
	player->output(player->user, &player->clip->frames[player->next++]);
}

static int player_destroy(struct player *player)
{
	osmo_timer_del(&player->timer);
	return 0;
}

struct player *player_start(void *ctx, struct script *script, const char *path, player_fn *output,
			    void *user)
{
	struct player *player = talloc_zero(ctx, struct player);
	const char *why = "";

	OSMO_ASSERT(player);
	player->clip = path ? wav_read(player, path, &why) : talloc_zero(player, struct wav_clip);
	if (!player->clip) {
		script_fail(script, "cannot play %s: %s", path, why);
		talloc_free(player);
		return NULL;
	}
	player->output = output;
	player->user = user;
	osmo_timer_setup(&player->timer, on_frame_due, player);
	clock_timer_start(&player->timer, 0);
	talloc_set_destructor(player, player_destroy);
	return player;
}

static void prepend(struct player *player, const struct audio_frame *frames, size_t count)
{
	struct wav_clip *clip = player->clip;

	clip->frames = talloc_realloc(clip, clip->frames, struct audio_frame, clip->count + count);
	OSMO_ASSERT(clip->frames);
	memmove(clip->frames + count, clip->frames, clip->count * sizeof(*frames));
	memcpy(clip->frames, frames, count * sizeof(*frames));
	clip->count += count;
}

void player_lead_with(struct player *player, const struct mdc_packet *packet)
{
	struct audio_frame burst[MDC_PRETIME_FRAMES + MDC_MAX_FRAMES] = { 0 };

	prepend(player, burst,
		MDC_PRETIME_FRAMES +
			mdc_modulate(packet, MDC_AMPLITUDE, burst + MDC_PRETIME_FRAMES));
}

int ears_record(struct ears *ears, void *ctx, const char *path)
{
	const char *why;

	if (!path || (ears->recorder = wav_record(ctx, path, &why)))
		return 0;
	sim_complain("cannot record to %s: %s", path, why);
	return -EIO;
}

static void record(struct ears *ears, const struct audio_frame *frame)
{
	if (ears->recorder && wav_append(ears->recorder, frame)) {
		TALLOC_FREE(ears->recorder);
		script_fail(ears->script, "the recording cannot be written");
	}
}

void ears_frame(struct ears *ears, const struct audio_frame *frame)
{
	float level_dbfs = audio_level_dbfs(frame);

	if (!ears->frames++ || level_dbfs > ears->peak_dbfs)
		ears->peak_dbfs = level_dbfs;
	record(ears, frame);
}

void ears_finish(struct ears *ears, const char *talker, bool counts)
{
	if (!ears->frames)
		return;
	sim_say("heard %s for %.1f s, peaking at %.0f dBFS", talker,
		ears->frames * AUDIO_FRAME_MS / 1000.0, ears->peak_dbfs);
	for (int i = 0; i < GAP_FRAMES; i++)
		record(ears, &(struct audio_frame){ 0 });
	ears->frames = 0;
	ears->unclaimed += counts;
	if (ears->listening && counts)
		ears_listen(ears);
}

void ears_listen(struct ears *ears)
{
	ears->listening = !ears->unclaimed;
	if (ears->listening) {
		script_expect(ears->script, SOUND_LISTEN_TIMEOUT_S, "a transmission");
		return;
	}
	ears->unclaimed--;
	script_next(ears->script);
}
