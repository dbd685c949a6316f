/*
 * A word is something that the model peer must get across to the gateway: a state, an alert or a
 * cancel. The peer has one request open for each word, and tries until one is answered for good.
 *
 * SIP does not order two requests that cross. So when the gateway speaks on the same subject while
 * the request is open, the peer says its word once more afterwards.
 */
#pragma once

#include "tests/simulation/peer/message.h"

struct word {
	bool owed;    /* a request has yet to be sent */
	bool open;    /* one waits for its answer */
	bool pausing; /* one has failed, and the next must wait */
};

/* `review` is called whenever a word may be ready to be sent. */
void word_open(void (*review)(void));

/* Whether a request for the word may be sent now. */
bool word_is_ready(const struct word *word);

/* Whether the word is on its way, in any manner. */
bool word_is_unsettled(const struct word *word);

/* Notes that a request for it has been sent. */
void word_sent(struct word *word);

/* Notes that the gateway has said something else on the subject. */
void word_crossed(struct word *word);

/* Takes the answer, or NULL for none. With `is_final`, a failure is not tried again. */
void word_answered(struct word *word, const struct message *response, bool is_final);
