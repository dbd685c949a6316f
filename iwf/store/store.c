#include "iwf/store/store.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "iwf/log/log.h"
#include "iwf/store/writer.h"
#include "media/net/handle.h"
#include "state/clock.h"

/* Just after the timers of this round, so that what they put is in the same transaction. */
#define HAND_OVER_MS 1
/* A writer that hangs reports nothing, so it is looked at this often while it has work. */
#define WATCH_MS 250
#define REMINDER_MS 60000
#define NOT_HANDED_OVER UINT64_MAX

/* A call of store_sync() that has not been answered. */
struct waiter {
	struct llist_head in_list;
	uint64_t batch; /* or NOT_HANDED_OVER */
	store_synced_fn *synced;
	void *user;
};

struct row_watcher {
	store_row_fn *found;
	void *user;
};

struct store {
	struct store_writer *writer;
	json_t *rows[STORE_TABLES];
	json_t *changes[STORE_TABLES]; /* as store_writer_hand_over() takes them */
	/* Until the file has been read: the keys that were put meanwhile. NULL afterwards. */
	json_t *put_early[STORE_TABLES];
	void (*loaded)(void *user);
	void *watcher;
	struct row_watcher row_watchers[STORE_TABLES];
	struct llist_head waiters;
	struct osmo_timer_list hand_over;

	/* From the writer's last report. */
	char trouble[DATABASE_TEXT_SIZE];
	char damage[DATABASE_TEXT_SIZE];
	int64_t trouble_logged_ms;

	/* From malloc: libuv needs a handle until its close completes. */
	uv_async_t *reported;
	uv_timer_t *watch;
};

static void log_changes(struct store *store, const char *trouble, const char *damage)
{
	if (strcmp(damage, store->damage) != 0)
		log_event(LEVEL_ERROR, "store.damaged", LOG_TEXT("reason", damage));
	if (*trouble &&
	    (!*store->trouble || clock_now_ms() - store->trouble_logged_ms >= REMINDER_MS)) {
		store->trouble_logged_ms = clock_now_ms();
		log_event(LEVEL_ERROR, "store.failed", LOG_TEXT("reason", trouble),
			  LOG_TEXT("effect",
				   "alerts are still sent, but a restart would forget them"));
	} else if (!*trouble && *store->trouble) {
		log_event(LEVEL_INFO, "store.recovered",
			  LOG_TEXT("reason", "everything has now been written"));
	}
	OSMO_STRLCPY_ARRAY(store->trouble, trouble);
	OSMO_STRLCPY_ARRAY(store->damage, damage);
}

/* What has been put since the start is newer than the file, and wins. */
static void take_rows(struct store *store, enum store_table table, json_t *from_file)
{
	const char *key;
	json_t *row;

	json_object_foreach(store->put_early[table], key, row)
		json_object_del(from_file, key);
	json_decref(store->put_early[table]);
	store->put_early[table] = NULL;
	json_object_update(store->rows[table], from_file);
}

/* Takes the rows that the writer has read, and tells the watchers once all tables have them. */
static void take_file(struct store *store, json_t *from_file[STORE_TABLES])
{
	const char *key;
	json_t *row;

	for (int table = 0; table < STORE_TABLES; table++)
		take_rows(store, table, from_file[table]);
	for (int table = 0; table < STORE_TABLES; table++) {
		const struct row_watcher *watcher = &store->row_watchers[table];

		json_object_foreach(from_file[table], key, row) {
			if (watcher->found)
				watcher->found(watcher->user, key, row);
		}
		json_decref(from_file[table]);
	}
	if (store->loaded)
		store->loaded(store->watcher);
}

/* Answers those whose batch is no later than this one. */
static void answer_waiters(struct store *store, uint64_t batch, const char *trouble)
{
	struct waiter *waiter;

	while ((waiter = llist_first_entry_or_null(&store->waiters, struct waiter, in_list)) &&
	       waiter->batch <= batch) {
		struct waiter done = *waiter;

		talloc_free(waiter);
		done.synced(done.user, *trouble ? trouble : NULL);
	}
}

static void on_watch(uv_timer_t *handle);

/* Learns how far the writer has got, and tells whoever waits for that. */
static void take_report(struct store *store)
{
	struct store_writer_report report;

	store_writer_report(store->writer, &report);
	log_changes(store, report.trouble, report.damage);
	/* A writer in trouble tries again by itself, and may hang then. */
	if (report.batches_tried != report.batches_handed || *report.trouble)
		uv_timer_start(store->watch, on_watch, WATCH_MS, 0);
	if (report.rows[0])
		take_file(store, report.rows);
	answer_waiters(store, report.hangs ? report.batches_handed : report.batches_tried,
		       report.trouble);
}

