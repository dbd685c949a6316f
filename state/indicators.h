/* The priority indicators of an mcptt-info body (TS 24.379 annex F.1). */
#pragma once

#include "state/urgency.h"

/* One indicator's value. An absent element is never the same as false. */
enum indicator {
	INDICATOR_ABSENT,
	INDICATOR_FALSE,
	INDICATOR_TRUE,
};

/* The indicators that one body holds. */
struct indicators {
	enum indicator emergency;
	enum indicator alert;
	enum indicator imminent_peril;
	enum indicator emergency_received; /* emergency-ind-rcvd: the body is a receipt */
};

/* Returns the most urgent state whose indicator is true. */
static inline enum urgency indicators_urgency(const struct indicators *indicators)
{
	if (indicators->emergency == INDICATOR_TRUE)
		return URGENCY_EMERGENCY;
	return indicators->imminent_peril == INDICATOR_TRUE ? URGENCY_IMMINENT_PERIL
							    : URGENCY_NORMAL;
}

/* What brought the indicators. The standard gives each its own rules. */
enum indicator_method {
	BY_INVITE,
	BY_REINVITE,
	BY_MESSAGE,
	BY_INFO,
};
