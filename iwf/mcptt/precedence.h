/* How a call ranks against others by the Resource-Priority that it came with (RFC 4412 4.5). */
#pragma once

#include "iwf/config/config.h"

/*
 * Returns the most urgent of the levels in [priority] that a Resource-Priority header field
 * reaches.
 */
enum urgency precedence_of(const struct config *config, const char *resource_priority);
