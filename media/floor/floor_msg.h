/*
 * Encodes and decodes floor control messages, which decide who may talk in an MCPTT call. On the
 * wire they are RTCP APP packets named MCPT (TS 24.380 clause 8).
 */
#pragma once

#include <stddef.h>

#include "state/floor_types.h"

/* The size of a buffer that holds a message with every field at its longest. */
#define FLOOR_MSG_MAX_SIZE 1024

/* Writes the message as one packet. Returns the packet's length. */
size_t floor_msg_encode(uint8_t out[FLOOR_MSG_MAX_SIZE], const struct floor_msg *msg);

/*
 * Decodes the next RTCP packet of a datagram, which may hold several, and advances *data and
 * *length past it. Returns 0, -ENOMSG for a packet that is not a floor message that we know
 * (8.1.4), or -EBADMSG when the rest of the datagram cannot be read.
 */
int floor_msg_decode(struct floor_msg *msg, const uint8_t **data, size_t *length);

/* Returns the name of a message type, for the log. */
const char *floor_msg_name(enum floor_msg_type type);
