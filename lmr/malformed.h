/* How the decoders of links' packets report a packet that they cannot read. */
#pragma once

#include <errno.h>

/* Puts the cause in `why`, and returns -EBADMSG for the decoder to return. */
static inline int malformed_because(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}
