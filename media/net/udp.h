/*
 * A UDP socket on an event loop. Free it with talloc at any time, even from its own callback. Its
 * owner can lend it, so that another thread's loop receives from it.
 */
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

/* Gives the socket's callback the datagrams that wait, without waiting for the loop's next turn. */
void udp_receive_now(struct udp_socket *socket);

struct udp_loan;

/*
 * Stops receiving until every loan has ended. The port stays open for as long as a loan lasts, even
 * if the socket is freed. A loan is made and ended on the thread of the socket's owner.
 */
struct udp_loan *udp_lend(struct udp_socket *socket);

/* Ends a loan. The borrower must have freed its socket. */
void udp_end_loan(struct udp_loan *loan);

/*
 * Returns a socket that receives from a lent port on this loop, which may be another thread's.
 * `ctx` owns it.
 */
struct udp_socket *udp_borrow(void *ctx, uv_loop_t *loop, const struct udp_loan *loan,
			      udp_receive_fn *receive, void *user);

/*
 * Asks the kernel whether it could send from this address to that one, and sends nothing. Returns
 * 0, or the negative errno that a send would meet.
 */
int udp_check_route(const struct osmo_sockaddr *from, const struct osmo_sockaddr *to);
