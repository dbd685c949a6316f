/* The daemon's end of the control socket. Free it with talloc, once every request is answered. */
#pragma once

#include <jansson.h>
#include <uv.h>

#include "iwf/status/status.h"

#define CONTROL_MAX_REQUEST 4096
#define CONTROL_MAX_CLIENTS 128

struct control_server;
struct control_client;

/* Must lead to one control_reply(), now or later. The request is valid during the call. */
typedef void control_request_fn(void *user, struct control_client *client, const json_t *request);

/* The caller holds the folder's lock, so a socket found there is a dead daemon's. */
int control_server_open(struct control_server **out, void *ctx, uv_loop_t *loop, int state_dir_fd,
			control_request_fn *handle, void *user);

/* Takes the reference to the reply. */
void control_reply(struct control_client *client, json_t *reply);

/* Replies that all went well, with a document that is not copied. Takes the hold on it. */
void control_reply_status(struct control_client *client, struct status_text *status);
