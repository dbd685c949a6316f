/*
 * The range of ports that calls take their sockets from. A call takes a block of four: speech on
 * the first, its RTCP (not read) on the second, and floor control on the third.
 */
#pragma once

#include "media/net/udp.h"

#define PORTS_PER_CALL 4

struct port_range {
	uint16_t first;
	uint16_t last;
};

/* DSCP values. */
struct call_marks {
	int speech;
	int floor;
};

struct port_pool {
	uv_loop_t *loop;
	struct osmo_sockaddr address;
	struct port_range range;
	struct call_marks marks;
	unsigned int next_block;
};

struct call_sockets {
	struct udp_socket *speech;
	struct udp_socket *floor;
	struct osmo_sockaddr speech_address;
	struct osmo_sockaddr floor_address;
};

unsigned int port_range_calls(const struct port_range *range);

/* The sockets are allocated under ctx, and freeing them gives the block back. */
int port_pool_open(struct port_pool *pool, struct call_sockets *sockets, void *ctx,
		   udp_receive_fn *on_speech, udp_receive_fn *on_floor, void *user);
