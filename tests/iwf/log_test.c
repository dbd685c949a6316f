/* The log's two forms, its rate limit, and a reader that stalls. */
#include <fcntl.h>
#include <jansson.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iwf/log/writer.h"
#include "tests/iwf/site.h"

#define HOSTILE "a \"b\"\n\x1b[31m\xff\xc2\x9b \xc3\xa9"

static char last[2048];

static void keep(void *user, enum log_level level, const char *line)
{
	(void)user;
	(void)level;
	OSMO_STRLCPY_ARRAY(last, line);
}

static void log_sample(enum log_format format)
{
	log_configure(&(struct log_config){ .format = format, .level = LEVEL_INFO }, keep, NULL);
	log_event(LEVEL_WARNING, "talk.denied", LOG_NUMBER("talkgroup", 101),
		  LOG_TEXT("absent", NULL), LOG_TEXT("radio", "12"), LOG_TEXT("reason", HOSTILE));
	log_event(LEVEL_DEBUG, "floor.sent", LOG_TEXT("message", "too low to be logged"));
}

TEST(text_is_one_escaped_line)
{
	log_sample(LOG_FORMAT_TEXT);
	assert_string_equal(last + strlen("2026-01-01T00:00:00.000"),
			    "Z warning talk.denied talkgroup=101 radio=12 "
			    "reason=\"a \\\"b\\\"\\n\\u001B[31m??? \xc3\xa9\"");
}

TEST(json_has_the_same_fields)
{
	const char *time, *level, *event, *radio, *reason;
	json_t *record;
	int talkgroup;

	log_sample(LOG_FORMAT_JSON);
	record = json_loads(last, 0, NULL);
	assert_int_equal(json_unpack(record, "{ss ss ss si ss ss !}", "time", &time, "level",
				     &level, "event", &event, "talkgroup", &talkgroup, "radio",
				     &radio, "reason", &reason),
			 0);
	assert_int_equal(strlen(time), strlen("2026-01-01T00:00:00.000Z"));
	assert_string_equal(level, "warning");
	assert_string_equal(reason, "a \"b\"\n\x1b[31m??? \xc3\xa9");
	json_decref(record);
}

TEST(a_flood_is_counted_and_a_few_lines_pass)
{
	struct log_limit limit = { 0 };
	unsigned int passed = 0;

	fake_clock_start();
	for (int i = 0; i < 1000; i++)
		passed += log_limit_pass(&limit);
	assert_int_equal(passed, 5);
	fake_clock_advance(10000);
	assert_true(log_limit_pass(&limit));
	assert_int_equal(log_limit_field(&limit).number, 995);
	assert_true(log_limit_pass(&limit));
	assert_null(log_limit_field(&limit).key);
	assert_int_equal(limit.total, 1002);
}

TEST(a_stalled_reader_costs_routine_lines_but_not_errors)
{
	struct site *site = site_new(NULL);
	const char *path = site_path(site, "pipe");
	char *seen = talloc_strdup(site, ""), chunk[65536];
	struct log_writer *writer;
	int reader;

	assert_int_equal(mkfifo(path, 0600), 0);
	reader = open(path, O_RDWR);
	assert_int_equal(log_writer_start(&writer, site, &(struct log_config){ .to = path }), 0);
	for (int i = 0; i < 60000; i++)
		log_event(LEVEL_INFO, "talk.started", LOG_NUMBER("talkgroup", i));
	log_event(LEVEL_ERROR, "link.down", LOG_TEXT("link", "fire"));
	while (!strstr(seen, "link.down"))
		seen = talloc_strndup_append_buffer(seen, chunk,
						    read(reader, chunk, sizeof(chunk)));
	assert_in_range(count_of(seen, "talk.started"), 10000, 59000);

	log_event(LEVEL_INFO, "link.up", LOG_TEXT("link", "fire"));
	for (seen = talloc_strdup(site, ""); !strstr(seen, "too slow");)
		seen = talloc_strndup_append_buffer(seen, chunk,
						    read(reader, chunk, sizeof(chunk)));
	assert_contains(seen, "log.dropped lines=");
	talloc_free(site);
	close(reader);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_is_one_escaped_line),
		cmocka_unit_test(json_has_the_same_fields),
		cmocka_unit_test(a_flood_is_counted_and_a_few_lines_pass),
		cmocka_unit_test(a_stalled_reader_costs_routine_lines_but_not_errors),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
