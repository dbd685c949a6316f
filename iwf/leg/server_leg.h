/*
 * The leg for `attach = server`: the IWF in the participating role (TS 29.379 6.6.2). Legs belong
 * to their system.
 */
#pragma once

#include "iwf/config/config.h"
#include "iwf/leg/leg.h"
#include "iwf/leg/members.h"
#include "sip/session.h"
#include "state/clock.h"

struct server_system {
	const struct config *config;
	const struct system_config *settings;
	struct sip_peer *peer;
	struct member_pool members;
	struct port_pool *ports;
	struct log_limit *dropped;
	const char *state; /* "unknown", "up" or "down" */
};

/* What is known of the call, from its first INVITE on. */
struct server_call {
	struct sip_session *session;
	struct media_plane *media;
	bool up;
	char radio[RADIO_ID_SIZE]; /* whose states a session refresh follows */
	char user[SIP_URI_SIZE];   /* who we are in the call */
	char focus[SIP_URI_SIZE];  /* the MCPTT session identity */

	/* Our first INVITE, which may have to wait for an affiliation, and be sent twice. */
	struct mcptt_info info;
	enum urgency level;
	struct osmo_timer_list affiliation_wait;
	bool reaffiliated;
};

struct server_leg {
	struct leg leg;
	struct server_system *system;
	const struct talkgroup_config *talkgroup;
	struct members members;
	struct server_call *call;

	struct sip_query *message;
	/* A receipt names no group, so it is matched to the MESSAGE that was sent for its user. */
	char receipt_radio[RADIO_ID_SIZE];
	int64_t receipt_due_ms;
};

struct server_leg *server_leg_new(struct server_system *system,
				  const struct talkgroup_config *talkgroup);

/* server_incoming.c: requests outside a dialog, already matched to the leg's group. */
void server_leg_take_invite(struct server_leg *leg, struct sip_inbound *inbound,
			    const struct sip_message *request, struct sip_reply *reply);
void server_leg_announce(struct server_leg *leg, enum indicator_carrier carrier,
			 const struct sip_message *request);

/* server_alert.c */
void *server_alert_send(struct leg *base, const struct leg_alert *alert, leg_answer_fn *answered,
			void *user);
void server_alert_take(struct server_leg *leg, const struct sip_message *request,
		       const char *cause);

/* Between the files of the leg. */
struct leg_answer server_answer(const struct sip_message *response);
extern const struct sip_session_events server_session_events;
int server_call_open(struct server_leg *leg, bool broadcast, const struct leg_talker *implicit);
void server_call_close(struct server_leg *leg);
