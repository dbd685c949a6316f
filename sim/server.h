/*
 * The simulated MCPTT server: a controlling function whose only members are the gateway and one
 * dispatcher. It is for proving a site, and makes no attempt to be a whole MCPTT server.
 */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "media/net/ports.h"
#include "sim/sound.h"
#include "sip/session.h"
#include "state/urgency.h"

struct server {
	struct script *script;
	struct sip_stack *stack;
	struct sip_peer *peer;
	struct osmo_sockaddr gateway;
	struct port_pool ports;
	const char *dispatcher;
	const char *gateway_identity;
	const char *resource_priority[URGENCY_COUNT];
	int grant_delay_ms;
	struct ears ears;
	struct llist_head groups;
	struct server_group *current; /* whom the steps act on: the last to be named, or to call */
	struct server_group *waiting; /* whose answer a step waits for */
};

struct server_group {
	struct llist_head in_server;
	struct server *server;
	char uri[SIP_URI_SIZE];
	enum urgency state;
	struct llist_head affiliations;

	struct sip_session *session;
	struct server_floor *floor;
	bool up;
	bool info_owed;
};

/* server_group.c: the group's state and its call. */
struct server_group *server_group_find(struct server *server, const char *uri);
void server_group_take_invite(struct server_group *group, struct sip_inbound *inbound,
			      const struct sip_message *request, struct sip_reply *reply);
void server_group_take_message(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply);
/* Each of these three ends the script's step when the gateway has answered. */
void server_group_call(struct server_group *group);
void server_group_set_state(struct server_group *group, enum urgency state);
void server_group_alert(struct server_group *group, bool stands);
void server_group_hang_up(struct server_group *group);

/* server_affiliation.c */
void server_group_take_publish(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply);
void server_group_take_subscribe(struct server_group *group, struct sip_inbound *inbound,
				 const struct sip_message *request);

/* server_floor.c: the call's speech and floor control. Free it with talloc. */
struct server_floor;

struct server_floor *server_floor_open(struct server_group *group, const char *caller);
void server_floor_describe(struct server_floor *floor, const struct mcptt_sdp *offer,
			   struct mcptt_sdp *ours);
void server_floor_described(struct server_floor *floor, const struct mcptt_sdp *theirs);
void server_floor_start(struct server_floor *floor);
/* The dispatcher talks as soon as the floor is free. Ends the script's step. */
void server_floor_talk(struct server_floor *floor, const char *path);
