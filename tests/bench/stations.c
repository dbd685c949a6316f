#include "tests/bench/stations.h"

#include <osmocom/core/bits.h>
#include <string.h>

#include "tests/support/p25_air.h"

#define DFSI_PAYLOAD_TYPE 100
#define IMBE_BLOCK 0x80
#define FIRST_RADIO 1000

enum control_message {
	CONNECT = 0,
	HEARTBEAT = 1,
	ACKNOWLEDGE = 2,
};

static void on_control(void *user, const uint8_t *message, size_t length, int64_t at_ns)
{
	struct talkpath *path = user;
	uint8_t answer[10] = { ACKNOWLEDGE, 1, message[0], 1, message[2] };

	(void)at_ns;
	if (message[0] == HEARTBEAT) {
		endpoint_send(&path->control, message, length);
	} else if (message[0] == CONNECT) {
		memcpy(&path->radio.remote.sin_port, message + 3, 2);
		path->station_ssrc = osmo_load32be(message + 5);
		/* The answer ends with its length, its version and our voice port. */
		answer[6] = 3;
		answer[7] = 1;
		osmo_store16be(path->radio.port, answer + 8);
		endpoint_send(&path->control, answer, sizeof(answer));
	} else if (message[0] != ACKNOWLEDGE) {
		endpoint_send(&path->control, answer, 7);
	}
}

void stations_open(struct talkpaths *all)
{
	all->has_stations = true;
	for (struct talkpath *path = all->paths; path < all->paths + all->count; path++) {
		path->control.receive = on_control;
		path->control.user = path;
		talkpaths_listen(all, &path->control, path->radio.port + 1);
	}
}

/* With id-wait, speech would wait for the first link control, and so be late by design. */
const char *station_link_settings(const struct talkpath *path, const char *daemon_host)
{
	return textf("type = dfsi\nlocal = %s:%u\nremote = %s:%u\nid-wait = 0ms\n", daemon_host,
		     path->control.port, path->all->host, path->control.port);
}

static void send_voice(struct talkpath *path, const uint8_t *payload, size_t length)
{
	uint8_t packet[RTP_HEADER_SIZE + AIR_MAX_PAYLOAD];

	path->source.ssrc = path->station_ssrc;
	rtp_source_next(&path->source, packet, DFSI_PAYLOAD_TYPE, AUDIO_FRAME_SAMPLES);
	memcpy(packet + RTP_HEADER_SIZE, payload, length);
	endpoint_send(&path->radio, packet, RTP_HEADER_SIZE + length);
}

void station_send_frame(struct talkpath *path, size_t number, const uint8_t *imbe)
{
	struct air_call call = air_call(FIRST_RADIO + path->index, path->index + 1, AIR_NORMAL);
	uint8_t payload[AIR_MAX_PAYLOAD];

	if (!number) {
		send_voice(path, payload, air_start(payload, &call));
		for (unsigned int part = 0; part < 2; part++)
			send_voice(path, payload, air_header(payload, &call, part));
	}
	send_voice(path, payload, air_frame(payload, &call, number, imbe));
}

bool station_take(struct talkpath *path, const struct rtp_packet *packet)
{
	static const uint8_t acknowledgement[] = { 0x41, 0x8e };
	uint8_t reply[RTP_HEADER_SIZE + sizeof(acknowledgement)] = { 0x80, DFSI_PAYLOAD_TYPE };

	if (packet->length < 2)
		return false;
	/* A second block is the start of stream, which is repeated until it is acknowledged. */
	if ((packet->payload[0] & 0x3f) == 2) {
		osmo_store16be(packet->sequence, reply + 2);
		osmo_store32be(path->station_ssrc, reply + 8);
		memcpy(reply + RTP_HEADER_SIZE, acknowledgement, sizeof(acknowledgement));
		endpoint_send(&path->radio, reply, sizeof(reply));
	}
	return packet->payload[1] == IMBE_BLOCK;
}
