/*
 * The documents that tell how the gateway is: status, wall page data, metrics and health. The
 * loop's thread copies what a document needs, a slice of the talkgroups in each turn, and another
 * thread writes it out. So a large document never holds up speech.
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
	atomic_uint holders; /* the last to let go frees it */
	bool unhealthy;	     /* only for STATUS_HEALTH: it names a fault */
	size_t length;
	char *bytes;
};

/* Keeps a document alive until status_text_release(). Returns the same document. */
struct status_text *status_text_hold(struct status_text *text);

/* Lets go of a document. Does nothing for NULL. */
void status_text_release(struct status_text *text);

struct gateway_parts;
struct status;

/*
 * Starts to count the log's events, and gets ready to report on the parts. They need not exist
 * until the first status_ask(). Free it with talloc, before the parts.
 */
struct status *status_open(void *ctx, uv_loop_t *loop, const struct gateway_parts *parts);

/* Receives a document, or NULL if the gateway is stopping. To keep it, hold it. */
typedef void status_done_fn(void *user, struct status_text *text);

/* Asks for a document that is begun after this call. `done` is called once, perhaps at once. */
void status_ask(struct status *status, enum status_document document, status_done_fn *done,
		void *user);
