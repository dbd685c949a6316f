/* What we offer and answer in one call's SDP, and what has been agreed. A value; no clean-up. */
#pragma once

#include "iwf/config/config.h"
#include "media/amrwb/payload.h"

struct negotiation {
	const struct system_config *system;
	struct osmo_sockaddr speech_address;
	struct osmo_sockaddr floor_address;
	uint8_t highest_priority;
	uint8_t implicit_priority; /* of the floor request that the first offer makes, or 0 */

	struct mcptt_sdp ours;
	bool agreed;
	struct mcptt_sdp theirs;
	struct amrwb_format format;   /* as we send */
	uint8_t receive_payload_type; /* an answer may give the same format another number */
	unsigned int frames_per_packet;
	struct mcptt_sdp_floor floor; /* priority 0: no limit was named */
};

void negotiation_offer(struct negotiation *negotiation, struct mcptt_sdp *offer);

/* The peer's SDP must have passed mcptt_sdp_fault() and media_check_sdp(). */
void negotiation_answer(struct negotiation *negotiation, const struct mcptt_sdp *offer,
			struct mcptt_sdp *answer);
void negotiation_take_answer(struct negotiation *negotiation, const struct mcptt_sdp *answer);
