/*
 * What the SIP legs of one MCPTT system have in common: the way to find each other by group, and
 * a client's pre-established session. legs.c makes one for each system, and keeps it up to date.
 */
#pragma once

#include "iwf/mcptt/system.h"

struct system_legs {
	struct mcptt_system *system; /* which owns this struct, the legs and the session */
	/* The legs of every system, in the order of the talkgroups. A hosted talkgroup has NULL. */
	struct sip_leg *const *all;
	struct pre_session *pre_session; /* NULL unless the system is configured to have one */
};

/* Finds the leg whose talkgroup is mapped to a group. Returns NULL if this system has none. */
struct sip_leg *system_legs_find(const struct system_legs *legs, const char *group);
