/* How a call ranks against others by the Resource-Priority that it came with (RFC 4412 4.5). */
#pragma once

#include "iwf/config/config.h"

/* The most urgent level that the header field reaches, as [priority] defines them. */
enum urgency precedence_of(const struct config *config, const char *resource_priority);