static void on_watch(uv_timer_t *handle)
{
	take_report(handle->data);
}

static void on_reported(uv_async_t *handle)
{
	take_report(handle->data);
}

static void hand_over(void *data)
{
	struct store *store = data;
	uint64_t batch = store_writer_hand_over(store->writer, store->changes);
	struct waiter *waiter;

	llist_for_each_entry(waiter, &store->waiters, in_list)
		waiter->batch = OSMO_MIN(waiter->batch, batch);
	if (!uv_is_active((uv_handle_t *)store->watch))
		uv_timer_start(store->watch, on_watch, WATCH_MS, 0);
}

static void hand_over_soon(struct store *store)
{
	if (!osmo_timer_pending(&store->hand_over))
		clock_timer_start(&store->hand_over, HAND_OVER_MS);
}

void store_put(struct store *store, enum store_table table, const char *key, json_t *value)
{
	char *text = value ? json_dumps(value, JSON_COMPACT) : NULL;

	OSMO_ASSERT(text || !value);
	json_object_set_new(store->changes[table], key, text ? json_string(text) : json_null());
	free(text);
	if (value)
		json_object_set_new(store->rows[table], key, value);
	else
		json_object_del(store->rows[table], key);
	if (store->put_early[table])
		json_object_set_new(store->put_early[table], key, json_null());
	hand_over_soon(store);
}

static int waiter_destroy(struct waiter *waiter)
{
	llist_del(&waiter->in_list);
	return 0;
}

void store_sync(struct store *store, void *ctx, store_synced_fn *synced, void *user)
{
	struct waiter *waiter = talloc(ctx, struct waiter);

	OSMO_ASSERT(waiter);
	*waiter = (struct waiter){ .batch = NOT_HANDED_OVER, .synced = synced, .user = user };
	llist_add_tail(&waiter->in_list, &store->waiters);
	talloc_set_destructor(waiter, waiter_destroy);
	hand_over_soon(store);
}

json_t *store_rows(const struct store *store, enum store_table table)
{
	return store->rows[table];
}

void store_watch(struct store *store, void (*loaded)(void *user), void *user)
{
	store->loaded = loaded;
	store->watcher = user;
}

void store_watch_rows(struct store *store, enum store_table table, store_row_fn *found, void *user)
{
	store->row_watchers[table] = (struct row_watcher){ found, user };
}

json_t *store_status(const struct store *store)
{
	char reason[512];

	log_clean_text(reason, sizeof(reason), *store->trouble ? store->trouble : store->damage);
	return json_pack("{ss ss*}", "state",
			 *store->trouble  ? "failing"
			 : *store->damage ? "replaced"
					  : "ok",
			 "reason", *reason ? reason : NULL);
}

static int store_destroy(struct store *store)
{
	struct store_writer_report report;

	osmo_timer_del(&store->hand_over);
	store_writer_hand_over(store->writer, store->changes);
	store_writer_wait(store->writer);
	store_writer_report(store->writer, &report);
	log_changes(store, report.trouble, report.damage);
	store_writer_stop(store->writer);

	for (int table = 0; table < STORE_TABLES; table++) {
		json_decref(report.rows[table]);
		json_decref(store->rows[table]);
		json_decref(store->changes[table]);
		json_decref(store->put_early[table]);
	}
	uv_close((uv_handle_t *)store->reported, handle_free);
	uv_close((uv_handle_t *)store->watch, handle_free);
	return 0;
}

struct store *store_open(void *ctx, uv_loop_t *loop, const char *folder)
{
	struct store *store = talloc_zero(ctx, struct store);

	OSMO_ASSERT(store);
	for (int table = 0; table < STORE_TABLES; table++) {
		store->rows[table] = json_object();
		store->changes[table] = json_object();
		store->put_early[table] = json_object();
	}
	INIT_LLIST_HEAD(&store->waiters);
	osmo_timer_setup(&store->hand_over, hand_over, store);
	store->reported = malloc(sizeof(*store->reported));
	store->watch = malloc(sizeof(*store->watch));
	OSMO_ASSERT(store->reported && !uv_async_init(loop, store->reported, on_reported) &&
		    store->watch && !uv_timer_init(loop, store->watch));
	store->reported->data = store->watch->data = store;
	store->writer = store_writer_start(folder, store->reported);
	talloc_set_destructor(store, store_destroy);

	store_writer_wait(store->writer);
	take_report(store);
	return store;
}
