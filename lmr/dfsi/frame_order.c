#include "lmr/dfsi/frame_order.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "state/clock.h"

/* A frame is waited for until this many have overtaken it. */
#define MAX_MISORDER 3

struct dfsi_order {
	dfsi_frame_fn *deliver;
	void *user;
	bool from_start;
	bool running;
	unsigned int expected;
	int64_t accepted_ms;
	uint32_t waiting; /* a bit for each place */
	struct dfsi_frame frames[DFSI_SUPERFRAME_FRAMES];
	struct osmo_timer_list timer;
};

static bool has_expected(const struct dfsi_order *order)
{
	return order->waiting >> order->expected & 1;
}

static void step(struct dfsi_order *order)
{
	unsigned int place = order->expected;
	bool came = has_expected(order);

	order->waiting &= ~(1U << place);
	order->expected = (place + 1) % DFSI_SUPERFRAME_FRAMES;
	order->deliver(order->user, place, came ? &order->frames[place] : NULL);
}

void dfsi_order_flush(struct dfsi_order *order)
{
	osmo_timer_del(&order->timer);
	while (order->waiting)
		step(order);
}

static void on_wait_over(void *data)
{
	dfsi_order_flush(data);
}

void dfsi_order_from_start(struct dfsi_order *order)
{
	order->from_start = true;
}

void dfsi_order_push(struct dfsi_order *order, const struct dfsi_frame *frame)
{
	int64_t now_ms = clock_now_ms();
	unsigned int ahead;

	if (!order->running && !(order->from_start && frame->place < DFSI_LDU_FRAMES))
		order->expected = frame->place;
	order->running = true;
	ahead = (frame->place + DFSI_SUPERFRAME_FRAMES - order->expected) % DFSI_SUPERFRAME_FRAMES;
	/* Only the time that has passed tells an old frame from one that follows a long gap. */
	if (ahead >= DFSI_LDU_FRAMES && now_ms - order->accepted_ms < ahead * AUDIO_FRAME_MS / 2)
		return;
	order->accepted_ms = now_ms;
	order->frames[frame->place] = *frame;
	order->waiting |= 1U << frame->place;

	for (; ahead > MAX_MISORDER; ahead--)
		step(order);
	while (has_expected(order))
		step(order);
	if (!order->waiting)
		osmo_timer_del(&order->timer);
	else if (!osmo_timer_pending(&order->timer))
		clock_timer_start(&order->timer, LINK_REORDER_MS);
}

static int order_destroy(struct dfsi_order *order)
{
	osmo_timer_del(&order->timer);
	return 0;
}

struct dfsi_order *dfsi_order_new(void *ctx, dfsi_frame_fn *deliver, void *user)
{
	struct dfsi_order *order = talloc_zero(ctx, struct dfsi_order);

	OSMO_ASSERT(order);
	order->deliver = deliver;
	order->user = user;
	osmo_timer_setup(&order->timer, on_wait_over, order);
	talloc_set_destructor(order, order_destroy);
	return order;
}
