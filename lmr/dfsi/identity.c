#include "lmr/dfsi/identity.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define PIECE_SYMBOLS 4
#define PIECE_MASK 0xfULL
#define WORD_MASK ((1ULL << DFSI_WORD_PIECES * PIECE_SYMBOLS) - 1)
#define BOTH_PARTS 3

static bool is_blank(const uint8_t *data, size_t length)
{
	static const uint8_t zeros[P25_RS_HEADER_SIZE];

	return !memcmp(data, zeros, length);
}

/*
 * All zeros is a codeword of every code, and a real word whose parity is left blank lies close
 * enough to be corrected into it. So that result counts as a failure, which leaves the word alone.
 */
static int correct(enum p25_rs_code code, uint8_t *word, uint64_t missing)
{
	size_t size = code == P25_RS_HEADER ? P25_RS_HEADER_SIZE : P25_RS_SHORT_SIZE;
	uint8_t corrected[P25_RS_HEADER_SIZE];

	memcpy(corrected, word, size);
	if (p25_rs_correct(code, corrected, missing) < 0 || is_blank(corrected, size))
		return -EBADMSG;
	memcpy(word, corrected, size);
	return 0;
}

void dfsi_identity_header(struct dfsi_identity *identity, const struct dfsi_block *block)
{
	unsigned int part = block->type - DFSI_HEADER_1;
	uint8_t word[P25_RS_HEADER_SIZE];

	memcpy(identity->header + part * DFSI_HEADER_SYMBOLS, block->symbols, DFSI_HEADER_SYMBOLS);
	identity->header_parts |= 1U << part;
	if (identity->header_parts != BOTH_PARTS)
		return;
	p25_rs_from_symbols(word, identity->header, P25_RS_MAX_SYMBOLS);
	if (correct(P25_RS_HEADER, word, 0))
		return;
	identity->has_algorithm = true;
	identity->algorithm = p25_header_algorithm(word);
	identity->header_talkgroup = p25_header_talkgroup(word);
}

/*
 * Some senders get the parity wrong. Noise does not repeat itself, so a word that fails its check
 * is believed when it comes twice running.
 */
static bool believe(bool *has_unverified, uint8_t *unverified, const uint8_t *data, size_t length)
{
	bool repeated = *has_unverified && !memcmp(unverified, data, length);

	*has_unverified = true;
	memcpy(unverified, data, length);
	return repeated;
}

/* Takes a whole word of link control. Returns whether another talker has taken over. */
static bool take_control(struct dfsi_identity *identity, uint64_t missing)
{
	struct p25_link_control control, *known = &identity->control;
	bool taken_over, unclaimed;

	if (!correct(P25_RS_LINK_CONTROL, identity->word, missing))
		identity->has_unverified_control = false;
	else if (missing ||
		 !believe(&identity->has_unverified_control, identity->unverified_control,
			  identity->word, P25_LINK_CONTROL_SIZE))
		return false;
	if (is_blank(identity->word, P25_LINK_CONTROL_SIZE) ||
	    p25_link_control_decode(&control, identity->word))
		return false;
	/*
	 * A station that has not yet read the talker's ID from the air sends 0. A new urgency with
	 * no ID may be the next radio's, so it waits one word for an ID, and is then nobody's.
	 */
	unclaimed = !control.source && known->source && control.talkgroup == known->talkgroup &&
		    (control.emergency > known->emergency || control.priority > known->priority);
	identity->urgency_unclaimed = unclaimed && !identity->urgency_unclaimed;
	if (identity->urgency_unclaimed)
		return false;
	if (!control.source && !unclaimed && control.talkgroup == known->talkgroup)
		control.source = known->source;
	taken_over = identity->has_control && (control.talkgroup != known->talkgroup ||
					       (known->source && control.source != known->source));
	if (taken_over) {
		identity->has_algorithm = false;
		identity->header_talkgroup = 0;
	} else {
		control.emergency |= known->emergency;
	}
	identity->has_control = true;
	*known = control;
	return taken_over;
}

static void take_sync(struct dfsi_identity *identity, uint64_t missing)
{
	bool checked = !correct(P25_RS_SYNC, identity->word, missing);
	uint8_t algorithm = p25_sync_algorithm(identity->word);

	if (checked)
		identity->has_unverified_algorithm = false;
	else if (missing || !believe(&identity->has_unverified_algorithm,
				     &identity->unverified_algorithm, &algorithm, 1))
		return;
	identity->has_algorithm = true;
	identity->algorithm = algorithm;
}

bool dfsi_identity_frame(struct dfsi_identity *identity, unsigned int place,
			 const struct dfsi_frame *frame)
{
	int piece = dfsi_piece_at(place);
	uint64_t missing;

	/* Zeros in a frame that the station did not receive are only filling. */
	if (piece >= 0 && frame && !(frame->lost && is_blank(frame->piece, DFSI_PIECE_SIZE))) {
		memcpy(identity->word + piece * DFSI_PIECE_SIZE, frame->piece, DFSI_PIECE_SIZE);
		identity->symbols_received |= PIECE_MASK << piece * PIECE_SYMBOLS;
	}
	if (piece != DFSI_WORD_PIECES - 1)
		return false;
	missing = WORD_MASK & ~identity->symbols_received;
	identity->symbols_received = 0;
	if (place < DFSI_LDU_FRAMES)
		return take_control(identity, missing);
	take_sync(identity, missing);
	return false;
}

void dfsi_name_radio(struct link_talker *talker, uint32_t unit)
{
	*talker->radio = '\0';
	if (unit && unit <= P25_MAX_RADIO)
		snprintf(talker->radio, sizeof(talker->radio), "%u", unit);
}

static enum link_barrier barrier_of(const struct dfsi_identity *identity)
{
	if (identity->control.private_call)
		return LINK_BARRIER_PRIVATE;
	if (identity->control.encrypted ||
	    (identity->has_algorithm && identity->algorithm != P25_ALGORITHM_CLEAR))
		return LINK_BARRIER_ENCRYPTED;
	return identity->has_algorithm || identity->has_control ? LINK_BARRIER_NONE
								: LINK_BARRIER_UNREADABLE;
}

struct link_talker dfsi_identity_talker(const struct dfsi_identity *identity, int peril_priority)
{
	const struct p25_link_control *control = &identity->control;
	struct link_talker talker = { .talkgroup = control->talkgroup ? control->talkgroup
								      : identity->header_talkgroup,
				      .barrier = barrier_of(identity) };

	dfsi_name_radio(&talker, control->source);
	if (control->emergency)
		talker.urgency = URGENCY_EMERGENCY;
	else if (peril_priority && control->priority >= peril_priority)
		talker.urgency = URGENCY_IMMINENT_PERIL;
	return talker;
}
