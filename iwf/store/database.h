/* The SQLite file. It is used by one thread at a time, and allocates nothing with talloc. */
#pragma once

#include <limits.h>

#include "iwf/store/store.h"

#define DATABASE_TEXT_SIZE (PATH_MAX + 256)

struct database {
	char path[PATH_MAX];
	struct sqlite3 *sqlite;
	bool loaded;
	/* Every row as JSON text, so that a damaged file can be replaced by a whole one. */
	json_t *rows[STORE_TABLES];
	json_t *unwritten[STORE_TABLES]; /* keys */

	char trouble[DATABASE_TEXT_SIZE]; /* why the last commit failed, or "" */
	char damage[DATABASE_TEXT_SIZE];  /* the last damaged file, and where it is kept, or "" */
};

void database_init(struct database *database, const char *folder);

/* NULL deletes. */
void database_change(struct database *database, enum store_table table, const char *key,
		     const char *text);

/* Opens and reads the file if need be, and writes every change in one transaction. */
bool database_commit(struct database *database);

void database_close(struct database *database);
