/* What a link's protocol supplies, and what the rest of lmr/ does for it. */
#pragma once

#include "lmr/link.h"
#include "media/udp.h"

/* How long a packet from the radio side that is out of order is waited for. */
#define LINK_REORDER_MS 40

struct link_driver {
	/* Allocates its state under the link. */
	int (*open)(void **state, struct link *link, uv_loop_t *loop,
		    const struct link_config *config);
	void (*key)(void *state, const struct link_talker *talker);
	void (*send)(void *state, const struct audio_frame *frame);
	void (*unkey)(void *state);
	/* As link_acknowledge(). May be NULL. */
	bool (*acknowledge)(void *state, const struct link_signal *signal);
	bool full_duplex; /* whether such links usually hear a radio while they transmit */
};

extern const struct link_driver usrp_driver;
extern const struct link_driver rtp_driver;

/* As link_open(), with the driver given. */
int link_open_driver(struct link **link, void *ctx, uv_loop_t *loop,
		     const struct link_driver *driver, const struct link_config *config,
		     const struct link_events *events, void *user);

/* Whether the sender is a configured peer. A datagram from any other is reported as dropped. */
bool link_admit(struct link *link, const struct osmo_sockaddr *from);
void link_drop(struct link *link, const struct osmo_sockaddr *from, const char *why);

/* Sends to the configured peer, and keeps the link's health up to date. */
void link_output(struct link *link, struct udp_socket *socket, const void *data, size_t length);

/* `source` tells apart senders that share the link. The first frame keys. */
void link_heard_audio(struct link *link, unsigned int source, const struct link_talker *talker,
		      const struct audio_frame *frame);
void link_heard_loss(struct link *link, unsigned int source, unsigned int frames);
void link_heard_unkey(struct link *link, unsigned int source);
void link_heard_digits(struct link *link, const char *digits, size_t count);
