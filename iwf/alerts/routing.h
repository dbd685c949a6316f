/* Finds the talkgroup whose leg leads to each group and user that an alert lists. */
#pragma once

#include "iwf/alerts/internal.h"

/*
 * Fits an alert to the present configuration. Each target that we serve gets a delivery, each
 * delivery with no route gets one or is dropped, and the alert gets its talkgroup. Returns whether
 * any of that must be stored.
 */
bool alerts_route(struct alert *alert);

/* Returns the link on which our radio raised the alert, or NULL if there is none by that name. */
const struct link_section *alerts_link_of(const struct alert *alert);
