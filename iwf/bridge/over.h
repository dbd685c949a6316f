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

struct over {
	struct llist_head in_queue;
	struct over_queue *queue;
	char radio[RADIO_ID_SIZE];
	char user[SIP_URI_SIZE];
	char call[CALL_ID_SIZE];
	enum urgency urgency;
	enum urgency signalled; /* by the link itself */
	enum tone tone;		/* played before the speech */
	enum tone apology;	/* played to the radio after it unkeys */

	bool open;	 /* more speech may come */
	bool discarding; /* and is not wanted */
	bool sending;
	bool announced; /* talk.started is logged */
	bool wait_logged;
	bool denial_logged;
	unsigned int ended_calls;
	const char *end_reason;

	int64_t began_ms;
	int64_t started_ms;
	unsigned int sent;
	unsigned int lost;    /* on the way to us */
	unsigned int dropped; /* here, for lack of room or for age */
	const char *drop_reason;

	/* The module's own. */
	struct buffered_frame *first;
	struct buffered_frame *last;
	unsigned int tone_frames;
	int64_t waiting_since_ms;
	unsigned int behind; /* frames to make up by shortening pauses */
	unsigned int quiet_run;
	float peak_dbfs;
};

struct over_queue {
	void *talloc_ctx;
	struct llist_head overs; /* the most urgent first, and else in order of arrival */
	unsigned int capacity;
	uint32_t max_age_ms;
	void (*aged)(void *user); /* speech was dropped for its age */
	void *user;

	struct buffered_frame *frames;
	unsigned int touched;
	struct buffered_frame *spare;
	struct osmo_timer_list age_timer;
};

void over_queue_init(struct over_queue *queue, void *talloc_ctx, uint32_t buffer_ms,
		     uint32_t max_age_ms, void (*aged)(void *user), void *user);

/* Behind the overs that are as urgent, and never ahead of one that is being sent. */
struct over *over_add(struct over_queue *queue, enum urgency urgency, int64_t began_ms);

/* Puts a tone with no speech ahead of everything that waits, but behind other tones. */
void over_add_tone(struct over_queue *queue, enum tone tone);

/* Plays a tone next, and the rest of the over's speech after it. */
void over_interject(struct over *over, enum tone tone);
void over_free(struct over *over);

/* The first over that has, or may yet have, something to send. */
struct over *over_queue_next(const struct over_queue *queue);

/* With the buffer full, the frame pushes out less urgent speech or is itself dropped. */
void over_put(struct over *over, const struct audio_frame *frame);

/* Drops what it holds and what is still to come. */
void over_discard(struct over *over);

/* What it waited beyond allowance_ms is made up for by shortening its pauses. */
void over_start_sending(struct over *over, uint32_t allowance_ms);
void over_stop_sending(struct over *over);
bool over_take(struct over *over, struct audio_frame *frame);

bool over_is_empty(const struct over *over);

/* Whether it holds just the frame that came last, and so has caught up with its talker. */
bool over_is_live(const struct over *over);

static inline bool over_is_done(const struct over *over)
{
	return !over->open && over_is_empty(over);
}
