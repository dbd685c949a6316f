/* The one rule that picks the level of the Resource-Priority header field. */
#pragma once

#include "state/indicators.h"
#include "state/priority.h"
#include "state/urgency.h"

/*
 * Returns the level of a request with these indicators. `states` are those after its own
 * transition.
 */
enum urgency resource_priority_level(const struct priority_states *states,
				     const struct indicators *indicators);
