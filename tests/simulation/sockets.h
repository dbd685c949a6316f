/*
 * The peers' sockets, on their loopback address. The kernel delivers a loopback packet before the
 * call that sends it returns, so nothing here waits.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Takes a datagram, which ends with a NUL, and the gateway's port that it came from. */
typedef void sockets_datagram_fn(void *user, const char *data, size_t length, unsigned int port);

/* Binds a port of the peers' address for as long as the process lives, if it is free. */
bool sockets_try_claim(unsigned int port);

/* Opens a UDP socket whose datagrams go to `take`. */
int sockets_open_udp(unsigned int port, sockets_datagram_fn *take, void *user);

void sockets_send(int fd, unsigned int port, const void *data, size_t length);

/* Opens a TCP port. `ready` is called when there is a connection to accept. */
int sockets_listen(unsigned int port, void (*ready)(void *user), void *user);

/* Connects to the gateway. Returns the descriptor, or a negative errno. */
int sockets_connect(unsigned int port);

/* Has `ready` called whenever the TCP connection can be read. */
void sockets_watch(int fd, void (*ready)(void *user), void *user);

void sockets_write(int fd, const char *text);

/* Closes a socket. With `reset`, the gateway sees an error in place of the end of the stream. */
void sockets_close(int fd, bool reset);

/* Gives a datagram from the gateway to the reader of a UDP port, as if it had come by its socket.
 */
void sockets_hand_over(unsigned int port, const void *data, size_t length);

/* Notes that the gateway has written to a socket. Until it has, sockets_read() looks at none. */
void sockets_expect_input(void);

/* Reads the sockets, in a fixed order. Returns whether TCP had something, and so may have more. */
bool sockets_read(void);

/* Whether anything was sent or closed, for the gateway to find, since the last taking. */
bool sockets_are_touched(void);
void sockets_take_touched(void);

/* While this is on, datagrams from the gateway are thrown away. */
void sockets_discard(bool on);
