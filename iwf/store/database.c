#include "iwf/store/database.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "state/clock.h"

#define BUSY_TIMEOUT_MS 1000
#define MAX_ROW (1LL << 40) /* each write takes the next number */

/* Entry n takes a file from format version n to n + 1. Add to the end, and never change one. */
static const char *const migrations[] = {
	"CREATE TABLE alerts (key TEXT PRIMARY KEY, value TEXT NOT NULL);"
	"CREATE TABLE priority (key TEXT PRIMARY KEY, value TEXT NOT NULL);"
	"CREATE TABLE hosted (key TEXT PRIMARY KEY, value TEXT NOT NULL);",
};

#define SELECT(name) "SELECT key, value, rowid FROM " name " WHERE rowid >= ?1"
#define PUT(name) "INSERT OR REPLACE INTO " name " VALUES (?1, ?2)"
#define DELETE(name) "DELETE FROM " name " WHERE key = ?1"
#define TABLE(name)                                   \
	{                                             \
		SELECT(name), PUT(name), DELETE(name) \
	}

static const struct {
	const char *select;
	const char *put;
	const char *delete;
} tables[STORE_TABLES] = { [STORE_ALERTS] = TABLE("alerts"),
			   [STORE_PRIORITY] = TABLE("priority"),
			   [STORE_GROUPS] = TABLE("hosted") };

void database_init(struct database *database, const char *folder)
{
	*database = (struct database){ 0 };
	snprintf(database->path, sizeof(database->path), "%s/" STORE_FILE_NAME, folder);
	for (int table = 0; table < STORE_TABLES; table++) {
		database->rows[table] = json_object();
		database->unwritten[table] = json_object();
	}
}

void database_note_progress(struct database *database)
{
	database->progress_ns = uv_hrtime();
}

void database_change(struct database *database, enum store_table table, const char *key,
		     const char *text)
{
	if (text)
		json_object_set_new(database->rows[table], key, json_string(text));
	else
		json_object_del(database->rows[table], key);
	json_object_set_new(database->unwritten[table], key, json_true());
}

static int execute(struct database *database, const char *sql)
{
	return sqlite3_exec(database->sqlite, sql, NULL, NULL, NULL);
}

/* Copies the first value that a query gives. */
static int query(struct database *database, const char *sql, char *out, size_t size)
{
	sqlite3_stmt *statement;
	int rc = sqlite3_prepare_v2(database->sqlite, sql, -1, &statement, NULL);

	*out = '\0';
	if (!rc && sqlite3_step(statement) == SQLITE_ROW)
		osmo_strlcpy(out, (const char *)sqlite3_column_text(statement, 0), size);
	return rc ? rc : sqlite3_finalize(statement);
}

/* Takes a row from the file, unless it has changed since the start. Fails if it is garbled. */
static int take_row(struct database *database, enum store_table table, sqlite3_stmt *statement)
{
	const char *key = (const char *)sqlite3_column_text(statement, 0);
	const char *text = (const char *)sqlite3_column_text(statement, 1);
	json_t *value = key && text ? json_loads(text, 0, NULL) : NULL;

	database_note_progress(database);
	if (!value)
		return -EBADMSG;
	if (!json_object_get(database->unwritten[table], key))
		json_object_set_new(database->rows[table], key, json_string(text));
	json_decref(value);
	return 0;
}

/*
 * Reads every row of a table that can be read. A damaged page ends a scan, so the next scan starts
 * further on.
 */
static int read_table(struct database *database, enum store_table table)
{
	sqlite3_stmt *statement;
	int rc = sqlite3_prepare_v2(database->sqlite, tables[table].select, -1, &statement, NULL);
	int64_t last = 0, stride = 0;
	bool damaged = false;

	if (rc)
		return rc == SQLITE_ERROR ? SQLITE_CORRUPT : rc;
	do {
		stride += 1 + stride / 64;
		sqlite3_bind_int64(statement, 1, last + stride);
		while (sqlite3_step(statement) == SQLITE_ROW) {
			int64_t row = sqlite3_column_int64(statement, 2);

			damaged |= take_row(database, table, statement) != 0;
			if (row > last && row < MAX_ROW) {
				last = row;
				stride = 0;
			}
		}
		rc = sqlite3_reset(statement);
		damaged |= rc == SQLITE_CORRUPT;
	} while (rc == SQLITE_CORRUPT && stride < MAX_ROW);
	sqlite3_finalize(statement);
	return !rc && damaged ? SQLITE_CORRUPT : rc;
}

static int migrate(struct database *database, int version)
{
	int rc = SQLITE_OK;

	for (; !rc && version < (int)ARRAY_SIZE(migrations); version++) {
		char *sql = sqlite3_mprintf("BEGIN; %s PRAGMA user_version = %d; COMMIT",
					    migrations[version], version + 1);

		rc = execute(database, sql);
		sqlite3_free(sql);
	}
	return rc;
}

