#include "tests/e2e/harness/peers/radio_peer.h"

#include <osmocom/core/bits.h>
#include <spandsp.h>
#include <string.h>

#include "tests/e2e/harness/capture.h"

#define RADIO_PORT 25180
#define USRP_HEADER 32
#define USRP_VOICE 0
#define USRP_TEXT 2
#define RTP_HEADER 12

static uint8_t payload_type(const struct radio_peer *radio)
{
	return radio->protocol == RADIO_PCMA ? 8 : 0;
}

static void send_usrp(struct radio_peer *radio, uint8_t type, bool key, const uint8_t *payload,
		      size_t length)
{
	uint8_t packet[USRP_HEADER + 2 * AUDIO_FRAME_SAMPLES] = { 'U', 'S', 'R', 'P' };

	osmo_store32be(radio->sequence++, packet + 4);
	packet[15] = key;
	packet[20] = type;
	if (length)
		memcpy(packet + USRP_HEADER, payload, length);
	world_send(radio->fd, packet, USRP_HEADER + length, radio->gateway);
}

static void send_frame(struct radio_peer *radio, const struct audio_frame *frame)
{
	uint8_t packet[2 * AUDIO_FRAME_SAMPLES] = { 0x80 };

	if (radio->protocol == RADIO_USRP) {
		for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
			osmo_store16le(frame->samples[i], packet + 2 * i);
		send_usrp(radio, USRP_VOICE, true, packet, sizeof(packet));
		return;
	}
	packet[1] = payload_type(radio) | (radio->said ? 0 : 0x80);
	osmo_store16be(radio->sequence, packet + 2);
	osmo_store32be(radio->sequence++ * AUDIO_FRAME_SAMPLES, packet + 4);
	osmo_store32be(0x11223344, packet + 8);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		packet[RTP_HEADER + i] = radio->protocol == RADIO_PCMA
						 ? linear_to_alaw(frame->samples[i])
						 : linear_to_ulaw(frame->samples[i]);
	world_send(radio->fd, packet, RTP_HEADER + AUDIO_FRAME_SAMPLES, radio->gateway);
}

static void receive_usrp(struct radio_peer *radio, const uint8_t *packet, size_t length)
{
	struct audio_frame *frame;

	capture_add(CAPTURE_USRP, packet, length);
	assert_true(length >= USRP_HEADER);
	assert_memory_equal(packet, "USRP", 4);
	if (packet[20] == USRP_TEXT) {
		assert_true(length >= USRP_HEADER + 15);
		assert_int_equal(packet[32], 8);
		radio->talker = osmo_load32be(packet + 33) & 0xffffff;
		radio->talkgroup = osmo_load32be(packet + 40) & 0xffffff;
		return;
	}
	assert_int_equal(osmo_load32le(packet + 20), USRP_VOICE);
	assert_int_equal(length, USRP_HEADER + (packet[15] ? 2 * AUDIO_FRAME_SAMPLES : 0));
	radio->unkeys += radio->keyed && !packet[15];
	radio->keyed = packet[15];
	if (!radio->keyed)
		return;
	frame = heard_next(&radio->heard);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame->samples[i] = osmo_load16le(packet + USRP_HEADER + 2 * i);
}

static void receive_rtp(struct radio_peer *radio, const uint8_t *packet, size_t length)
{
	struct audio_frame *frame = heard_next(&radio->heard);

	capture_add(CAPTURE_G711, packet, length);
	assert_int_equal(length, RTP_HEADER + AUDIO_FRAME_SAMPLES);
	assert_int_equal(packet[0], 0x80);
	assert_int_equal(packet[1] & 0x7f, payload_type(radio));
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame->samples[i] = radio->protocol == RADIO_PCMA
					    ? alaw_to_linear(packet[RTP_HEADER + i])
					    : ulaw_to_linear(packet[RTP_HEADER + i]);
}

static void run(void *self)
{
	struct radio_peer *radio = self;
	uint8_t packet[2048];
	ssize_t length;

	while ((length = recv(radio->fd, packet, sizeof(packet), 0)) >= 0)
		(radio->protocol == RADIO_USRP ? receive_usrp : receive_rtp)(radio, packet, length);
	for (; radio->saying && radio->due_ms <= world_now_ms(); radio->due_ms += AUDIO_FRAME_MS) {
		if (radio->said < radio->saying->count) {
			send_frame(radio, &radio->saying->frames[radio->said]);
			radio->said++;
			continue;
		}
		if (radio->protocol == RADIO_USRP)
			send_usrp(radio, USRP_VOICE, false, NULL, 0);
		radio->saying = NULL;
	}
}

struct radio_peer *radio_peer_new(struct daemon *daemon, const char *link,
				  enum radio_protocol protocol)
{
	static const char *const types[] = { "type = usrp\nhang-time = 5s",
					     "type = rtp\ncodec = pcmu\nhang-time = 1s",
					     "type = rtp\ncodec = pcma\nhang-time = 1s" };
	static const struct actor actor = { .run = run };
	static unsigned int links;
	struct radio_peer *radio = talloc_zero(world, struct radio_peer);
	unsigned int port = 25200 + 2 * (links++ % 100);
	const char *host = world_new_host();

	radio->protocol = protocol;
	radio->fd = world_udp(host, RADIO_PORT);
	radio->gateway = world_address(daemon->host, port);
	/* The long hang times keep a transmission whole when a busy machine stalls the test. */
	daemon_set(daemon, textf("link %s", link),
		   textf("%s\nlocal = %s:%u\nremote = %s:%u\ndeaf-time = 0ms", types[protocol],
			 daemon->host, port, host, RADIO_PORT));
	world_add(&actor, radio);
	return radio;
}

void radio_peer_talk(struct radio_peer *radio, uint32_t id, uint32_t talkgroup,
		     const struct wav_clip *clip)
{
	uint8_t set_info[15] = { 8, 13 };

	radio_peer_wait_said(radio);
	if (radio->protocol == RADIO_USRP) {
		osmo_store32be_ext(id, set_info + 2, 3);
		osmo_store32be_ext(talkgroup, set_info + 9, 3);
		send_usrp(radio, USRP_TEXT, false, set_info, sizeof(set_info));
	}
	radio->saying = clip;
	radio->said = 0;
	radio->due_ms = world_now_ms();
}

void radio_peer_wait_said(struct radio_peer *radio)
{
	WAIT_UNTIL(!radio->saying, "the radio to finish");
}

void radio_peer_wait_unkey(struct radio_peer *radio)
{
	WAIT_UNTIL(radio->unkeys, "the gateway to unkey");
	radio->unkeys--;
}
