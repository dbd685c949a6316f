/*
 * One call's speech and floor control, with the gateway as a floor participant. It reports through
 * its leg's events. Freeing it with talloc passes on the speech that still waits.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/bearer.h"
#include "iwf/talkpath/worker.h"

/* What a media plane needs. All but `implicit` must outlive it. */
struct media_plane_setup {
	const struct config *config;
	const struct system_config *system;
	uint32_t reorder_wait_ms;  /* how long to wait for a packet that is late */
	struct bearer *bearer;	   /* the sockets, and the agreed SDP */
	struct workers *workers;   /* carry its speech */
	struct log_limit *dropped; /* counts dropped packets */
	struct leg *leg;
	/* Reports that the floor control server does not answer, so the call may be gone. */
	void (*floor_server_silent)(struct leg *leg);
	bool broadcast;
	const struct leg_talker *implicit; /* whom the first offer asks the floor for, or NULL */
};

struct media_plane;

/* Makes a media plane under ctx. It keeps what arrives until media_plane_start(). */
struct media_plane *media_plane_new(void *ctx, const struct media_plane_setup *setup);

/*
 * Starts floor control once the call is up, and takes what arrived early. A second call does
 * nothing.
 */
void media_plane_start(struct media_plane *plane);

/* Asks for the floor. In a call with no floor control it is granted at once. */
void media_plane_floor_request(struct media_plane *plane, const struct leg_talker *talker);
/* Sends what is left of our speech, and gives up the floor or the request for it. */
void media_plane_floor_release(struct media_plane *plane);