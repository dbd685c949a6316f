/*
 * The DFSI voice service: its socket, and the streams in both directions. It is the same at either
 * end, so the simulator's station uses it too. Free it with talloc.
 */
#pragma once

#include "lmr/link.h"
#include "media/rtp/rtp.h"

/* One end of the voice service. */
struct dfsi_voice {
	uint16_t port;			/* our UDP port */
	struct rtp_source source;	/* numbers the packets that we send */
	struct dfsi_outbound *outbound; /* for the owner to key and send through */

	/* The module's own. */
	struct link *link;
	struct udp_socket *socket;
	struct osmo_sockaddr peer;
	struct dfsi_inbound *inbound;
};

/*
 * Opens the voice socket. Returns 0 or a negative errno. `ctx` owns the service. It starts
 * disconnected.
 */
int dfsi_voice_open(struct dfsi_voice **out, void *ctx, struct link *link, uv_loop_t *loop,
		    const struct link_config *config);

/* Directs our voice packets to this port of this host, and lets the link transmit. */
void dfsi_voice_connect(struct dfsi_voice *voice, const struct osmo_sockaddr *host, uint16_t port);

/* Ends any stream of ours. The link is then busy, and nothing is sent, until the next connect. */
void dfsi_voice_disconnect(struct dfsi_voice *voice);
