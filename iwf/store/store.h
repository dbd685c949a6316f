/*
 * What the gateway keeps across restarts: tables of JSON rows, in memory and in one file. A thread
 * (writer.h) does the writing, so the event loop never waits for the disk, and the gateway runs on
 * whatever becomes of the file. Freeing the store with talloc writes what is left, unless the disk
 * hangs.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <uv.h>

#define STORE_FILE_NAME "iwf.db"

enum store_table {
	STORE_ALERTS,	/* alerts with their deliveries, by the alert's ID */
	STORE_PRIORITY, /* priority states, by the group */
	STORE_GROUPS,	/* hosted groups by the group, and their users by the group and the user */
	STORE_TABLES,
};

struct store;

/*
 * Opens the store in this folder and reads its file, which may take a moment. It never fails:
 * trouble is logged, and a disk that hangs is not waited for. `ctx` owns the store.
 */
struct store *store_open(void *ctx, uv_loop_t *loop, const char *folder);

/*
 * Returns a table's rows as an object, by key. The store owns it and store_put() changes it, so
 * walk through a copy if that may be called.
 */
json_t *store_rows(const struct store *store, enum store_table table);

/*
 * Sets the one function that is called if the file could not be read at the start, once it has been
 * read and store_rows() has its rows. NULL removes the function.
 */
void store_watch(struct store *store, void (*loaded)(void *user), void *user);

/* Receives one row of a table. The store owns the row. */
typedef void store_row_fn(void *user, const char *key, const json_t *row);

/*
 * Sets the one function that, if the file is read late, is given each row of this table that has
 * not been put since the start. It is called before store_watch()'s. NULL removes the function.
 */
void store_watch_rows(struct store *store, enum store_table table, store_row_fn *found, void *user);

/*
 * Sets a row, or deletes it if `value` is NULL. The store takes over the reference to `value`.
 * What is put in one round of the loop is written in one transaction.
 */
void store_put(struct store *store, enum store_table table, const char *key, json_t *value);

/* Answers store_sync(). `trouble` is NULL if the rows are on disk, and otherwise says why not. */
typedef void store_synced_fn(void *user, const char *trouble);

/*
 * Calls `synced` once, when all that has been put is on disk or cannot be written now. If the disk
 * hangs, that is within about 2 s. Freeing `ctx` first cancels the call.
 */
void store_sync(struct store *store, void *ctx, store_synced_fn *synced, void *user);

/* Returns the store's part of the status, which the caller owns: `state`, and any `reason`. */
json_t *store_status(const struct store *store);
