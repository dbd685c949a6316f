#include "lmr/dfsi/control_msg.h"

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "lmr/malformed.h"

#define HEARTBEAT_SIZE 2
#define HEADER_SIZE 3
#define CONNECT_SIZE 11
#define SELECT_SIZE 5
#define ACKNOWLEDGE_SIZE 7
#define CONNECTED_DATA_SIZE 3

static const char cut_short[] = "a control message that is cut short";

static bool accepts_connect(const struct dfsi_msg *ack)
{
	return ack->answered_id == DFSI_CONNECT && ack->result == DFSI_DONE;
}

static int decode_acknowledge(struct dfsi_msg *msg, const uint8_t *data, size_t length,
			      const char **why)
{
	if (length < ACKNOWLEDGE_SIZE || length - ACKNOWLEDGE_SIZE < data[6])
		return malformed_because(why, cut_short);
	msg->answered_id = data[2];
	msg->answered_version = data[3];
	msg->tag = data[4];
	msg->result = data[5];
	if (!accepts_connect(msg))
		return 0;
	if (data[6] >= CONNECTED_DATA_SIZE)
		msg->voice_port = osmo_load16be(data + ACKNOWLEDGE_SIZE + 1);
	return msg->voice_port
		       ? 0
		       : malformed_because(why, "an answer to connect that names no voice port");
}

int dfsi_msg_decode(struct dfsi_msg *msg, const uint8_t *data, size_t length, const char **why)
{
	if (length < HEARTBEAT_SIZE)
		return malformed_because(why, cut_short);
	*msg = (struct dfsi_msg){ .id = data[0], .version = data[1] };
	if (msg->id == DFSI_HEARTBEAT)
		return 0;
	if (msg->id == DFSI_ACKNOWLEDGE)
		return decode_acknowledge(msg, data, length, why);
	if (length < HEADER_SIZE || (msg->id == DFSI_CONNECT && length < CONNECT_SIZE) ||
	    (msg->id == DFSI_SELECT_CHANNEL && length < SELECT_SIZE))
		return malformed_because(why, cut_short);
	msg->tag = data[2];
	msg->body = data + HEADER_SIZE;
	msg->body_length = length - HEADER_SIZE;
	if (msg->id == DFSI_CONNECT) {
		msg->voice_port = osmo_load16be(data + 3);
		msg->ssrc = osmo_load32be(data + 5);
		msg->station_heartbeat_s = data[9];
		msg->dfsi_host_heartbeat_s = data[10];
	} else if (msg->id == DFSI_SELECT_CHANNEL) {
		msg->receive_channel = data[3];
		msg->transmit_channel = data[4];
	}
	return 0;
}

static size_t encode_acknowledge(uint8_t *out, const struct dfsi_msg *msg)
{
	out[2] = msg->answered_id;
	out[3] = msg->answered_version;
	out[4] = msg->tag;
	out[5] = msg->result;
	out[6] = accepts_connect(msg) ? CONNECTED_DATA_SIZE : 0;
	out[7] = DFSI_VERSION;
	osmo_store16be(msg->voice_port, out + 8);
	return ACKNOWLEDGE_SIZE + out[6];
}

size_t dfsi_msg_encode(uint8_t out[DFSI_MAX_MESSAGE], const struct dfsi_msg *msg)
{
	out[0] = msg->id;
	out[1] = DFSI_VERSION;
	out[2] = msg->tag;
	switch (msg->id) {
	case DFSI_HEARTBEAT:
		return HEARTBEAT_SIZE;
	case DFSI_ACKNOWLEDGE:
		return encode_acknowledge(out, msg);
	case DFSI_CONNECT:
		osmo_store16be(msg->voice_port, out + 3);
		osmo_store32be(msg->ssrc, out + 5);
		out[9] = msg->station_heartbeat_s;
		out[10] = msg->dfsi_host_heartbeat_s;
		return CONNECT_SIZE;
	case DFSI_SELECT_CHANNEL:
		out[3] = msg->receive_channel;
		out[4] = msg->transmit_channel;
		return SELECT_SIZE;
	case DFSI_SINGLE_BLOCK:
		OSMO_ASSERT(msg->body_length <= DFSI_MAX_MESSAGE - HEADER_SIZE);
		memcpy(out + HEADER_SIZE, msg->body, msg->body_length);
		return HEADER_SIZE + msg->body_length;
	default:
		return HEADER_SIZE;
	}
}

struct dfsi_msg dfsi_msg_answer(const struct dfsi_msg *request, enum dfsi_result result)
{
	return (struct dfsi_msg){ .id = DFSI_ACKNOWLEDGE,
				  .tag = request->tag,
				  .answered_id = request->id,
				  .answered_version = request->version,
				  .result = result };
}

const char *dfsi_result_text(uint8_t result)
{
	static const char *const texts[] = {
		[DFSI_DONE] = "done",
		[DFSI_REFUSED] = "no reason given",
		[DFSI_OTHER_HOST] = "connected to another host",
		[DFSI_NO_SUCH_EXTENSION] = "manufacturer message not supported",
		[DFSI_NO_SUCH_VERSION] = "version not supported",
		[DFSI_NO_SUCH_FUNCTION] = "function not supported",
		[DFSI_BAD_PARAMETERS] = "bad parameters",
		[DFSI_BUSY] = "busy",
	};

	return result < ARRAY_SIZE(texts) ? texts[result] : "an unknown reason";
}
