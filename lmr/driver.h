/* What a link's protocol supplies, and what the rest of lmr/ does for it. */
#pragma once

#include "lmr/link.h"
#include "media/net/udp.h"

/* How long a packet from the radio side that is out of order is waited for. */
#define LINK_REORDER_MS 40
/* Speech that came in a clump puts the hang time off by its own length, up to this. */
#define LINK_MAX_CLUMP_MS 2000
/* How many senders may share a link. */
#define LINK_MAX_SOURCES 16

/* Why a driver cannot take a transmission now. */
enum link_busy {
	LINK_BUSY_IDENTIFYING = 1 << 0,	 /* it holds a radio's speech back */
	LINK_BUSY_TRANSMITTING = 1 << 1, /* it has more to send after the unkey */
	LINK_BUSY_DISCONNECTED = 1 << 2,
};

struct link_driver {
	struct link_traits (*traits)(const struct link_config *config);
	void (*check)(struct link_config *config, const struct link_checker *checker);
	/* Allocates its state under the link. */
	int (*open)(void **state, struct link *link, uv_loop_t *loop,
		    const struct link_config *config);
	/* Its last chance to send, after the last unkey. May be NULL. */
	void (*close)(void *state);
	void (*key)(void *state, const struct link_talker *talker);
	/* As link_change_talker(). May be NULL. */
	void (*talker)(void *state, const struct link_talker *talker);
	void (*send)(void *state, const struct audio_frame *frame);
	void (*unkey)(void *state);
	/*
	 * Unkeys a peer that an earlier run or a lost packet may have left keyed. It is never
	 * called before the loop has run, so a link that is opened only as a trial sends nothing.
	 * May be NULL.
	 */
	void (*release)(void *state);
	/* As link_acknowledge(). May be NULL. */
	int (*acknowledge)(void *state, const struct link_signal *signal);
	bool full_duplex;    /* whether such links usually hear a radio while they transmit */
	bool reports_health; /* with link_report_health(), in place of the link's own checks */
};

/* The drivers that protocols.c lists. */
extern const struct link_driver usrp_driver;
extern const struct link_driver rtp_link_driver;
extern const struct link_driver dfsi_driver;

/* As link_open(), with the driver given. */
int link_open_driver(struct link **link, void *ctx, uv_loop_t *loop,
		     const struct link_driver *driver, const struct link_config *config,
		     const struct link_events *events, void *user);

/* Whether the sender is a configured peer. A datagram from any other is reported as dropped. */
int link_check_sender(struct link *link, const struct osmo_sockaddr *from);
void link_drop(struct link *link, const struct osmo_sockaddr *from, const char *why);

/* Sends to the configured peer, and keeps the link's health up to date. */
void link_output(struct link *link, struct udp_socket *socket, const void *data, size_t length);

void link_report_health(struct link *link, bool up, const char *reason);
void link_report_unheard(struct link *link, unsigned int frames);

/* When the last reason goes, the link's user may key from inside this call. */
void link_set_busy(struct link *link, enum link_busy reason, bool busy);
bool link_is_transmitting(const struct link *link);

/* `source` tells apart senders that share the link. The first frame keys. */
void link_received_audio(struct link *link, unsigned int source, const struct link_talker *talker,
			 const struct audio_frame *frame);
/* The same for a frame that the driver has held back for that long. */
void link_received_held_audio(struct link *link, unsigned int source,
			      const struct link_talker *talker, const struct audio_frame *frame,
			      unsigned int age_ms);
/* The same for a frame that the driver has made up in place of a lost one. It counts as lost. */
void link_received_concealed(struct link *link, unsigned int source,
			     const struct link_talker *talker, const struct audio_frame *frame);
void link_received_signal(struct link *link, const struct link_signal *signal);
void link_received_loss(struct link *link, unsigned int source, unsigned int frames);
void link_received_unkey(struct link *link, unsigned int source);
void link_received_digits(struct link *link, const struct link_talker *talker, const char *digits,
			  size_t count);
