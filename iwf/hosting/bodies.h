/* The parts of an mcptt-info body that all requests to a member have in common. */
#pragma once

#include "iwf/hosting/internal.h"

/* Returns the indicators that tell someone who believes the state is `from` that it is now `to`. */
struct indicators hosting_body_indicators(enum urgency from, enum urgency to);

/* Returns a body that names the device, its group, and the user on whose behalf it is sent. */
struct mcptt_info hosting_body_for(const struct device *device, const char *from_user);
