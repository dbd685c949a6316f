/*
 * The interface between a radio protocol and the rest of lmr/. A protocol supplies a struct
 * link_driver, and has a row in protocols.c. It gives what it receives to the link_received_*()
 * functions. The link does the rest: hang time, talk limit, echo, gain, MDC-1200 and DTMF.
 */
#pragma once

#include "lmr/link.h"
#include "media/net/udp.h"

/* How long a packet from the radio side that is out of order is waited for. */
#define LINK_REORDER_MS 40
/*
 * When delayed packets arrive together, the hang time is extended by the length of their speech, up
 * to this.
 */
#define LINK_MAX_CLUMP_MS 2000
/*
 * How many senders may share a link. The driver numbers them from 0, and each is a `source` below.
 */
#define LINK_MAX_SOURCES 16

/* Why a driver cannot take a transmission now. */
enum link_busy {
	LINK_BUSY_IDENTIFYING = 1 << 0,	 /* it holds a radio's speech back */
	LINK_BUSY_TRANSMITTING = 1 << 1, /* it has more to send after the unkey */
	LINK_BUSY_DISCONNECTED = 1 << 2,
};

/* A radio protocol. `state` is whatever its open() has made. */
struct link_driver {
	/* Says what a link with these settings can carry. */
	struct link_traits (*traits)(const struct link_config *config);
	/*
	 * Checks the protocol's own settings, and fills in those that default to others. May be
	 * NULL.
	 */
	void (*check)(struct link_config *config, const struct link_checker *checker);
	/*
	 * Opens the sockets, and allocates the state under the link. It must send nothing, since
	 * the link may be only a trial. Returns 0 or a negative errno.
	 */
	int (*open)(void **state, struct link *link, uv_loop_t *loop,
		    const struct link_config *config);
	/*
	 * Sends whatever must still go, after the last unkey and before the state is freed. May be
	 * NULL.
	 */
	void (*close)(void *state);
	/* Starts a transmission. */
	void (*key)(void *state, const struct link_talker *talker);
	/* Does the work of link_change_talker(). May be NULL. */
	void (*talker)(void *state, const struct link_talker *talker);
	/* Transmits one frame. */
	void (*send)(void *state, const struct audio_frame *frame);
	/* Ends the transmission. */
	void (*unkey)(void *state);
	/*
	 * Unkeys a peer that an earlier run or a lost packet may have left keyed. It is never
	 * called before the loop has run, so a link that is opened only as a trial sends nothing.
	 * May be NULL.
	 */
	void (*release)(void *state);
	/* Does the work of link_acknowledge(). May be NULL. */
	int (*acknowledge)(void *state, const struct link_signal *signal);
	/* Whether such links can usually receive a radio while they transmit. */
	bool full_duplex;
	/* Whether the driver calls link_report_health(), in place of the link's own checks. */
	bool reports_health;
};

/* The drivers that protocols.c lists. */
extern const struct link_driver usrp_driver;
extern const struct link_driver rtp_link_driver;
extern const struct link_driver dfsi_driver;

/* Opens a link as link_open() does, but with this driver. */
int link_open_driver(struct link **link, void *ctx, uv_loop_t *loop,
		     const struct link_driver *driver, const struct link_config *config,
		     const struct link_events *events, void *user);

/*
 * Checks that a datagram comes from a configured peer, and notes that the peer is alive. Returns 0,
 * or -EACCES after reporting the datagram as dropped.
 */
int link_check_sender(struct link *link, const struct osmo_sockaddr *from);

/* Reports that a datagram was dropped, and why. */
void link_drop(struct link *link, const struct osmo_sockaddr *from, const char *why);

/* Sends a datagram to the configured peer, and updates the link's health from the result. */
void link_output(struct link *link, struct udp_socket *socket, const void *data, size_t length);

/* Reports that the peer is up or down. It is for drivers that set `reports_health`. */
void link_report_health(struct link *link, bool up, const char *reason);

/* Reports that the last frames of our transmission may not have reached the peer. */
void link_report_unheard(struct link *link, unsigned int frames);

/*
 * Sets or clears one reason why the link is busy. When the last reason goes, the link's user may
 * key from inside this call.
 */
void link_set_busy(struct link *link, enum link_busy reason, bool busy);

/* Whether the link is keyed, or its driver is still sending the end of a transmission. */
bool link_is_transmitting(const struct link *link);

/* Gives the link a frame from a radio. A source's first frame starts its transmission. */
void link_received_audio(struct link *link, unsigned int source, const struct link_talker *talker,
			 const struct audio_frame *frame);

/* Gives the link a frame that the driver has held back for age_ms. */
void link_received_held_audio(struct link *link, unsigned int source,
			      const struct link_talker *talker, const struct audio_frame *frame,
			      unsigned int age_ms);

/* Gives the link a frame that the driver has made up in place of a lost one. It counts as lost. */
void link_received_concealed(struct link *link, unsigned int source,
			     const struct link_talker *talker, const struct audio_frame *frame);

/* Gives the link a signal that the protocol carries as data. */
void link_received_signal(struct link *link, const struct link_signal *signal);

/* Tells the link that this many of a source's frames were lost. It may be 0. */
void link_received_loss(struct link *link, unsigned int source, unsigned int frames);

/* Tells the link that a source has ended its transmission. */
void link_received_unkey(struct link *link, unsigned int source);

/* Gives the link DTMF digits that came as data, with the talker that the protocol names. */
void link_received_digits(struct link *link, const struct link_talker *talker, const char *digits,
			  size_t count);
