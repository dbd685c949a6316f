/* How urgent a call or a talker is. The values compare: a greater one outranks a lesser. */
#pragma once

enum urgency {
	URGENCY_NORMAL,
	URGENCY_IMMINENT_PERIL,
	URGENCY_EMERGENCY,
};

#define URGENCY_COUNT 3

/* Returns the urgency as the log and the status spell it. */
static inline const char *urgency_name(enum urgency urgency)
{
	if (urgency == URGENCY_EMERGENCY)
		return "emergency";
	return urgency == URGENCY_IMMINENT_PERIL ? "imminent-peril" : "normal";
}

/* Returns the more urgent of the two. */
static inline enum urgency urgency_max(enum urgency a, enum urgency b)
{
	return a > b ? a : b;
}
