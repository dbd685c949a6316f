/*
 * A hosted group's call: who is invited to it, and when it ends (TS 24.379 10.1.1.4, 10.1.2.4 and
 * 6.3.8). It belongs to its group.
 */
#pragma once

#include "iwf/hosting/participant.h"
#include "state/ack_setup.h"

/* Who started the call. */
enum call_origin {
	ORIGIN_MEMBER,
	ORIGIN_RADIOS,
};

enum call_phase {
	PHASE_STARTING,	  /* the acknowledgements have not yet been counted */
	PHASE_WAITING,	  /* for acknowledgements, and nobody may talk */
	PHASE_PROCEEDING, /* the caller has its answer */
};

struct group_call {
	struct capacity_call room; /* its entry in the list of all calls */
	struct group *group;
	char name[32];		   /* in the MCPTT session identity, and in the log */
	char caller[SIP_URI_SIZE]; /* the MCPTT ID of the user or radio that started it */
	enum call_origin origin;
	struct participant *originator; /* NULL if the radios started it, or once it has left */
	bool originator_left;		/* whether that was a member or the radios */
	bool broadcast;			/* only the originator may talk */
	int64_t began_ms;
	struct osmo_timer_list review;	   /* see hosting_call_review() */
	struct osmo_timer_list time_limit; /* ends the call: TNG3 of TS 24.379 */

	struct llist_head participants;
	unsigned int participant_count;
	bool full;			     /* max-participants has kept a device out */
	int missing;			     /* how many devices are owed an invitation */
	struct osmo_timer_list invite_timer; /* sends the INVITEs, a few at a time */

	/* These belong to ack_wait.c. */
	struct ack_setup setup;
	enum call_phase phase;
	bool caller_told;	  /* that the call lacks someone */
	unsigned int absent_told; /* how many it lacked when the caller was last told */
	int last_refusal;	  /* the status with which a required member refused, or 0 */
	struct osmo_timer_list settle_timer; /* holds the first grant back for listeners */

	struct floor_server *floor;
	char talker[SIP_URI_SIZE];   /* who has the floor, or "" */
	struct participant *talking; /* NULL if the radios have it, or nobody */
	bool over_began;	     /* the floor has been granted since the last review */
	struct hub *hub;	     /* carries the speech, on a worker */
};

#define for_each_participant(each, call) llist_for_each_entry(each, &(call)->participants, in_call)

/* Makes the call of a group that has none, with nobody in it yet. */
struct group_call *hosting_call_open(struct group *group, const char *caller, bool broadcast);

/* Invites the group's devices, those of the required members first. */
void hosting_call_start(struct group_call *call);

/*
 * Invites a device to the call. Returns 0, -EALREADY if it is in the call or a chat group invites
 * nobody now, or -ENOSPC if max-participants is reached.
 */
int hosting_call_invite(struct group_call *call, struct device *device);

/* Invites again each device that is owed an invitation. */
void hosting_call_bring_back(struct group_call *call);

/* Tells a device that has just affiliated of the group's state, and invites it to any call. */
void hosting_call_catch_up(struct device *device);

/* Asks a device whether it still knows its part in the call. If not, it is invited again. */
void hosting_call_probe(struct group_call *call, const struct device *device);

/* Returns the claim with which the call asks for sockets for one more participant. */
struct capacity_claim hosting_call_claim(const struct group_call *call);

/*
 * Has the call looked at again in the loop's next turn, since something has changed. It may then
 * proceed, take the radios in, or end. `call` is a struct group_call.
 */
void hosting_call_review(void *call);

/* Ends the group's call now if its next review would. `group->call` is then NULL. */
void hosting_call_end_if_over(struct group *group);

/* Makes the call follow a change in its group's state. */
void hosting_call_level_changed(struct group_call *call);

/* Ends the call for everyone, and frees it. The group keeps its state. */
void hosting_call_close(struct group_call *call, const char *reason);
