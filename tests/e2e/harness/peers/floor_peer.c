#include "tests/e2e/harness/peers/floor_peer.h"

#include <osmocom/core/bits.h>
#include <string.h>

#include "tests/e2e/harness/capture.h"

static void take_field(struct mcpt *message, uint8_t id, const uint8_t *value, size_t length)
{
	if (id == 6 && message->subtype == CALL_ACKNOWLEDGE)
		message->reason = osmo_load16be(value);
	else if (id == 2)
		message->cause = osmo_load16be(value);
	else if (id == 3)
		message->position = value[0];
	else if (id == 5)
		message->permission = osmo_load16be(value);
	else if (id == 4 || id == 6)
		memcpy(message->user, value, length);
	else if (id == 0)
		message->priority = value[0];
	else if (id == 10)
		message->source = osmo_load16be(value);
	else if (id == 12)
		message->acknowledged = value[0];
	else if (id == 13)
		message->indicator = osmo_load16be(value);
}

static void run(void *self)
{
	struct floor_peer *floor = self;
	uint8_t packet[2048];
	ssize_t length;

	while ((length = recv(floor->fd, packet, sizeof(packet), 0)) >= 0) {
		struct mcpt *message = &floor->received[floor->count];

		capture_add(CAPTURE_FLOOR, packet, length);
		assert_true(length >= 12 && ++floor->count < FLOOR_PEER_MAX_MESSAGES);
		assert_int_equal(osmo_load16be(packet) & 0xe0ff, 0x80cc);
		assert_int_equal(4 * (osmo_load16be(packet + 2) + 1), length);
		*message = (struct mcpt){ .subtype = packet[0] & 0x0f,
					  .ssrc = osmo_load32be(packet + 4),
					  .priority = -1,
					  .indicator = -1,
					  .source = -1,
					  .acknowledged = -1,
					  .reason = -1 };
		if (!memcmp(packet + 8, "MCPC", 4))
			message->subtype |= CALL_CONTROL;
		else
			assert_memory_equal(packet + 8, "MCPT", 4);
		for (ssize_t at = 12; at < length; at += (2 + packet[at + 1] + 3) & ~3) {
			assert_true(at + 2 + packet[at + 1] <= length);
			take_field(message, packet[at], packet + at + 2, packet[at + 1]);
		}
	}
}

struct floor_peer *floor_peer_new(const char *host)
{
	static const struct actor actor = { .run = run };
	struct floor_peer *floor = talloc_zero(world, struct floor_peer);

	floor->fd = floor->send_fd = world_udp(host, FLOOR_PEER_PORT);
	world_add(&actor, floor);
	return floor;
}

void floor_peer_send(struct floor_peer *floor, int subtype, const char *fields)
{
	uint8_t packet[512];
	size_t length = test_from_hex(packet, sizeof(packet),
				      textf("%02xcc0000 22222222 4d4350%02x %s",
					    0x80 | (subtype & ~CALL_CONTROL),
					    subtype & CALL_CONTROL ? 'C' : 'T', fields));

	assert_int_equal(length % 4, 0);
	assert_true(floor->gateway.sin_port);
	osmo_store16be(length / 4 - 1, packet + 2);
	world_send(floor->send_fd, packet, length, floor->gateway);
}

void floor_peer_grant(struct floor_peer *floor)
{
	floor_peer_send(floor, MCPT_GRANTED, "0102001e 00020500");
}

static const char *next_sequence_field(void)
{
	static uint16_t sequence;

	return textf("0802%04x", ++sequence);
}

const char *floor_peer_text_field(int id, const char *text)
{
	int length = (int)strlen(text);

	return textf("%02x%02x%s%.*s ", id, length,
		     osmo_hexdump_nospc((const uint8_t *)text, length), 2 * (-(length + 2) & 3),
		     "000000");
}

void floor_peer_taken(struct floor_peer *floor, const char *user)
{
	floor_peer_send(
		floor, MCPT_TAKEN,
		textf("%s 05020001 %s", floor_peer_text_field(4, user), next_sequence_field()));
}

void floor_peer_idle(struct floor_peer *floor)
{
	floor_peer_send(floor, MCPT_IDLE, next_sequence_field());
}

static const struct mcpt *take(struct floor_peer *floor, int subtype)
{
	for (struct mcpt *at = floor->received; at < floor->received + floor->count; at++) {
		if (!at->taken && at->subtype == subtype) {
			at->taken = true;
			return at;
		}
	}
	return NULL;
}

const struct mcpt *floor_peer_expect(struct floor_peer *floor, int subtype)
{
	const struct mcpt *message;

	WAIT_UNTIL((message = take(floor, subtype)), "the floor message of subtype %d", subtype);
	return message;
}

size_t floor_peer_count(const struct floor_peer *floor, int subtype)
{
	size_t count = 0;

	for (size_t i = 0; i < floor->count; i++)
		count += floor->received[i].subtype == subtype;
	return count;
}
