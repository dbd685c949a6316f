/*
 * The load of a benchmark: one-way streams of recorded speech through a transcoder, each at its own
 * phase, with the time at which every packet went in and came out. The world owns all of it.
 */
#pragma once

#include "media/rtp/rtp.h"
#include "tests/e2e/harness/peers/voice.h"

#define TALKPATH_MAX_FRAMES 4000
#define TALKPATH_AMRWB_TYPE 96
#define NS_PER_MS 1000000LL

enum direction {
	ENCODING, /* PCMU in, AMR-WB out */
	DECODING,
};

/* A socket of ours, and where the transcoder listens for it. */
struct endpoint {
	int fd;
	unsigned int port;
	struct sockaddr_in remote;
	/* `at_ns` is when the kernel took the datagram, so our own delays are no part of it. */
	void (*receive)(void *user, const uint8_t *data, size_t length, int64_t at_ns);
	void *user;
};

struct talkpath {
	struct talkpaths *all;
	unsigned int index;
	enum direction direction;
	struct endpoint radio;
	struct endpoint speech;
	struct endpoint control; /* with stations.h: the station's control socket */
	uint32_t station_ssrc;
	struct talkpath *echo; /* or NULL. What comes out here goes into that one at once */

	struct rtp_source source;
	size_t frames_left;
	int64_t due_ns;

	/* Of the latest talkspurt, by the frame's number. 0: it has not. */
	size_t sent;
	uint32_t first_timestamp;
	size_t received;
	int64_t in_ns[TALKPATH_MAX_FRAMES];
	int64_t out_ns[TALKPATH_MAX_FRAMES];
	struct audio_frame *heard; /* kept only at the far end of an echo */
};

struct talkpaths {
	const char *host;
	int epoll_fd;
	unsigned int count;
	struct talkpath *paths;
	bool has_stations; /* the radio side is P25 (stations.h), and not PCMU */
	bool is_urgent;	   /* something waits for our answers, so we wake for each datagram */
	struct recording *recording;
};

/* The first `encoding` of them encode, and the rest decode. */
struct talkpaths *talkpaths_new(unsigned int encoding, unsigned int decoding);
void talkpaths_listen(struct talkpaths *all, struct endpoint *endpoint, unsigned int port);
void endpoint_send(const struct endpoint *endpoint, const void *data, size_t length);

/* Starts a talkspurt, at the path's phase in the next 20 ms. */
void talkpath_talk(struct talkpath *path, size_t frames);
void talkpath_echo(struct talkpath *from, struct talkpath *to);
/* What the path says in that frame. */
const struct audio_frame *talkpath_speech(const struct talkpath *path, size_t frame);

/* Sends and receives for this long. The world's waits only receive. */
void talkpaths_run(struct talkpaths *all, unsigned int ms);

/* Starts their talkspurts one after another, as calls start in service. */
#define TALKPATHS_RAMP_MS 5
void talkpaths_ramp_up(struct talkpath *paths, unsigned int count, unsigned int talk_ms);
