/* Whether we can, and may, send media where a system's SDP says. */
#pragma once

#include "iwf/mcptt/system.h"

/* Whether the host is in the system's media networks. */
bool media_check_allows(const struct mcptt_system *system, const struct osmo_sockaddr *host);

/* For an SDP with no mcptt_sdp_fault(). Returns NULL, or what is wrong, allocated under ctx. */
int media_check_sdp(const void *ctx, const struct mcptt_system *system, const struct mcptt_sdp *sdp,
		    const char **why);
