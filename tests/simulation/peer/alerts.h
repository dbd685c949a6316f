/*
 * The emergency alerts that the model peer holds (TS 24.379 12.1), by group and MCPTT ID. A
 * controlling function has one record. On a hosted group each member has its own. A "holder" is the
 * number of one such record.
 */
#pragma once

#include "tests/simulation/peer/transactions.h"

int peer_alerts_holders(void);

/* Whether the holder has an alert of this person, under any ID. A client's radios count as one. */
bool peer_alerts_stands(int holder, int group, int person);

/* Has a user raise or cancel its own alert, or the dispatcher cancel a radio's. */
void peer_alerts_say(int group, int person, bool stands);

/*
 * Says whether a user who has just raised an alert raises it again if it is cancelled at once. An
 * older cancel that is still on its way would end the new alert, and a gateway that is a client
 * cannot put another user's alert back.
 */
void peer_alerts_insist(int group, int user, bool insists);

/* Whether such a word has yet to reach the gateway. */
bool peer_alerts_is_unsettled(int group, int person);

/* When the last alert came of which the gateway has acknowledged the receipt, or -1. */
int64_t peer_alerts_receipted_ms(int group, int person);

/* Takes what a request from the gateway says of an alert. `member` is SITE_NOBODY, or its target.
 */
void peer_alerts_take(const struct message *request, int member);

/* Sends whatever is ready. */
void peer_alerts_review(void);
