/* Floor control messages on the wire: RTCP APP packets named MCPT (TS 24.380 clause 8). */
#pragma once

#include <stddef.h>

#include "state/floor_types.h"

/* Holds a message with every field at its longest. */
#define FLOOR_MSG_MAX_SIZE 1024

/* Returns the length written. */
size_t floor_msg_encode(uint8_t out[FLOOR_MSG_MAX_SIZE], const struct floor_msg *msg);

/*
 * Takes the next RTCP packet off a datagram, which may hold several, and advances *data and
 * *length. Returns -ENOMSG for one that is not a floor message that we know (8.1.4), and -EBADMSG
 * when the rest of the datagram cannot be read.
 */
int floor_msg_decode(struct floor_msg *msg, const uint8_t **data, size_t *length);

const char *floor_msg_name(enum floor_msg_type type);
