#include "lmr/dfsi/analog.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/g711_stream.h"
#include "media/rtp/reorder.h"

struct dfsi_analog {
	struct link *link;
	struct rtp_reorder *reorder;
	bool started;
	bool numbered; /* the station's sequence numbers have been seen to count */
	uint16_t first_sequence;

	struct g711_stream *stream;
	struct rtp_packet renumbered; /* since a station's timestamps need not count samples */
};

static void on_frame(void *user, const struct audio_frame *frame, bool concealed)
{
	static const struct link_talker nobody;
	struct dfsi_analog *analog = user;

	if (concealed)
		link_received_concealed(analog->link, 0, &nobody, frame);
	else
		link_received_audio(analog->link, 0, &nobody, frame);
}

static void on_packet(void *user, const struct rtp_packet *packet, unsigned int lost, bool fresh)
{
	struct dfsi_analog *analog = user;
	struct rtp_packet *next = &analog->renumbered;

	(void)fresh;
	next->sequence += lost;
	next->timestamp += lost * AUDIO_FRAME_SAMPLES;
	if (!packet->length)
		return;
	next->payload = packet->payload;
	next->length = packet->length;
	g711_stream_put(analog->stream, next);
	next->sequence++;
	next->timestamp += packet->length;
}

void dfsi_analog_take(struct dfsi_analog *analog, uint16_t sequence,
		      const struct dfsi_payload *payload)
{
	uint8_t samples[RTP_MAX_PAYLOAD];
	struct rtp_packet packet = { .marker = true, .sequence = sequence, .payload = samples };

	for (unsigned int i = 0; i < payload->count; i++) {
		if (payload->blocks[i].type != DFSI_G711)
			continue;
		memcpy(samples + packet.length, payload->blocks[i].samples, AUDIO_FRAME_SAMPLES);
		packet.length += AUDIO_FRAME_SAMPLES;
	}
	if (!analog->started)
		analog->first_sequence = sequence;
	analog->started = true;
	analog->numbered |= sequence != analog->first_sequence;
	if (!analog->numbered)
		rtp_reorder_finish(analog->reorder);
	rtp_reorder_push(analog->reorder, &packet);
}

void dfsi_analog_finish(struct dfsi_analog *analog)
{
	rtp_reorder_finish(analog->reorder);
}

struct dfsi_analog *dfsi_analog_new(void *ctx, struct link *link)
{
	struct dfsi_analog *analog = talloc_zero(ctx, struct dfsi_analog);

	OSMO_ASSERT(analog);
	analog->link = link;
	analog->reorder = rtp_reorder_new(analog, LINK_REORDER_MS, on_packet, analog);
	analog->stream = g711_stream_new(analog, 0, on_frame, analog);
	analog->renumbered.payload_type = G711_PCMU;
	return analog;
}
