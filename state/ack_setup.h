/*
 * Acknowledged call set-up (TS 22.179 6.2.1.1; TS 24.379 6.3.3.3): when a call may go ahead, given
 * who has acknowledged it. Embed it in its owner, and stop it before that goes.
 */
#pragma once

#include "state/clock.h"

/* A group's settings for its call set-up. */
struct ack_rules {
	int minimum;	     /* how many members must acknowledge */
	uint32_t timeout_ms; /* how long they are waited for (timer TNG1), or CLOCK_NEVER */
	int abandon; /* nonzero: a call that falls short is abandoned, and does not proceed */
};

/* Counts the members, leaving out the caller. Required members count in the first two as well. */
struct ack_tally {
	unsigned int acknowledged;
	unsigned int awaited;
	unsigned int required_awaited;
	unsigned int required_refused;
};

/* What becomes of a call that needs acknowledgements. */
enum ack_outcome {
	ACK_WAITING,
	ACK_PROCEED,
	ACK_PROCEED_WITHOUT, /* the caller is to be told: Warning 111 */
	ACK_ABANDON,	     /* Warning 112 */
};

/* One call's wait for its acknowledgements. */
struct ack_setup {
	struct ack_rules rules;
	enum ack_outcome outcome;
	bool expired;	/* TNG1 has run out */
	bool converted; /* the caller has said to go ahead */
	struct osmo_timer_list timer;
	void (*due)(void *user);
	void *user;
};

/*
 * Starts the wait. `due` is called when the set-up must be judged again with no change in the
 * tally.
 */
void ack_setup_start(struct ack_setup *setup, const struct ack_rules *rules,
		     void (*due)(void *user), void *user);

/* Stops the timer. */
void ack_setup_stop(struct ack_setup *setup);

/* Lets the call go ahead with no acknowledgement, and with nobody counted as missing. */
void ack_setup_waive(struct ack_setup *setup);

/*
 * Makes the call an unacknowledged one, at its caller's wish. Returns 0, or -EALREADY if it no
 * longer waits.
 */
int ack_setup_convert(struct ack_setup *setup);

/* Decides from the tally whether the call goes ahead. Any outcome but ACK_WAITING is final. */
enum ack_outcome ack_setup_judge(struct ack_setup *setup, const struct ack_tally *tally);
