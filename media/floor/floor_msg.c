#include "media/floor/floor_msg.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "media/floor/rtcp_app.h"

#define MAX_VALUE 255

static const char app_name[4] = { 'M', 'C', 'P', 'T' };

static const struct value_string names[] = {
	{ FLOOR_REQUEST, "Floor Request" },
	{ FLOOR_GRANTED, "Floor Granted" },
	{ FLOOR_TAKEN, "Floor Taken" },
	{ FLOOR_DENY, "Floor Deny" },
	{ FLOOR_RELEASE, "Floor Release" },
	{ FLOOR_IDLE, "Floor Idle" },
	{ FLOOR_REVOKE, "Floor Revoke" },
	{ FLOOR_QUEUE_POSITION_REQUEST, "Floor Queue Position Request" },
	{ FLOOR_QUEUE_POSITION_INFO, "Floor Queue Position Info" },
	{ FLOOR_ACK, "Floor Ack" },
	{ 0, NULL },
};

/* The fields in the order in which they are sent, and the ids that early releases gave them. */
static const struct {
	enum floor_field id;
	uint8_t old_id;
} fields[] = {
	{ FLOOR_FIELD_DURATION, 103 },	    { FLOOR_FIELD_REJECT_CAUSE, 104 },
	{ FLOOR_FIELD_GRANTED_PARTY, 106 }, { FLOOR_FIELD_PERMISSION, 108 },
	{ FLOOR_FIELD_SEQUENCE, 111 },	    { FLOOR_FIELD_AUDIO_SSRC, 0 },
	{ FLOOR_FIELD_PRIORITY, 102 },	    { FLOOR_FIELD_USER_ID, 109 },
	{ FLOOR_FIELD_QUEUE_INFO, 105 },    { FLOOR_FIELD_SOURCE, 113 },
	{ FLOOR_FIELD_MESSAGE_TYPE, 115 },  { FLOOR_FIELD_INDICATOR, 116 },
	{ FLOOR_FIELD_LOCATION, 0 },
};

const char *floor_msg_name(enum floor_msg_type type)
{
	return get_value_string(names, type);
}

static size_t put_number(uint8_t *value, uint16_t number)
{
	osmo_store16be(number, value);
	return 2;
}

static size_t put_text(uint8_t *value, const char *text, size_t room)
{
	size_t length = strnlen(text, room);

	memcpy(value, text, length);
	return length;
}

/* Writes a field's value (8.2.3) into zeroed memory, and returns its length. */
static size_t encode_value(uint8_t *value, enum floor_field id, const struct floor_msg *msg)
{
	switch (id) {
	case FLOOR_FIELD_PRIORITY:
		return put_number(value, msg->priority << 8);
	case FLOOR_FIELD_DURATION:
		return put_number(value, msg->duration_s);
	case FLOOR_FIELD_REJECT_CAUSE:
		return put_number(value, msg->cause) +
		       put_text(value + 2, msg->phrase, MAX_VALUE - 2);
	case FLOOR_FIELD_QUEUE_INFO:
		return put_number(value, msg->queue_position << 8 | msg->queue_priority);
	case FLOOR_FIELD_GRANTED_PARTY:
		return put_text(value, msg->granted_party, MAX_VALUE);
	case FLOOR_FIELD_PERMISSION:
		return put_number(value, msg->permission);
	case FLOOR_FIELD_USER_ID:
		return put_text(value, msg->user_id, MAX_VALUE);
	case FLOOR_FIELD_SEQUENCE:
		return put_number(value, msg->sequence);
	case FLOOR_FIELD_SOURCE:
		return put_number(value, msg->source);
	case FLOOR_FIELD_MESSAGE_TYPE:
		return put_number(value, msg->acked_type << 8);
	case FLOOR_FIELD_INDICATOR:
		return put_number(value, msg->indicator);
	case FLOOR_FIELD_AUDIO_SSRC:
		osmo_store32be(msg->audio_ssrc, value);
		return 6;
	case FLOOR_FIELD_LOCATION:
		return 1;
	}
	return 0;
}