static int open_file(struct database *database)
{
	int rc = sqlite3_open(database->path, &database->sqlite), version = 0, read_rc = SQLITE_OK;
	char text[32];

	sqlite3_busy_timeout(database->sqlite, BUSY_TIMEOUT_MS);
	if (!rc)
		rc = query(database, "PRAGMA user_version", text, sizeof(text));
	if (!rc && (osmo_str_to_int(&version, text, 10, 0, ARRAY_SIZE(migrations)))) {
		snprintf(database->trouble, sizeof(database->trouble),
			 "%s has format version %s, from a later release, and is left as it is",
			 database->path, text);
		return SQLITE_MISMATCH;
	}
	/* The rollback journal, unlike WAL, needs no room on the disk for reading. */
	if (!rc)
		rc = execute(database, "PRAGMA synchronous = EXTRA");
	if (!rc)
		rc = migrate(database, version);
	/* Our own statements do not fit the file, so its header or its schema is damaged. */
	if (rc == SQLITE_ERROR)
		rc = SQLITE_CORRUPT;
	for (int table = 0;
	     (!rc || rc == SQLITE_CORRUPT) && !database->loaded && table < STORE_TABLES; table++) {
		int table_rc = read_table(database, table);

		read_rc = read_rc ? read_rc : table_rc;
	}
	if (rc || read_rc || database->loaded)
		return rc ? rc : read_rc;
	rc = query(database, "PRAGMA quick_check(1)", text, sizeof(text));
	database->loaded = !rc;
	return !rc && strcmp(text, "ok") != 0 ? SQLITE_CORRUPT : rc;
}

static int write_row(struct database *database, enum store_table table, const char *key)
{
	const char *text = json_string_value(json_object_get(database->rows[table], key));
	sqlite3_stmt *statement;
	int rc = sqlite3_prepare_v2(database->sqlite,
				    text ? tables[table].put : tables[table].delete, -1, &statement,
				    NULL);

	if (rc)
		return rc == SQLITE_ERROR ? SQLITE_CORRUPT : rc;
	sqlite3_bind_text(statement, 1, key, -1, SQLITE_STATIC);
	if (text)
		sqlite3_bind_text(statement, 2, text, -1, SQLITE_STATIC);
	sqlite3_step(statement);
	database_note_progress(database);
	return sqlite3_finalize(statement);
}

static int write_changes(struct database *database)
{
	int rc = execute(database, "BEGIN");
	const char *key;
	json_t *unused;

	for (int table = 0; table < STORE_TABLES; table++) {
		json_object_foreach(database->unwritten[table], key, unused)
			rc = rc ? rc : write_row(database, table, key);
	}
	rc = rc ? rc : execute(database, "COMMIT");
	for (int table = 0; !rc && table < STORE_TABLES; table++)
		json_object_clear(database->unwritten[table]);
	return rc;
}

static void close_file(struct database *database)
{
	sqlite3_close(database->sqlite);
	database->sqlite = NULL;
}

/* Makes the next commit write every row, since the file may be new or have been swapped. */
static void mark_all_unwritten(struct database *database)
{
	for (int table = 0; table < STORE_TABLES; table++)
		json_object_update_missing(database->unwritten[table], database->rows[table]);
}

static void set_aside(struct database *database, int rc)
{
	char kept[PATH_MAX + 48], journal[sizeof(kept) + 8], kept_journal[sizeof(journal)];
	long stamp = clock_wall_ms() / 1000;

	do
		snprintf(kept, sizeof(kept), "%s.damaged-%ld", database->path, stamp++);
	while (!access(kept, F_OK));
	if (rename(database->path, kept))
		return;
	snprintf(journal, sizeof(journal), "%s-journal", database->path);
	snprintf(kept_journal, sizeof(kept_journal), "%s-journal", kept);
	rename(journal, kept_journal);
	snprintf(database->damage, sizeof(database->damage),
		 "%.60s; what could be read is carried over, and the file is kept as %s",
		 sqlite3_errstr(rc), kept);
}

static int try_commit(struct database *database)
{
	int rc = database->sqlite ? SQLITE_OK : open_file(database);

	rc = rc ? rc : write_changes(database);
	if (!rc)
		*database->trouble = '\0';
	else if (rc != SQLITE_MISMATCH)
		snprintf(database->trouble, sizeof(database->trouble), "%s: %s", database->path,
			 sqlite3_errstr(rc));
	if (rc) {
		close_file(database);
		mark_all_unwritten(database);
	}
	return rc;
}

int database_commit(struct database *database)
{
	int rc = try_commit(database);

	if (rc == SQLITE_CORRUPT || rc == SQLITE_NOTADB) {
		set_aside(database, rc);
		rc = try_commit(database);
	}
	return rc ? -EIO : 0;
}

void database_close(struct database *database)
{
	close_file(database);
	for (int table = 0; table < STORE_TABLES; table++) {
		json_decref(database->rows[table]);
		json_decref(database->unwritten[table]);
	}
}
