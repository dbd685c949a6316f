/*
 * Radios to MCPTT, on the worker. Each over waits until the main thread has won the floor for it,
 * and then leaves at speaking pace (bridging rule 5).
 */
#include "iwf/talkpath/internal.h"

struct finished {
	unsigned int number;
	struct talk_record record;
};

/* On the main thread. */
static void tell_emptied(void *object, const void *args)
{
	const struct talkpath *talkpath = object;

	talkpath->events->emptied(talkpath->user, *(const unsigned int *)args);
}

/* On the main thread. */
static void tell_finished(void *object, const void *args)
{
	const struct talkpath *talkpath = object;
	const struct finished *finished = args;

	talkpath->events->finished(talkpath->user, finished->number, &finished->record);
}

static void stop_sending(struct talkpath_uplink *uplink)
{
	if (uplink->sending)
		over_stop_sending(uplink->sending);
	uplink->sending = NULL;
	osmo_timer_del(&uplink->timer);
}

static void finish(struct talkpath *talkpath, struct over *over)
{
	struct finished finished = { over->number, over->record };

	finished.record.ended_ms = clock_now_ms();
	if (over == talkpath->uplink.sending)
		stop_sending(&talkpath->uplink);
	over_free(over);
	worker_event(talkpath, tell_finished, WORKER_ARGS(finished));
}

/* Sends the frames that are due. Returns whether the over goes on. */
static bool send_due(struct talkpath_uplink *uplink)
{
	struct over *over = uplink->sending;
	struct audio_frame frame;

	for (;;) {
		int64_t now_ms = clock_now_ms();
		int64_t wait_ms = pacer_wait_ms(&uplink->pacer, now_ms,
						over_is_live(over) ? PACER_SLACK_MS : 0);

		/* The end waits too, so that Floor Release does not overtake the last packet. */
		if (wait_ms > 0) {
			if (!over_is_empty(over) || !over->open)
				clock_timer_start(&uplink->timer, wait_ms);
			return true;
		}
		if (!over_take(over, &frame))
			return over->open;
		pacer_sent(&uplink->pacer, now_ms);
		uplink->sink.audio(uplink->sink.user, &frame);
	}
}

void uplink_run(void *data)
{
	struct talkpath *talkpath = data;
	struct talkpath_uplink *uplink = &talkpath->uplink;
	struct over *over, *next;

	/* The hub of a call that has ended goes ahead of the command to stop sending. */
	if (uplink->sending && talkpath->has_floor && uplink->sink.audio && !send_due(uplink)) {
		uplink->sink.end(uplink->sink.user);
		stop_sending(uplink);
	}
	llist_for_each_entry_safe(over, next, &uplink->queue.overs, in_queue) {
		enum tone tone;

		if (!over_is_done(over))
			continue;
		if (over == uplink->sending) {
			if (!over->reported)
				worker_event(talkpath, tell_emptied, WORKER_ARGS(over->number));
			over->reported = true;
			continue;
		}
		tone = over->record.dropped && !over->apology ? TONE_FAILURE : over->apology;
		finish(talkpath, over);
		if (tone != TONE_NONE)
			downlink_queue_tone(talkpath, tone);
	}
}

void uplink_send(struct talkpath *talkpath, struct over *over)
{
	stop_sending(&talkpath->uplink);
	talkpath->uplink.sending = over;
	if (over)
		over_start_sending(over, 0);
	uplink_run(talkpath);
}

void uplink_take(struct talkpath *talkpath, unsigned int question, unsigned int number,
		 enum urgency urgency, int64_t began_ms)
{
	struct talkpath_uplink *uplink = &talkpath->uplink;
	struct path *path = talkpath->path;
	const struct over *kept = path ? over_find(&path->unclaimed, question) : NULL;
	struct over *over = over_add(&uplink->queue, urgency, began_ms);

	over->number = number;
	over->open = kept && kept->open;
	if (kept)
		over_copy(over, kept);
	if (over->open) {
		uplink_stop_receiving(talkpath);
		uplink->receiving = over;
		llist_add_tail(&uplink->in_path, &path->receiving);
	}
	uplink_run(talkpath);
}

void uplink_put(struct talkpath *talkpath, const struct audio_frame *frame)
{
	over_put(talkpath->uplink.receiving, frame);
	if (talkpath->uplink.sending)
		uplink_run(talkpath);
}

void uplink_stop_receiving(struct talkpath *talkpath)
{
	struct talkpath_uplink *uplink = &talkpath->uplink;

	if (!uplink->receiving)
		return;
	uplink->receiving->open = false;
	uplink->receiving = NULL;
	llist_del(&uplink->in_path);
	uplink_run(talkpath);
}

void uplink_init(struct talkpath *talkpath, struct talk_limits limits)
{
	over_queue_init(&talkpath->uplink.queue, limits, uplink_run, talkpath);
	osmo_timer_setup(&talkpath->uplink.timer, uplink_run, talkpath);
}

void uplink_flush(struct talkpath *talkpath)
{
	struct over *over, *next;

	llist_for_each_entry_safe(over, next, &talkpath->uplink.queue.overs, in_queue)
		finish(talkpath, over);
}
