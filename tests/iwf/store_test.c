/* The store's file: kept across starts, and never destroyed whatever state it is found in. */
#include "iwf/store/store.h"

#include <glob.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/iwf/site.h"

#define ROWS 200
#define PAGE 4096

static struct site *site;
static struct store *store;
static uv_loop_t loop;

static void reopen(void)
{
	talloc_free(store);
	store = store_open(NULL, &loop, site->folder);
}

static int set_up(void **state)
{
	*state = site = site_new(NULL);
	uv_loop_init(&loop);
	reopen();
	return 0;
}

static int tear_down(void **state)
{
	TALLOC_FREE(store);
	uv_run(&loop, UV_RUN_DEFAULT);
	return uv_loop_close(&loop) || talloc_free(*state);
}

static void on_synced(void *result, const char *trouble)
{
	*(int *)result = !trouble;
}

static bool put(const char *key)
{
	int result = -1;

	store_put(store, STORE_ALERTS, key, json_pack("[s]", key));
	store_sync(store, site, on_synced, &result);
	fake_clock_advance(1);
	while (result < 0)
		uv_run(&loop, UV_RUN_ONCE);
	return result;
}

static bool had(const char *key)
{
	return json_object_get(store_rows(store, STORE_ALERTS), key);
}

static sqlite3 *run_sql(const char *sql)
{
	sqlite3 *sqlite;

	assert_int_equal(sqlite3_open(site_path(site, STORE_FILE_NAME), &sqlite), 0);
	assert_int_equal(sqlite3_exec(sqlite, sql, NULL, NULL, NULL), 0);
	return sqlite;
}

/* Of the one file that matches. */
static char *contents(const char *pattern)
{
	char *data = talloc_size(site, 1 << 20);
	glob_t found;
	FILE *file;

	assert_int_equal(glob(site_path(site, pattern), 0, NULL, &found), 0);
	assert_int_equal(found.gl_pathc, 1);
	file = fopen(found.gl_pathv[0], "r");
	OSMO_ASSERT(file);
	data = talloc_realloc_size(site, data, fread(data, 1, 1 << 20, file));
	fclose(file);
	globfree(&found);
	return data;
}

static void assert_file(const char *pattern, const char *data)
{
	const char *found = contents(pattern);

	assert_int_equal(talloc_get_size(found), talloc_get_size(data));
	assert_memory_equal(found, data, talloc_get_size(data));
}

TEST(rows_are_kept_changed_and_deleted)
{
	assert_true(put("a") && put("b"));
	store_put(store, STORE_ALERTS, "a", NULL);
	store_put(store, STORE_PRIORITY, "b", json_pack("[i]", 1));
	store_put(store, STORE_PRIORITY, "b", json_pack("[i]", 2));
	reopen();
	assert_true(!had("a") && had("b"));
	assert_int_equal(json_integer_value(json_array_get(
				 json_object_get(store_rows(store, STORE_PRIORITY), "b"), 0)),
			 2);
	assert_string_equal(site->log, "");
}

TEST(a_later_format_is_left_alone)
{
	const char *before;

	TALLOC_FREE(store);
	sqlite3_close(run_sql("PRAGMA user_version = 99"));
	before = contents(STORE_FILE_NAME);
	reopen();
	assert_false(put("a"));
	assert_contains(site->log, "format version 99");
	assert_file(STORE_FILE_NAME "*", before);
}

/* Returns how many of the rows came through. */
static size_t damage(size_t at, size_t length, int octet)
{
	size_t salvaged;
	char *data;

	for (int i = 0; i < ROWS; i++)
		store_put(store, STORE_ALERTS, talloc_asprintf(site, "row-%d", i),
			  json_pack("[s]", talloc_asprintf(site, "%400d", i)));
	TALLOC_FREE(store);
	data = contents(STORE_FILE_NAME);
	memset(data + at, octet, length ? length : talloc_get_size(data));
	site_write(site, STORE_FILE_NAME, data, talloc_get_size(data));
	reopen();
	assert_contains(site->log, "store.damaged");
	assert_file(STORE_FILE_NAME ".damaged-*", data);
	salvaged = json_object_size(store_rows(store, STORE_ALERTS));
	assert_true(put("new"));
	reopen();
	assert_int_equal(json_object_size(store_rows(store, STORE_ALERTS)), salvaged + 1);
	return salvaged;
}

TEST(garbage_is_kept_and_replaced)
{
	assert_int_equal(damage(0, 0, 'x'), 0);
}

TEST(a_damaged_page_costs_only_its_own_rows)
{
	assert_in_range(damage(12 * PAGE, PAGE, 0xff), ROWS - 10, ROWS - 1);
}

TEST(a_lost_version_number_costs_no_row)
{
	assert_int_equal(damage(60, 4, 0), ROWS);
}

TEST(a_header_that_names_no_known_format_is_damage)
{
	assert_int_equal(damage(44, 4, 0x7f), 0);
}

TEST(what_could_not_be_written_is_written_later)
{
	struct rlimit limit;
	bool stored;

	assert_true(put("before"));
	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &limit);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 100, limit.rlim_max });
	stored = put("during");
	setrlimit(RLIMIT_FSIZE, &limit);
	assert_false(stored);
	assert_contains(site->log, "store.failed");
	assert_true(put("after"));
	assert_contains(site->log, "store.recovered");
	reopen();
	assert_true(had("before") && had("during") && had("after"));
}

