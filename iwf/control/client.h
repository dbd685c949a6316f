/* The command line's end of the control socket. */
#pragma once

#include <jansson.h>

/* Takes the reference to the request. Returns the reply, or NULL after saying why on stderr. */
json_t *control_call(const char *state_dir, json_t *request, unsigned int timeout_s);
