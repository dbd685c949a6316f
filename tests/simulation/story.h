/* Plays a plan: starts the gateway, has each step done, and stops the faults after each round. */
#pragma once

#include "tests/simulation/run.h"

/* Returns if every invariant holds. The site's files go into `folder`. */
void story_play(const struct plan *plan, const char *folder, struct run_result *result);
