/*
 * The far end of floor control (TS 24.380 8). A test says what it sends, and its messages are built
 * here octet by octet, without the code under test.
 */
#pragma once

#include "tests/e2e/harness/world.h"

#define FLOOR_PEER_PORT 25192
#define FLOOR_PEER_MAX_MESSAGES 128

/* The kinds of message, numbered as on the wire. */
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

/* A message from the gateway. A number that it lacks is -1, except where it says otherwise. */
struct mcpt {
	int subtype;
	uint32_t ssrc;
	int priority;
	int indicator;
	int source;
	int acknowledged; /* the subtype that a Floor Ack is for */
	int reason;
	char user[256];
	bool taken; /* whether floor_peer_expect() has returned it */
	/* These come only from a floor control server, and are 0 if absent. */
	int cause;
	int position;
	int permission;
};

struct floor_peer {
	int fd;
	int send_fd; /* the same socket, unless a test changes it */
	struct sockaddr_in gateway;
	size_t count; /* of the messages received */
	struct mcpt received[FLOOR_PEER_MAX_MESSAGES];
};

/* Opens the peer at this address. The world owns it. */
struct floor_peer *floor_peer_new(const char *host);

/* Sends a message to the gateway. The fields are in hexadecimal, with their padding. */
void floor_peer_send(struct floor_peer *floor, int subtype, const char *fields);

/* Writes a field that holds a text, in that form. */
const char *floor_peer_text_field(int id, const char *text);

/* These send Floor Granted, Floor Taken for a user, and Floor Idle. */
void floor_peer_grant(struct floor_peer *floor);
void floor_peer_taken(struct floor_peer *floor, const char *user);
void floor_peer_idle(struct floor_peer *floor);

/* Waits for a message of this subtype that no earlier wait has returned, and returns it. */
const struct mcpt *floor_peer_expect(struct floor_peer *floor, int subtype);

/* Counts the messages of this subtype that have been received. */
size_t floor_peer_count(const struct floor_peer *floor, int subtype);
