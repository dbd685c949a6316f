#include "iwf/talkpath/over.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "state/clock.h"

/* A frame is part of a pause if it is under the first level and this far under the loudest one. */
#define PAUSE_DBFS (-40.0F)
#define PAUSE_BELOW_PEAK_DB 22.0F
#define SILENCE_DBFS (-70.0F)
/* This much of each pause stays, after the word before it and ahead of the word after it. */
#define KEEP_AFTER_FRAMES 5
#define KEEP_BEFORE_FRAMES 3

struct buffered_frame {
	struct buffered_frame *next;
	int64_t arrived_ms;
	float level_dbfs;
	struct audio_frame audio;
};

static void drop_first(struct over *over)
{
	struct buffered_frame *frame = over->first;

	over->first = frame->next;
	frame->next = over->queue->spare;
	over->queue->spare = frame;
}

static void on_age_timer(void *data)
{
	struct over_queue *queue = data;
	int64_t now_ms = clock_now_ms(), next_ms = queue->max_age_ms;
	bool dropped = false;
	struct over *over;

	llist_for_each_entry(over, &queue->overs, in_queue) {
		/* Speech that has begun to leave grows no older. */
		while (!over->sending && over->first &&
		       now_ms - over->first->arrived_ms >= queue->max_age_ms) {
			drop_first(over);
			over->record.dropped++;
			over->record.drop_reason = "it waited longer than speech-max-age";
			dropped = true;
		}
		if (over->first)
			next_ms = OSMO_MIN(next_ms,
					   over->first->arrived_ms + queue->max_age_ms - now_ms);
	}
	clock_timer_start(&queue->age_timer, OSMO_MAX(next_ms, AUDIO_FRAME_MS));
	if (dropped)
		queue->aged(queue->user);
}

void over_queue_init(struct over_queue *queue, struct talk_limits limits, void (*aged)(void *user),
		     void *user)
{
	*queue = (struct over_queue){ .overs = LLIST_HEAD_INIT(queue->overs),
				      .capacity = limits.buffer_ms / AUDIO_FRAME_MS,
				      .max_age_ms = limits.max_age_ms,
				      .aged = aged,
				      .user = user };
	osmo_timer_setup(&queue->age_timer, on_age_timer, queue);
}

void over_queue_watch_age(struct over_queue *queue, bool watch)
{
	clock_timer_start(&queue->age_timer,
			  watch && !llist_empty(&queue->overs) ? 0 : CLOCK_NEVER);
}

struct over *over_find(const struct over_queue *queue, unsigned int number)
{
	struct over *over;

	llist_for_each_entry(over, &queue->overs, in_queue) {
		if (over->number == number)
			return over;
	}
	return NULL;
}

static struct over *insert(struct over_queue *queue, enum urgency urgency, bool ahead)
{
	struct over *over = talloc_zero(NULL, struct over);
	struct llist_head *before = queue->overs.prev;

	OSMO_ASSERT(over);
	if (llist_empty(&queue->overs)) {
		queue->frames = talloc_array(NULL, struct buffered_frame, queue->capacity);
		OSMO_ASSERT(queue->frames);
		clock_timer_start(&queue->age_timer, queue->max_age_ms);
	}
	for (; before != &queue->overs; before = before->prev) {
		const struct over *other = llist_entry(before, struct over, in_queue);

		if (other->sending || other->tone != TONE_NONE ||
		    (!ahead && other->record.talker.urgency >= urgency))
			break;
	}
	llist_add(&over->in_queue, before);
	over->queue = queue;
	over->record.talker.urgency = urgency;
	over->peak_dbfs = AUDIO_FLOOR_DBFS;
	return over;
}

struct over *over_add(struct over_queue *queue, enum urgency urgency, int64_t began_ms)
{
	struct over *over = insert(queue, urgency, false);

	over->open = true;
	over->record.began_ms = over->waiting_since_ms = began_ms;
	return over;
}

void over_add_tone(struct over_queue *queue, enum tone tone)
{
	struct over *over;

	/* However much went wrong, the radios need to hear it only once. */
	llist_for_each_entry(over, &queue->overs, in_queue) {
		if (over->tone == tone && !over->tone_frames)
			return;
	}
	over = insert(queue, URGENCY_NORMAL, true);
	over->tone = tone;
	over->record.began_ms = over->waiting_since_ms = clock_now_ms();
}

void over_interject(struct over *over, enum tone tone)
{
	over->tone = tone;
	over->tone_frames = 0;
	if (!over->waiting_since_ms)
		over->waiting_since_ms = clock_now_ms();
}

