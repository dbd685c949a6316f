/* A base station at the far end of a DFSI link, with packets built here octet by octet. */
#pragma once

#include "tests/e2e/harness/daemon.h"
#include "tests/support/p25_air.h"

struct station_peer {
	int control_fd;
	int voice_fd;
	struct sockaddr_in dfsi_host;	    /* the gateway's control address */
	struct sockaddr_in dfsi_host_voice; /* and its voice address */

	uint8_t refusal; /* a test may set the code with which connect is refused; 0 accepts */
	bool connected;
	int64_t heartbeat_due_ms;
	unsigned int disconnects;
	int channel;	   /* the one that the gateway last selected */
	const char *block; /* the last single block message's body, in hexadecimal */

	struct air_call call;	       /* a test may change it in the middle of an over */
	const struct wav_clip *saying; /* NULL when it is not talking */
	struct imbe_clip *coded;
	size_t said; /* how many frames of it have been sent */
	int64_t due_ms;
	uint16_t sequence;

	struct air_listener heard; /* the streams that the gateway has sent */
	size_t streams_taken;	   /* how many of them station_peer_hear() has returned */
};

/* Opens a station, and adds its [link] section to the gateway. The world owns it. */
struct station_peer *station_peer_new(struct daemon *daemon, const char *link, bool analog);
/* Starts a transmission, which goes on at speaking pace while the test waits for anything. */
void station_peer_talk(struct station_peer *station, struct air_call call,
		       const struct wav_clip *clip);

/* Waits until the whole clip has been sent. */
void station_peer_wait_said(struct station_peer *station);

/* Sends a control message, which is given in hexadecimal. */
void station_peer_send_control(struct station_peer *station, const char *hex);

/* Waits for the end of a stream that no earlier wait has returned, and returns that stream. */
const struct air_stream *station_peer_hear(struct station_peer *station);

/*
 * Plays a restart: the station forgets its DFSI host and all that it was doing, and tells nobody.
 */
void station_peer_restart(struct station_peer *station);
