#include "tests/e2e/harness/peers/media_peer.h"

#include <osmocom/core/bits.h>
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/capture.h"
#include "tests/e2e/harness/peers/sip_text.h"

#define RTP_HEADER 12
#define MAX_FRAMES 12
#define TICKS_PER_FRAME 320
#define MODE_12_65 2

static const unsigned int frame_bits[16] = { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40 };

struct bits {
	uint8_t *data;
	size_t at;
};

static void put(struct bits *bits, unsigned int value, unsigned int count)
{
	for (; count--; bits->at++)
		bits->data[bits->at / 8] |= (value >> count & 1) << (7 - bits->at % 8);
}

static unsigned int get(struct bits *bits, unsigned int count)
{
	unsigned int value = 0;

	for (; count--; bits->at++)
		value = value << 1 | (bits->data[bits->at / 8] >> (7 - bits->at % 8) & 1);
	return value;
}

static void align(const struct media_peer *media, struct bits *bits)
{
	if (media->octet_aligned)
		bits->at = (bits->at + 7) & ~7UL;
}

void media_peer_send(struct media_peer *media, const struct amrwb_frame *frames, size_t count)
{
	uint8_t packet[1024] = { 0x80, media->payload_type };
	struct bits out = { packet, 8 * RTP_HEADER };
	size_t length;

	packet[1] |= media->saying && !media->said ? 0x80 : 0;
	osmo_store16be(media->sequence++, packet + 2);
	osmo_store32be(media->timestamp, packet + 4);
	osmo_store32be(media->ssrc, packet + 8);
	media->timestamp += count * TICKS_PER_FRAME;
	put(&out, media->cmr, 4);
	for (size_t i = 0; i < count; i++) {
		align(media, &out);
		put(&out, (i + 1 < count) << 5 | frames[i].type << 1 | 1, 6);
	}
	for (size_t i = 0; i < count; i++) {
		struct bits in = { (uint8_t *)frames[i].bits, 0 };

		align(media, &out);
		while (in.at < frame_bits[frames[i].type])
			put(&out, get(&in, 1), 1);
	}
	length = (out.at + 7) / 8;
	if (!media->meddle || media->meddle(media, media->said / count, packet, length))
		world_send(media->fd, packet, length, media->gateway);
}

static void receive(struct media_peer *media, uint8_t *packet, size_t length)
{
	struct amrwb_frame frames[MAX_FRAMES] = { 0 };
	struct bits in = { packet, 8 * RTP_HEADER + 4 };
	unsigned int count = 0;

	capture_add(media->octet_aligned ? CAPTURE_AMRWB_OCTET_ALIGNED : CAPTURE_AMRWB, packet,
		    length);
	assert_int_equal(osmo_load16be(packet) & 0xff7f, 0x8000 | media->payload_type);
	media->ssrc_heard = osmo_load32be(packet + 8);
	for (bool more = true; more; count++) {
		OSMO_ASSERT(count < MAX_FRAMES);
		align(media, &in);
		more = get(&in, 1);
		frames[count].type = get(&in, 4);
		assert_true(get(&in, 1));
	}
	for (unsigned int i = 0; i < count; i++) {
		struct bits out = { frames[i].bits, 0 };

		align(media, &in);
		while (out.at < frame_bits[frames[i].type])
			put(&out, get(&in, 1), 1);
		media->last_frame = frames[i];
		media->modes_heard |= 1U << frames[i].type;
		amrwb_decode(media->decoder, &frames[i], heard_next(&media->heard));
	}
	assert_int_equal((in.at + 7) / 8, length);
	media->most_frames_in_packet = OSMO_MAX(media->most_frames_in_packet, count);
}

static void run(void *self)
{
	struct media_peer *media = self;
	uint8_t packet[2048];
	ssize_t length;

	while ((length = recv(media->fd, packet, sizeof(packet), 0)) >= 0)
		receive(media, packet, length);
	for (; media->saying && media->due_ms <= world_now_ms(); media->due_ms += media->ptime_ms) {
		size_t count = OSMO_MIN(media->ptime_ms / AUDIO_FRAME_MS,
					media->saying->count - media->said);
		struct amrwb_frame frames[MAX_FRAMES];

		for (size_t i = 0; i < count; i++)
			amrwb_encode(media->encoder, &media->saying->frames[media->said + i],
				     MODE_12_65, &frames[i]);
		if (count)
			media_peer_send(media, frames, count);
		else
			media->saying = NULL;
		media->said += count;
	}
}

struct media_peer *media_peer_new(void)
{
	static const struct actor actor = { .run = run };
	struct media_peer *media = talloc_zero(world, struct media_peer);

	media->host = world_new_host();
	media->fd = world_udp(media->host, MEDIA_PEER_PORT);
	media->floor = floor_peer_new(media->host);
	media->payload_type = 96;
	media->format_parameters = "max-red=0";
	media->ptime_ms = AUDIO_FRAME_MS;
	media->cmr = 15;
	media->ssrc = 0x33333333;
	media->encoder = amrwb_encoder_new(media);
	media->decoder = amrwb_decoder_new(media);
	world_add(&actor, media);
	return media;
}

const char *media_peer_sdp(const struct media_peer *media, const char *floor_parameters)
{
	return textf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\n"
		     "m=audio %u RTP/AVP %u\r\ni=speech\r\na=rtpmap:%u AMR-WB/16000\r\n"
		     "a=fmtp:%u %s%s\r\na=ptime:%u\r\na=maxptime:240\r\n"
		     "m=application %u udp MCPTT\r\na=fmtp:MCPTT %s\r\n",
		     media->host, media->host, MEDIA_PEER_PORT, media->payload_type,
		     media->payload_type, media->payload_type,
		     media->octet_aligned ? "octet-align=1;" : "", media->format_parameters,
		     media->ptime_ms, FLOOR_PEER_PORT, floor_parameters);
}

void media_peer_connect(struct media_peer *media, const char *message)
{
	const char *sdp = text_sdp(message), *host = text_between(sdp, "c=IN IP4 ", "\r");

	media->gateway = world_address(host, strtoul(text_between(sdp, "m=audio ", " "), NULL, 10));
	media->floor->gateway =
		world_address(host, strtoul(text_between(sdp, "m=application ", " "), NULL, 10));
}

void media_peer_talk(struct media_peer *media, const struct wav_clip *clip)
{
	media_peer_wait_said(media);
	media->saying = clip;
	media->said = 0;
	media->due_ms = world_now_ms();
}

void media_peer_wait_said(struct media_peer *media)
{
	WAIT_UNTIL(!media->saying, "the MCPTT user to finish");
}
