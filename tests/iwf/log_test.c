/* The log's two forms, its rate limit, and a reader that stalls. */
#include <fcntl.h>
#include <jansson.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iwf/log/destination.h"
#include "iwf/log/libraries.h"
#include "iwf/log/writer.h"
#include "tests/iwf/site.h"

#define HOSTILE "a \"b\"\n\x1b[31m\xff\xc2\x9b \xc3\xa9"

static char last[2048];

static void keep(void *user, enum log_level level, const char *event, const char *line)
{
	(void)event;
	(void)user;
	(void)level;
	OSMO_STRLCPY_ARRAY(last, line);
}

static void log_sample(enum log_format format)
{
	log_configure(&(struct log_config){ .format = format, .level = LEVEL_INFO }, keep, NULL);
	log_event(LEVEL_WARNING, "alert.raised", LOG_NUMBER("talkgroup", 101),
		  LOG_TEXT("absent", NULL), LOG_TEXT("radio", "12"), LOG_TEXT("reason", HOSTILE));
	log_event(LEVEL_DEBUG, "floor.sent", LOG_TEXT("message", "too low to be logged"));
}

TEST(text_is_one_escaped_line)
{
	log_sample(LOG_FORMAT_TEXT);
	assert_string_equal(last + strlen("2026-01-01T00:00:00.000"),
			    "Z warning alert.raised talkgroup=101 radio=12 "
			    "reason=\"a \\\"b\\\"\\n\\u001B[31m?? \xc3\xa9\"");
}

TEST(a_peer_cannot_turn_the_rest_of_a_line_round_or_break_it)
{
	log_configure(&(struct log_config){ .level = LEVEL_INFO }, keep, NULL);
	log_event(LEVEL_INFO, "talk.started", LOG_TEXT("user", "ann\u202e\u2028é"));
	assert_string_equal(strstr(last, "user="), "user=ann??é");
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
	assert_string_equal(reason, "a \"b\"\n\x1b[31m?? \xc3\xa9");
	json_decref(record);
}

