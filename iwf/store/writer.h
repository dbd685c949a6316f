/*
 * The thread that reads and writes the store's file. Every function here is for the event loop's
 * thread, and none waits for a disk that hangs. A writer comes from malloc, not talloc, because
 * the thread may outlive its owner.
 */
#pragma once

#include "iwf/store/database.h"

/* The disk counts as hanging once the writer has waited for it this long without progress. */
#define STORE_WRITER_HANG_MS 2000

/* How far the writer has got. */
struct store_writer_report {
	uint64_t batches_handed; /* its own retries count as batches too */
	uint64_t batches_tried;
	bool hangs;
	char trouble[DATABASE_TEXT_SIZE]; /* why changes are not on disk, or "" */
	char damage[DATABASE_TEXT_SIZE];  /* as in struct database */
	/* The file's rows, in the one report that follows their reading. The caller owns them. */
	json_t *rows[STORE_TABLES];
};

struct store_writer;

/*
 * Starts the thread, which reads the file in this folder. It signals `reported` after each batch.
 */
struct store_writer *store_writer_start(const char *folder, uv_async_t *reported);

/*
 * Hands over a batch of changes, empties `changes`, and returns the batch's number. Each table's
 * object maps a key to its row as JSON text, or to null if the row is deleted. A key's change
 * replaces any that still waits, so a disk that hangs costs no more memory than the rows do.
 */
uint64_t store_writer_hand_over(struct store_writer *writer, json_t *changes[STORE_TABLES]);

/* Waits until every batch has been tried, or the disk hangs. */
void store_writer_wait(struct store_writer *writer);

/* Fills in the report. */
void store_writer_report(struct store_writer *writer, struct store_writer_report *report);

/* Ends the thread and frees the writer. A thread that hangs is left to do both when it can. */
void store_writer_stop(struct store_writer *writer);
