/*
 * The DFSI voice service: its socket, and the streams in both directions. It is the same at either
 * end, so the simulator's station uses it too. Free it with talloc.
 */
#pragma once

#include "lmr/link.h"
#include "media/rtp/rtp.h"

struct dfsi_voice {
	uint16_t port;
	struct rtp_source source;
	struct dfsi_outbound *outbound;

	/* The module's own. */
	struct link *link;
	struct udp_socket *socket;
	struct osmo_sockaddr peer;
	struct dfsi_inbound *inbound;
};

int dfsi_voice_open(struct dfsi_voice **out, void *ctx, struct link *link, uv_loop_t *loop,
		    const struct link_config *config);

/* Until this is called, and after dfsi_voice_disconnect(), the link is busy and nothing is sent. */
void dfsi_voice_connect(struct dfsi_voice *voice, const struct osmo_sockaddr *host, uint16_t port);
void dfsi_voice_disconnect(struct dfsi_voice *voice);
