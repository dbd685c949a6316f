/*
 * The store's SQLite file: it opens, migrates, salvages and writes it. Any call may wait for the
 * disk. One thread uses a database at a time, and nothing here allocates with talloc.
 */
#pragma once

#include <limits.h>

#include "iwf/store/store.h"

#define DATABASE_TEXT_SIZE (PATH_MAX + 256)

struct database {
	char path[PATH_MAX];
	struct sqlite3 *sqlite; /* NULL while the file is not open */
	bool loaded;		/* the file's rows have been read */
	/* Every row as JSON text, so that a damaged file can be replaced by a whole one. */
	json_t *rows[STORE_TABLES];
	json_t *unwritten[STORE_TABLES]; /* the keys whose rows the file lacks */
	/* The uv_hrtime() at which work last moved on. Another thread may read it. */
	_Atomic uint64_t progress_ns;

	char trouble[DATABASE_TEXT_SIZE]; /* why the last commit failed, or "" */
	char damage[DATABASE_TEXT_SIZE];  /* the last damaged file, and where it is kept, or "" */
};

/* Prepares for the file in this folder, and does not yet touch the disk. */
void database_init(struct database *database, const char *folder);

/* Sets `progress_ns` to the present. */
void database_note_progress(struct database *database);

/* Sets a row in memory to this JSON text, or deletes the row if `text` is NULL. */
void database_change(struct database *database, enum store_table table, const char *key,
		     const char *text);

/*
 * Opens and reads the file if need be, and writes every change in one transaction. Returns 0, or
 * -EIO with the cause in `trouble`; the changes are then kept for the next commit.
 */
int database_commit(struct database *database);

/* Closes the file and frees the rows. It writes nothing. */
void database_close(struct database *database);
