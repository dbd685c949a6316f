/* A base station at the far end of a DFSI link, with packets built here octet by octet. */
#pragma once

#include "tests/e2e/harness/daemon.h"
#include "tests/support/p25_air.h"

struct station_peer {
	int control_fd;
	int voice_fd;
	struct sockaddr_in host;
	struct sockaddr_in host_voice;

	uint8_t refusal; /* of connect; a test may change it */
	bool connected;
	int64_t heartbeat_due_ms;
	unsigned int disconnects;
	int channel;
	const char *block; /* the last single block message's body, in hexadecimal */

	struct air_call call;	       /* a test may change it in mid-over */
	const struct wav_clip *saying; /* NULL when it is not talking */
	struct imbe_clip *coded;
	size_t said;
	int64_t due_ms;
	uint16_t sequence;

	struct air_listener heard;
	size_t streams_taken;
};

/* Adds the [link] section too. */
struct station_peer *station_peer_new(struct daemon *daemon, const char *link, bool analog);
/* Starts a transmission, which goes on at speaking pace while the test waits for anything. */
void station_peer_talk(struct station_peer *station, struct air_call call,
		       const struct wav_clip *clip);
void station_peer_wait_said(struct station_peer *station);
void station_peer_send_control(struct station_peer *station, const char *hex);
/* Waits for the end of a stream that no earlier wait has taken. */
const struct air_stream *station_peer_hear(struct station_peer *station);
/* Forgets its host and all that it was doing, and tells nobody. */
void station_peer_restart(struct station_peer *station);
