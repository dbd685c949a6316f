/*
 * One call's speech and floor control, with the gateway as a floor participant. It reports through
 * its leg's events. Freeing it with talloc passes on the speech that still waits.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/bearer.h"
#include "media/amrwb/workers.h"

struct media_plane_setup {
	const struct config *config;
	const struct system_config *system;
	uint32_t reorder_wait_ms;
	struct bearer *bearer; /* it must outlive the plane */
	struct workers *workers;
	struct log_limit *dropped;
	struct leg *leg;
	/* The floor control server does not answer: the call may be gone. */
	void (*floor_server_silent)(struct leg *leg);
	bool broadcast;
	const struct leg_talker *implicit; /* whom the first offer asks the floor for, or NULL */
};

struct media_plane;

struct media_plane *media_plane_new(void *ctx, const struct media_plane_setup *setup);

/* The call is up. What arrived before it was is taken now. */
void media_plane_start(struct media_plane *plane);

void media_plane_floor_request(struct media_plane *plane, const struct leg_talker *talker);
void media_plane_floor_release(struct media_plane *plane);
void media_plane_audio(struct media_plane *plane, const struct audio_frame *frame);
