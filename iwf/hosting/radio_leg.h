/*
 * The leg of a hosted talkgroup, through which its radios are one more participant in the group's
 * call. Their request for a call is answered at once. If the call must wait for acknowledgements,
 * it is the floor that waits, and the bridge keeps the speech meanwhile.
 */
#pragma once

#include "iwf/hosting/internal.h"
#include "iwf/leg/leg.h"
#include "state/floor_server.h"

/* How far a talkgroup that has been mapped to the group has been brought up to date. */
enum radios_mapping {
	MAPPING_NEW,  /* the bridge may have restored any view of the group's state */
	MAPPING_TOLD, /* it knows the state, but has not been invited to a call that is up */
	MAPPING_SETTLED,
};

/* Where the radios stand in the group's call. */
enum radios_state {
	RADIOS_OUT,
	RADIOS_RINGING, /* they are invited, and the call waits for a radio to key */
	RADIOS_IN,
};

enum radios_floor {
	RADIOS_FLOOR_UNWANTED,
	RADIOS_FLOOR_WANTED,
	RADIOS_FLOOR_HELD,
};

/* What the bridge has asked for and `timer` has still to do. These are bits. */
enum radios_task {
	TASK_REQUEST = 1, /* serve `request` */
	TASK_FLOOR_RELEASE = 2,
	TASK_FLOOR_REQUEST = 4,
};

struct radios {
	struct leg leg;
	const struct talkgroup_config *talkgroup; /* NULL if no talkgroup is mapped to the group */
	enum radios_mapping mapping;
	enum urgency told; /* the group's state, as the bridge last learnt it */

	/*
	 * It does the tasks in the loop's next turn, so that the bridge gets no event in mid-call.
	 */
	struct osmo_timer_list timer;
	unsigned int tasks;
	struct leg_request request;
	char requester[SIP_URI_SIZE]; /* the MCPTT ID of the radio that made the request */
	struct llist_head alerts;     /* struct radio_alert: those that await their answers */

	enum radios_state state;
	enum reply_state reply;
	bool required;		 /* the present call waits for their acknowledgement */
	struct floor_seat *seat; /* NULL unless they are in the call */
	enum radios_floor floor;
	char talker[SIP_URI_SIZE]; /* the MCPTT ID of the radio that wants or holds the floor */
};

/* Prepares the leg of a new group. */
void hosting_radios_init(struct group *group);

/* Gives the leg to a talkgroup that is new to it, which is then told the state and invited. */
void hosting_radios_map(struct group *group, const struct talkgroup_config *talkgroup);

/* Tells the bridge the group's state, unless it knows that already. */
void hosting_radios_inform(struct group *group);

/*
 * Invites the radios to a member's call, if max-calls leaves room. With `to_acknowledge` they ring
 * until one of them keys, if the group is set up so.
 */
void hosting_radios_invite(struct group_call *call, bool to_acknowledge);

/* Lets in radios that max-calls has kept or put out of the call, if there is now room. */
void hosting_radios_bring_back(struct group_call *call);

/* Lets in radios that are still ringing, since the call is proceeding. */
void hosting_radios_pick_up(struct group_call *call);

/* Whether the radios are in the call, but can neither hear nor talk since their link is down. */
bool hosting_radios_are_unreachable(const struct group *group);

/* Turns a message of the floor control server to the radios into the leg's events. */
void hosting_radios_take_floor_msg(struct group *group, const struct floor_msg *msg);

/* Tells the bridge that the call has ended. `abandoned`: for lack of acknowledgements. */
void hosting_radios_call_ended(struct group *group, const char *reason, bool abandoned);
