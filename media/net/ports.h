/*
 * The range of ports that calls take their sockets from. A call takes a block of four: speech on
 * the first, its RTCP (not read) on the second, and floor control on the third.
 */
#pragma once

#include "media/net/udp.h"

#define PORTS_PER_CALL 4

/* The ports from `first` to `last`, both included. */
struct port_range {
	uint16_t first;
	uint16_t last;
};

/* The DSCP values with which a call's two sockets mark their packets. */
struct call_marks {
	int speech;
	int floor;
};

/* Where calls get their ports. Fill in all but `next_block`, which starts at 0. */
struct port_pool {
	uv_loop_t *loop;
	struct osmo_sockaddr address; /* our IP address, which the sockets bind */
	struct port_range range;
	struct call_marks marks;
	unsigned int next_block; /* where the search for a free block starts */
};

/* A call's two sockets, and the addresses that they are bound to. */
struct call_sockets {
	struct udp_socket *speech;
	struct udp_socket *floor;
	struct osmo_sockaddr speech_address;
	struct osmo_sockaddr floor_address;
};

/* Returns how many calls the range has ports for. */
unsigned int port_range_calls(const struct port_range *range);

/*
 * Opens a call's sockets on a free block of ports. Returns 0 or a negative errno. `ctx` owns the
 * sockets, and freeing them gives the block back.
 */
int port_pool_open(struct port_pool *pool, struct call_sockets *sockets, void *ctx,
		   udp_receive_fn *on_speech, udp_receive_fn *on_floor, void *user);
