/* A UDP socket on the event loop. Free it with talloc at any time, even from its own callback. */
#pragma once

#include <uv.h>

#include "media/net/address.h"

#define UDP_MAX_DATAGRAM 2048

/*
 * Receives one datagram. One that is longer than UDP_MAX_DATAGRAM comes with length 0, which no
 * parser accepts.
 */
typedef void udp_receive_fn(void *user, const uint8_t *data, size_t length,
			    const struct osmo_sockaddr *from);

struct udp_socket;

/*
 * Opens a socket on the local address, and starts to receive. Returns 0 or a negative errno. `ctx`
 * owns the socket.
 */
int udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
	     const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user);

/*
 * Opens a socket as udp_open() does, to receive from and send to a multicast group. `interface` is
 * an address of the network interface to use.
 */
int udp_open_multicast(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
		       const struct osmo_sockaddr *group, const struct osmo_sockaddr *interface,
		       int ttl, udp_receive_fn *receive, void *user);

/* Returns the port that the socket is bound to, which the kernel chose if 0 was asked for. */
uint16_t udp_port(const struct udp_socket *socket);

/* Marks the socket's packets with this DSCP value, as far as the system allows. */
void udp_set_dscp(struct udp_socket *socket, uint8_t dscp);

/*
 * Sends a datagram, and returns 0 or a negative errno. It never waits: a datagram that the kernel
 * cannot take now is lost. Any thread may call it.
 */
int udp_send(struct udp_socket *socket, const void *data, size_t length,
	     const struct osmo_sockaddr *to);

/*
 * Asks the kernel whether it could send from this address to that one, and sends nothing. Returns
 * 0, or the negative errno that a send would meet.
 */
int udp_check_route(const struct osmo_sockaddr *from, const struct osmo_sockaddr *to);
