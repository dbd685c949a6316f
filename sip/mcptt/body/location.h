/* The location body of an emergency alert (TS 24.379 annex F.3). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define LOCATION_TYPE "application/vnd.3gpp.mcptt-location-info+xml"

/* A position in degrees, north and east being positive. */
struct location {
	bool known;
	double latitude;
	double longitude;
};

/*
 * Returns the body under ctx. An unknown location gives a report with no coordinate, which is
 * valid.
 */
char *location_encode(void *ctx, const struct location *location);

/*
 * Reads a body. One that cannot be read gives an unknown location, so no alert is refused for it.
 */
struct location location_decode(const char *data, size_t length);

/* Says whether two locations are the same, or both unknown. */
static inline bool location_equal(const struct location *a, const struct location *b)
{
	return a->known == b->known &&
	       (!a->known || (a->latitude == b->latitude && a->longitude == b->longitude));
}
