#include "media/rtp/reorder.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

#define WINDOW 16
/* Further from the expected number than these, the sender has started again (RFC 3550 A.1). */
#define MAX_DROPOUT 500
#define MAX_MISORDER 100
/*
 * A sender has also started again if its "old" packets keep coming, or after this long a silence.
 */
#define MAX_OLD_MS 140
#define IDLE_MS 400
/* An unmarked first packet may have overtaken this many. */
#define FIRST_MISORDER 3

struct slot {
	bool used;
	int64_t came_ms;
	struct rtp_packet packet;
};

struct rtp_reorder {
	uint32_t wait_ms;
	rtp_deliver_fn *deliver;
	void *user;

	bool running;
	bool fresh;
	uint32_t ssrc;
	uint16_t expected;
	unsigned int lost;
	bool last_was_old;
	int64_t old_since_ms;
	int64_t last_ms;

	unsigned int waiting;
	struct slot slots[WINDOW];
	uint8_t (*payloads)[RTP_MAX_PAYLOAD]; /* kept apart, so that unused ones cost no memory */
	struct osmo_timer_list timer;
};

static void deliver(struct rtp_reorder *reorder, const struct rtp_packet *packet)
{
	unsigned int lost = reorder->fresh ? 0 : reorder->lost;
	bool fresh = reorder->fresh;

	reorder->expected = packet->sequence + 1;
	reorder->lost = 0;
	reorder->fresh = false;
	reorder->deliver(reorder->user, packet, lost, fresh);
}

/* The packet that has waited longest shows how long the first gap has been open. */
static void set_timer(struct rtp_reorder *reorder)
{
	int64_t now_ms = clock_now_ms(), since_ms = now_ms;

	for (const struct slot *slot = reorder->slots; slot < reorder->slots + WINDOW; slot++) {
		if (slot->used)
			since_ms = OSMO_MIN(since_ms, slot->came_ms);
	}
	clock_timer_start(&reorder->timer, since_ms + reorder->wait_ms - now_ms);
}

/* Passes on the waiting packets: up to the next gap, or all of them. */
static void drain(struct rtp_reorder *reorder, bool skip_gaps)
{
	while (reorder->waiting) {
		struct slot *slot = &reorder->slots[reorder->expected % WINDOW];

		if (slot->used) {
			slot->used = false;
			reorder->waiting--;
			deliver(reorder, &slot->packet);
		} else if (skip_gaps) {
			reorder->expected++;
			reorder->lost++;
		} else {
			set_timer(reorder);
			return;
		}
	}
	osmo_timer_del(&reorder->timer);
}

static void on_wait_over(void *data)
{
	struct rtp_reorder *reorder = data;

	while (!reorder->slots[reorder->expected % WINDOW].used) {
		reorder->expected++;
		reorder->lost++;
	}
	drain(reorder, false);
}

static void hold(struct rtp_reorder *reorder, const struct rtp_packet *packet)
{
	struct slot *slot = &reorder->slots[packet->sequence % WINDOW];

	if (slot->used)
		return;
	slot->used = true;
	slot->came_ms = clock_now_ms();
	slot->packet = *packet;
	slot->packet.payload =
		memcpy(reorder->payloads[slot - reorder->slots], packet->payload, packet->length);
	if (!reorder->waiting++)
		clock_timer_start(&reorder->timer, reorder->wait_ms);
}

void rtp_reorder_finish(struct rtp_reorder *reorder)
{
	drain(reorder, true);
	reorder->running = false;
}

static bool starts_again(const struct rtp_reorder *reorder, const struct rtp_packet *packet)
{
	int ahead = (int16_t)(packet->sequence - reorder->expected);

	if (!reorder->running || packet->ssrc != reorder->ssrc || ahead > MAX_DROPOUT)
		return true;
	if (ahead >= 0)
		return false;
	return ahead < -MAX_MISORDER || clock_now_ms() - reorder->last_ms > IDLE_MS ||
	       (reorder->last_was_old && clock_now_ms() - reorder->old_since_ms >= MAX_OLD_MS);
}

void rtp_reorder_push(struct rtp_reorder *reorder, const struct rtp_packet *packet)
{
	int ahead;

	if (starts_again(reorder, packet)) {
		rtp_reorder_finish(reorder);
		reorder->running = reorder->fresh = true;
		reorder->ssrc = packet->ssrc;
		reorder->expected = packet->sequence - (packet->marker ? 0 : FIRST_MISORDER);
	}
	reorder->last_ms = clock_now_ms();
	ahead = (int16_t)(packet->sequence - reorder->expected);
	if (!reorder->last_was_old)
		reorder->old_since_ms = reorder->last_ms;
	reorder->last_was_old = ahead < 0;
	if (ahead < 0)
		return;
	if (ahead && ahead < WINDOW && reorder->wait_ms) {
		hold(reorder, packet);
		return;
	}
	if (ahead) {
		drain(reorder, true);
		reorder->lost += (uint16_t)(packet->sequence - reorder->expected);
	}
	deliver(reorder, packet);
	drain(reorder, false);
}

static int reorder_destroy(struct rtp_reorder *reorder)
{
	osmo_timer_del(&reorder->timer);
	return 0;
}

struct rtp_reorder *rtp_reorder_new(void *ctx, uint32_t wait_ms, rtp_deliver_fn *on_packet,
				    void *user)
{
	struct rtp_reorder *reorder = talloc_zero(ctx, struct rtp_reorder);

	OSMO_ASSERT(reorder);
	reorder->payloads = talloc_size(reorder, WINDOW * sizeof(*reorder->payloads));
	OSMO_ASSERT(reorder->payloads);
	reorder->wait_ms = wait_ms;
	reorder->deliver = on_packet;
	reorder->user = user;
	osmo_timer_setup(&reorder->timer, on_wait_over, reorder);
	talloc_set_destructor(reorder, reorder_destroy);
	return reorder;
}
