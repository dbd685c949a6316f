/* The RTCP APP packets that carry floor control and call control (TS 24.380 8.1.2 and 8.1.3). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RTCP_APP_HEADER_SIZE 12
#define RTCP_APP_ACK_BIT 0x10 /* in the subtype */

/* One packet. After decoding, `fields` points into the caller's datagram. */
struct rtcp_app {
	uint8_t type;	       /* the subtype without its acknowledgement bit */
	bool ack_wanted;       /* the subtype's acknowledgement bit */
	uint32_t ssrc;	       /* the sender's */
	const uint8_t *fields; /* each is an ID, a length and a value */
	size_t length;	       /* of all the fields, in octets */
};

/* Receives one field of a packet. */
typedef void rtcp_app_field_fn(void *user, uint8_t id, const uint8_t *value, size_t length);

/* Rounds a length up to a multiple of four octets, as RTCP requires. */
static inline size_t rtcp_app_padded(size_t length)
{
	return (length + 3) & ~(size_t)3;
}

/*
 * Writes the header at `out`, in front of the `app->length` octets of fields that the caller has
 * put after it. Returns the packet's size.
 */
size_t rtcp_app_encode(uint8_t *out, const char name[4], const struct rtcp_app *app);

/*
 * Decodes the next RTCP packet of a datagram, which may hold several, and advances *data and
 * *length past it. Returns 0, -ENOMSG for a packet of another kind or name, or -EBADMSG if nothing
 * more can be read.
 */
int rtcp_app_decode(struct rtcp_app *app, const char name[4], const uint8_t **data, size_t *length);

/*
 * Calls `visit` for each of the packet's fields. Returns 0, or -EBADMSG if a field runs past the
 * end.
 */
int rtcp_app_visit(const struct rtcp_app *app, rtcp_app_field_fn *visit, void *user);
