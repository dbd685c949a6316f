/*
 * What the people of the site are entitled to expect, from what they have done. It is kept apart
 * from both the gateway and the peer. Where two people's acts cross, either may win, and the ledger
 * only asks that both sides end up agreeing.
 *
 * "Here" is the radios' and the operator's side of the gateway, and "there" is the MCPTT side.
 */
#pragma once

#include <jansson.h>

#include "tests/simulation/site.h"

enum expectation {
	EXPECT_NOT,
	EXPECT_SO,
	EXPECT_EITHER,
};

/* Whether a person's alert must stand on a group. */
enum expectation ledger_alert(int group, int person);

/* Whether a group must be in a state. An emergency satisfies a wish for imminent peril. */
enum expectation ledger_state(int group, enum level level);

/* Whether a radio has done anything that can have put it in an emergency (MES). */
bool ledger_may_be_in_emergency(int radio);

/* The state of a person's alert in the status, or NULL. One that is not "delivered" comes first. */
const char *ledger_alert_in_status(const json_t *status, int group, int person);

/* Whether the status shows a radio's MES as set, on this group. */
bool ledger_mes_in_status(const json_t *status, int group, int radio);

/* These note an act, just before it is done. `number` is the group's. An alert's cancel here is for
 * every group. */
void ledger_raise_alert_here(int group, int radio);
void ledger_cancel_alert_here(int person);
void ledger_alert_there(int group, int person, bool stands);
void ledger_ask_here(int number, int radio, enum code code);
void ledger_ask_there(int number, enum code code);
void ledger_talk_here(int number, int radio, unsigned int ms);
void ledger_talk_there(int number);

/* Notes a restart, a burst or an alert's cancel, after which an over that has just begun may raise
 * nothing.
 */
void ledger_cut_overs_short(void);

/* These note that the peer has refused a request for good, and say whether it ever has. */
void ledger_state_denied(int group);
void ledger_alert_denied(int group);
bool ledger_has_denied_state(int group);
bool ledger_has_denied_alert(int group);

/* Notes that all has settled, and takes what has become of the acts that crossed. */
void ledger_begin_round(void);
