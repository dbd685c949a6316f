#include "tests/simulation/radios.h"

#include <osmocom/core/bits.h>
#include <stdlib.h>
#include <string.h>

#include "tests/simulation/sockets.h"
#include "tests/simulation/stage.h"
#include "tests/support/mdc_channel.h"

#define FRAME_MS 20
#define FRAME_SAMPLES 160
/* A burst takes nine frames, and silence stands before and after it. */
#define BURST_FRAMES 12
#define CODES (CODE_CANCEL_PERIL + 1)
#define ECHO_MS 1000
#define PASSER_BY 9999
#define TONE_PERIOD 20
#define TONE_AMPLITUDE 6000

/* The USRP header. */
#define HEADER_SIZE 32
#define AT_SEQUENCE 4
#define AT_KEY 15
#define AT_TYPE 20
#define TYPE_VOICE 0
#define TYPE_TEXT 2

static struct channel {
	int fd;
	int group;
	uint32_t sequence;
	bool carrier_up;
	unsigned int speech_frames;
	const float *burst; /* the rest of it */
	unsigned int burst_frames;
	bool transmitter_keyed;
	int64_t echo_until_ms;
} channels[SITE_GROUPS];

static void on_packet(void *user, const char *data, size_t length, unsigned int port)
{
	struct channel *channel = user;

	(void)port;
	stage_digest(data, OSMO_MIN(length, HEADER_SIZE));
	if (data[AT_TYPE] != TYPE_VOICE)
		return;
	channel->transmitter_keyed = data[AT_KEY];
	if (channel->transmitter_keyed)
		channel->echo_until_ms = stage_now_ms() + ECHO_MS;
}

void radios_open(void)
{
	for (int group = 0; group < SITE_GROUPS; group++)
		channels[group] =
			(struct channel){ .fd = sockets_open_udp(SITE_LINK_PORT(group), on_packet,
								 &channels[group]),
					  .group = group };
}

static void send_packet(struct channel *channel, uint8_t type, const uint8_t *body, size_t length)
{
	uint8_t packet[HEADER_SIZE + 2 * FRAME_SAMPLES] = { 'U', 'S', 'R', 'P', [AT_TYPE] = type };

	osmo_store32be(channel->sequence++, packet + AT_SEQUENCE);
	packet[AT_KEY] = type == TYPE_VOICE && length;
	memcpy(packet + HEADER_SIZE, body, length);
	sockets_send(channel->fd, SITE_LINK_PORT(channel->group), packet, HEADER_SIZE + length);
}

static void send_frame(void *subject)
{
	struct channel *channel = subject;
	uint8_t body[2 * FRAME_SAMPLES];

	channel->carrier_up = channel->burst_frames || channel->speech_frames;
	for (int i = 0; i < FRAME_SAMPLES; i++) {
		int tone = abs(i % TONE_PERIOD - TONE_PERIOD / 2) * 4 - TONE_PERIOD;

		osmo_store16le(channel->burst_frames ? (int16_t)*channel->burst++
						     : tone * TONE_AMPLITUDE / TONE_PERIOD,
			       body + 2 * i);
	}
	send_packet(channel, TYPE_VOICE, body, channel->carrier_up ? sizeof(body) : 0);
	if (!channel->carrier_up)
		return;
	if (channel->burst_frames)
		channel->burst_frames--;
	else
		channel->speech_frames--;
	stage_after(FRAME_MS, send_frame, channel);
}

/* The USRP peer names the radio that raises the carrier, in a SET_INFO packet. */
static void raise_carrier(struct channel *channel, int radio)
{
	uint8_t info[15] = { 8, sizeof(info) - 2 };

	if (channel->carrier_up)
		return;
	osmo_store32be_ext(radio == SITE_NOBODY ? PASSER_BY : strtoul(site_name(radio), NULL, 10),
			   info + 2, 3);
	osmo_store32be_ext(SITE_TALKGROUP(channel->group), info + 9, 3);
	send_packet(channel, TYPE_TEXT, info, sizeof(info));
	channel->carrier_up = true;
	stage_after(0, send_frame, channel);
}

bool radios_talk(int group, int radio, unsigned int ms)
{
	if (channels[group].carrier_up)
		return false;
	channels[group].speech_frames = 1 + ms / FRAME_MS;
	raise_carrier(&channels[group], radio);
	return true;
}

/* Code 0 is the alarm. */
static void send_burst(int group, int radio, unsigned int code)
{
	static float *waves[SITE_RADIOS][CODES];
	uint16_t unit = strtoul(site_name(radio), NULL, 16);
	struct mdc_packet packet = code ? mdc_packet_status(unit, code) : mdc_packet_alarm(unit);
	float **wave = &waves[radio][code];

	if (!*wave) {
		*wave = talloc_zero_array(world, float, BURST_FRAMES *FRAME_SAMPLES);
		mdc_channel_send(&(struct mdc_channel){ 0 }, &packet, FRAME_SAMPLES, *wave,
				 BURST_FRAMES * FRAME_SAMPLES);
	}
	channels[group].burst = *wave;
	channels[group].burst_frames = BURST_FRAMES;
	raise_carrier(&channels[group], radio);
	stage_pass((BURST_FRAMES + 1) * FRAME_MS);
}

void radios_press_button(int group, int radio)
{
	send_burst(group, radio, 0);
}

void radios_send_code(int group, int radio, enum code code)
{
	send_burst(group, radio, code);
}

bool radios_may_seem_an_echo(int group)
{
	return stage_now_ms() < channels[group].echo_until_ms;
}

bool radios_is_transmitter_keyed(int group)
{
	return channels[group].transmitter_keyed;
}
