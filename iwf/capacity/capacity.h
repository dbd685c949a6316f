/*
 * The one list of the gateway's calls, bridged and hosted. It decides whether there is room for
 * another, by max-calls, by max-load and by the media ports, and which call gives way to a more
 * urgent one (bridging rule 7). Free it with talloc, after every call has left it.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <stdbool.h>
#include <stdint.h>

#include "iwf/config/config.h"
#include "state/urgency.h"

/* What a call can hold, and another can be short of. These are bits. */
enum capacity_resource {
	CAPACITY_SLOT = 1,    /* one of max-calls; only a call with radios in it takes one */
	CAPACITY_TIME = 2,    /* the processors' time, which max-load limits */
	CAPACITY_SOCKETS = 4, /* media ports, and their file descriptors */
};

/* How a call stands at this moment. */
struct capacity_use {
	enum urgency urgency;
	bool talking;	    /* speech is flowing in it, or waits to */
	unsigned int holds; /* the resources that its end would free */
};

/* What the list asks of a call's owner. */
struct capacity_call_ops {
	struct capacity_use (*use)(void *user);
	/* Ends the call, which must leave the list before this returns. `reason` is a constant. */
	void (*end)(void *user, const char *reason);
};

/* A call's entry in the list. It lies inside the owner's own call, and starts as all zeros. */
struct capacity_call {
	struct llist_head in_list;
	const struct capacity_call_ops *ops; /* NULL while it is not in the list */
	void *user;
};

/* Whose speech waits for the room that is claimed. */
enum capacity_talker {
	CAPACITY_NO_TALKER,
	CAPACITY_USER_TALKS,  /* an MCPTT user, who can be refused and can call again */
	CAPACITY_RADIO_TALKS, /* a radio, which cannot be told to wait */
};

/* A wish for room. */
struct capacity_claim {
	enum urgency urgency;
	enum capacity_talker talker;
	const struct capacity_call *own; /* the call that needs the room, if that is in the list */
};

/*
 * Returns the claim of an MCPTT user's new call. Nobody talks in it yet, but in an emergency the
 * caller is taken to be about to.
 */
static inline struct capacity_claim capacity_claim_of_caller(enum urgency urgency)
{
	return (struct capacity_claim){ .urgency = urgency,
					.talker = urgency == URGENCY_EMERGENCY
							  ? CAPACITY_USER_TALKS
							  : CAPACITY_NO_TALKER };
}

/* Whether a claim is met even when no call can give way to it. */
static inline bool capacity_claim_is_absolute(struct capacity_claim claim)
{
	return claim.urgency == URGENCY_EMERGENCY && claim.talker == CAPACITY_RADIO_TALKS;
}

/* Where the processors' load is read. The two figures are those of load_meter.h. */
struct capacity_meter {
	double (*read)(void *user);
	double stream_cost;
	void *user;
};

/* The work that a call's speech brings. */
enum capacity_work {
	CAPACITY_ENCODING, /* speech from the radios */
	CAPACITY_DECODING, /* speech from an MCPTT user */
};

/* How near the processors are to their limit, and what the lack of room has cost. */
struct capacity_load {
	double ratio; /* as it is compared with the limit */
	double limit;
	uint64_t refused;   /* calls, by max-calls or max-load */
	uint64_t preempted; /* calls that gave way to others */
};

struct capacity;

/* Makes an empty list. It reads the limits from `config` each time, so it follows a reload. */
struct capacity *capacity_new(void *ctx, const struct config *config,
			      const struct capacity_meter *meter);

/* Puts a call on the list, as its newest. */
void capacity_enter(struct capacity *capacity, struct capacity_call *call,
		    const struct capacity_call_ops *ops, void *user);

/* Takes a call off the list, if it is on it. */
void capacity_leave(struct capacity_call *call);

/* Adds a call that has just entered to the load, until the meter's readings show it. */
void capacity_expect(struct capacity *capacity, enum capacity_work work);

/*
 * Finds a slot and processor time for a new call with radios in it, if need be by ending another
 * call. Returns 0, or -EBUSY with the limit that is reached in `why`, which is a constant.
 */
int capacity_claim_slot(struct capacity *capacity, struct capacity_claim claim, const char **why);

/* Does the same for a call with no radios in it, which needs processor time only. */
int capacity_claim_time(struct capacity *capacity, struct capacity_claim claim, const char **why);

/* Ends one call that holds sockets and must give way to the claim, if there is such a call. */
void capacity_free_sockets(struct capacity *capacity, struct capacity_claim claim);

/* Whether `gateway.overloaded` has been logged, and `gateway.relieved` has not yet followed. */
bool capacity_is_overloaded(const struct capacity *capacity);

/*
 * Reads the load and the counters. With too few calls for the load to be watched, the load is the
 * mean since this was last called.
 */
struct capacity_load capacity_read_load(struct capacity *capacity);
