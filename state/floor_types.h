/* Floor control messages (TS 24.380 clause 8.2), as the machines and the codec share them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "state/urgency.h"

#define FLOOR_TEXT_SIZE 256

/* The kinds of message (table 8.2.2.1-1). */
enum floor_msg_type {
	FLOOR_REQUEST = 0,
	FLOOR_GRANTED = 1,
	FLOOR_TAKEN = 2,
	FLOOR_DENY = 3,
	FLOOR_RELEASE = 4,
	FLOOR_IDLE = 5,
	FLOOR_REVOKE = 6,
	FLOOR_QUEUE_POSITION_REQUEST = 8,
	FLOOR_QUEUE_POSITION_INFO = 9,
	FLOOR_ACK = 10,
};

/* The fields that a message may hold (table 8.2.3.1-2). */
enum floor_field {
	FLOOR_FIELD_PRIORITY = 0,
	FLOOR_FIELD_DURATION = 1,
	FLOOR_FIELD_REJECT_CAUSE = 2,
	FLOOR_FIELD_QUEUE_INFO = 3,
	FLOOR_FIELD_GRANTED_PARTY = 4,
	FLOOR_FIELD_PERMISSION = 5,
	FLOOR_FIELD_USER_ID = 6,
	FLOOR_FIELD_SEQUENCE = 8,
	FLOOR_FIELD_SOURCE = 10,
	FLOOR_FIELD_MESSAGE_TYPE = 12,
	FLOOR_FIELD_INDICATOR = 13,
	FLOOR_FIELD_AUDIO_SSRC = 14,
	FLOOR_FIELD_LOCATION = 19, /* only ever "not provided" */
};

#define FLOOR_HAS(field) (1U << FLOOR_FIELD_##field)

/* The bits of the Floor Indicator, which says what kind of call it is (8.2.3.15). */
enum floor_indicator_bit {
	FLOOR_BIT_NORMAL = 0x8000,
	FLOOR_BIT_BROADCAST = 0x4000,
	FLOOR_BIT_EMERGENCY = 0x1000,
	FLOOR_BIT_IMMINENT_PERIL = 0x0800,
	FLOOR_BIT_QUEUEING = 0x0400,
	FLOOR_BIT_DUAL = 0x0200,
};

#define FLOOR_SOURCE_PARTICIPANT 0
#define FLOOR_NOT_QUEUED 254

/* One message, decoded. */
struct floor_msg {
	enum floor_msg_type type;
	bool ack_wanted;
	uint32_t ssrc;
	uint32_t fields; /* FLOOR_HAS() bits: which of the fields below are present */

	uint8_t priority;
	uint16_t duration_s;
	uint16_t cause;
	char phrase[FLOOR_TEXT_SIZE];
	uint8_t queue_position;
	uint8_t queue_priority;
	char granted_party[FLOOR_TEXT_SIZE];
	uint16_t permission;
	char user_id[FLOOR_TEXT_SIZE];
	uint16_t sequence;
	uint16_t source;
	uint8_t acked_type;
	uint16_t indicator;
	uint32_t audio_ssrc;
};

/* Returns the Floor Indicator's bit for a call of this urgency. */
static inline uint16_t floor_urgency_bit(enum urgency urgency)
{
	if (urgency == URGENCY_EMERGENCY)
		return FLOOR_BIT_EMERGENCY;
	return urgency == URGENCY_IMMINENT_PERIL ? FLOOR_BIT_IMMINENT_PERIL : FLOOR_BIT_NORMAL;
}

/* Returns the urgency that a Floor Indicator shows. */
static inline enum urgency floor_indicator_urgency(uint16_t indicator)
{
	if (indicator & FLOOR_BIT_EMERGENCY)
		return URGENCY_EMERGENCY;
	return indicator & FLOOR_BIT_IMMINENT_PERIL ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL;
}