TEST(a_file_that_is_deleted_is_written_again_whole)
{
	assert_true(put("before"));
	assert_int_equal(unlink(site_path(site, STORE_FILE_NAME)), 0);
	put("during");
	assert_true(put("after"));
	reopen();
	assert_true(had("before") && had("during") && had("after"));
}

TEST(the_loop_runs_on_while_the_file_is_held)
{
	sqlite3 *holder = run_sql("BEGIN EXCLUSIVE");
	int result = -1;

	store_put(store, STORE_ALERTS, "held", json_array());
	store_sync(store, site, on_synced, &result);
	fake_clock_advance(10);
	uv_run(&loop, UV_RUN_NOWAIT);
	assert_int_not_equal(result, 1);
	sqlite3_close(holder);
	assert_true(put("after"));
	reopen();
	assert_true(had("held"));
}

/* The disk hangs in this system call for as long as the test says so. */
static enum hang {
	HANG_NOWHERE,
	HANG_IN_WRITE,
	HANG_IN_READ
} _Atomic hang;
static ssize_t (*real_read)(int, void *, size_t, off_t);
static ssize_t (*real_write)(int, const void *, size_t, off_t);

static ssize_t hanging_read(int fd, void *data, size_t length, off_t offset)
{
	while (hang == HANG_IN_READ)
		usleep(1000);
	return real_read(fd, data, length, offset);
}

static ssize_t hanging_write(int fd, const void *data, size_t length, off_t offset)
{
	while (hang == HANG_IN_WRITE)
		usleep(1000);
	return real_write(fd, data, length, offset);
}

static void stand_in_for_the_disk(void)
{
	sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);

	real_read = (typeof(real_read))vfs->xGetSystemCall(vfs, "pread64");
	real_write = (typeof(real_write))vfs->xGetSystemCall(vfs, "pwrite64");
	OSMO_ASSERT(real_read && real_write);
	vfs->xSetSystemCall(vfs, "pread64", (sqlite3_syscall_ptr)hanging_read);
	vfs->xSetSystemCall(vfs, "pwrite64", (sqlite3_syscall_ptr)hanging_write);
}

static void assert_state(const char *state)
{
	json_t *status = store_status(store);

	assert_string_equal(json_string_value(json_object_get(status, "state")), state);
	json_decref(status);
}

static void let_the_disk_recover(void)
{
	hang = HANG_NOWHERE;
	while (!strstr(site->log, "store.recovered"))
		uv_run(&loop, UV_RUN_ONCE);
	assert_state("ok");
}

TEST(a_write_that_hangs_is_reported_holds_nobody_up_and_is_finished_later)
{
	hang = HANG_IN_WRITE;
	assert_false(put("first"));
	assert_contains(site->log, "the disk has not answered");
	assert_state("failing");
	assert_false(put("second"));
	assert_int_equal(test_count_of(site->log, "store.failed"), 1);
	let_the_disk_recover();
	assert_true(put("third"));
	reopen();
	assert_true(had("first") && had("second") && had("third"));
}

static void count_call(void *count)
{
	++*(int *)count;
}

TEST(a_disk_that_hangs_at_the_start_is_read_later_and_newer_rows_win)
{
	int loads = 0;

	assert_true(put("kept") && put("deleted") && put("changed"));
	TALLOC_FREE(store);
	hang = HANG_IN_READ;
	reopen();
	store_watch(store, count_call, &loads);
	assert_state("failing");
	store_put(store, STORE_ALERTS, "deleted", NULL);
	store_put(store, STORE_ALERTS, "changed", json_array());
	assert_false(put("new"));
	let_the_disk_recover();
	assert_int_equal(loads, 1);
	for (int run = 0; run < 2; run++) {
		assert_true(had("kept") && had("new") && !had("deleted"));
		assert_int_equal(json_array_size(json_object_get(store_rows(store, STORE_ALERTS),
								 "changed")),
				 0);
		reopen();
	}
}

static size_t count_threads(void)
{
	glob_t found;
	size_t count;

	assert_int_equal(glob("/proc/self/task/*", 0, NULL, &found), 0);
	count = found.gl_pathc;
	globfree(&found);
	return count;
}

TEST(a_disk_that_hangs_does_not_hold_up_the_stop)
{
	size_t threads = count_threads();

	hang = HANG_IN_WRITE;
	store_put(store, STORE_ALERTS, "last", json_array());
	TALLOC_FREE(store);
	assert_contains(site->log, "the disk has not answered");
	hang = HANG_NOWHERE;
	while (count_threads() >= threads)
		usleep(1000);
	reopen();
	assert_true(had("last"));
}

#define STORE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		STORE_TEST(rows_are_kept_changed_and_deleted),
		STORE_TEST(a_later_format_is_left_alone),
		STORE_TEST(garbage_is_kept_and_replaced),
		STORE_TEST(a_damaged_page_costs_only_its_own_rows),
		STORE_TEST(a_lost_version_number_costs_no_row),
		STORE_TEST(a_header_that_names_no_known_format_is_damage),
		STORE_TEST(what_could_not_be_written_is_written_later),
		STORE_TEST(a_file_that_is_deleted_is_written_again_whole),
		STORE_TEST(the_loop_runs_on_while_the_file_is_held),
		STORE_TEST(a_write_that_hangs_is_reported_holds_nobody_up_and_is_finished_later),
		STORE_TEST(a_disk_that_hangs_at_the_start_is_read_later_and_newer_rows_win),
		STORE_TEST(a_disk_that_hangs_does_not_hold_up_the_stop),
	};

	stand_in_for_the_disk();
	fake_clock_start();
	return test_main(tests, argc, argv);
}
