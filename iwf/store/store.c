#include "iwf/store/store.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "iwf/log/log.h"
#include "iwf/store/database.h"
#include "media/net/handle.h"
#include "state/clock.h"

/* Just after the timers of this round, so that what they put is in the same transaction. */
#define HAND_OVER_MS 1
#define RETRY_NS 2000000000ULL
#define REMINDER_MS 60000

/* From malloc: it crosses threads. */
struct change {
	struct llist_head in_list;
	enum store_table table;
	char *key;
	char *text;
};

struct waiter {
	struct llist_head in_list;
	uint64_t batch;
	store_synced_fn *synced;
	void *user;
};

struct store {
	json_t *rows[STORE_TABLES];
	void (*loaded)(void *user);
	void *watcher;
	struct llist_head changes;
	struct llist_head waiters;
	struct osmo_timer_list hand_over;
	char trouble[DATABASE_TEXT_SIZE];
	char damage[DATABASE_TEXT_SIZE];
	int64_t trouble_logged_ms;
	uv_async_t *reported; /* from malloc: libuv needs it until the close completes */

	/* Shared with the writer, under the lock. */
	uv_mutex_t lock;
	uv_cond_t wake;
	struct llist_head handed;
	uint64_t batches_handed;
	uint64_t batches_tried;
	bool closing;
	json_t *read_late[STORE_TABLES];
	char last_trouble[DATABASE_TEXT_SIZE];
	char last_damage[DATABASE_TEXT_SIZE];

	uv_thread_t writer;
	struct database database; /* the writer's own */
};

static json_t *parse_rows(const struct database *database, enum store_table table)
{
	json_t *rows = json_object(), *text;
	const char *key;

	json_object_foreach(database->rows[table], key, text)
		json_object_set_new(rows, key, json_loads(json_string_value(text), 0, NULL));
	return rows;
}

static void write_batch(struct store *store)
{
	struct database *database = &store->database;
	uint64_t batch = store->batches_handed;
	bool was_loaded = database->loaded;
	struct change *change, *next;
	LLIST_HEAD(changes);

	llist_splice_init(&store->handed, &changes);
	uv_mutex_unlock(&store->lock);
	llist_for_each_entry_safe(change, next, &changes, in_list) {
		database_change(database, change->table, change->key, change->text);
		free(change->key);
		free(change->text);
		free(change);
	}
	database_commit(database);
	uv_mutex_lock(&store->lock);
	for (int table = 0; database->loaded && !was_loaded && table < STORE_TABLES; table++)
		store->read_late[table] = parse_rows(database, table);
	store->batches_tried = batch;
	OSMO_STRLCPY_ARRAY(store->last_trouble, database->trouble);
	OSMO_STRLCPY_ARRAY(store->last_damage, database->damage);
	uv_async_send(store->reported);
}

static void run_writer(void *data)
{
	struct store *store = data;

	uv_mutex_lock(&store->lock);
	while (!store->closing || store->batches_tried != store->batches_handed) {
		if (store->batches_tried != store->batches_handed)
			write_batch(store);
		else if (!*store->database.trouble)
			uv_cond_wait(&store->wake, &store->lock);
		else if (uv_cond_timedwait(&store->wake, &store->lock, RETRY_NS))
			store->batches_handed++;
	}
	uv_mutex_unlock(&store->lock);
}

static void take_report(struct store *store, const char *trouble, const char *damage)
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

static void answer_waiters(struct store *store, uint64_t tried)
{
	struct waiter *waiter;

	while ((waiter = llist_first_entry_or_null(&store->waiters, struct waiter, in_list)) &&
	       waiter->batch <= tried) {
		struct waiter done = *waiter;

		talloc_free(waiter);
		done.synced(done.user, *store->trouble ? store->trouble : NULL);
	}
}

static void on_reported(uv_async_t *handle)
{
	struct store *store = handle->data;
	uint64_t tried;
	bool loaded;

	uv_mutex_lock(&store->lock);
	loaded = store->read_late[0];
	for (int table = 0; loaded && table < STORE_TABLES; table++) {
		json_decref(store->rows[table]);
		store->rows[table] = store->read_late[table];
		store->read_late[table] = NULL;
	}
	tried = store->batches_tried;
	take_report(store, store->last_trouble, store->last_damage);
	uv_mutex_unlock(&store->lock);
	if (loaded && store->loaded)
		store->loaded(store->watcher);
	answer_waiters(store, tried);
}

static void hand_over(void *data)
{
	struct store *store = data;
	struct waiter *waiter;

	uv_mutex_lock(&store->lock);
	llist_splice_init(&store->changes, store->handed.prev);
	store->batches_handed++;
	llist_for_each_entry(waiter, &store->waiters, in_list)
		waiter->batch = OSMO_MIN(waiter->batch, store->batches_handed);
	uv_cond_signal(&store->wake);
	uv_mutex_unlock(&store->lock);
}

static void hand_over_soon(struct store *store)
{
	if (!osmo_timer_pending(&store->hand_over))
		clock_timer_start(&store->hand_over, HAND_OVER_MS);
}

void store_put(struct store *store, enum store_table table, const char *key, json_t *value)
{
	struct change *change = malloc(sizeof(*change));

	OSMO_ASSERT(change);
	*change = (struct change){ .table = table,
				   .key = strdup(key),
				   .text = value ? json_dumps(value, JSON_COMPACT) : NULL };
	OSMO_ASSERT(change->key && (change->text || !value));
	if (value)
		json_object_set_new(store->rows[table], key, value);
	else
		json_object_del(store->rows[table], key);
	llist_add_tail(&change->in_list, &store->changes);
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
	*waiter = (struct waiter){ .batch = UINT64_MAX, .synced = synced, .user = user };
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
	osmo_timer_del(&store->hand_over);
	hand_over(store);
	uv_mutex_lock(&store->lock);
	store->closing = true;
	uv_cond_signal(&store->wake);
	uv_mutex_unlock(&store->lock);
	uv_thread_join(&store->writer);
	take_report(store, store->last_trouble, store->last_damage);

	database_close(&store->database);
	for (int table = 0; table < STORE_TABLES; table++) {
		json_decref(store->rows[table]);
		json_decref(store->read_late[table]);
	}
	uv_close((uv_handle_t *)store->reported, handle_free);
	uv_cond_destroy(&store->wake);
	uv_mutex_destroy(&store->lock);
	return 0;
}

struct store *store_open(void *ctx, uv_loop_t *loop, const char *folder)
{
	struct store *store = talloc_zero(ctx, struct store);

	OSMO_ASSERT(store);
	database_init(&store->database, folder);
	database_commit(&store->database);
	take_report(store, store->database.trouble, store->database.damage);
	for (int table = 0; table < STORE_TABLES; table++)
		store->rows[table] = parse_rows(&store->database, table);

	INIT_LLIST_HEAD(&store->changes);
	INIT_LLIST_HEAD(&store->waiters);
	INIT_LLIST_HEAD(&store->handed);
	osmo_timer_setup(&store->hand_over, hand_over, store);
	store->reported = malloc(sizeof(*store->reported));
	OSMO_ASSERT(store->reported && !uv_async_init(loop, store->reported, on_reported));
	store->reported->data = store;
	OSMO_ASSERT(!uv_mutex_init(&store->lock) && !uv_cond_init(&store->wake) &&
		    !uv_thread_create(&store->writer, run_writer, store));
	talloc_set_destructor(store, store_destroy);
	return store;
}
