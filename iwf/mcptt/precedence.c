#include "iwf/mcptt/precedence.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/*
 * Says whether a value is at or above a level. Those of RFC 8101 rise with their numbers; in other
 * namespaces only the same value counts.
 */
static bool reaches(const char *value, size_t length, const char *level)
{
	size_t name = strcspn(level, ".") + 1;

	if (!strncasecmp(level, "mcptt", 5) && length > name && !strncasecmp(value, level, name))
		return strtol(value + name, NULL, 10) >= strtol(level + name, NULL, 10);
	return length == strlen(level) && !strncasecmp(value, level, length);
}

enum urgency precedence_of(const struct config *config, const char *resource_priority)
{
	const char *const *levels = config->resource_priority;
	enum urgency best = URGENCY_NORMAL;

	for (const char *at = resource_priority; *(at += strspn(at, ", \t"));) {
		size_t length = strcspn(at, ", \t");

		/* A value that two levels share stands for the lower. */
		for (enum urgency level = URGENCY_IMMINENT_PERIL; level < URGENCY_COUNT; level++) {
			if (reaches(at, length, levels[level]) &&
			    strcasecmp(levels[level], levels[level - 1]) != 0)
				best = urgency_max(best, level);
		}
		at += length;
	}
	return best;
}
