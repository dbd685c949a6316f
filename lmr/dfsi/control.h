/*
 * The host's side of the DFSI control service: it connects, selects the channel, exchanges
 * heartbeats, and connects again after any loss. It owns no socket. Free it with talloc.
 */
#pragma once

#include "lmr/link_config.h"

struct dfsi_control_events {
	/* To the station. Returns 0 or a negative errno. */
	int (*send)(void *user, const uint8_t *data, size_t length);
	void (*up)(void *user, uint16_t voice_port, const char *reason);
	/* Once for each outage, and again if the station then gives a new reason for refusing. */
	void (*down)(void *user, const char *reason);
	/* The body of a single block message. */
	void (*block)(void *user, const uint8_t *body, size_t length);
};

struct dfsi_control;

/* The voice port and SSRC are ours, to be announced. */
struct dfsi_control *dfsi_control_new(void *ctx, const struct link_config *config,
				      uint16_t voice_port, uint32_t ssrc,
				      const struct dfsi_control_events *events, void *user);

/* Returns NULL, or why the datagram was of no use. */
int dfsi_control_take(struct dfsi_control *control, const uint8_t *data, size_t length,
		      const char **why);

/* Sent once: some stations never acknowledge it, and a radio that misses it asks again. */
void dfsi_control_send_block(struct dfsi_control *control, const uint8_t *body, size_t length);

/* Frees the station for another host. No event follows but `send`. */
void dfsi_control_disconnect(struct dfsi_control *control);
