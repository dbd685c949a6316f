/*
 * The floor control server of one call (TS 24.380 6.3.4 and 6.3.5): it decides who may talk. A
 * seat is what the server keeps for one participant.
 * No event may call back into the server, except that `inactive` may free it.
 */
#pragma once

#include "state/floor_types.h"

/* The server's timers (11.1.3). */
struct floor_server_timers {
	uint32_t t1_ms; /* with no speech for this long, the talker has finished */
	uint32_t t2_ms; /* the longest over */
	uint32_t t3_ms; /* how long a talker may go on after being told to stop */
	uint32_t t4_ms; /* with the floor idle for this long, the call is inactive */
};

/* How local policy ranks a request for the floor (4.1.1.4). */
struct floor_rank {
	bool receive_only;
	uint8_t standing; /* a higher one pre-empts a lower */
	uint8_t priority; /* orders the queue within a standing */
};

struct floor_server_events {
	/* Sends a message to one participant. */
	void (*send)(void *seat_user, struct floor_msg *msg);
	/* Ranks a request, each time that the rank matters. `asked` is its Floor Priority, or 0. */
	struct floor_rank (*rank)(void *seat_user, const char *talker, uint8_t asked);
	/* Names whose speech is to be passed on from now, or NULL, before the participants are
	 * told. */
	void (*talker)(void *user, void *seat_user, const char *talker);
	/* Nobody has had the floor for T4. */
	void (*inactive)(void *user);
	/*
	 * Returns when the last packet of speech was passed on. May be NULL, if every packet is
	 * reported by floor_server_media().
	 */
	int64_t (*last_speech_ms)(void *user);
};

/* How a participant takes part. */
struct floor_seat_setup {
	const char *identity; /* the talker, unless a Floor Request names another */
	bool queueing;	      /* its requests may wait in the queue */
	bool untimed;	      /* T2 does not apply */
	bool requests;	      /* it asks for the floor by joining: an implicit request */
	bool first;	      /* that request goes ahead of its equals */
	void *user;
};

struct floor_server;
struct floor_seat;

/* Makes a server whose floor is not yet open. Free it with talloc, which frees its seats. */
struct floor_server *floor_server_new(void *ctx, const struct floor_server_timers *timers,
				      const struct floor_server_events *events, void *user);

/* Opens the floor. Requests that came earlier have waited for this. */
void floor_server_open(struct floor_server *server);

/* Sets the Floor Indicator of all later messages, and ranks the requests again. */
void floor_server_mark(struct floor_server *server, uint16_t indicator);

/* Adds a participant, and returns its seat, which the server owns. */
struct floor_seat *floor_server_join(struct floor_server *server,
				     const struct floor_seat_setup *setup);

/* Removes a participant, and frees its seat. If it had the floor, the next in the queue gets it. */
void floor_server_leave(struct floor_seat *seat);

/* Takes a message from the seat's participant. */
void floor_server_receive(struct floor_seat *seat, const struct floor_msg *msg);

/* Notes that a packet of speech has come from the participant, and returns whether to pass it on.
 */
bool floor_server_media(struct floor_seat *seat);
