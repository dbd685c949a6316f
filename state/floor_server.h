/*
 * The floor control server of one call (TS 24.380 6.3.4 and 6.3.5). Each participant has a seat.
 * No event may call back into the server, except that `inactive` may free it.
 */
#pragma once

#include "state/floor_types.h"

/* 11.1.3 */
struct floor_server_timers {
	uint32_t t1_ms; /* the end of RTP media */
	uint32_t t2_ms; /* stop talking */
	uint32_t t3_ms; /* its grace */
	uint32_t t4_ms; /* inactivity */
};

/* What local policy makes of a request (4.1.1.4). */
struct floor_rank {
	bool receive_only;
	uint8_t standing; /* a higher one pre-empts a lower */
	uint8_t priority; /* orders the queue within a standing */
};

struct floor_server_events {
	void (*send)(void *seat_user, struct floor_msg *msg);
	/* `asked` is 0 without a Floor Priority. It is asked again whenever it matters. */
	struct floor_rank (*rank)(void *seat_user, const char *talker, uint8_t asked);
	/* Whose speech is to be passed on from now, or NULL. Comes before the messages that say so.
	 */
	void (*talker)(void *user, void *seat_user, const char *talker);
	void (*inactive)(void *user);
};

struct floor_seat_setup {
	const char *identity; /* the talker, unless a Floor Request names another */
	bool queueing;
	bool untimed;  /* T2 does not apply */
	bool requests; /* implicitly */
	bool first;    /* that request goes ahead of its equals */
	void *user;
};

struct floor_server;
struct floor_seat;

/* Free it with talloc, which frees its seats. Requests wait until it is opened. */
struct floor_server *floor_server_new(void *ctx, const struct floor_server_timers *timers,
				      const struct floor_server_events *events, void *user);
void floor_server_open(struct floor_server *server);

/* The Floor Indicator from now on. Ranks may have changed with it. */
void floor_server_mark(struct floor_server *server, uint16_t indicator);

struct floor_seat *floor_server_join(struct floor_server *server,
				     const struct floor_seat_setup *setup);
/* Frees the seat. */
void floor_server_leave(struct floor_seat *seat);

void floor_server_receive(struct floor_seat *seat, const struct floor_msg *msg);
/* RTP arrived. Returns whether to pass it on. */
bool floor_server_media(struct floor_seat *seat);
