/*
 * A system with many members of the hosted group, who accept every call at once and count the
 * speech packets that they get. It checks little, so as to keep up with the gateway.
 */
#pragma once

#include "tests/e2e/harness/hosted.h"

#define CROWD_SIZE 500

struct crowd_member {
	int speech_fd;
	unsigned int packets; /* how many speech packets it has received */
	bool acknowledged;    /* whether its 200 has had the gateway's ACK */
};

struct crowd {
	const char *host;
	struct sockaddr_in gateway;
	int udp_fd;
	int listen_fd; /* this and the next are -1 if the gateway sends over UDP */
	int tcp_fd;
	int floor_fd;
	int epoll_fd;
	size_t buffered; /* the bytes in `stream`, which were read from TCP */
	char stream[1 << 16];

	/* A test may change these. */
	bool busy;    /* whether every INVITE is answered with 486 */
	bool stalled; /* whether reading from TCP has stopped */

	/* What has been counted so far. */
	unsigned int affiliated;
	unsigned int invites; /* retransmissions included */
	unsigned int acknowledged;
	struct crowd_member members[CROWD_SIZE];
};

/* Adds CROWD_SIZE members to the hosted group. `tcp` makes the gateway send to them over TCP. */
struct crowd *crowd_new(struct hosted *hosted, bool tcp);

/* Affiliates them all. */
void crowd_affiliate(struct crowd *crowd);
