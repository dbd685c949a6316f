/*
 * The DFSI host's side of the control service: it connects to the station, selects the channel,
 * exchanges heartbeats, and connects again after any loss. It owns no socket. Free it with talloc.
 */
#pragma once

#include "lmr/link_config.h"

/* What the control service asks of its user, and tells it. */
struct dfsi_control_events {
	/* Sends a datagram to the station. Returns 0 or a negative errno. */
	int (*send)(void *user, const uint8_t *data, size_t length);
	/* The station has accepted the connection and the channel, and takes voice on this port. */
	void (*up)(void *user, uint16_t voice_port, const char *reason);
	/*
	 * The station is out of reach or refuses us. It comes once for each outage, and again if
	 * the station then gives a new reason for refusing.
	 */
	void (*down)(void *user, const char *reason);
	/* The station has sent a single block message with this body. */
	void (*block)(void *user, const uint8_t *body, size_t length);
};

struct dfsi_control;

/*
 * Makes the service, owned by `ctx`, which connects once the loop runs. It announces our voice port
 * and SSRC to the station.
 */
struct dfsi_control *dfsi_control_new(void *ctx, const struct link_config *config,
				      uint16_t voice_port, uint32_t ssrc,
				      const struct dfsi_control_events *events, void *user);

/*
 * Handles a datagram from the station. Returns 0, or a negative errno with the cause in `why` if
 * the datagram was of no use.
 */
int dfsi_control_take(struct dfsi_control *control, const uint8_t *data, size_t length,
		      const char **why);

/*
 * Sends a single block message, once only: some stations never acknowledge it, and a radio that
 * misses it asks again.
 */
void dfsi_control_send_block(struct dfsi_control *control, const uint8_t *body, size_t length);

/* Disconnects, which frees the station for another DFSI host. No event follows but `send`. */
void dfsi_control_disconnect(struct dfsi_control *control);
