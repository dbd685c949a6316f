/* The command line's end of the control socket, through which it asks the running gateway. */
#pragma once

#include <jansson.h>

/*
 * Sends a request to the gateway that uses `state_dir`, and waits for the reply. It takes over the
 * reference to the request. Returns the reply, which the caller frees, or NULL after printing the
 * cause on standard error.
 */
json_t *control_call(const char *state_dir, json_t *request, unsigned int timeout_s);
