/*
 * The usual test site, and the steps that most tests share: one gateway, the USRP link "fire" with
 * talkgroup 101, and the MCPTT system "county" with its group.
 */
#pragma once

#include "tests/e2e/harness/capture.h"
#include "tests/e2e/harness/peers/media_peer.h"
#include "tests/e2e/harness/peers/radio_peer.h"
#include "tests/e2e/harness/peers/scripted.h"

#define GROUP "sip:fire-1@mc.example.com"
#define DISPATCHER "sip:dispatcher@mc.example.com"
#define RADIO_USER "sip:1234@lmr.example.org"

/* The default Resource-Priority values. */
#define RP_NORMAL "mcpttp.0"
#define RP_PERIL "mcpttp.8"
#define RP_EMERGENCY "mcpttp.15"

/* Floor parameters of an SDP answer. */
#define FLOOR_PLAIN "mc_queueing"
#define FLOOR_IMPLICIT "mc_queueing;mc_implicit_request"
#define FLOOR_AT_ONCE "mc_queueing;mc_implicit_request;mc_granted"

/*
 * The mcptt-info elements with which the controlling function addresses the gateway about a group.
 */
#define ABOUT(group)                                   \
	INFO_URI("mcptt-request-uri", DAEMON_IDENTITY) \
	INFO_URI("mcptt-calling-user-id", DISPATCHER) INFO_URI("mcptt-calling-group-id", group)
#define PREARRANGED(group) "<session-type>prearranged</session-type>" ABOUT(group)

/* The gateway and its peers. The world owns them. */
struct site {
	struct daemon *daemon;
	struct radio_peer *radio;
	struct scripted *server;      /* the MCPTT system's SIP side */
	struct media_peer *media;     /* and its speech and floor control */
	struct scripted_dialog *call; /* the dialog of the latest call */
};

/*
 * Makes the site. The gateway is not started yet, so that a test can change it. Affiliation and
 * OPTIONS probes are off.
 */
struct site *site_new(void);

/* Makes the site, and starts the gateway. */
struct site *site_start(void);

/* Makes the site with a link of another protocol. */
struct site *site_new_with(enum radio_protocol protocol);

/* Rewrites the talkgroups file so that its one row has this extra column, and no earlier one. */
void site_set_column(struct site *site, const char *column, const char *value);
/* Adds the [mcptt] section for a system whose SIP side is at this host. */
void site_add_system(struct daemon *daemon, const char *name, const char *host);

/* Answers the gateway's INVITE or re-INVITE with 200, and waits for the ACK. */
#define site_accept(site, invite, floor_parameters, ...) \
	site_accept_with(site, invite, floor_parameters, &(struct payload){ __VA_ARGS__ })
void site_accept_with(struct site *site, const char *invite, const char *floor_parameters,
		      struct payload *payload);

/* Calls the gateway with these mcptt-info elements, and returns its 200. */
const char *site_invite(struct site *site, const char *info);

/* Sends a re-INVITE in the latest call, checks the status of its response, and returns that. */
const char *site_reinvite(struct site *site, const char *info, int status);
/* Sends a MESSAGE outside any call, which must draw 200. */
void site_message(struct site *site, const char *info);

/* Ends the latest call with BYE. */
void site_hang_up(struct site *site);

/* Has radio 1234 start to say something short on talkgroup 101. Returns what it says. */
const struct wav_clip *site_key(struct site *site);
/* Waits for the Floor Release, frees the floor, and checks the speech. */
void site_hear_radio(struct site *site, const struct wav_clip *said);

/* Plays a whole over of radio 1234 that starts a call. Returns the gateway's INVITE. */
const char *site_radio_calls(struct site *site);

/* Plays a whole over of radio 1234 in the call that is up. Returns its Floor Request. */
const struct mcpt *site_radio_talks(struct site *site);

/* Plays a whole over of an MCPTT user, which must reach the USRP radio. */
void site_user_talks(struct site *site, const char *user);

/* Starts `iwf KIND ACTION 101 --radio 1234`. */
struct child *site_operator(struct site *site, const char *kind, const char *action);
/* Runs that command to its end, accepting the INVITE that it sends. Returns the INVITE. */
const char *site_operate(struct site *site, const char *kind, const char *action);
