#include "media/floor/mcpc_msg.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "media/floor/rtcp_app.h"

#define ACKNOWLEDGE 2
#define SESSION_TYPE_PRIVATE 1

enum field {
	SESSION_IDENTITY = 1,
	WARNING_TEXT = 2,
	GROUP_IDENTITY = 3,
	INVITING_USER = 5,
	REASON_CODE = 6,
	REASON_CAUSE = 7,
};

static const char app_name[4] = { 'M', 'C', 'P', 'C' };

static void take_text(char text[MCPC_TEXT_SIZE], const uint8_t *value, size_t length)
{
	memcpy(text, value, length);
	text[length] = '\0';
}

static void take_field(void *user, uint8_t id, const uint8_t *value, size_t length)
{
	struct mcpc_msg *msg = user;

	if (id == SESSION_IDENTITY && length) {
		msg->is_private = value[0] == SESSION_TYPE_PRIVATE;
		take_text(msg->session, value + 1, length - 1);
	} else if (id == WARNING_TEXT) {
		take_text(msg->warning, value, length);
	} else if (id == GROUP_IDENTITY) {
		take_text(msg->group, value, length);
	} else if (id == INVITING_USER) {
		take_text(msg->inviting_user, value, length);
	} else if (id == REASON_CAUSE && length >= 2) {
		msg->cause = osmo_load16be(value);
	}
}

int mcpc_msg_decode(struct mcpc_msg *msg, const uint8_t **data, size_t *length)
{
	struct rtcp_app app;
	int rc = rtcp_app_decode(&app, app_name, data, length);

	if (rc)
		return rc;
	if (app.type > MCPC_DISCONNECT)
		return -ENOMSG;
	*msg = (struct mcpc_msg){ .type = app.type,
				  .ack_wanted = app.ack_wanted,
				  .cause = MCPC_NO_CAUSE };
	return rtcp_app_visit(&app, take_field, msg);
}

void mcpc_ack_encode(uint8_t out[MCPC_ACK_SIZE], uint32_t ssrc, enum mcpc_reason reason)
{
	uint8_t *field = out + RTCP_APP_HEADER_SIZE;

	field[0] = REASON_CODE;
	field[1] = 2;
	osmo_store16be(reason, field + 2);
	rtcp_app_encode(out, app_name,
			&(struct rtcp_app){ .type = ACKNOWLEDGE, .ssrc = ssrc, .length = 4 });
}

const char *mcpc_cause_name(int cause)
{
	static const char *const names[] = {
		"busy",
		"MIKEY authentication failed",
		"an integrity check failed",
		"decryption failed",
		"inactivity",
		"one participant or none is left",
		"too few members are affiliated",
		"the group call timer ran out",
		"the private call was too long",
		[MCPC_BEARER_FAILED] = "the bearer failed",
		[MCPC_BEARER_FAILED_IN_CALL] = "the bearer failed, and the call goes on",
	};

	return cause >= 0 && cause < (int)ARRAY_SIZE(names) ? names[cause] : "no known cause";
}
