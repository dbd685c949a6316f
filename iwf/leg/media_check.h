/* Whether we can, and may, send media where a system's SDP says. */
#pragma once

#include "iwf/leg/system.h"

/* Returns NULL, or what is wrong with it, allocated under ctx. */
const char *media_check(const void *ctx, const struct mcptt_system *system,
			const struct mcptt_sdp *sdp);
