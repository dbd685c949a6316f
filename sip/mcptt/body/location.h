/* The location body of an emergency alert (TS 24.379 annex F.3). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define LOCATION_TYPE "application/vnd.3gpp.mcptt-location-info+xml"

/* In degrees, north and east being positive. */
struct location {
	bool known;
	double latitude;
	double longitude;
};

/* An unknown location gives a report with no coordinate, which is valid. */
char *location_encode(void *ctx, const struct location *location);

/* What cannot be read is unknown: no alert is refused for its location. */
struct location location_decode(const char *data, size_t length);

static inline bool location_equal(const struct location *a, const struct location *b)
{
	return a->known == b->known &&
	       (!a->known || (a->latitude == b->latitude && a->longitude == b->longitude));
}
