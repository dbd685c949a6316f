/*
 * Overs that wait their turn, in one direction of one talkgroup. An over is one talker's speech
 * from key-up to unkey. The queue takes memory only while it holds one, and none for each frame.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/timer.h>

#include "media/dsp/tone.h"
#include "sip/transport/uri.h"
#include "state/priority_roster.h"
#include "state/urgency.h"

#define CALL_ID_SIZE 24

struct buffered_frame;

/* One over: who talks, what has become of the speech, and the frames that wait. */
struct over {
	struct llist_head in_queue;
	struct over_queue *queue;
	char radio[RADIO_ID_SIZE];
	char user[SIP_URI_SIZE]; /* the talker's MCPTT ID, in the downlink */
	char call[CALL_ID_SIZE]; /* the ID of the call that brought it, in the downlink */
	enum urgency urgency;
	enum urgency signalled; /* the urgency that the link itself gave it */
	enum tone tone;		/* played before the speech */
	enum tone apology;	/* played to the radio after it unkeys */

	bool open;	 /* more speech may come */
	bool discarding; /* its speech is dropped as it comes */
	bool sending;
	bool announced; /* talk.started is logged */
	bool wait_logged;
	bool denial_logged;
	unsigned int ended_calls; /* the calls that ended while it was being sent */
	const char *end_reason;

	int64_t began_ms;     /* when the talker keyed */
	int64_t started_ms;   /* when its first frame was sent */
	unsigned int sent;    /* frames */
	unsigned int lost;    /* frames that never reached us */
	unsigned int dropped; /* frames that we dropped, for lack of room or for age */
	const char *drop_reason;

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
	void *talloc_ctx;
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

/* Readies an empty queue for `buffer_ms` of speech. Overs are allocated under `talloc_ctx`. */
void over_queue_init(struct over_queue *queue, void *talloc_ctx, uint32_t buffer_ms,
		     uint32_t max_age_ms, void (*aged)(void *user), void *user);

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
