/*
 * A hosted call's floor control. It gives each participant, and the radios, a seat at the server of
 * state/floor_server.h, carries the server's messages, and says who outranks whom.
 */
#pragma once

#include "iwf/hosting/call.h"

/* Gives a new call its floor control server. */
void hosting_floor_open(struct group_call *call);

/* Sets the Floor Indicator of the call's messages from the group's present state. */
void hosting_floor_mark(struct group_call *call);

/* Seats a participant that has joined, with any request for the floor that its SDP made. */
void hosting_floor_seat(struct participant *participant);

/* Seats the radios. */
void hosting_floor_seat_radios(struct group_call *call);

/* Takes a datagram from a participant's floor control port. This is a udp_receive_fn. */
void hosting_floor_take_datagram(void *participant, const uint8_t *data, size_t length,
				 const struct osmo_sockaddr *from);

/* Passes on the Floor Release that a participant's `release_timer` has held back. */
void hosting_floor_release_now(void *participant);
