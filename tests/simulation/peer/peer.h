/*
 * The model peer: the MCPTT side of the gateway, written from TS 24.379 and TS 24.380. It plays one
 * of two roles. It is the controlling function of the groups (controller.c), or, where the gateway
 * hosts them, the system of their members (members.c).
 */
#pragma once

#include "tests/simulation/peer/dialogs.h"

struct peer_role {
	/* Called once the gateway runs for the first time. It may be NULL. */
	void (*start)(void);

	/* Answers an INVITE, MESSAGE, INFO or REFER. `dialog` is NULL outside any. */
	void (*take)(struct incoming *incoming, struct dialog *dialog);

	/* Sends whatever is owed and can go now. */
	void (*review)(void);

	/* Has a user raise or cancel a state. Returns whether the user has asked for anything. */
	bool (*ask)(int group, int user, enum code code, bool with_call);

	void (*talk)(int group, int user, unsigned int ms);
	void (*hang_up)(int group, int user);

	/* The group's state as this user has it. */
	enum level (*level)(int group, int user);

	/* Whether a word on the group's state has yet to reach the gateway. */
	bool (*is_unsettled)(int group);
};

extern const struct peer_role controller_role, members_role;

/*
 * Says whether, since the last call, a request of the gateway's has ended a state in a way that the
 * gateway cannot know of. Its emergency ended imminent peril, and the answer never reached it. Or
 * its cancel crossed an announcement, and it cannot tell which came first.
 */
bool controller_take_unseen_end(int group);

/* The role that the peer plays at this site. */
extern const struct peer_role *peer;

void peer_open(void);

/* The identities in a request that the peer sends about a group, on behalf of a user. */
struct info peer_address(int group, int user);

/* The MCPTT ID that a request from the gateway speaks for. */
const char *peer_sender(const struct message *request);
