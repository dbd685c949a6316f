/*
 * One look-up of a host name, on a thread of its own: a dead name server holds up neither the event
 * loop, libuv's shared threads nor the process's exit. Freeing it with talloc gives up on it.
 */
#pragma once

#include "media/address.h"

/* `why` is NULL, or else the list is empty. The look-up is already freed. */
typedef void lookup_fn(void *user, const struct address_list *found, const char *why);

struct lookup;

struct lookup *lookup_start(void *ctx, const char *name, int family, lookup_fn *done, void *user);
