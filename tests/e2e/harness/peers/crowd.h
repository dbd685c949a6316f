/*
 * A system with many members of the hosted group, who accept every call at once and count the
 * speech packets that they get. It checks little, so as to keep up with the gateway.
 */
#pragma once

#include "tests/e2e/harness/hosted.h"

#define CROWD_SIZE 500

struct crowd_member {
	int speech_fd;
	unsigned int packets;
	bool acknowledged;
};

struct crowd {
	const char *host;
	struct sockaddr_in gateway;
	int udp_fd;
	int listen_fd; /* these two are -1 over UDP */
	int tcp_fd;
	int floor_fd;
	int epoll_fd;
	size_t buffered;
	char stream[1 << 16];

	/* A test may change these. */
	bool busy;
	bool stalled; /* it reads nothing from TCP */

	unsigned int affiliated;
	unsigned int invites; /* with retransmissions */
	unsigned int acknowledged;
	struct crowd_member members[CROWD_SIZE];
};

/* The transport is that of the gateway's requests. */
struct crowd *crowd_new(struct hosted *hosted, bool tcp);
void crowd_affiliate(struct crowd *crowd);