void over_discard(struct over *over)
{
	over->discarding = true;
	over->sending = false;
	over->tone = TONE_NONE;
	while (over->first)
		drop_first(over);
}

void over_free(struct over *over)
{
	struct over_queue *queue = over->queue;

	over_discard(over);
	llist_del(&over->in_queue);
	talloc_free(over);
	if (!llist_empty(&queue->overs))
		return;
	TALLOC_FREE(queue->frames);
	queue->spare = NULL;
	queue->touched = 0;
	osmo_timer_del(&queue->age_timer);
}

bool over_is_empty(const struct over *over)
{
	return !over->first && over->tone == TONE_NONE;
}

bool over_is_live(const struct over *over)
{
	return over->tone == TONE_NONE && over->first && !over->first->next;
}

struct over *over_queue_next(const struct over_queue *queue)
{
	struct over *over;

	llist_for_each_entry(over, &queue->overs, in_queue) {
		if (!over->discarding && !over_is_done(over))
			return over;
	}
	return NULL;
}

static void note_overflow(struct over *over)
{
	over->record.dropped++;
	over->record.drop_reason = "speech-buffer was full";
}

static struct buffered_frame *allocate(struct over *over)
{
	struct over_queue *queue = over->queue;
	struct buffered_frame *frame;
	struct over *other;

	if (!queue->spare && queue->touched < queue->capacity)
		return &queue->frames[queue->touched++];
	llist_for_each_entry_reverse(other, &queue->overs, in_queue) {
		if (!queue->spare && other->record.talker.urgency < over->record.talker.urgency &&
		    other->first) {
			drop_first(other);
			note_overflow(other);
		}
	}
	frame = queue->spare;
	if (frame)
		queue->spare = frame->next;
	return frame;
}

static void put_as_of(struct over *over, const struct audio_frame *frame, int64_t arrived_ms)
{
	struct buffered_frame *buffered = over->discarding ? NULL : allocate(over);

	if (!buffered) {
		if (!over->discarding)
			note_overflow(over);
		return;
	}
	*buffered = (struct buffered_frame){ NULL, arrived_ms, audio_level_dbfs(frame), *frame };
	over->peak_dbfs = OSMO_MAX(over->peak_dbfs, buffered->level_dbfs);
	if (over->first)
		over->last->next = buffered;
	else
		over->first = buffered;
	over->last = buffered;
}

void over_put(struct over *over, const struct audio_frame *frame)
{
	put_as_of(over, frame, clock_now_ms());
}

void over_copy(struct over *over, const struct over *from)
{
	over->record.dropped = from->record.dropped;
	over->record.drop_reason = from->record.drop_reason;
	for (const struct buffered_frame *frame = from->first; frame; frame = frame->next)
		put_as_of(over, &frame->audio, frame->arrived_ms);
}

void over_start_sending(struct over *over, uint32_t allowance_ms)
{
	over->sending = true;
	over->waiting_since_ms += allowance_ms;
}

void over_stop_sending(struct over *over)
{
	if (over->sending && !over->waiting_since_ms)
		over->waiting_since_ms = clock_now_ms();
	over->sending = false;
}

static bool is_quiet(const struct over *over, const struct buffered_frame *frame)
{
	return frame->level_dbfs < SILENCE_DBFS ||
	       frame->level_dbfs < OSMO_MIN(PAUSE_DBFS, over->peak_dbfs - PAUSE_BELOW_PEAK_DB);
}

static bool can_skip(const struct over *over)
{
	const struct buffered_frame *frame = over->first;

	for (int i = 0; frame && i <= KEEP_BEFORE_FRAMES; i++, frame = frame->next) {
		if (!is_quiet(over, frame))
			return false;
	}
	return over->first->next && over->quiet_run >= KEEP_AFTER_FRAMES;
}

bool over_take(struct over *over, struct audio_frame *frame)
{
	if (over->tone != TONE_NONE && tone_frame(over->tone, over->tone_frames++, frame))
		return true;
	over->tone = TONE_NONE;
	if (!over->first)
		return false;

	/* Only our own waiting is made up for. Speech that merely came in a clump is left whole. */
	if (over->waiting_since_ms)
		over->behind +=
			OSMO_MAX(clock_now_ms() - over->waiting_since_ms, 0) / AUDIO_FRAME_MS;
	over->waiting_since_ms = 0;
	for (; over->behind && can_skip(over); over->behind--)
		drop_first(over);

	over->quiet_run = is_quiet(over, over->first) ? over->quiet_run + 1 : 0;
	*frame = over->first->audio;
	drop_first(over);
	over->record.sent++;
	return true;
}
