/*
 * A plan is all that a seed decides beforehand: the site, the weather and the steps. A step is one
 * thing that somebody does, and the wait after it. The steps come in rounds, and after each round
 * the faults stop and the invariants are checked.
 */
#pragma once

#include <stdio.h>

#include "tests/simulation/site.h"
#include "tests/simulation/weather.h"

#define PLAN_STEPS 100

enum action {
	RADIO_TALKS,
	RADIO_PRESSES_BUTTON,
	RADIO_SENDS_CODE,
	OPERATOR_ASKS, /* for what a code does */
	OPERATOR_RAISES_ALERT,
	OPERATOR_CANCELS_ALERT,
	USER_TALKS,
	USER_ASKS, /* for what a code does */
	USER_RAISES_ALERT,
	USER_CANCELS_ALERT, /* a user's own, or as the dispatcher a radio's */
	USER_HANGS_UP,
	CONNECTIONS_CLOSE,
	NETWORK_FAILS,
	GATEWAY_RELOADS,
	GATEWAY_RESTARTS,
	GATEWAY_IS_KILLED,
	ACTIONS,
};

enum step_use {
	STEP_WITH_FAULTS,
	STEP_WITHOUT_FAULTS,
	STEP_LEFT_OUT,
};

struct step {
	enum step_use use;
	enum action action;
	int group;
	int radio;
	int user;
	enum code code;
	bool variant;		  /* picks between two forms of the action */
	unsigned int duration_ms; /* of speech, an outage, or the gateway's absence */
	unsigned int wait_ms;
	uint32_t chance; /* seeds the weather, so that the step draws the same without the others */
	bool ends_round;
};

struct plan {
	uint64_t seed;
	struct site site;
	struct weather weather;
	struct step steps[PLAN_STEPS];
};

/* Draws a seed's plan. Any eight seeds in a row cover each attachment on each transport. */
void plan_draw(struct plan *plan, uint64_t seed);

/* Keeps only the steps of a list such as "3,7c,12", where c means calm. Returns 0 or -EINVAL. */
int plan_keep_steps(struct plan *plan, const char *list);

/* Prints that list. */
void plan_print_steps(const struct plan *plan, FILE *out);
