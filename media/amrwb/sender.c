#include "media/amrwb/sender.h"

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <stdatomic.h>
#include <string.h>
#include <talloc.h>

#include "media/amrwb/codec.h"

/*
 * After a stall a stream's frames come in a clump. If the loop waited for each to be encoded, it
 * would use one processor just when it needs them all.
 */
#define MAX_WAITING_FRAMES 4

struct waiting_frame {
	struct audio_frame audio;
	unsigned int mode;
	bool fills_packet;
	uint8_t header[RTP_HEADER_SIZE];
};

struct amrwb_sender {
	amrwb_packet_fn *send;
	void *user;
	struct amrwb_format format;
	unsigned int frames_per_packet;
	unsigned int preferred_mode;
	unsigned int requested_mode;
	unsigned int mode;
	unsigned int frames_in_talkspurt;
	unsigned int frames_in_packet;
	struct rtp_source source;

	/* While it is under way it has the encoder and the payload, and reads the format. */
	struct job job;
	/* One for each talkspurt, so that no voice leaks into the next. */
	struct amrwb_encoder *encoder;
	struct amrwb_payload payload;
	struct waiting_frame waiting[MAX_WAITING_FRAMES];
	unsigned int frames_put;
	atomic_uint frames_encoded;

	unsigned int most_relayed;
	bool relaying;
	uint32_t relayed_ssrc;
	uint16_t sequence_offset;
	uint32_t timestamp_offset;
};

static void number_packet(struct amrwb_sender *sender, uint8_t *header)
{
	rtp_source_next(&sender->source, header, sender->format.payload_type,
			sender->frames_in_packet * AMRWB_FRAME_TICKS);
	sender->frames_in_packet = 0;
}

static void send_numbered(struct amrwb_sender *sender, const uint8_t *header)
{
	uint8_t packet[RTP_HEADER_SIZE + AMRWB_MAX_PAYLOAD];
	size_t length = amrwb_payload_encode(packet + RTP_HEADER_SIZE, &sender->payload,
					     sender->format.octet_aligned);

	memcpy(packet, header, RTP_HEADER_SIZE);
	sender->payload.count = 0;
	sender->send(sender->user, packet, RTP_HEADER_SIZE + length);
}

/* Handing the frame back to the loop would wake that once more for every frame. */
static void encode_and_send(struct job *job)
{
	struct amrwb_sender *sender = container_of(job, struct amrwb_sender, job);
	const struct waiting_frame *frame =
		&sender->waiting[sender->frames_encoded % MAX_WAITING_FRAMES];

	amrwb_encode(sender->encoder, &frame->audio, frame->mode,
		     &sender->payload.frames[sender->payload.count++]);
	if (frame->fills_packet)
		send_numbered(sender, frame->header);
	sender->frames_encoded++;
}

static int sender_destroy(struct amrwb_sender *sender)
{
	job_cancel(&sender->job);
	return 0;
}

struct amrwb_sender *amrwb_sender_new(void *ctx, unsigned int preferred_mode, amrwb_packet_fn *send,
				      void *user)
{
	struct amrwb_sender *sender = talloc_zero(ctx, struct amrwb_sender);

	OSMO_ASSERT(sender);
	sender->job.run = encode_and_send;
	talloc_set_destructor(sender, sender_destroy);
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
	uint8_t header[RTP_HEADER_SIZE];

	if (!sender->frames_in_packet)
		return;
	number_packet(sender, header);
	send_numbered(sender, header);
}

void amrwb_sender_configure(struct amrwb_sender *sender, const struct amrwb_format *format,
			    unsigned int frames_per_packet)
{
	OSMO_ASSERT(format->modes & AMRWB_ALL_MODES);
	job_finish(&sender->job);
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
	if (++sender->frames_in_packet >= sender->frames_per_packet)
		send_packet(sender);
}

void amrwb_sender_put(struct amrwb_sender *sender, struct workers *workers,
		      const struct audio_frame *frame)
{
	struct waiting_frame *waiting = &sender->waiting[sender->frames_put % MAX_WAITING_FRAMES];

	if (sender->frames_put++ - sender->frames_encoded == MAX_WAITING_FRAMES)
		job_finish(&sender->job);
	if (!sender->encoder)
		sender->encoder = amrwb_encoder_new(sender);
	choose_mode(sender);
	waiting->audio = *frame;
	waiting->mode = sender->mode;
	sender->frames_in_talkspurt++;
	waiting->fills_packet = ++sender->frames_in_packet >= sender->frames_per_packet;
	if (waiting->fills_packet)
		number_packet(sender, waiting->header);
	job_start(&sender->job, workers);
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

bool amrwb_sender_relay(struct amrwb_sender *sender, const struct rtp_packet *packet,
			const struct amrwb_payload *payload)
{
	uint8_t out[RTP_HEADER_SIZE + AMRWB_MAX_PAYLOAD];
	struct rtp_source *source = &sender->source, own;
	uint32_t ticks = payload->count * AMRWB_FRAME_TICKS;
	struct amrwb_payload ours;

	if (!may_relay(sender, payload))
		return false;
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
	return true;
}

void amrwb_sender_finish(struct amrwb_sender *sender, bool send_rest)
{
	if (send_rest) {
		job_finish(&sender->job);
		send_packet(sender);
	}
	job_cancel(&sender->job);
	sender->frames_put = sender->frames_encoded;
	sender->payload.count = sender->frames_in_packet = 0;
	sender->frames_in_talkspurt = 0;
	sender->relaying = false;
	rtp_source_pause(&sender->source);
	TALLOC_FREE(sender->encoder);
}
