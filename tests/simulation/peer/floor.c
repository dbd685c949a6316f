#include "tests/simulation/peer/floor.h"

#include <osmocom/core/bits.h>
#include <string.h>

#include "tests/simulation/peer/network.h"

#define FRAME_MS 20
#define RTP_TICKS_PER_MS 16
#define RTCP_APP 204
#define SSRC 0x22222222

/* Table 8.2.2.1-1 */
enum {
	REQUEST,
	GRANTED,
	TAKEN,
	DENY,
	RELEASE,
	IDLE,
};

/* Table 8.2.3.1-2 */
enum {
	FIELD_DURATION = 1,
	FIELD_REJECT_CAUSE = 2,
	FIELD_GRANTED_PARTY = 4,
	FIELD_SEQUENCE = 8,
};

struct floor_packet floor_begin(const char *name, uint8_t subtype)
{
	struct floor_packet packet = { { 0x80 | subtype, RTCP_APP }, 12 };

	osmo_store32be(SSRC, packet.data + 4);
	memcpy(packet.data + 8, name, 4);
	return packet;
}

void floor_add_field(struct floor_packet *packet, uint8_t id, const void *value, size_t length)
{
	packet->data[packet->length] = id;
	packet->data[packet->length + 1] = length;
	memcpy(packet->data + packet->length + 2, value, length);
	packet->length += (2 + length + 3) & ~3U;
}

void floor_send(const struct dialog *dialog, struct floor_packet *packet)
{
	osmo_store16be(packet->length / 4 - 1, packet->data + 2);
	network_send_floor(packet->data, packet->length, dialog->floor_port);
}

static void tell(const struct dialog *dialog, uint8_t subtype)
{
	static uint16_t sequence;
	struct floor_packet packet = floor_begin("MCPT", subtype);
	const char *talker = site_id(SITE_DISPATCHER);
	uint8_t number[2];

	osmo_store16be(++sequence, number);
	if (subtype == GRANTED)
		floor_add_field(&packet, FIELD_DURATION, (uint8_t[]){ 0, 30 }, 2);
	if (subtype == DENY)
		floor_add_field(&packet, FIELD_REJECT_CAUSE, (uint8_t[]){ 0, 1 }, 2);
	if (subtype == TAKEN)
		floor_add_field(&packet, FIELD_GRANTED_PARTY, talker, strlen(talker));
	if (subtype == TAKEN || subtype == IDLE)
		floor_add_field(&packet, FIELD_SEQUENCE, number, sizeof(number));
	floor_send(dialog, &packet);
}

static bool is_server(const struct dialog *dialog)
{
	return dialog->member == SITE_NOBODY;
}

/* One frame at 6.6 kbit/s, octet-aligned (RFC 4867 4.4). */
static void say_frame(void *subject)
{
	struct dialog *dialog = subject;
	uint8_t packet[12 + 19] = { 0x80, dialog->payload_type, [12] = 0xf0, 0x04, 0x5a, 0x3c };

	dialog->is_talking = dialog->frames_to_say && dialog->state != DIALOG_OVER;
	if (!dialog->is_talking) {
		tell(dialog, is_server(dialog) ? IDLE : RELEASE);
		return;
	}
	dialog->frames_to_say--;
	osmo_store16be(dialog->rtp_sequence++, packet + 2);
	osmo_store32be(stage_now_ms() * RTP_TICKS_PER_MS, packet + 4);
	osmo_store32be(SSRC, packet + 8);
	network_send_speech(packet, sizeof(packet), dialog->speech_port);
	stage_after(FRAME_MS, say_frame, dialog);
}

static void start_talking(struct dialog *dialog)
{
	if (!dialog->is_talking)
		stage_after(FRAME_MS, say_frame, dialog);
	dialog->is_talking = true;
}

void floor_talk(struct dialog *dialog, unsigned int ms)
{
	dialog->active_ms = stage_now_ms();
	dialog->frames_to_say = 1 + ms / FRAME_MS;
	tell(dialog, is_server(dialog) ? TAKEN : REQUEST);
	if (is_server(dialog))
		start_talking(dialog);
}

void floor_receive(struct dialog *dialog, uint8_t subtype)
{
	dialog->active_ms = stage_now_ms();
	if (subtype == REQUEST)
		tell(dialog, dialog->is_talking ? DENY : GRANTED);
	else if (subtype == RELEASE)
		tell(dialog, dialog->is_talking ? TAKEN : IDLE);
	else if (subtype == GRANTED)
		start_talking(dialog);
}
