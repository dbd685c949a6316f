/* How the functions of sip/ and its subfolders tell a person why they have failed. */
#pragma once

#include <errno.h>

/* Puts `text` in *why, unless `why` is NULL, and returns `error`, which is a negative errno. */
static inline int sip_fail(int error, const char *text, const char **why)
{
	if (why)
		*why = text;
	return error;
}
