/*
 * The real daemon as the transcoder, with a link and a talkgroup for each talkpath, and an
 * MCPTT server that accepts every call and grants every Floor Request at once.
 */
#pragma once

#include "tests/bench/talkpaths.h"
#include "tests/e2e/harness/daemon.h"

/* The server's side of a talkpath's talkgroup. */
struct line {
	struct switchboard *board;
	struct talkpath *path;
	const char *call_type; /* for its row */
	struct endpoint floor;
	const char *dialog; /* From, To and Call-ID of our requests; NULL without a call */
	int status;	    /* of our INVITE */
	int64_t asked_ns;   /* when the latest INVITE or Floor Request left the gateway */
	unsigned int byes;
};

struct switchboard {
	struct daemon *daemon;
	struct talkpaths *all;
	struct endpoint sip;
	struct line *lines;
	/* For each link. It starts as no jitter buffer, so that delays are the gateway's own. */
	const char *link_settings;
	unsigned int requests; /* from the gateway */
	unsigned int sent;
};

/* Not yet started, so that the daemon's settings and the lines' call types can be changed. */
struct switchboard *switchboard_new(struct talkpaths *all);
/* With this many more talkgroups that nobody uses. Returns once each decoding path has a call. */
void switchboard_start(struct switchboard *board, unsigned int idle_talkgroups);
void switchboard_hang_up(struct line *line);
