/*
 * The simulated MCPTT server: a controlling function whose only users are the gateway and one
 * dispatcher. It is for proving a site, and makes no attempt to be a whole MCPTT server. server.c
 * gives requests and steps to server_group.c and server_affiliation.c, and server_group.c drives
 * server_floor.c. No call goes the other way.
 */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "media/net/ports.h"
#include "sim/sound.h"
#include "sip/session.h"
#include "state/urgency.h"

/* The whole server. */
struct server {
	struct script *script;
	struct sip_stack *stack;
	struct sip_peer *peer;	      /* the gateway, as a SIP peer */
	struct osmo_sockaddr gateway; /* its IP address: nobody else is answered */
	struct port_pool ports;
	const char *dispatcher;	      /* the MCPTT ID of our own talker */
	const char *gateway_identity; /* the gateway's MCPTT ID */
	const char *resource_priority[URGENCY_COUNT];
	int grant_delay_ms;
	struct ears ears; /* the dispatcher's */
	struct llist_head groups;
	/* The group that the steps act on: the last to be named, or to call. */
	struct server_group *current;
	struct server_group *waiting; /* the group whose answer a step waits for, or NULL */
};

/* A group. One is made whenever a request or a step names it. */
struct server_group {
	struct llist_head in_server;
	struct server *server;
	char uri[SIP_URI_SIZE];
	enum urgency state; /* normal, in imminent peril, or in emergency */
	struct llist_head affiliations;

	struct sip_session *session;	/* its call, or NULL */
	struct server_floor *floor;	/* that call's speech and floor control */
	bool up;			/* the call has been answered and acknowledged */
	bool info_owed;			/* an INFO is to tell the caller of the emergency */
	struct mcptt_info announcement; /* the body of our latest INVITE */
};

/*
 * Returns the group with this ID, making it if it is new, or NULL if the ID is not valid. The
 * server owns it.
 */
struct server_group *server_group_find(struct server *server, const char *uri);

/* Answers an INVITE that starts a call on the group, or fills in the refusal. */
void server_group_take_invite(struct server_group *group, struct sip_inbound *inbound,
			      const struct sip_message *request, struct sip_reply *reply);

/* Handles a MESSAGE with an alert or a cancel, and fills in the reply. */
void server_group_take_message(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply);

/* Invites the gateway to a call. The script's step ends when the gateway has answered. */
void server_group_call(struct server_group *group);

/* Changes the group's state and tells the gateway. The step ends when it has answered. */
void server_group_set_state(struct server_group *group, enum urgency state);

/*
 * Raises the dispatcher's alert if `stands`, or else cancels it. The step ends when the gateway has
 * answered.
 */
void server_group_alert(struct server_group *group, bool stands);

/* Ends the group's call, if it has one. */
void server_group_hang_up(struct server_group *group);

/*
 * Handles a PUBLISH that affiliates a user to the group or de-affiliates one, and fills in the
 * reply.
 */
void server_group_take_publish(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply);

/* Accepts a subscription to a user's affiliation. */
void server_group_take_subscribe(struct server_group *group, struct sip_inbound *inbound,
				 const struct sip_message *request);

/* A call's speech and floor control. Free it with talloc. */
struct server_floor;

/*
 * Opens the media sockets of the group's call. Returns the object, which the group owns, or NULL if
 * no port is free.
 */
struct server_floor *server_floor_open(struct server_group *group, const char *caller);

/* Fills in our SDP: the answer to `offer`, or an offer if that is NULL. */
void server_floor_describe(struct server_floor *floor, const struct mcptt_sdp *offer,
			   struct mcptt_sdp *ours);

/* Takes the gateway's SDP. */
void server_floor_described(struct server_floor *floor, const struct mcptt_sdp *theirs);

/* Starts floor control, once the call is up. */
void server_floor_start(struct server_floor *floor);

/*
 * Has the dispatcher play a WAV file as soon as the floor is free, and then ends the script's step.
 */
void server_floor_talk(struct server_floor *floor, const char *path);
