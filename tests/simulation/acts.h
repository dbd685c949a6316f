/* What the people and the network do in a step, and its entry in the ledger. */
#pragma once

#include "tests/simulation/plan.h"

/* Does any step but a restart or a kill. */
void acts_do(const struct step *step, int number);
