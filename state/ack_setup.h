/*
 * Acknowledged call set-up (TS 22.179 6.2.1.1; TS 24.379 6.3.3.3): when a call may go ahead, given
 * who has acknowledged it. Embed it in its owner, and stop it before that goes.
 */
#pragma once

#include "state/clock.h"

struct ack_rules {
	int minimum;
	uint32_t timeout_ms; /* TNG1, or CLOCK_NEVER */
	int abandon;	     /* or else proceed, when the acknowledgements fall short */
};

/* In members, without the caller. The required ones are counted in the first two as well. */
struct ack_tally {
	unsigned int acknowledged;
	unsigned int awaited;
	unsigned int required_awaited;
	unsigned int required_refused;
};

enum ack_outcome {
	ACK_WAITING,
	ACK_PROCEED,
	ACK_PROCEED_WITHOUT, /* the caller is to be told: Warning 111 */
	ACK_ABANDON,	     /* Warning 112 */
};

struct ack_setup {
	struct ack_rules rules;
	enum ack_outcome outcome;
	bool expired;
	bool converted;
	struct osmo_timer_list timer;
	void (*due)(void *user);
	void *user;
};

/* `due` asks for another ack_setup_judge(), though the tally has not changed. */
void ack_setup_start(struct ack_setup *setup, const struct ack_rules *rules,
		     void (*due)(void *user), void *user);
void ack_setup_stop(struct ack_setup *setup);

/* It needs no acknowledgement after all, so nobody counts as missing. */
void ack_setup_waive(struct ack_setup *setup);

/* Makes it an unacknowledged call. False if it is decided already. */
bool ack_setup_convert(struct ack_setup *setup);

/* Any outcome but ACK_WAITING is final. */
enum ack_outcome ack_setup_judge(struct ack_setup *setup, const struct ack_tally *tally);
