#include "iwf/mcptt/media_check.h"

#include <talloc.h>

#include "sip/transport/error.h"

static bool is_near(const struct osmo_sockaddr *known, const struct osmo_sockaddr *host)
{
	struct network network = network_around(known);

	return network_has(&network, host);
}

bool media_check_allows(const struct mcptt_system *system, const struct osmo_sockaddr *host)
{
	const struct system_config *settings = system->settings;
	const struct osmo_sockaddr *hop;

	if (settings->media_networks.count)
		return network_list_has(&settings->media_networks, host);
	for (unsigned int i = 0; (hop = sip_peer_address(system->peer, i)); i++) {
		if (is_near(hop, host))
			return true;
	}
	for (unsigned int i = 0; i < settings->accept_from.count; i++) {
		if (is_near(&settings->accept_from.hosts[i], host))
			return true;
	}
	return false;
}

static int check_address(const void *ctx, const struct mcptt_system *system,
			 const struct osmo_sockaddr *address, const char **why)
{
	if (address->u.sa.sa_family != system->ports->address.u.sa.sa_family)
		return sip_fail(
			-EINVAL,
			talloc_asprintf(
				ctx,
				"the SDP names %s, and [media] address is of the other IP version",
				address_format(address).text),
			why);
	if (address_is_multicast(address))
		return sip_fail(-EINVAL,
				talloc_asprintf(ctx, "the SDP names %s, which is multicast",
						address_format(address).text),
				why);
	/* The wildcard puts the call on hold (RFC 3264 8.4), and nothing is sent to it. */
	if (!address_is_wildcard(address) && !media_check_allows(system, address))
		return sip_fail(
			-EINVAL,
			talloc_asprintf(
				ctx,
				"the SDP names %s, which is outside the media-networks of [mcptt %s]",
				address_format(address).text, system->settings->section.name),
			why);
	return 0;
}

int media_check_sdp(const void *ctx, const struct mcptt_system *system, const struct mcptt_sdp *sdp,
		    const char **why)
{
	int rc = check_address(ctx, system, &sdp->speech, why);

	if (!rc && address_is_set(&sdp->floor_address))
		rc = check_address(ctx, system, &sdp->floor_address, why);
	return rc;
}
