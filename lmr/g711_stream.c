#include "lmr/g711_stream.h"

#include <osmocom/core/utils.h>
#define SPANDSP_EXPOSE_INTERNAL_STRUCTURES
#include <spandsp.h>
#include <string.h>
#include <talloc.h>

#include "media/rtp/reorder.h"

/* The longest loss that is concealed. By then the made-up sound has faded to silence. */
#define MAX_CONCEALED_SAMPLES (10 * AUDIO_FRAME_SAMPLES)

struct g711_stream {
	g711_frame_fn *emit;
	void *user;
	struct rtp_reorder *reorder;
	plc_state_t plc;
	uint32_t next_timestamp;
	bool after_loss; /* kept over packets of other payload types */
	struct audio_frame frame;
	unsigned int filled;
	bool concealed;
};

static void append(struct g711_stream *stream, const int16_t *samples, size_t count, bool concealed)
{
	for (size_t i = 0; i < count; i++) {
		stream->concealed |= concealed;
		stream->frame.samples[stream->filled++] = samples[i];
		if (stream->filled == AUDIO_FRAME_SAMPLES) {
			stream->emit(stream->user, &stream->frame, stream->concealed);
			stream->filled = 0;
			stream->concealed = false;
		}
	}
}

/* spandsp would do this itself before it conceals, but with a memcpy() that overlaps. */
static void unwind_history(plc_state_t *plc)
{
	int16_t history[PLC_HISTORY_LEN];

	for (int i = 0; i < PLC_HISTORY_LEN; i++)
		history[i] = plc->history[(plc->buf_ptr + i) % PLC_HISTORY_LEN];
	memcpy(plc->history, history, sizeof(history));
	plc->buf_ptr = 0;
}

static void on_packet(void *user, const struct rtp_packet *packet, unsigned int lost, bool fresh)
{
	struct g711_stream *stream = user;
	int32_t gap = (int32_t)(packet->timestamp - stream->next_timestamp);
	int16_t samples[RTP_MAX_PAYLOAD + MAX_CONCEALED_SAMPLES];

	stream->after_loss = !fresh && (stream->after_loss || lost);
	if (packet->payload_type != G711_PCMU && packet->payload_type != G711_PCMA)
		return;
	/* After a pause, a part-filled frame belongs to the earlier speech, and is dropped. */
	if (fresh || gap > MAX_CONCEALED_SAMPLES) {
		stream->filled = 0;
		stream->concealed = false;
	}
	if (stream->after_loss && !packet->marker && gap > 0 && gap <= MAX_CONCEALED_SAMPLES) {
		unwind_history(&stream->plc);
		plc_fillin(&stream->plc, samples, gap);
		append(stream, samples, gap, true);
	}
	for (size_t i = 0; i < packet->length; i++)
		samples[i] = (int16_t)(packet->payload_type == G711_PCMU
					       ? ulaw_to_linear(packet->payload[i])
					       : alaw_to_linear(packet->payload[i]));
	plc_rx(&stream->plc, samples, (int)packet->length);
	stream->after_loss = false;
	stream->next_timestamp = packet->timestamp + packet->length;
	append(stream, samples, packet->length, false);
}

struct g711_stream *g711_stream_new(void *ctx, uint32_t wait_ms, g711_frame_fn *emit, void *user)
{
	struct g711_stream *stream = talloc_zero(ctx, struct g711_stream);

	OSMO_ASSERT(stream);
	stream->emit = emit;
	stream->user = user;
	stream->reorder = rtp_reorder_new(stream, wait_ms, on_packet, stream);
	plc_init(&stream->plc);
	return stream;
}

void g711_stream_put(struct g711_stream *stream, const struct rtp_packet *packet)
{
	rtp_reorder_push(stream->reorder, packet);
}

void g711_pack(uint8_t out[AUDIO_FRAME_SAMPLES], const struct audio_frame *frame, enum g711_law law)
{
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		out[i] = law == G711_PCMU ? linear_to_ulaw(frame->samples[i])
					  : linear_to_alaw(frame->samples[i]);
}
