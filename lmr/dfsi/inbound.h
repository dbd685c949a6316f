/*
 * The streams that come from the station: where each starts and ends, and whether it is for us.
 * Their speech goes to the link. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"

struct dfsi_inbound;

/* Makes the object, which `ctx` owns. The configuration must outlive it. */
struct dfsi_inbound *dfsi_inbound_new(void *ctx, struct link *link,
				      const struct link_config *config);

/*
 * Takes a voice packet from the station. Returns whether the packet holds a start of stream that
 * the caller is to acknowledge.
 */
bool dfsi_inbound_take(struct dfsi_inbound *inbound, uint16_t sequence,
		       const struct dfsi_payload *payload, const struct osmo_sockaddr *from);
