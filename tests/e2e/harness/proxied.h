/* The usual site with Kamailio as its next hop, and SIPp as the MCPTT server behind that. */
#pragma once

#include "tests/e2e/harness/peers/kamailio.h"
#include "tests/e2e/harness/peers/sipp.h"

#define PROXIED_USER "sip:gateway1@mc.example.com"
#define PROXIED_PASSWORD "open sesame"
#define PROXIED_TOKEN "token.for-gateway1"

/* The site. The world owns it. */
struct proxied {
	struct site *site;
	struct daemon *daemon;
	struct kamailio *kamailio;
	struct sipp *server;
};

/*
 * These make the site with the gateway attached as a client, and as a server, over "udp", "tcp" or
 * "tls". SIPp is running. Kamailio and the gateway are not, so that a test can change them.
 */
struct proxied *proxied_client(const char *transport);
struct proxied *proxied_server(const char *transport);

/* Adds lines to the gateway's [mcptt] section. */
void proxied_set(struct proxied *rig, const char *mcptt_lines);

/* Starts Kamailio and the gateway, and waits for the sign-in, or for the system to be up. */
void proxied_start(struct proxied *rig);

/* Plays the server's part in a radio's over that starts a call. Returns the INVITE. */
const char *proxied_hear(struct proxied *rig, const struct wav_clip *said);

/* Plays a whole incoming call: the server calls, a user talks, and the server hangs up. */
void proxied_call_in(struct proxied *rig);

/*
 * Plays an incoming call, then a radio's call, and then stops the gateway, which must send BYE.
 * Returns the gateway's INVITE.
 */
const char *proxied_call_each_way(struct proxied *rig);
