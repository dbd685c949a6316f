/*
 * The documents that tell how the gateway is. The loop's thread copies what a document needs, a
 * slice of the talkgroups in each turn, and another thread writes it out. Free it with talloc,
 * before the parts that it reports on.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <uv.h>

enum status_document {
	STATUS_FULL,	/* `iwf status --json` */
	STATUS_WALL,	/* what the wall page shows */
	STATUS_METRICS, /* for Prometheus */
	STATUS_HEALTH,	/* one line, which names what is down */
	STATUS_DOCUMENTS,
};

/* A finished document. It never changes, and any thread may hold it. */
struct status_text {
	atomic_uint holders;
	bool unhealthy; /* of STATUS_HEALTH */
	size_t length;
	char *bytes;
};

struct status_text *status_text_hold(struct status_text *text);
/* NULL is passed over. */
void status_text_release(struct status_text *text);

struct gateway_parts;
struct status;

/* The parts are read afresh in each turn, and need not exist until the first question. */
struct status *status_open(void *ctx, uv_loop_t *loop, const struct gateway_parts *parts);

/* The text is borrowed, unless it is held. It is NULL if the gateway is stopping. */
typedef void status_done_fn(void *user, struct status_text *text);

/* `done` comes once, perhaps before this returns, with a document begun after this call. */
void status_ask(struct status *status, enum status_document document, status_done_fn *done,
		void *user);
