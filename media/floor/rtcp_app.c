#include "media/floor/rtcp_app.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <string.h>

#define RTCP_APP 204
#define FIRST_LONG_FIELD 192

size_t rtcp_app_encode(uint8_t *out, const char name[4], const struct rtcp_app *app)
{
	size_t size = RTCP_APP_HEADER_SIZE + app->length;

	out[0] = 0x80 | (app->ack_wanted ? RTCP_APP_ACK_BIT : 0) | app->type;
	out[1] = RTCP_APP;
	osmo_store16be(size / 4 - 1, out + 2);
	osmo_store32be(app->ssrc, out + 4);
	memcpy(out + 8, name, 4);
	return size;
}

int rtcp_app_decode(struct rtcp_app *app, const char name[4], const uint8_t **data, size_t *length)
{
	const uint8_t *packet = *data;
	size_t size;

	if (*length < 4 || packet[0] >> 6 != 2)
		return -EBADMSG;
	size = 4 * (osmo_load16be(packet + 2) + (size_t)1);
	if (size > *length)
		return -EBADMSG;
	*data += size;
	*length -= size;
	if (size < RTCP_APP_HEADER_SIZE || packet[1] != RTCP_APP ||
	    memcmp(packet + 8, name, 4) != 0)
		return -ENOMSG;
	*app = (struct rtcp_app){ .type = packet[0] & 0x0f,
				  .ack_wanted = packet[0] & RTCP_APP_ACK_BIT,
				  .ssrc = osmo_load32be(packet + 4),
				  .fields = packet + RTCP_APP_HEADER_SIZE,
				  .length = size - RTCP_APP_HEADER_SIZE };
	return 0;
}

/* Fields start on multiples of 4, so the id and the length of each are inside the packet. */
int rtcp_app_visit(const struct rtcp_app *app, rtcp_app_field_fn *visit, void *user)
{
	for (size_t at = 0; at < app->length;) {
		const uint8_t *field = app->fields + at;
		size_t head = field[0] < FIRST_LONG_FIELD ? 2 : 3;
		size_t length = head == 2 ? field[1] : osmo_load16be(field + 1);

		if (at + head + length > app->length)
			return -EBADMSG;
		visit(user, field[0], field + head, length);
		at += rtcp_app_padded(head + length);
	}
	return 0;
}
