/*
 * The retry policy: which outcomes of a SIP request mean "not now", and how long to wait before the
 * next try. Everything urgent that the gateway owes a peer follows it: an alert, a cancel, an
 * upgrade, a member's invitation and a notice. docs/retries.md tells it to the operator.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The waits between tries of something urgent double from the first of these to the second. */
#define RETRY_URGENT_FIRST_MS 500
#define RETRY_URGENT_LAST_MS 4000
/* The longest Retry-After that is obeyed for something urgent. A longer one is cut to this. */
#define RETRY_URGENT_MAX_AFTER_MS 60000
/* A try with no answer for this long counts as lost, and no longer holds anything else back. */
#define RETRY_OVERDUE_MS 4000

/* The bounds of the waits for what is routine, such as a sign-in or an affiliation. */
#define RETRY_ROUTINE_FIRST_MS 1000
#define RETRY_ROUTINE_LAST_MS 300000

/* How one try of a request ended. */
struct retry_outcome {
	int status;	   /* of the final response */
	bool unanswered;   /* no response came, so the peer may or may not have the request */
	uint32_t after_ms; /* the response's Retry-After, or 0 */
};

enum retry_verdict {
	RETRY_ACCEPTED, /* 2xx */
	RETRY_NOT_NOW,	/* the same request may succeed later */
	RETRY_FINAL,	/* the peer has refused it, and would again */
};

/* Looks the outcome up in the one table of passing and final failures. */
enum retry_verdict retry_judge(struct retry_outcome outcome);

/* The back-off of one thing that is owed. All zeros is the state before its first failure. */
struct retry {
	uint32_t backoff_ms;
	int64_t not_before_ms; /* on the clock of state/clock.h: when the peer's Retry-After ends */
};

/* Notes a failed try of something urgent, and returns the wait before the next. */
uint32_t retry_urgent_wait_ms(struct retry *retry, struct retry_outcome outcome);

/*
 * Notes a failed try of something routine, and returns the wait before the next. A final refusal is
 * tried again too, but seldom: an operator may mend its cause, and quick repeats can lock an
 * account.
 */
uint32_t retry_routine_wait_ms(struct retry *retry, struct retry_outcome outcome);

/* Returns what is left of the peer's Retry-After, for a try that something else brings forward. */
uint32_t retry_held_ms(const struct retry *retry);

/* Doubles a wait, and keeps it between the two bounds. A wait of 0 becomes `first_ms`. */
uint32_t retry_double_ms(uint32_t wait_ms, uint32_t first_ms, uint32_t last_ms);
