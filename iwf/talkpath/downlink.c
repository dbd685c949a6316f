/* MCPTT to radios, on the worker: the overs and tones that wait for the path's transmitter. */
#include "iwf/talkpath/internal.h"

struct news {
	enum talkpath_news news;
	struct talk_record record;
	uint32_t other;
};

/* On the main thread. */
static void tell_news(void *object, const void *args)
{
	const struct talkpath *talkpath = object;
	const struct news *news = args;

	talkpath->events->news(talkpath->user, news->news, &news->record, news->other);
}

void downlink_report(struct talkpath *talkpath, enum talkpath_news news, const struct over *over)
{
	struct news report = { .news = news, .record = over->record };

	report.record.ended_ms = clock_now_ms();
	if (news == TALKPATH_WAITS_FOR_OTHER)
		report.other = talkpath->path->transmitter.owner->standing.number;
	worker_event(talkpath, tell_news, WORKER_ARGS(report));
}

static void wait_for_transmitter(struct talkpath *talkpath)
{
	if (talkpath->path && llist_empty(&talkpath->downlink.in_path))
		llist_add_tail(&talkpath->downlink.in_path, &talkpath->path->transmitter.waiting);
}

/* Gives the arriving over its talker. Its urgency can only rise. */
static void name_arriving(struct talkpath_downlink *downlink)
{
	struct talker *named = &downlink->arriving->record.talker;
	enum urgency urgency = urgency_max(named->urgency, downlink->talker->urgency);

	*named = *downlink->talker;
	named->urgency = urgency;
}

void downlink_name_talker(struct talkpath *talkpath, const struct talker *talker)
{
	struct talkpath_downlink *downlink = &talkpath->downlink;

	TALLOC_FREE(downlink->talker);
	if (!talker)
		return;
	downlink->talker = talloc_memdup(NULL, talker, sizeof(*talker));
	OSMO_ASSERT(downlink->talker);
	if (downlink->arriving)
		name_arriving(downlink);
}

static void begin_over(struct talkpath *talkpath)
{
	struct talkpath_downlink *downlink = &talkpath->downlink;
	enum urgency urgency = talkpath->standing.level;

	if (downlink->talker)
		urgency = urgency_max(urgency, downlink->talker->urgency);
	downlink->arriving = over_add(&downlink->queue, urgency, clock_now_ms());
	OSMO_STRLCPY_ARRAY(downlink->arriving->record.call, talkpath->standing.call);
	if (downlink->talker)
		name_arriving(downlink);
	wait_for_transmitter(talkpath);
	downlink_report(talkpath, TALKPATH_ARRIVING, downlink->arriving);
}

void downlink_put(struct talkpath *talkpath, const struct audio_frame *frame,
		  enum amrwb_content content)
{
	struct talkpath_downlink *downlink = &talkpath->downlink;

	/* Only speech keys the transmitter. */
	if (!downlink->arriving && content != AMRWB_CONTENT_SPEECH)
		return;
	if (!downlink->arriving)
		begin_over(talkpath);
	downlink->arriving->record.lost += content == AMRWB_CONTENT_CONCEALMENT;
	over_put(downlink->arriving, frame);
	transmitter_run(talkpath->path);
}

void downlink_close_over(struct talkpath *talkpath, const char *reason)
{
	struct over *over = talkpath->downlink.arriving;

	if (!over)
		return;
	talkpath->downlink.arriving = NULL;
	over->open = false;
	if (!over->record.end_reason)
		over->record.end_reason = reason;
	downlink_report(talkpath, TALKPATH_ARRIVED, over);
}

void downlink_queue_tone(struct talkpath *talkpath, enum tone tone)
{
	over_add_tone(&talkpath->downlink.queue, tone);
	wait_for_transmitter(talkpath);
	transmitter_run_soon(talkpath->path);
}

static void finish(struct talkpath *talkpath, struct over *over)
{
	if (over->record.started || over->record.dropped)
		downlink_report(talkpath, TALKPATH_FINISHED, over);
	over_free(over);
}

void downlink_sweep(struct talkpath *talkpath)
{
	const struct over *on_air = talkpath->path ? talkpath->path->transmitter.over : NULL;
	struct talkpath_downlink *downlink = &talkpath->downlink;
	struct over *over, *next;
	bool missed_speech = false;

	llist_for_each_entry_safe(over, next, &downlink->queue.overs, in_queue) {
		if (!over_is_done(over) || over == on_air)
			continue;
		missed_speech |= over->record.dropped > 0;
		finish(talkpath, over);
	}
	if (missed_speech)
		downlink_queue_tone(talkpath, TONE_FAILURE);
	if (llist_empty(&downlink->queue.overs))
		llist_del_init(&downlink->in_path);
	else
		wait_for_transmitter(talkpath);
}

void downlink_run(void *data)
{
	struct talkpath *talkpath = data;

	downlink_sweep(talkpath);
	transmitter_run(talkpath->path);
}

void downlink_init(struct talkpath *talkpath, struct talk_limits limits)
{
	over_queue_init(&talkpath->downlink.queue, limits, downlink_run, talkpath);
	INIT_LLIST_HEAD(&talkpath->downlink.in_path);
}

void downlink_flush(struct talkpath *talkpath, const char *reason)
{
	struct over *over, *next;

	downlink_close_over(talkpath, reason);
	downlink_name_talker(talkpath, NULL);
	llist_for_each_entry_safe(over, next, &talkpath->downlink.queue.overs, in_queue) {
		over->record.end_reason = reason;
		finish(talkpath, over);
	}
}
