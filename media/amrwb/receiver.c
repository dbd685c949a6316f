#include "media/amrwb/receiver.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/amrwb/codec.h"
#include "media/rtp/reorder.h"
#include "state/clock.h"

/* A longer gap is not worth the delay of filling it: concealment has faded to silence by then. */
#define MAX_FILL_FRAMES 12
/* A SID comes every 8 frames. Noise stops soon after one is overdue, since the peer may be gone. */
#define MAX_NOISE_FRAMES 10

struct amrwb_receiver {
	amrwb_audio_fn *emit;
	void *user;
	bool octet_aligned;
	struct rtp_reorder *reorder;
	struct amrwb_decoder *decoder;

	uint32_t received_to; /* timestamp after the last frame that came in a packet */
	uint32_t emitted_to;  /* timestamp after the last frame passed on */
	bool in_pause;
	struct osmo_timer_list noise_timer;
	int64_t noise_due_ms;
};

static int frames_between(uint32_t from, uint32_t to)
{
	return (int32_t)(to - from) / AMRWB_FRAME_TICKS;
}

static void play(struct amrwb_receiver *receiver, const struct amrwb_frame *frame, bool audible)
{
	enum amrwb_content content = AMRWB_CONTENT_CONCEALMENT;
	struct audio_frame audio;

	if (frame->type <= AMRWB_SID)
		receiver->in_pause = frame->type == AMRWB_SID;
	if (receiver->in_pause)
		content = AMRWB_CONTENT_COMFORT_NOISE;
	else if (frame->type < AMRWB_MODES && !frame->damaged)
		content = AMRWB_CONTENT_SPEECH;

	if (!receiver->decoder)
		receiver->decoder = amrwb_decoder_new(receiver);
	amrwb_decode(receiver->decoder, frame, &audio);
	if (!audible)
		return;
	receiver->emitted_to += AMRWB_FRAME_TICKS;
	receiver->emit(receiver->user, &audio, content);
}

static void fill(struct amrwb_receiver *receiver)
{
	struct amrwb_frame gap = { .type = receiver->in_pause ? AMRWB_NO_DATA : AMRWB_LOST };

	play(receiver, &gap, true);
}

static void on_noise_due(void *data)
{
	struct amrwb_receiver *receiver = data;

	if (frames_between(receiver->received_to, receiver->emitted_to) >= MAX_NOISE_FRAMES)
		return;
	receiver->noise_due_ms += AUDIO_FRAME_MS;
	clock_timer_start(&receiver->noise_timer, receiver->noise_due_ms - clock_now_ms());
	fill(receiver);
}

static void on_packet(void *user, const struct rtp_packet *packet, unsigned int lost, bool fresh)
{
	struct amrwb_receiver *receiver = user;
	uint32_t timestamp = packet->timestamp;
	struct amrwb_payload payload;
	int gap;

	if (amrwb_payload_decode(&payload, packet->payload, packet->length,
				 receiver->octet_aligned))
		return;
	if (fresh || frames_between(timestamp, receiver->received_to) > AMRWB_MAX_FRAMES)
		receiver->received_to = receiver->emitted_to = timestamp;

	gap = lost || receiver->in_pause ? frames_between(receiver->emitted_to, timestamp) : 0;
	for (int i = 0; i < OSMO_MIN(gap, MAX_FILL_FRAMES); i++)
		fill(receiver);

	for (unsigned int i = 0; i < payload.count; i++, timestamp += AMRWB_FRAME_TICKS) {
		const struct amrwb_frame *frame = &payload.frames[i];
		bool slot_filled = frames_between(timestamp, receiver->emitted_to) > 0;
		bool audible = frame->type < AMRWB_MODES || !slot_filled;

		/* RFC 4867 4.1: a frame may come more than once. */
		if (frames_between(timestamp, receiver->received_to) > 0)
			continue;
		/* Late speech is played though noise took its slot. Late noise is not. */
		if (audible)
			receiver->emitted_to = timestamp;
		receiver->received_to = timestamp + AMRWB_FRAME_TICKS;
		play(receiver, frame, audible);
	}

	osmo_timer_del(&receiver->noise_timer);
	if (receiver->in_pause) {
		/* Half a frame late, so that speech which resumes on time finds its slot free. */
		receiver->noise_due_ms = clock_now_ms() + AUDIO_FRAME_MS * 3 / 2;
		clock_timer_start(&receiver->noise_timer, AUDIO_FRAME_MS * 3 / 2);
	}
}

static int receiver_destroy(struct amrwb_receiver *receiver)
{
	osmo_timer_del(&receiver->noise_timer);
	return 0;
}

struct amrwb_receiver *amrwb_receiver_new(void *ctx, uint32_t wait_ms, amrwb_audio_fn *emit,
					  void *user)
{
	struct amrwb_receiver *receiver = talloc_zero(ctx, struct amrwb_receiver);

	OSMO_ASSERT(receiver);
	receiver->emit = emit;
	receiver->user = user;
	receiver->reorder = rtp_reorder_new(receiver, wait_ms, on_packet, receiver);
	osmo_timer_setup(&receiver->noise_timer, on_noise_due, receiver);
	talloc_set_destructor(receiver, receiver_destroy);
	return receiver;
}

void amrwb_receiver_configure(struct amrwb_receiver *receiver, bool octet_aligned)
{
	if (octet_aligned != receiver->octet_aligned)
		rtp_reorder_finish(receiver->reorder);
	receiver->octet_aligned = octet_aligned;
}

int amrwb_receiver_put(struct amrwb_receiver *receiver, const struct rtp_packet *packet,
		       bool audible)
{
	struct amrwb_payload payload;
	int rc = amrwb_payload_decode(&payload, packet->payload, packet->length,
				      receiver->octet_aligned);

	if (rc)
		return rc;
	if (audible)
		rtp_reorder_push(receiver->reorder, packet);
	return payload.mode_request;
}

void amrwb_receiver_finish(struct amrwb_receiver *receiver)
{
	rtp_reorder_finish(receiver->reorder);
	osmo_timer_del(&receiver->noise_timer);
	receiver->in_pause = false;
	TALLOC_FREE(receiver->decoder);
}
