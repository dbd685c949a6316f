#include "iwf/store/writer.h"

#include <osmocom/core/utils.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define NS_PER_MS 1000000ULL
#define RETRY_MS 2000
#define HANG_CHECK_MS 50

struct store_writer {
	uv_thread_t thread;
	struct database database; /* the thread's own, apart from its path and its progress */

	/* Shared, under the lock. */
	uv_mutex_t lock;
	uv_cond_t wake;	      /* for the thread */
	uv_cond_t tried;      /* for store_writer_wait() */
	uv_async_t *reported; /* NULL once the owner has gone */
	json_t *changes[STORE_TABLES];
	struct store_writer_report report;
	enum {
		WRITER_RUNNING,
		WRITER_STOPPING,
		WRITER_ABANDONED,
	} state;
	bool at_disk; /* the thread is working on a batch */
};

static void writer_free(struct store_writer *writer)
{
	database_close(&writer->database);
	for (int table = 0; table < STORE_TABLES; table++) {
		json_decref(writer->changes[table]);
		json_decref(writer->report.rows[table]);
	}
	uv_cond_destroy(&writer->wake);
	uv_cond_destroy(&writer->tried);
	uv_mutex_destroy(&writer->lock);
	free(writer);
}

static json_t *parse_rows(const struct database *database, enum store_table table)
{
	json_t *rows = json_object(), *text;
	const char *key;

	json_object_foreach(database->rows[table], key, text)
		json_object_set_new(rows, key, json_loads(json_string_value(text), 0, NULL));
	return rows;
}

/* It is called with the lock held, and lets go of it while it works. */
static void write_batch(struct store_writer *writer)
{
	struct database *database = &writer->database;
	struct store_writer_report *report = &writer->report;
	json_t *changes[STORE_TABLES], *rows[STORE_TABLES] = { 0 }, *text;
	uint64_t batch = report->batches_handed;
	bool was_loaded = database->loaded;
	const char *key;

	for (int table = 0; table < STORE_TABLES; table++) {
		changes[table] = writer->changes[table];
		writer->changes[table] = json_object();
	}
	database_note_progress(database);
	writer->at_disk = true;
	uv_mutex_unlock(&writer->lock);
	for (int table = 0; table < STORE_TABLES; table++) {
		json_object_foreach(changes[table], key, text)
			database_change(database, table, key, json_string_value(text));
		json_decref(changes[table]);
	}
	database_commit(database);
	database_note_progress(database);
	for (int table = 0; database->loaded && !was_loaded && table < STORE_TABLES; table++)
		rows[table] = parse_rows(database, table);

	uv_mutex_lock(&writer->lock);
	writer->at_disk = false;
	for (int table = 0; table < STORE_TABLES && rows[table]; table++)
		report->rows[table] = rows[table];
	report->batches_tried = batch;
	OSMO_STRLCPY_ARRAY(report->trouble, database->trouble);
	OSMO_STRLCPY_ARRAY(report->damage, database->damage);
	uv_cond_signal(&writer->tried);
	if (writer->reported)
		uv_async_send(writer->reported);
}

static bool has_work(const struct store_writer *writer)
{
	return writer->report.batches_tried != writer->report.batches_handed;
}

static void run(void *data)
{
	struct store_writer *writer = data;
	bool abandoned;

	uv_mutex_lock(&writer->lock);
	while (writer->state == WRITER_RUNNING) {
		if (has_work(writer))
			write_batch(writer);
		else if (!*writer->database.trouble)
			uv_cond_wait(&writer->wake, &writer->lock);
		else if (uv_cond_timedwait(&writer->wake, &writer->lock, RETRY_MS * NS_PER_MS))
			writer->report.batches_handed++;
	}
	abandoned = writer->state == WRITER_ABANDONED;
	uv_mutex_unlock(&writer->lock);
	if (abandoned)
		writer_free(writer);
}

/* This follows real time, as the disk does, and not the clock of state/clock.h. */
static bool hangs(const struct store_writer *writer)
{
	uint64_t progress_ns = writer->database.progress_ns;

	return writer->at_disk && uv_hrtime() - progress_ns >= STORE_WRITER_HANG_MS * NS_PER_MS;
}

uint64_t store_writer_hand_over(struct store_writer *writer, json_t *changes[STORE_TABLES])
{
	uint64_t batch;

	uv_mutex_lock(&writer->lock);
	for (int table = 0; table < STORE_TABLES; table++) {
		json_object_update(writer->changes[table], changes[table]);
		json_object_clear(changes[table]);
	}
	batch = ++writer->report.batches_handed;
	uv_cond_signal(&writer->wake);
	uv_mutex_unlock(&writer->lock);
	return batch;
}

void store_writer_wait(struct store_writer *writer)
{
	uv_mutex_lock(&writer->lock);
	while (has_work(writer) && !hangs(writer))
		uv_cond_timedwait(&writer->tried, &writer->lock, HANG_CHECK_MS * NS_PER_MS);
	uv_mutex_unlock(&writer->lock);
}

void store_writer_report(struct store_writer *writer, struct store_writer_report *report)
{
	uv_mutex_lock(&writer->lock);
	*report = writer->report;
	for (int table = 0; table < STORE_TABLES; table++)
		writer->report.rows[table] = NULL;
	report->hangs = hangs(writer);
	uv_mutex_unlock(&writer->lock);
	if (report->hangs)
		snprintf(report->trouble, sizeof(report->trouble),
			 "%s: the disk has not answered for more than %d s", writer->database.path,
			 STORE_WRITER_HANG_MS / 1000);
}

void store_writer_stop(struct store_writer *writer)
{
	uv_thread_t thread = writer->thread;
	bool abandoned;

	store_writer_wait(writer);
	uv_mutex_lock(&writer->lock);
	abandoned = writer->at_disk;
	writer->state = abandoned ? WRITER_ABANDONED : WRITER_STOPPING;
	writer->reported = NULL;
	uv_cond_signal(&writer->wake);
	uv_mutex_unlock(&writer->lock);
	if (abandoned) {
		pthread_detach(thread);
		return;
	}
	uv_thread_join(&thread);
	writer_free(writer);
}

struct store_writer *store_writer_start(const char *folder, uv_async_t *reported)
{
	struct store_writer *writer = calloc(1, sizeof(*writer));

	OSMO_ASSERT(writer);
	database_init(&writer->database, folder);
	for (int table = 0; table < STORE_TABLES; table++)
		writer->changes[table] = json_object();
	writer->reported = reported;
	/* The first batch is empty, and opens the file. */
	writer->report.batches_handed = 1;
	OSMO_ASSERT(!uv_mutex_init(&writer->lock) && !uv_cond_init(&writer->wake) &&
		    !uv_cond_init(&writer->tried) &&
		    !uv_thread_create(&writer->thread, run, writer));
	return writer;
}
