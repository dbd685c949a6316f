/* Checks the addresses in a system's SDP, so that no peer can aim our media at a third party. */
#pragma once

#include "iwf/mcptt/system.h"

/*
 * Says whether an address is in the system's media-networks, or without that setting near its SIP
 * addresses.
 */
bool media_check_allows(const struct mcptt_system *system, const struct osmo_sockaddr *host);

/*
 * Checks that we can, and may, send to the addresses in an SDP that has passed mcptt_sdp_check().
 * Returns 0, or -EINVAL with the cause in *why, allocated under ctx.
 */
int media_check_sdp(const void *ctx, const struct mcptt_system *system, const struct mcptt_sdp *sdp,
		    const char **why);
