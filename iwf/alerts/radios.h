/* The alerts of our own radios: the alarm, its repeats, and the radio's cancel code. */
#pragma once

#include "iwf/alerts/internal.h"

/*
 * Raises an alert for a radio on a talkgroup, unless this repeats its last. Returns the alert that
 * now stands, or NULL if the record is full.
 */
struct alert *alerts_raise_for_radio(struct alerts *alerts,
				     const struct talkgroup_config *talkgroup, const char *radio,
				     const char *cause);

/* Raises anew, on the talkgroup that would now take its alarm, each alert that reaches no group. */
void alerts_send_on_undelivered(struct alerts *alerts, const char *cause);
