/*
 * The parts of a running gateway, for the code that looks across them: the status, the operator's
 * commands and a reload. The daemon opens and owns them all. This header only names their types,
 * so it depends on none of them.
 */
#pragma once

/* A part is NULL until it has been opened, and again once a stopping gateway has closed it. */
struct gateway_parts {
	const struct config *config; /* the running configuration, which a reload updates */
	struct bridge *bridge;	     /* joins the radio links to MCPTT calls */
	struct capacity *capacity;   /* says whether there is room for a call */
	struct mcptt_systems *mcptt; /* the MCPTT systems that the gateway is attached to */
	struct legs *legs;	     /* the SIP legs of the talkgroups on those systems */
	struct hosting *hosting;     /* the controlling function of the hosted groups */
	struct sip_port *port;	     /* where SIP arrives and leaves */
	struct store *store;	     /* keeps what outlives a restart */
	struct workers *workers;     /* the threads that carry speech */
	struct status *status;	     /* writes the status, the metrics and the health */
	/* A gateway is its own priority state server, or another's client. The other is NULL. */
	struct state_server *state_server;
	struct state_client *state_client;
};
