/*
 * Gathers the header, link control and encryption sync of one digital stream, and so learns who is
 * talking and whether the speech is clear. A zeroed identity is ready for use.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"
#include "lmr/p25/code_words.h"

/* What is known about one stream. */
struct dfsi_identity {
	bool has_control;   /* link control has named the call */
	bool has_algorithm; /* the header or encryption sync has named the cipher */

	/* The module's own. */
	struct p25_link_control control;
	bool urgency_unclaimed; /* the last link control raised the urgency, but named no radio */
	uint8_t algorithm;
	uint16_t header_talkgroup;
	unsigned int header_parts; /* a bit for each part that has come */
	uint8_t header[P25_RS_MAX_SYMBOLS];
	uint64_t symbols_received;	 /* a bit for each symbol of `word` */
	uint8_t word[P25_RS_SHORT_SIZE]; /* the present LDU's word, so far */
	/* The last of each word, if it failed its check. */
	bool has_unverified_control;
	uint8_t unverified_control[P25_LINK_CONTROL_SIZE];
	bool has_unverified_algorithm;
	uint8_t unverified_algorithm;
};

/* Takes one of the two parts of the stream's header. */
void dfsi_identity_header(struct dfsi_identity *identity, const struct dfsi_block *block);

/*
 * Takes the frame for every place in turn, or NULL for one that never came. Returns whether another
 * talker has taken over.
 */
bool dfsi_identity_frame(struct dfsi_identity *identity, unsigned int place,
			 const struct dfsi_frame *frame);

/*
 * Returns the talker as known so far. A P25 priority of at least peril_priority means imminent
 * peril, unless peril_priority is 0.
 */
struct link_talker dfsi_identity_talker(const struct dfsi_identity *identity, int peril_priority);

/* Writes a P25 unit ID into `talker` in decimal, or "" if no radio can have that ID. */
void dfsi_name_radio(struct link_talker *talker, uint32_t unit);
