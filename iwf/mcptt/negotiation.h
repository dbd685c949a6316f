/*
 * Decides what we offer and answer in one call's SDP, and holds what has been agreed. It needs no
 * clean-up.
 */
#pragma once

#include "iwf/config/config.h"
#include "media/amrwb/payload.h"

struct negotiation {
	/* The owner sets the fields down to the blank line, and zeroes the rest. */
	const struct system_config *system;
	struct osmo_sockaddr speech_address;
	struct osmo_sockaddr floor_address;
	uint8_t highest_priority;  /* the most floor priority that we ask for */
	uint8_t implicit_priority; /* of the floor request that the first offer makes, or 0 */

	struct mcptt_sdp ours; /* our latest offer or answer */
	bool agreed;	       /* the fields below are valid */
	struct mcptt_sdp theirs;
	struct amrwb_format format;   /* of the speech that we send */
	uint8_t receive_payload_type; /* an answer may give the same format another number */
	unsigned int frames_per_packet;
	struct mcptt_sdp_floor floor; /* priority 0: no limit was named */
};

/* Writes our next offer. After the first agreement it holds only the format that was chosen. */
void negotiation_offer(struct negotiation *negotiation, struct mcptt_sdp *offer);

/* Writes our answer to an offer that has passed mcptt_sdp_check() and media_check_sdp(). */
void negotiation_answer(struct negotiation *negotiation, const struct mcptt_sdp *offer,
			struct mcptt_sdp *answer);
/* Takes the answer to our offer, which must have passed the same checks. */
void negotiation_take_answer(struct negotiation *negotiation, const struct mcptt_sdp *answer);
