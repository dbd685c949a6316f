#include "tests/e2e/harness/peers/station_peer.h"

#include <osmocom/core/bits.h>
#include <spandsp.h>
#include <string.h>

#define CONTROL_PORT 25182
#define VOICE_PORT 25184
#define HOST_PORT 25186
#define HEARTBEAT_MS 200

static void send_voice(struct station_peer *station, const uint8_t *payload, size_t length)
{
	uint8_t packet[12 + AIR_MAX_PAYLOAD] = { 0x80, 100 };

	osmo_store16be(station->sequence, packet + 2);
	osmo_store32be(station->sequence++ * AUDIO_FRAME_SAMPLES, packet + 4);
	osmo_store32be(station->heard.ssrc, packet + 8);
	memcpy(packet + 12, payload, length);
	world_send(station->voice_fd, packet, 12 + length, station->dfsi_host_voice);
}

void station_peer_send_control(struct station_peer *station, const char *hex)
{
	uint8_t message[64];

	world_send(station->control_fd, message, test_from_hex(message, sizeof(message), hex),
		   station->dfsi_host);
}

static void take_control(struct station_peer *station, const uint8_t *message, size_t length)
{
	const char *answer = "0000";

	assert_int_equal(message[1], 1);
	if (message[0] == 0) {
		assert_int_equal(length, 11);
		station->connected = !station->refusal;
		station->dfsi_host_voice = station->dfsi_host;
		memcpy(&station->dfsi_host_voice.sin_port, message + 3, 2);
		station->heard.ssrc = osmo_load32be(message + 5);
		answer = station->refusal ? textf("%02x00", station->refusal)
					  : textf("000301%04x", VOICE_PORT);
	} else if (message[0] == 1 || message[0] == 2 || !station->connected) {
		return;
	} else if (message[0] == 3) {
		station->block = textf("%s", osmo_hexdump_nospc(message + 3, (int)length - 3));
	} else if (message[0] == 5) {
		station->channel = message[3];
	} else {
		assert_int_equal(message[0], 9);
		station->disconnects++;
		station->connected = false;
	}
	station_peer_send_control(station,
				  textf("0201%02x01%02x%s", message[0], message[2], answer));
}

static void say_next(struct station_peer *station)
{
	uint8_t payload[AIR_MAX_PAYLOAD] = { 0xc1, 0x00 };
	size_t number = station->said++, count = station->saying->count;

	if (number >= count && (station->heard.is_analog || number % 9 == 0)) {
		send_voice(station, (const uint8_t[]){ 0x41, 0x8a }, 2);
		station->saying = NULL;
	} else if (station->heard.is_analog) {
		for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
			payload[2 + i] = linear_to_ulaw(station->saying->frames[number].samples[i]);
		send_voice(station, payload, 2 + AUDIO_FRAME_SAMPLES);
	} else {
		send_voice(
			station, payload,
			air_frame(payload, &station->call, number,
				  number < count ? station->coded->frames[number] : imbe_silence));
	}
}

static void run(void *self)
{
	struct station_peer *station = self;
	uint8_t packet[2048];
	ssize_t length;

	while ((length = recv(station->voice_fd, packet, sizeof(packet), 0)) >= 0) {
		if (station->dfsi_host_voice.sin_port &&
		    air_listen(&station->heard, packet, length))
			send_voice(station, (const uint8_t[]){ 0x41, 0x8e }, 2);
	}
	while ((length = recv(station->control_fd, packet, sizeof(packet), 0)) >= 0)
		take_control(station, packet, length);
	if (station->connected && station->heartbeat_due_ms <= world_now_ms()) {
		station->heartbeat_due_ms = world_now_ms() + HEARTBEAT_MS;
		station_peer_send_control(station, "0101");
	}
	for (; station->saying && station->due_ms <= world_now_ms();
	     station->due_ms += AUDIO_FRAME_MS)
		say_next(station);
}

struct station_peer *station_peer_new(struct daemon *daemon, const char *link, bool analog)
{
	static const struct actor actor = { .run = run };
	struct station_peer *station = talloc_zero(world, struct station_peer);
	const char *host = world_new_host();

	station->control_fd = world_udp(host, CONTROL_PORT);
	station->voice_fd = world_udp(host, VOICE_PORT);
	station->dfsi_host = world_address(daemon->host, HOST_PORT);
	station->heard.is_analog = analog;
	/* The long times keep the link and its overs whole when a busy machine stalls the test. */
	daemon_set(daemon, textf("link %s", link),
		   textf("type = dfsi\nmode = %s\nlocal = %s:%u\nremote = %s:%u\nhang-time = 5s\n"
			 "id-wait = 3s\ndeaf-time = 0ms\ncontrol-retry = 5s\nreconnect-time = 50ms",
			 analog ? "analog" : "digital", daemon->host, HOST_PORT, host,
			 CONTROL_PORT));
	world_add(&actor, station);
	return station;
}

void station_peer_talk(struct station_peer *station, struct air_call call,
		       const struct wav_clip *clip)
{
	uint8_t payload[AIR_MAX_PAYLOAD];

	station_peer_wait_said(station);
	WAIT_UNTIL(station->connected, "the gateway to connect");
	station->call = call;
	station->coded = vocoder_encode(station, clip);
	send_voice(station, payload, air_start(payload, &call));
	for (unsigned int part = 0; part < 2 && !station->heard.is_analog; part++)
		send_voice(station, payload, air_header(payload, &call, part));
	station->saying = clip;
	station->said = 0;
	station->due_ms = world_now_ms();
}

void station_peer_wait_said(struct station_peer *station)
{
	WAIT_UNTIL(!station->saying, "the station to finish");
}

const struct air_stream *station_peer_hear(struct station_peer *station)
{
	const struct air_stream *stream = &station->heard.streams[station->streams_taken++];

	WAIT_UNTIL(stream->ends, "the end of a stream");
	return stream;
}

void station_peer_restart(struct station_peer *station)
{
	station->connected = false;
	station->dfsi_host_voice.sin_port = 0;
	station->saying = NULL;
	station->streams_taken = 0;
	memset(&station->heard, 0, sizeof(station->heard));
}
