/*
 * The users that a hosted group knows of, and the devices on which they are affiliated. A user
 * belongs to its group and a device to its user.
 */
#pragma once

#include "iwf/hosting/group.h"
#include "iwf/hosting/invitation.h"
#include "sip/notifier.h"

#define HOSTING_MAX_DEVICES 8	/* of one user */
#define HOSTING_MAX_USERS 20000 /* of one group, with the radios behind its gateways */

/* A user who is affiliated, has a subscription, or has reported a location. */
struct user {
	struct llist_head in_group;
	struct group *group;
	const struct member_config *member; /* its row in the members file, or its gateway's */
	struct mcptt_system *system;	    /* that it is reached through */
	const char *uri;		    /* its MCPTT ID, as it was first given */
	const char *key;		    /* that ID in the form that is compared */
	struct location location;	    /* the last that it reported, or else its row's */
	struct llist_head devices;	    /* struct device */
	struct llist_head watchers;	    /* struct watcher, the oldest first */
	char publication_id[64];	    /* of its last PUBLISH, which each NOTIFY echoes */
	enum reply_state reply;
	bool required; /* the present call waits for its acknowledgement */
};

/* One MCPTT client on which a user is affiliated. */
struct device {
	struct llist_head in_user;
	struct user *user;
	char *client_id;      /* "" if it has given none */
	bool borrowed;	      /* we affiliated it, for the present call only */
	enum urgency told;    /* the group's state as it was last told, or is about to be */
	unsigned int in_call; /* how many participants it has: two while INVITEs cross */
	struct invitation invitation;

	/* These belong to notices.c. */
	struct llist_head notices;
	struct osmo_timer_list notice_timer;
	unsigned int
		messaged; /* a bit for each state sent by MESSAGE since its last re-INVITE left */
	json_t *cancels;  /* the notices that the store must keep, as it has them */
};

/* A subscription to a user's affiliations. */
struct watcher {
	struct llist_head in_user;
	struct user *user;
	struct sip_notifier *notifier;
};

/* Who a request comes from. Its texts last as long as the request. */
struct sender {
	const char *user;
	const char *client_id;
	const struct member_config *member;
	struct device *device; /* NULL while it is not affiliated */
};

#define for_each_user(each, group) llist_for_each_entry(each, &(group)->users, in_group)
#define for_each_device(each, user) llist_for_each_entry(each, &(user)->devices, in_user)

/* Returns the user with this MCPTT ID, or NULL. */
struct user *hosting_roster_find(const struct group *group, const char *uri);

/* Returns the user with this MCPTT ID, adding it if it is new. NULL: the group has too many. */
struct user *hosting_roster_user(struct group *group, const char *uri,
				 const struct member_config *member);

/* Returns the user's device with this client ID, or NULL. An ID that is left out matches any. */
struct device *hosting_roster_device_of(const struct user *user, const char *client_id);

/*
 * Returns the device that a request from this user and client comes from, or NULL. For a radio
 * behind a gateway, that may be the gateway's device.
 */
struct device *hosting_roster_find_device(const struct group *group, const char *user,
					  const struct member_config *member,
					  const char *client_id);

/* Whether `other` is this user itself or, if the user is a gateway, one of its radios. */
bool hosting_roster_answers_for(const struct group *group, const char *user,
				const struct member_config *member, const char *other);

/* Adds a device to the user, and tells nobody. NULL: the user has too many. */
struct device *hosting_roster_add_device(struct user *user, const char *client_id);

/* Frees a device that is not in the call and is owed no invitation, and tells nobody. */
void hosting_roster_drop_device(struct device *device);

/* Logs and saves a change in the user's devices, and tells its subscribers. */
void hosting_roster_changed(struct user *user);

/* Returns how many users have at least one device. */
int hosting_roster_count_affiliated(const struct group *group);

/* Affiliates, for one call, each member whom the members file requires whatever its affiliation. */
void hosting_roster_borrow_required(struct group *group);

/* Ends those affiliations, once the call has ended. */
void hosting_roster_return_borrowed(struct group *group);
