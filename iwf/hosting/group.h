/* One hosted group, which lasts from call to call, and the questions that can be asked of it. */
#pragma once

#include "iwf/hosting/radio_leg.h"

/* The most users who are remembered as having raised a group's present state. */
#define HOSTING_MAX_RAISERS 64
/* While this many alerts stand on a group, it takes no more from its members. */
#define HOSTING_MAX_ALERTS 1000

/* An emergency alert that stands on the group. */
struct group_alert {
	struct llist_head in_group;
	char user[SIP_URI_SIZE]; /* who raised it */
	char organisation[SIP_URI_SIZE];
	struct location location;
};

struct group {
	struct hosting *hosting;
	const struct group_config *config;
	struct llist_head users; /* struct user */
	unsigned int user_count;
	struct radios radios;
	struct group_call *call; /* NULL between calls */
	bool restored;		 /* the store's rows have been read into it */

	enum urgency level;		    /* its state: normal, imminent peril or emergency */
	char *raisers[HOSTING_MAX_RAISERS]; /* the users who raised `level`, the latest last */
	unsigned int raiser_count;
	char changed_by[SIP_URI_SIZE]; /* who last raised or lowered the state */
	int64_t ends_at_ms;	       /* when the state runs out, by the wall clock; 0: never */
	struct osmo_timer_list time_limit; /* ends the state then: TNG2 of TS 24.379 */

	/* Sets of states, a bit for each, that have ended and that any device may still believe: */
	unsigned int ended_in_call; /* during the present call, whose re-INVITEs are not stored */
	unsigned int lapsed; /* in that way before a restart, or while the gateway was down */

	struct llist_head alerts; /* struct group_alert, the latest last */
};

/* Whether this user is one of those who raised the group's present state. */
bool hosting_group_was_raised_by(const struct group *group, const char *user);

/* Returns the alert of this user that stands on the group, or NULL. */
struct group_alert *hosting_group_find_alert(const struct group *group, const char *user);

/* Returns the events that reach the group's radios, or NULL if it has none or we are stopping. */
const struct leg_events *hosting_group_radio_events(const struct group *group);
