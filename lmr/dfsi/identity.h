/*
 * Gathers the header, link control and encryption sync of one digital stream, and so learns who is
 * talking and whether the speech is clear. A zeroed identity is ready for use.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"
#include "lmr/p25/code_words.h"

struct dfsi_identity {
	bool has_control;
	bool has_algorithm; /* from the header or from encryption sync */

	/* The module's own. */
	struct p25_link_control control;
	bool urgency_unclaimed; /* the last link control raised the urgency, but named no radio */
	uint8_t algorithm;
	uint16_t header_talkgroup;
	unsigned int header_parts;
	uint8_t header[P25_RS_MAX_SYMBOLS];
	uint64_t symbols_received;
	uint8_t word[P25_RS_SHORT_SIZE];
	/* The last of each word, if it failed its check. */
	bool has_unverified_control;
	uint8_t unverified_control[P25_LINK_CONTROL_SIZE];
	bool has_unverified_algorithm;
	uint8_t unverified_algorithm;
};

void dfsi_identity_header(struct dfsi_identity *identity, const struct dfsi_block *block);

/* Takes every place in turn; `frame` may be NULL. Returns true if another talker has taken over. */
bool dfsi_identity_frame(struct dfsi_identity *identity, unsigned int place,
			 const struct dfsi_frame *frame);

/* What is known so far. A peril_priority of 0 means that no priority is imminent peril. */
struct link_talker dfsi_identity_talker(const struct dfsi_identity *identity, int peril_priority);

/* A P25 unit ID as a link gives it: "" for one that is no radio's. */
void dfsi_name_radio(struct link_talker *talker, uint32_t unit);
