/*
 * One MCPTT system that the gateway is attached to, as a server or as a client. It knows whether
 * the system answers, keeps a client signed in, and renews the affiliations after an outage.
 */
#pragma once

#include <jansson.h>

#include "iwf/mcptt/account.h"
#include "iwf/mcptt/affiliations.h"
#include "iwf/talkpath/worker.h"

/* Whether a system answers us. */
enum mcptt_system_health {
	MCPTT_SYSTEM_UNKNOWN, /* it has neither answered nor failed since its next hops were set */
	MCPTT_SYSTEM_UP,
	MCPTT_SYSTEM_DOWN,
};

struct mcptt_system {
	/* The owner sets these before mcptt_system_start(). They must outlive the system. */
	const struct config *config;
	const struct system_config *settings; /* its [mcptt] section */
	struct port_pool *ports;	      /* gives its calls their media sockets */
	struct workers *workers;	      /* encode its calls' speech */
	struct capacity *capacity;	      /* says which call gives way when sockets run out */
	struct log_limit *dropped;	      /* counts dropped packets, and limits their logging */

	/*
	 * Reports that the system is back after an outage or a new sign-in, and may have forgotten
	 * our calls. It must be set before the event loop next runs.
	 */
	void (*recovered)(void *user);
	void *recovered_user;

	struct sip_peer *peer; /* sends requests to it */
	struct affiliations_pool affiliations;
	enum mcptt_system_health health;
	bool stopping;		 /* mcptt_system_stop() has been called */
	struct account *account; /* the gateway's sign-in as a client; NULL as a server */
	int64_t next_renewal_ms; /* no refusal sets off another sign-in before then */
};

/* Starts to probe the system, and as a client to sign in. The struct must come from talloc. */
void mcptt_system_start(struct mcptt_system *system, struct sip_stack *stack);

/* Stops renewing anything. A client also withdraws its affiliations and signs off. */
void mcptt_system_stop(struct mcptt_system *system);

/* Takes up a reload's next hops and intervals. Calls go on through new hops, as after a failover.
 */
void mcptt_system_follow(struct mcptt_system *system);

/* Says whether an address is one of the system's next hops, or in its accept-from. */
bool mcptt_system_is_at(const struct mcptt_system *system, const struct osmo_sockaddr *host);

/* Says whether a request came from the system: from its address, and over TLS if it uses only that.
 */
bool mcptt_system_sent(const struct mcptt_system *system, const struct sip_message *request);

/* Says whether the gateway is a client of the system, and is not signed in now. */
bool mcptt_system_awaits_sign_in(const struct mcptt_system *system);

/* Takes note of a refusal. A client signs in again if the refusal says that its user is unknown. */
void mcptt_system_refused(struct mcptt_system *system, const struct sip_message *response);

/*
 * Says whether a request failed only because the system was out of reach, or the gateway was not
 * signed in. Such a request is worth sending again. It calls mcptt_system_refused() too.
 */
bool mcptt_system_was_away(struct mcptt_system *system, const struct sip_message *response);

/* Returns the system's row in the status. The caller owns it. */
json_t *mcptt_system_status(const struct mcptt_system *system);
