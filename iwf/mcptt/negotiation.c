#include "iwf/mcptt/negotiation.h"

#include <osmocom/core/utils.h>

#include "media/dsp/audio.h"

#define TYPE_BANDWIDTH_EFFICIENT 96
#define TYPE_OCTET_ALIGNED 97
#define LONGEST_PACKET_MS 240

static void add_format(struct mcptt_sdp *sdp, uint8_t payload_type, bool octet_aligned)
{
	sdp->formats[sdp->format_count++] =
		(struct mcptt_sdp_format){ .payload_type = payload_type,
					   .octet_aligned = octet_aligned };
}

static void first_offer(const struct negotiation *negotiation, struct mcptt_sdp *offer)
{
	enum amrwb_packing packing = negotiation->system->packing;

	mcptt_sdp_init_offer(offer, &negotiation->speech_address, &negotiation->floor_address);
	if (packing != PACKING_OCTET_ALIGNED)
		add_format(offer, TYPE_BANDWIDTH_EFFICIENT, false);
	if (packing != PACKING_BANDWIDTH_EFFICIENT)
		add_format(offer, TYPE_OCTET_ALIGNED, true);
}

void negotiation_offer(struct negotiation *negotiation, struct mcptt_sdp *offer)
{
	bool implicit = !negotiation->agreed && negotiation->implicit_priority;

	if (negotiation->agreed)
		*offer = negotiation->ours;
	else
		first_offer(negotiation, offer);
	offer->sends = offer->receives = true;
	/*
	 * An implicit request is made at mc_priority (TS 24.380 6.3.5.2.2), so a normal call must
	 * not offer more than its own. The re-INVITE of an upgrade raises the limit.
	 */
	offer->floor = (struct mcptt_sdp_floor){
		.queueing = true,
		.priority =
			implicit ? negotiation->implicit_priority : negotiation->highest_priority,
		.implicit_request = implicit,
		.granted = implicit,
	};
	negotiation->ours = *offer;
}

static void agree(struct negotiation *negotiation, const struct mcptt_sdp *theirs,
		  const struct mcptt_sdp_format *format, uint8_t our_payload_type)
{
	unsigned int packet_ms = OSMO_MAX(negotiation->system->packet_time_ms, theirs->ptime_ms);

	if (theirs->maxptime_ms)
		packet_ms = OSMO_MIN(packet_ms, theirs->maxptime_ms);
	negotiation->agreed = true;
	negotiation->theirs = *theirs;
	negotiation->format =
		(struct amrwb_format){ format->payload_type, format->octet_aligned,
				       format->mode_set ? format->mode_set : AMRWB_ALL_MODES };
	negotiation->receive_payload_type = our_payload_type;
	negotiation->frames_per_packet =
		OSMO_MAX(OSMO_MIN(packet_ms, LONGEST_PACKET_MS) / AUDIO_FRAME_MS, 1);
	negotiation->floor = theirs->floor;

	/* Later offers hold only what was chosen, so that speech never changes its form in
	 * mid-call. */
	negotiation->ours.format_count = 1;
	negotiation->ours.formats[0] = *format;
	negotiation->ours.formats[0].payload_type = our_payload_type;
}

/* Chooses among the peer's formats: the one that the call already uses, or else the first. */
static const struct mcptt_sdp_format *choose(const struct negotiation *negotiation,
					     const struct mcptt_sdp *offer)
{
	for (unsigned int i = 0; negotiation->agreed && i < offer->format_count; i++) {
		if (offer->formats[i].payload_type == negotiation->format.payload_type)
			return &offer->formats[i];
	}
	return &offer->formats[0];
}

void negotiation_answer(struct negotiation *negotiation, const struct mcptt_sdp *offer,
			struct mcptt_sdp *answer)
{
	const struct mcptt_sdp_format *format = choose(negotiation, offer);
	struct mcptt_sdp *ours = &negotiation->ours;

	mcptt_sdp_init_answer(ours, offer, &negotiation->speech_address,
			      &negotiation->floor_address);
	/* An answer may hold no floor parameter that the offer lacked (TS 24.380 14.3.1). */
	ours->floor.queueing = offer->floor.queueing;
	ours->floor.priority = OSMO_MIN(offer->floor.priority, negotiation->highest_priority);
	agree(negotiation, offer, format, format->payload_type);
	negotiation->floor.implicit_request = negotiation->floor.granted = false;
	*answer = *ours;
}

void negotiation_take_answer(struct negotiation *negotiation, const struct mcptt_sdp *answer)
{
	const struct mcptt_sdp_format *format = choose(negotiation, answer);
	uint8_t our_payload_type = format->payload_type;
	bool asked = negotiation->ours.floor.implicit_request;

	for (unsigned int i = 0; i < negotiation->ours.format_count; i++) {
		if (negotiation->ours.formats[i].octet_aligned == format->octet_aligned)
			our_payload_type = negotiation->ours.formats[i].payload_type;
	}
	agree(negotiation, answer, format, our_payload_type);
	negotiation->floor.granted &= asked;
	negotiation->floor.implicit_request =
		asked && (answer->floor.implicit_request || answer->floor.granted);
}
