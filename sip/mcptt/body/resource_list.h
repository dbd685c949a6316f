/* A resource list that names one group (RFC 4826, as RFC 5366 and RFC 5368 use it). */
#pragma once

#include <stddef.h>

#include "sip/transport/uri.h"

#define RESOURCE_LIST_TYPE "application/resource-lists+xml"

/* Returns a list with this one entry, allocated under ctx. */
char *resource_list_encode(void *ctx, const char *uri);

/* Writes the URI of a list's first entry, without its header fields, or "" if there is none. */
void resource_list_decode(char uri[SIP_URI_SIZE], const char *data, size_t length);
