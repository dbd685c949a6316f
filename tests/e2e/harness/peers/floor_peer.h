/* A floor control server's socket (TS 24.380 8), with messages built here octet by octet. */
#pragma once

#include "tests/e2e/harness/world.h"

#define FLOOR_PEER_PORT 25192
#define FLOOR_PEER_MAX_MESSAGES 128

enum mcpt_subtype {
	MCPT_REQUEST = 0,
	MCPT_GRANTED = 1,
	MCPT_TAKEN = 2,
	MCPT_DENY = 3,
	MCPT_RELEASE = 4,
	MCPT_IDLE = 5,
	MCPT_REVOKE = 6,
	MCPT_QUEUE_INFO = 9,
	MCPT_ACK = 10,
	MCPT_WANTS_ACK = 0x10,
	/* Call control (8.3) shares the socket. Its subtypes are kept apart by this bit. */
	CALL_CONTROL = 0x20,
	CALL_CONNECT = CALL_CONTROL | 0,
	CALL_DISCONNECT = CALL_CONTROL | 1,
	CALL_ACKNOWLEDGE = CALL_CONTROL | 2,
};

/* A message from the gateway. A number that it lacks is -1. */
struct mcpt {
	int subtype;
	uint32_t ssrc;
	int priority;
	int indicator;
	int source;
	int acknowledged;
	int reason;
	char user[256];
	bool taken;
	/* From a floor control server; 0 if absent. */
	int cause;
	int position;
	int permission;
};

struct floor_peer {
	int fd;
	int send_fd; /* the same, unless a test changes it */
	struct sockaddr_in gateway;
	size_t count;
	struct mcpt received[FLOOR_PEER_MAX_MESSAGES];
};

struct floor_peer *floor_peer_new(const char *host);
/* The fields are in hexadecimal, with their padding. */
void floor_peer_send(struct floor_peer *floor, int subtype, const char *fields);
const char *floor_peer_text_field(int id, const char *text);
void floor_peer_grant(struct floor_peer *floor);
void floor_peer_taken(struct floor_peer *floor, const char *user);
void floor_peer_idle(struct floor_peer *floor);
/* Waits for a message that no earlier wait has taken. */
const struct mcpt *floor_peer_expect(struct floor_peer *floor, int subtype);
size_t floor_peer_count(const struct floor_peer *floor, int subtype);
