/*
 * Overs that wait their turn, in one direction of one talkgroup. An over is one talker's speech
 * from key-up to unkey. The queue takes memory only while it holds one, and none for each frame.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/timer.h>

#include "iwf/talkpath/talk.h"
#include "media/dsp/tone.h"

struct buffered_frame;

/* One over: who talks, what has become of the speech, and the frames that wait. */
struct over {
	struct llist_head in_queue;
	struct over_queue *queue;
	unsigned int number; /* its name in messages, in the uplink */
	struct talk_record record;
	enum tone tone;	   /* played before the speech */
	enum tone apology; /* played to the radio after it unkeys */

	bool open;	 /* more speech may come */
	bool discarding; /* its speech is dropped as it comes */
	bool sending;
	bool reported; /* the main thread knows: in the uplink that it is empty, else that it waits
			*/

	/* Only over.c uses these. */
	struct buffered_frame *first;
	struct buffered_frame *last;
	unsigned int tone_frames;
	int64_t waiting_since_ms;
	unsigned int behind; /* frames to make up by shortening pauses */
	unsigned int quiet_run;
	float peak_dbfs;
};

/* The overs of one direction, and the buffer that they share. Embed it in its owner. */
struct over_queue {
	struct llist_head overs; /* the most urgent first, and else in order of arrival */
	unsigned int capacity;	 /* in frames */
	uint32_t max_age_ms;
	void (*aged)(void *user); /* speech was dropped for its age */
	void *user;

	struct buffered_frame *frames;
	unsigned int touched;
	struct buffered_frame *spare;
	struct osmo_timer_list age_timer;
};

/* Readies an empty queue. */
void over_queue_init(struct over_queue *queue, struct talk_limits limits, void (*aged)(void *user),
		     void *user);

/* Stops the queue's timer before it moves to another thread, or starts it there. */
void over_queue_watch_age(struct over_queue *queue, bool watch);

/* Returns the over with this number, or NULL. */
struct over *over_find(const struct over_queue *queue, unsigned int number);

/* Adds an open over behind those that are as urgent, and never ahead of one that is being sent. */
struct over *over_add(struct over_queue *queue, enum urgency urgency, int64_t began_ms);

/* Puts a tone with no speech ahead of everything that waits, but behind other tones. */
void over_add_tone(struct over_queue *queue, enum tone tone);

/* Plays a tone next, and the rest of the over's speech after it. */
void over_interject(struct over *over, enum tone tone);

/* Takes the over out of its queue, and frees it with its frames. */
void over_free(struct over *over);

/* Returns the first over that has, or may yet have, something to send; or NULL. */
struct over *over_queue_next(const struct over_queue *queue);

/* Adds a frame to the over. If the buffer is full, it pushes out less urgent speech or is dropped.
 */
void over_put(struct over *over, const struct audio_frame *frame);

/* Adds another over's frames to this one, with their ages and the count of those dropped. */
void over_copy(struct over *over, const struct over *from);

/* Drops the over's speech, and whatever is still to come for it. */
void over_discard(struct over *over);

/* Marks the over as being sent. Any wait beyond `allowance_ms` is won back by shortening its
 * pauses. */
void over_start_sending(struct over *over, uint32_t allowance_ms);

/* Marks the over as waiting again. */
void over_stop_sending(struct over *over);

/* Takes the over's next frame, of its tone and then of its speech. Returns whether it had one. */
bool over_take(struct over *over, struct audio_frame *frame);

/* Whether the over has no frame to send just now. */
bool over_is_empty(const struct over *over);

/* Whether the over holds just the frame that came last, and so has caught up with its talker. */
bool over_is_live(const struct over *over);

/* Whether the over has ended, and all of it has been sent or dropped. */
static inline bool over_is_done(const struct over *over)
{
	return !over->open && over_is_empty(over);
}
