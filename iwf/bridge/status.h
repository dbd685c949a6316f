/*
 * Reads the bridge's state for the status. Text is borrowed, and valid for this turn of the loop
 * only.
 */
#pragma once

#include "iwf/bridge/bridge.h"

/* A talkgroup as configured. */
struct talkgroup_mapping {
	uint32_t number;
	const char *name;
	const char *link;
	const char *group;
	const char *system;
	enum call_type call_type;
	bool chat;
	bool manual_answer;
};

/* A talkgroup as it is now. Text that is absent is NULL. */
struct talkgroup_status {
	struct talkgroup_mapping mapping;
	const char *call;
	const char *call_state; /* "idle", "setting-up", "ringing" or "up"; not borrowed */
	enum meg meg;
	enum mig mig;
	const char *talker; /* as the peer gave it, so perhaps not UTF-8 */
	const char *talker_name;
	bool talker_is_radio;
};

/* A radio whose machines differ from its group's. */
struct radio_status {
	const char *radio;
	const char *name; /* looked up only in an emergency; or NULL */
	uint32_t talkgroup;
	const char *link;
	struct priority_states states;
};

typedef void radio_status_fn(void *user, const struct radio_status *radio);

/* Returns the state of the talkgroup that has this place in the configuration. */
struct talkgroup_status bridge_talkgroup_status(const struct bridge *bridge, unsigned int index);

/* Calls `visit` for each radio on that talkgroup whose machines differ from its group's. */
void bridge_visit_radios(const struct bridge *bridge, unsigned int index, radio_status_fn *visit,
			 void *user);

/* Returns `requests` of the status: each raise or cancel that is still owed, or was refused. */
json_t *bridge_requests_status(const struct bridge *bridge);

/* Returns `links` of the status, as new JSON. */
json_t *bridge_links_status(const struct bridge *bridge);

/*
 * Each makes one entry of `iwf status --json`. They read only their argument, so any thread may
 * call them.
 */
json_t *bridge_talkgroup_json(const struct talkgroup_status *talkgroup);
json_t *bridge_radio_json(const struct radio_status *radio);

/* Returns the group's state as a person means it: one that is being raised or cancelled counts. */
static inline enum urgency bridge_talkgroup_urgency(const struct talkgroup_status *talkgroup)
{
	if (talkgroup->meg != MEG_NO_EMERGENCY)
		return URGENCY_EMERGENCY;
	return talkgroup->mig != MIG_NO_PERIL ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL;
}
