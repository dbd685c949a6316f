/*
 * What the gateway keeps across restarts. A thread of its own does the writing, so the event loop
 * never waits for the disk, and the gateway runs on whatever becomes of the file. Freeing it with
 * talloc writes what is left.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <uv.h>

#define STORE_FILE_NAME "iwf.db"

enum store_table {
	STORE_ALERTS,	/* by the alert's ID, with its deliveries */
	STORE_PRIORITY, /* by the group */
	STORE_GROUPS,	/* hosted ones, by the group, and by the group and a user */
	STORE_TABLES,
};

struct store;

/* Reads the file, which may take a moment. It never fails: trouble is logged. */
struct store *store_open(void *ctx, uv_loop_t *loop, const char *folder);

/* An object by key. store_put() changes it, so go through a copy if that may be called. */
json_t *store_rows(const struct store *store, enum store_table table);

/* One watcher, told if the file could not be read at the start and store_rows() now has its rows.
 */
void store_watch(struct store *store, void (*loaded)(void *user), void *user);

/* Takes the reference; NULL deletes. What is put in one round of the loop is written together. */
void store_put(struct store *store, enum store_table table, const char *key, json_t *value);

/* `trouble` is NULL when all that was put before is on disk. */
typedef void store_synced_fn(void *user, const char *trouble);

/* The callback comes once, unless ctx is freed first. */
void store_sync(struct store *store, void *ctx, store_synced_fn *synced, void *user);

/* `state`, and `reason` when that is not "ok". */
json_t *store_status(const struct store *store);
