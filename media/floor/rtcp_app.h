/* The RTCP APP packets that carry floor control and call control (TS 24.380 8.1.2 and 8.1.3). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RTCP_APP_HEADER_SIZE 12
#define RTCP_APP_ACK_BIT 0x10 /* in the subtype */

struct rtcp_app {
	uint8_t type; /* the subtype without its acknowledgement bit */
	bool ack_wanted;
	uint32_t ssrc;
	const uint8_t *fields;
	size_t length;
};

typedef void rtcp_app_field_fn(void *user, uint8_t id, const uint8_t *value, size_t length);

static inline size_t rtcp_app_padded(size_t length)
{
	return (length + 3) & ~(size_t)3;
}

/* Writes the header in front of `app->length` octets of fields. Returns the packet's size. */
size_t rtcp_app_encode(uint8_t *out, const char name[4], const struct rtcp_app *app);

/*
 * Takes one packet off a compound one. Returns -ENOMSG for a packet of another kind or name, and
 * -EBADMSG if nothing more can be read.
 */
int rtcp_app_decode(struct rtcp_app *app, const char name[4], const uint8_t **data, size_t *length);

/* Returns -EBADMSG if a field runs past the end. */
int rtcp_app_visit(const struct rtcp_app *app, rtcp_app_field_fn *visit, void *user);
