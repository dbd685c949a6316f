/*
 * A hub carries one MCPTT call's speech on a worker. It joins the call's streams, and the talkpath
 * of its radios if it has any. A stream is the speech socket of one SIP session, with its RTP and
 * its codec. A bridged call has one stream, and a hosted call has one for each participant.
 * Everything here is for the main thread.
 */
#pragma once

#include "iwf/talkpath/talkpath.h"
#include "media/amrwb/payload.h"
#include "media/net/udp.h"

enum hub_kind {
	HUB_BRIDGED, /* its stream has an encoder of its own, which follows each change of mode */
	HUB_HOSTED,  /* a frame is encoded once for each mode in use, and the streams share that */
};

/* Says that the radios' speech has begun to flow through the hub. */
typedef void hub_radios_fn(void *user);

struct hub;

/*
 * Makes a hub on the worker of the talkpath `near`, or on any worker if that is NULL. A missing
 * packet is waited for during `reorder_wait_ms`. `radios_began` may be NULL.
 */
struct hub *hub_new(struct workers *workers, const struct talkpath *near, enum hub_kind kind,
		    uint32_t reorder_wait_ms, hub_radios_fn *radios_began, void *user);

/*
 * Joins the hub to a talkpath, or with NULL takes it off the one that it has. It waits for the
 * hub's worker if the talkpath is on another, which only a reload brings about.
 */
void hub_join(struct hub *hub, struct talkpath *talkpath);

/* Ends the over that the streams have brought, and passes on what waited for a missing packet. */
void hub_end_receiving(struct hub *hub);

/* Ends what is being sent on the streams. A part-filled packet leaves only with `send_rest`. */
void hub_end_sending(struct hub *hub, bool send_rest);

/* These return when speech last came from a stream, and from the radios. */
int64_t hub_last_received_ms(const struct hub *hub);
int64_t hub_last_sent_ms(const struct hub *hub);

/* Passes on the speech that still waits, and closes the hub and its streams. */
void hub_close(struct hub *hub);

/* How many packets a stream keeps while its call is not yet up (TS 24.380 6.2.4.2.2). */
#define STREAM_MAX_EARLY 100

/* Whose packets a stream passes to its hub. */
enum stream_gate {
	STREAM_NOT_UP,	    /* none, and its call is not yet up */
	STREAM_SHUT,	    /* none */
	STREAM_OPEN,	    /* the far end's */
	STREAM_OPEN_NO_ECHO /* the far end's, unless they bear our own SSRC */
};

/* How a stream sends and receives. */
struct stream_settings {
	struct osmo_sockaddr peer;  /* packets are taken from any port of this IP address */
	bool sends;		    /* the hub's speech is sent to `peer` */
	struct amrwb_format format; /* `modes` is 0 until SDP has agreed them */
	uint8_t receive_payload_type;
	unsigned int frames_per_packet;
	unsigned int most_relayed; /* the frames in another stream's packet; 0 is no limit */
	uint32_t ssrc;
	enum stream_gate gate;
};

/* What is wrong with a packet. */
enum stream_fault {
	STREAM_FAULT_NONE,
	STREAM_FAULT_STRANGER,
	STREAM_FAULT_NOT_RTP,
	STREAM_FAULT_PAYLOAD_TYPE,
	STREAM_FAULT_PAYLOAD,
};

/* What a stream tells its owner. */
struct stream_events {
	/*
	 * A packet has come that the settings do not let in. The worker holds it, since it may only
	 * have overtaken the news that will. The owner reads the floor control that waits, and
	 * updates the settings or closes the stream. The packet is then judged anew.
	 */
	void (*catch_up)(void *user);
	/* Follows `catch_up`, and returns whether to hold on until the call is up. May be NULL. */
	bool (*early)(void *user, const struct osmo_sockaddr *from);
	/* Speech has come through the gate: the first of an over, or since the gate changed. */
	void (*began)(void *user);
	/* A sound packet was dropped, since the gate is shut. May be NULL. */
	void (*refused)(void *user);
	/* A packet was dropped. So were `more`, which came too fast to have an event each. */
	void (*dropped)(void *user, const struct osmo_sockaddr *from, enum stream_fault fault,
			unsigned int more);
};

struct stream;

/* Adds a stream to the hub. It borrows the socket, and neither sends nor passes anything yet. */
struct stream *stream_new(struct hub *hub, struct udp_socket *socket, unsigned int preferred_mode,
			  const struct stream_events *events, void *user);

/* Updates a stream's settings. It costs nothing if they have not changed. */
void stream_configure(struct stream *stream, const struct stream_settings *settings);

/* Closes a stream. Its socket goes back to its owner when the worker has let go of it. */
void stream_close(struct stream *stream);
