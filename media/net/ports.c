#include "media/net/ports.h"

#include <errno.h>
#include <talloc.h>

/* RFC 3550 11: RTP uses an even port. */
static unsigned int first_even(const struct port_range *range)
{
	return (range->first + 1U) & ~1U;
}

unsigned int port_range_calls(const struct port_range *range)
{
	return (range->last + 1U - first_even(range)) / PORTS_PER_CALL;
}

int port_pool_open(struct port_pool *pool, struct call_sockets *sockets, void *ctx,
		   udp_receive_fn *on_speech, udp_receive_fn *on_floor, void *user)
{
	unsigned int blocks = port_range_calls(&pool->range);
	int rc = -EADDRINUSE;

	/*
	 * Blocks are taken in rotation, so that one call's late packets do not reach the next call.
	 */
	for (unsigned int tried = 0; tried < blocks && rc == -EADDRINUSE; tried++) {
		unsigned int block = pool->next_block % blocks;
		unsigned int port = first_even(&pool->range) + block * PORTS_PER_CALL;

		pool->next_block = block + 1;
		sockets->speech_address = sockets->floor_address = pool->address;
		osmo_sockaddr_set_port(&sockets->speech_address.u.sa, port);
		osmo_sockaddr_set_port(&sockets->floor_address.u.sa, port + 2);

		rc = udp_open(&sockets->speech, ctx, pool->loop, &sockets->speech_address,
			      on_speech, user);
		if (!rc)
			rc = udp_open(&sockets->floor, ctx, pool->loop, &sockets->floor_address,
				      on_floor, user);
		if (rc)
			TALLOC_FREE(sockets->speech);
	}
	if (rc)
		return rc;
	udp_set_dscp(sockets->speech, pool->marks.speech);
	udp_set_dscp(sockets->floor, pool->marks.floor);
	return 0;
}
