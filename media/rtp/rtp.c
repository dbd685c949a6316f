#include "media/rtp/rtp.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <uv.h>

#include "state/clock.h"

int rtp_decode(struct rtp_packet *packet, const uint8_t *data, size_t length)
{
	size_t start, padding = 0;

	if (length < 4 || data[0] >> 6 != 2)
		return -EBADMSG;
	if (data[1] >= 192 && data[1] <= 223)
		return -ENOMSG;
	start = RTP_HEADER_SIZE + 4 * (data[0] & 0x0f);
	if (data[0] & 0x10) {
		if (length < start + 4)
			return -EBADMSG;
		start += 4 + 4 * osmo_load16be(data + start + 2);
	}
	if (data[0] & 0x20)
		padding = data[length - 1];
	if (length < start + padding)
		return -EBADMSG;

	*packet = (struct rtp_packet){ .marker = data[1] >> 7,
				       .payload_type = data[1] & 0x7f,
				       .sequence = osmo_load16be(data + 2),
				       .timestamp = osmo_load32be(data + 4),
				       .ssrc = osmo_load32be(data + 8),
				       .payload = data + start,
				       .length = length - start - padding };
	return packet->length > RTP_MAX_PAYLOAD ? -EMSGSIZE : 0;
}

uint32_t rtp_random_ssrc(void)
{
	uint32_t ssrc = 0;

	uv_random(NULL, NULL, &ssrc, sizeof(ssrc), 0, NULL);
	return ssrc;
}

void rtp_source_init(struct rtp_source *source, uint32_t clock_hz)
{
	uint32_t random[3] = { 0 };

	uv_random(NULL, NULL, random, sizeof(random), 0, NULL);
	*source = (struct rtp_source){ .ssrc = random[0],
				       .sequence = (uint16_t)random[1],
				       .timestamp = random[2],
				       .ticks_per_ms = clock_hz / 1000,
				       .paused_ms = clock_now_ms() };
}

void rtp_source_next(struct rtp_source *source, uint8_t header[RTP_HEADER_SIZE],
		     uint8_t payload_type, uint32_t ticks)
{
	/* Whole frames only, since some receivers count frames by the timestamp. */
	if (!source->in_talkspurt)
		source->timestamp += (uint32_t)((clock_now_ms() - source->paused_ms) / 20 * 20) *
				     source->ticks_per_ms;

	header[0] = 0x80;
	header[1] = payload_type | (source->in_talkspurt ? 0 : 0x80);
	osmo_store16be(source->sequence++, header + 2);
	osmo_store32be(source->timestamp, header + 4);
	osmo_store32be(source->ssrc, header + 8);
	source->timestamp += ticks;
	source->in_talkspurt = true;
}

void rtp_source_pause(struct rtp_source *source)
{
	if (source->in_talkspurt)
		source->paused_ms = clock_now_ms();
	source->in_talkspurt = false;
}
