/*
 * The daemon's end of the control socket. Each connection brings one request, and gets one reply.
 * Free the server with talloc, once every request has been answered.
 */
#pragma once

#include <jansson.h>
#include <uv.h>

#include "iwf/status/status.h"

#define CONTROL_MAX_REQUEST 4096 /* bytes */
#define CONTROL_MAX_CLIENTS 128	 /* connections at once */

struct control_server;
struct control_client;

/*
 * Receives a request, which is valid during the call, and is NULL if it was not JSON. It must lead
 * to exactly one reply to the client, now or later.
 */
typedef void control_request_fn(void *user, struct control_client *client, const json_t *request);

/*
 * Listens on the socket in the state folder, and sets *out. Returns 0 or a negative errno. The
 * caller must hold the folder's lock, since a socket that is already there is removed.
 */
int control_server_open(struct control_server **out, void *ctx, uv_loop_t *loop, int state_dir_fd,
			control_request_fn *handle, void *user);

/* Sends a reply and then closes the connection. It takes over the reference to the reply. */
void control_reply(struct control_client *client, json_t *reply);

/*
 * Replies with success and a status document, which is too large to copy. It takes over the
 * caller's hold on the document.
 */
void control_reply_status(struct control_client *client, struct status_text *status);
