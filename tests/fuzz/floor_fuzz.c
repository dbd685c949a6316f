/* A datagram of floor control or pre-established session control messages. */
#include <errno.h>

#include "media/floor/floor_msg.h"
#include "media/floor/mcpc_msg.h"
#include "media/floor/rtcp_app.h"
#include "tests/fuzz/rig/fuzz.h"

#define IS_TERMINATED(text) memchr(text, '\0', sizeof(text))

static void check_floor(const struct floor_msg *msg)
{
	uint8_t first[FLOOR_MSG_MAX_SIZE], second[FLOOR_MSG_MAX_SIZE];
	size_t length = floor_msg_encode(first, msg), left = length;
	const uint8_t *at = first;
	struct floor_msg again;

	OSMO_ASSERT(IS_TERMINATED(msg->phrase) && IS_TERMINATED(msg->granted_party) &&
		    IS_TERMINATED(msg->user_id) && *floor_msg_name(msg->type));
	OSMO_ASSERT(length % 4 == 0 && !floor_msg_decode(&again, &at, &left) && !left);
	OSMO_ASSERT(again.type == msg->type && again.ssrc == msg->ssrc &&
		    again.indicator == msg->indicator && again.priority == msg->priority &&
		    !strcmp(again.user_id, msg->user_id));
	OSMO_ASSERT(floor_msg_encode(second, &again) == length && !memcmp(first, second, length));
}

static int take_floor(struct bytes *rest)
{
	struct floor_msg msg;
	int rc = floor_msg_decode(&msg, &rest->data, &rest->length);

	if (!rc)
		check_floor(&msg);
	return rc;
}

static int take_call_control(struct bytes *rest)
{
	struct mcpc_msg msg;
	int rc = mcpc_msg_decode(&msg, &rest->data, &rest->length);

	OSMO_ASSERT(rc || (IS_TERMINATED(msg.session) && IS_TERMINATED(msg.group) &&
			   IS_TERMINATED(msg.inviting_user) && IS_TERMINATED(msg.warning) &&
			   mcpc_cause_name(msg.cause)));
	return rc;
}

/* Each packet must move the reader on, or the caller's loop would never end. */
static void take_all(struct bytes rest, int (*take)(struct bytes *rest))
{
	const uint8_t *end = rest.data + rest.length;

	for (size_t before = rest.length; before && take(&rest) != -EBADMSG; before = rest.length)
		OSMO_ASSERT(rest.length < before && rest.data + rest.length == end);
}

void fuzz_one(void *ctx, struct bytes input)
{
	(void)ctx;
	take_all(input, take_floor);
	take_all(input, take_call_control);
}

void fuzz_seeds(void *ctx)
{
	static const char connect[] = "\1\6\3sip:s\3\6sip:gg\5\6sip:uu\2\2no\7\2\0\11";
	struct floor_msg msg = { .fields = UINT32_MAX,
				 .phrase = "why",
				 .granted_party = "sip:a@x",
				 .user_id = "sip:b@x" };
	uint8_t packet[FLOOR_MSG_MAX_SIZE];

	(void)ctx;
	for (msg.type = FLOOR_REQUEST; msg.type <= FLOOR_ACK; msg.type++) {
		seed_add(packet, floor_msg_encode(packet, &msg));
		seed_end();
	}
	memcpy(packet + RTCP_APP_HEADER_SIZE, connect, sizeof(connect));
	seed_add(packet, rtcp_app_encode(packet, "MCPC",
					 &(struct rtcp_app){ .length = sizeof(connect) - 1 }));
	seed_end();
}
