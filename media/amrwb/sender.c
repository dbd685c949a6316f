#include "media/amrwb/sender.h"

#include <errno.h>
#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/amrwb/codec.h"

struct amrwb_sender {
	amrwb_packet_fn *send;
	void *user;
	struct amrwb_format format;
	unsigned int frames_per_packet;
	unsigned int preferred_mode;
	unsigned int requested_mode;
	unsigned int mode;
	unsigned int frames_in_talkspurt;
	struct rtp_source source;

	/* One for each talkspurt, so that no voice leaks into the next. */
	struct amrwb_encoder *encoder;
	struct amrwb_payload payload; /* the frames of the packet that is being filled */

	unsigned int most_relayed;
	bool relaying;
	uint32_t relayed_ssrc;
	uint16_t sequence_offset;
	uint32_t timestamp_offset;
};

struct amrwb_sender *amrwb_sender_new(void *ctx, unsigned int preferred_mode, amrwb_packet_fn *send,
				      void *user)
{
	struct amrwb_sender *sender = talloc_zero(ctx, struct amrwb_sender);

	OSMO_ASSERT(sender);
	sender->send = send;
	sender->user = user;
	sender->preferred_mode = preferred_mode;
	sender->requested_mode = AMRWB_NO_REQUEST;
	sender->payload.mode_request = AMRWB_NO_REQUEST;
	rtp_source_init(&sender->source, AMRWB_CLOCK_HZ);
	return sender;
}

static bool allows(const struct amrwb_sender *sender, unsigned int mode)
{
	return mode < AMRWB_MODES && (sender->format.modes >> mode & 1);
}

/* The mode asked for; else the best allowed one up to ours; else the lowest allowed. */
static unsigned int target_mode(const struct amrwb_sender *sender)
{
	if (allows(sender, sender->requested_mode))
		return sender->requested_mode;
	for (int mode = (int)sender->preferred_mode; mode >= 0; mode--) {
		if (allows(sender, mode))
			return mode;
	}
	return __builtin_ctz(sender->format.modes);
}

/* One allowed mode up or down on every second frame suits any mode-change-* parameter (8.1). */
static void choose_mode(struct amrwb_sender *sender)
{
	unsigned int target = target_mode(sender);

	if (!sender->frames_in_talkspurt || !allows(sender, sender->mode)) {
		sender->mode = target;
	} else if (sender->mode != target && sender->frames_in_talkspurt % 2 == 0) {
		do
			sender->mode += sender->mode < target ? 1 : -1;
		while (!allows(sender, sender->mode));
	}
}

static void send_packet(struct amrwb_sender *sender)
{
	uint8_t packet[RTP_HEADER_SIZE + AMRWB_MAX_PAYLOAD];
	size_t length;

	if (!sender->payload.count)
		return;
	rtp_source_next(&sender->source, packet, sender->format.payload_type,
			sender->payload.count * AMRWB_FRAME_TICKS);
	length = amrwb_payload_encode(packet + RTP_HEADER_SIZE, &sender->payload,
				      sender->format.octet_aligned);
	sender->payload.count = 0;
	sender->send(sender->user, packet, RTP_HEADER_SIZE + length);
}

void amrwb_sender_configure(struct amrwb_sender *sender, const struct amrwb_format *format,
			    unsigned int frames_per_packet)
{
	OSMO_ASSERT(format->modes & AMRWB_ALL_MODES);
	sender->format = *format;
	sender->frames_per_packet = OSMO_MIN(frames_per_packet, AMRWB_MAX_FRAMES);
}

void amrwb_sender_follow(struct amrwb_sender *sender, unsigned int mode_request)
{
	if (mode_request == AMRWB_NO_REQUEST || allows(sender, mode_request))
		sender->requested_mode = mode_request;
}

uint32_t amrwb_sender_ssrc(const struct amrwb_sender *sender)
{
	return sender->source.ssrc;
}

void amrwb_sender_set_ssrc(struct amrwb_sender *sender, uint32_t ssrc)
{
	sender->source.ssrc = ssrc;
}

unsigned int amrwb_sender_next_mode(struct amrwb_sender *sender)
{
	choose_mode(sender);
	return sender->mode;
}

void amrwb_sender_put_encoded(struct amrwb_sender *sender, const struct amrwb_frame *frame)
{
	sender->payload.frames[sender->payload.count++] = *frame;
	sender->frames_in_talkspurt++;
	if (sender->payload.count >= sender->frames_per_packet)
		send_packet(sender);
}

void amrwb_sender_put(struct amrwb_sender *sender, const struct audio_frame *frame)
{
	struct amrwb_frame encoded;

	if (!sender->encoder)
		sender->encoder = amrwb_encoder_new(sender);
	amrwb_encode(sender->encoder, frame, amrwb_sender_next_mode(sender), &encoded);
	amrwb_sender_put_encoded(sender, &encoded);
}

void amrwb_sender_limit_relayed(struct amrwb_sender *sender, unsigned int frames)
{
	sender->most_relayed = frames;
}

static bool may_relay(const struct amrwb_sender *sender, const struct amrwb_payload *payload)
{
	for (unsigned int i = 0; i < payload->count; i++) {
		unsigned int type = payload->frames[i].type;

		if (type < AMRWB_MODES && (!allows(sender, type) || type > sender->requested_mode))
			return false;
	}
	return !sender->most_relayed || payload->count <= sender->most_relayed;
}

int amrwb_sender_relay(struct amrwb_sender *sender, const struct rtp_packet *packet,
		       const struct amrwb_payload *payload)
{
	uint8_t out[RTP_HEADER_SIZE + AMRWB_MAX_PAYLOAD];
	struct rtp_source *source = &sender->source, own;
	uint32_t ticks = payload->count * AMRWB_FRAME_TICKS;
	struct amrwb_payload ours;

	if (!may_relay(sender, payload))
		return -ENOTSUP;
	if (!sender->relaying || packet->ssrc != sender->relayed_ssrc) {
		rtp_source_next(source, out, sender->format.payload_type, ticks);
		sender->relaying = true;
		sender->relayed_ssrc = packet->ssrc;
		sender->sequence_offset = osmo_load16be(out + 2) - packet->sequence;
		sender->timestamp_offset = osmo_load32be(out + 4) - packet->timestamp;
	} else {
		own = *source;
		own.sequence = packet->sequence + sender->sequence_offset;
		own.timestamp = packet->timestamp + sender->timestamp_offset;
		rtp_source_next(&own, out, sender->format.payload_type, ticks);
		out[1] |= packet->marker << 7;
		if ((int16_t)(own.sequence - source->sequence) > 0)
			*source = own;
	}
	ours = *payload;
	ours.mode_request = AMRWB_NO_REQUEST;
	sender->send(sender->user, out,
		     RTP_HEADER_SIZE + amrwb_payload_encode(out + RTP_HEADER_SIZE, &ours,
							    sender->format.octet_aligned));
	return 0;
}

void amrwb_sender_finish(struct amrwb_sender *sender, bool send_rest)
{
	if (send_rest)
		send_packet(sender);
	sender->payload.count = 0;
	sender->frames_in_talkspurt = 0;
	sender->relaying = false;
	rtp_source_pause(&sender->source);
	TALLOC_FREE(sender->encoder);
}