TEST(a_failure_says_what_to_check_by_its_cause_or_else_by_its_kind)
{
	log_configure(&(struct log_config){ .level = LEVEL_INFO }, keep, NULL);
	log_event(LEVEL_ERROR, "call.failed",
		  LOG_TEXT("reason", "404 Not Found (113 no such group)"));
	assert_contains(last, "check=\"that the MCPTT Group in the talkgroups file");
	log_event(LEVEL_ERROR, "call.failed", LOG_TEXT("reason", "500 Server Internal Error"));
	assert_contains(last, "check=\"the MCPTT server's own log");
	log_event(LEVEL_INFO, "sip.refused", LOG_TEXT("reason", "no such call or subscription"));
	assert_lacks(last, "check=");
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

static char *read_until(void *ctx, int fd, const char *wanted)
{
	char *seen = talloc_strdup(ctx, ""), chunk[65536];

	for (size_t from = 0; !strstr(seen + from, wanted);) {
		from = talloc_array_length(seen) > 100 ? talloc_array_length(seen) - 100 : 0;
		seen = talloc_strndup_append_buffer(seen, chunk, read(fd, chunk, sizeof(chunk)));
	}
	return seen;
}

TEST(a_stalled_reader_costs_routine_lines_then_errors_but_not_alerts)
{
	struct site *site = site_new(NULL);
	const char *path = site_path(site, "pipe");
	struct log_writer *writer;
	char *seen;
	int reader;

	assert_int_equal(mkfifo(path, 0600), 0);
	reader = open(path, O_RDWR);
	assert_int_equal(log_writer_start(&writer, site, &(struct log_config){ .to = path }), 0);
	for (int i = 0; i < 40000; i++)
		log_event(LEVEL_INFO, "talk.started", LOG_NUMBER("talkgroup", i));
	for (int i = 0; i < 40000; i++)
		log_event(LEVEL_ERROR, "link.down", LOG_NUMBER("link", i));
	log_event(LEVEL_INFO, "alert.delivered", LOG_TEXT("radio", "1234"));
	seen = read_until(site, reader, "alert.delivered");
	assert_non_null(strstr(seen, "link.down link=5000 "));
	assert_null(strstr(seen, "link.down link=39999 "));

	fake_clock_advance(1000);
	seen = read_until(site, reader, "too slow");
	assert_contains(seen, "log.dropped lines=");
	assert_contains(seen, " errors=");
	assert_lacks(seen, " alerts=");
	talloc_free(site);
	close(reader);
}

TEST(lines_that_a_full_disk_refused_are_counted)
{
	struct site *site = site_new(NULL);
	const char *path = site_path(site, "pipe");
	struct pollfd reader = { .events = POLLIN };
	struct log_writer *writer;

	assert_int_equal(mkfifo(path, 0600), 0);
	reader.fd = open(path, O_RDWR);
	assert_int_equal(log_writer_start(&writer, site, &(struct log_config){ .to = "/dev/full" }),
			 0);
	log_event(LEVEL_WARNING, "alert.raised", LOG_TEXT("radio", "1234"));
	log_writer_configure(writer, &(struct log_config){ .to = path });
	log_event(LEVEL_INFO, "link.up", LOG_TEXT("link", "fire"));
	read_until(site, reader.fd, "link.up");
	while (!poll(&reader, 1, 10))
		fake_clock_advance(1000);
	assert_contains(read_until(site, reader.fd, "\n"),
			"log.dropped lines=1 alerts=1 reason=\"No space left on device\"");
	talloc_free(site);
	close(reader.fd);
}

TEST(the_journal_is_given_each_lines_priority)
{
	int saved = dup(STDERR_FILENO), ends[2];
	struct log_destination destination;
	char text[64] = "";
	struct stat status;

	assert_int_equal(pipe(ends), 0);
	assert_int_equal(fstat(ends[1], &status), 0);
	snprintf(text, sizeof(text), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	setenv("JOURNAL_STREAM", text, 1);
	assert_int_equal(log_destination_open(&destination, "stderr"), 0);
	assert_false(destination.is_journal);

	dup2(ends[1], STDERR_FILENO);
	log_destination_open(&destination, "stderr");
	for (enum log_level level = LEVEL_DEBUG; level <= LEVEL_ERROR; level++)
		log_destination_write(&destination, level, "x");
	dup2(saved, STDERR_FILENO);
	memset(text, 0, sizeof(text));
	assert_true(read(ends[0], text, sizeof(text) - 1) > 0);
	assert_string_equal(text, "<7>x\n<6>x\n<4>x\n<3>x\n");
}

TEST(a_librarys_complaint_goes_to_the_log)
{
	struct osmo_sockaddr nowhere = { 0 }, local;

	log_configure(&(struct log_config){ .level = LEVEL_DEBUG }, keep, NULL);
	log_libraries_attach();
	assert_true(osmo_sockaddr_local_ip(&local, &nowhere) < 0);
	log_libraries_detach();
	assert_contains(last, "library.message library=libosmocore message=");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_is_one_escaped_line),
		cmocka_unit_test(a_peer_cannot_turn_the_rest_of_a_line_round_or_break_it),
		cmocka_unit_test(json_has_the_same_fields),
		cmocka_unit_test(a_failure_says_what_to_check_by_its_cause_or_else_by_its_kind),
		cmocka_unit_test(a_flood_is_counted_and_a_few_lines_pass),
		cmocka_unit_test(a_stalled_reader_costs_routine_lines_then_errors_but_not_alerts),
		cmocka_unit_test(lines_that_a_full_disk_refused_are_counted),
		cmocka_unit_test(the_journal_is_given_each_lines_priority),
		cmocka_unit_test(a_librarys_complaint_goes_to_the_log),
	};

	return test_main(tests, argc, argv);
}
