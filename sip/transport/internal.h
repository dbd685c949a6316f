/*
 * What the files of sip/transport/ share among themselves. tls.c calls handshake.c and
 * tls_sweeper.c, and the sweeper calls connections.c. Nothing here calls up into sip/.
 */
#pragma once

#include <openssl/types.h>
#include <osmocom/core/utils.h>
#include <sofia-sip/sip_header.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/transport/sofia.h"
#include "state/clock.h"

/*
 * Returns a number that tells the socket behind a descriptor from a later one that is given the
 * same descriptor. Returns 0 if the descriptor is no socket.
 */
ino_t sip_socket_behind(int fd);

/*
 * Hooks into the handshakes that the context makes with the `targets`, a list of struct
 * sip_tls_target. With `verify`, a certificate must be trusted and have the target's name.
 */
void sip_handshake_attend(struct llist_head *targets, SSL_CTX *context, bool verify);

/* Starts to free the context's closed connections. The sweeper has no parent in talloc. */
struct sip_tls_sweeper *sip_tls_sweeper_new(SSL_CTX *context);