size_t floor_msg_encode(uint8_t out[FLOOR_MSG_MAX_SIZE], const struct floor_msg *msg)
{
	size_t at = RTCP_APP_HEADER_SIZE;

	memset(out, 0, FLOOR_MSG_MAX_SIZE);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		if (!(msg->fields >> fields[i].id & 1))
			continue;
		out[at] = fields[i].id;
		out[at + 1] = encode_value(out + at + 2, fields[i].id, msg);
		at += rtcp_app_padded(2 + out[at + 1]);
	}
	return rtcp_app_encode(out, app_name,
			       &(struct rtcp_app){ .type = msg->type,
						   .ack_wanted = msg->ack_wanted,
						   .ssrc = msg->ssrc,
						   .length = at - RTCP_APP_HEADER_SIZE });
}

/* The message is zeroed and a value is at most 255 octets, so the text stays terminated. */
static int decode_text(char *text, const uint8_t *value, size_t length)
{
	memcpy(text, value, length);
	return *text ? 0 : -EBADMSG;
}

/* Reads a field's value into the message. Returns 0, or -EBADMSG if it is to be ignored (8.1.4). */
static int decode_value(struct floor_msg *msg, enum floor_field id, const uint8_t *value,
			size_t length)
{
	if (id == FLOOR_FIELD_GRANTED_PARTY)
		return decode_text(msg->granted_party, value, length);
	if (id == FLOOR_FIELD_USER_ID)
		return decode_text(msg->user_id, value, length);
	if (id == FLOOR_FIELD_LOCATION)
		return length ? 0 : -EBADMSG;
	if (length < (id == FLOOR_FIELD_AUDIO_SSRC ? 4 : 2))
		return -EBADMSG;

	switch (id) {
	case FLOOR_FIELD_PRIORITY:
		msg->priority = value[0];
		break;
	case FLOOR_FIELD_DURATION:
		msg->duration_s = osmo_load16be(value);
		break;
	case FLOOR_FIELD_REJECT_CAUSE:
		msg->cause = osmo_load16be(value);
		decode_text(msg->phrase, value + 2, length - 2);
		break;
	case FLOOR_FIELD_QUEUE_INFO:
		msg->queue_position = value[0];
		msg->queue_priority = value[1];
		break;
	case FLOOR_FIELD_PERMISSION:
		msg->permission = osmo_load16be(value);
		break;
	case FLOOR_FIELD_SEQUENCE:
		msg->sequence = osmo_load16be(value);
		break;
	case FLOOR_FIELD_SOURCE:
		msg->source = osmo_load16be(value);
		break;
	case FLOOR_FIELD_MESSAGE_TYPE:
		msg->acked_type = value[0] & ~RTCP_APP_ACK_BIT;
		break;
	case FLOOR_FIELD_INDICATOR:
		msg->indicator = osmo_load16be(value);
		break;
	default:
		msg->audio_ssrc = osmo_load32be(value);
		break;
	}
	return 0;
}

static void decode_field(void *user, uint8_t id, const uint8_t *value, size_t length)
{
	struct floor_msg *msg = user;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		uint32_t bit = 1U << fields[i].id;

		if (id != fields[i].id && (!id || id != fields[i].old_id))
			continue;
		/* Of a field that repeats, the first counts. */
		if (!(msg->fields & bit) && !decode_value(msg, fields[i].id, value, length))
			msg->fields |= bit;
		return;
	}
}

int floor_msg_decode(struct floor_msg *msg, const uint8_t **data, size_t *length)
{
	struct rtcp_app app;
	int rc = rtcp_app_decode(&app, app_name, data, length);

	if (rc)
		return rc;
	if (!get_value_string_or_null(names, app.type))
		return -ENOMSG;
	*msg = (struct floor_msg){ .type = app.type,
				   .ack_wanted = app.ack_wanted && app.type != FLOOR_ACK,
				   .ssrc = app.ssrc };
	return rtcp_app_visit(&app, decode_field, msg);
}
