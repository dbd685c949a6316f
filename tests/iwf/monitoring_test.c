/* The corners of monitoring that a running gateway is slow to reach. */

#include "iwf/http/clients.h"
#include "iwf/status/exposition.h"
#include "iwf/status/internal.h"
#include "tests/support/test.h"

static char written[16384];

static FILE *open_written(void)
{
	FILE *out = fmemopen(written, sizeof(written), "w");

	assert_non_null(out);
	return out;
}

static const char *verdict_on(json_t *rest)
{
	FILE *out = open_written();

	assert_false(status_is_healthy(&(struct status_snapshot){ .rest = rest }));
	status_write_health(out, &(struct status_snapshot){ .rest = rest });
	fclose(out);
	json_decref(rest);
	return written;
}

TEST(a_failing_store_and_a_lost_state_server_are_unhealthy)
{
	assert_string_equal(verdict_on(json_pack("{s{ss} s{ss}}", "store", "state", "failing",
						 "priority_state", "state", "down")),
			    "unhealthy: the store is failing; the priority state server is down\n");
}

TEST(an_overload_is_unhealthy_and_shows_in_the_metrics)
{
	struct status_snapshot snapshot = { .rest = json_pack("{sb}", "overloaded", true),
					    .load = { 0.9, 0.85, .refused = 3, .preempted = 2 } };
	FILE *out = open_written();

	status_write_metrics(out, &snapshot);
	fclose(out);
	assert_contains(written, "\niwf_overloaded 1\n");
	assert_contains(written, "\niwf_load_ratio 0.9\n");
	assert_contains(written, "\niwf_calls_turned_away_total 3\n");
	assert_contains(written, "\niwf_calls_preempted_total 2\n");
	assert_string_equal(verdict_on(snapshot.rest),
			    "unhealthy: the processors are overloaded\n");
}

TEST(a_long_list_of_faults_is_cut_and_counted)
{
	json_t *links = json_array();

	for (int i = 1; i <= 14; i++)
		json_array_append_new(links, json_pack("{so ss}", "link", json_sprintf("l%d", i),
						       "state", i == 1 ? "unknown" : "down"));
	assert_contains(verdict_on(json_pack("{so}", "links", links)),
			"; link l11 is down; and 3 more\n");
}

TEST(a_label_stays_a_label)
{
	FILE *out = open_written();

	status_metric_sample(out, "m", "link", "a\"} 1\n\\", 2);
	fclose(out);
	assert_string_equal(written, "m{link=\"a\\\"} 1\\n\\\\\"} 2\n");
}

TEST(a_bucket_includes_its_bound_and_no_log_level_hides_an_event)
{
	static const int times_ms[] = { 0, 300, 301, 60000 };
	FILE *out = open_written();
	struct status_tally tally;

	log_configure(&(struct log_config){ .level = LEVEL_ERROR }, NULL, NULL);
	status_tally_start(&tally);
	for (size_t i = 0; i < ARRAY_SIZE(times_ms); i++)
		log_event(LEVEL_INFO, "call.started", LOG_NUMBER("setup_ms", times_ms[i]));
	log_event(LEVEL_INFO, "call.started", LOG_TEXT("direction", "incoming"));
	log_event(LEVEL_ERROR, "talk.dropped", LOG_TEXT("radio", NULL), LOG_TEXT("user", "sip:a@b"),
		  LOG_NUMBER("dropped_ms", 1500));
	status_tally_stop();
	status_tally_write(out, &tally);
	fclose(out);
	assert_contains(written, "iwf_call_setup_seconds_bucket{le=\"0.2\"} 1\n"
				 "iwf_call_setup_seconds_bucket{le=\"0.3\"} 2\n"
				 "iwf_call_setup_seconds_bucket{le=\"0.5\"} 3\n");
	assert_contains(written, "iwf_call_setup_seconds_bucket{le=\"10\"} 3\n"
				 "iwf_call_setup_seconds_bucket{le=\"+Inf\"} 4\n"
				 "iwf_call_setup_seconds_sum 60.601\n");
	assert_contains(written, "iwf_speech_dropped_seconds_total{from=\"radio\"} 0\n"
				 "iwf_speech_dropped_seconds_total{from=\"mcptt\"} 1.5\n");
	assert_contains(written, "\niwf_errors_total 1\n");
}

static struct http_client *add_client(struct llist_head *clients, enum http_client_phase phase,
				      struct status_text *text)
{
	struct sockaddr_in address = { .sin_family = AF_INET };
	struct http_client *client =
		http_clients_add(clients, NULL, -1, (struct sockaddr *)&address);

	http_client_enter(clients, client, phase, HTTP_RESPONSE_MS);
	client->text = text ? status_text_hold(text) : NULL;
	return client;
}

static void free_clients(struct llist_head *clients)
{
	struct http_client *client, *next;

	llist_for_each_entry_safe(client, next, clients, in_list)
		http_client_free(client);
}

TEST(unread_documents_are_limited_and_a_shared_one_counts_once)
{
	static struct status_text texts[] = { { 1, .length = HTTP_MAX_UNREAD_BYTES / 2 },
					      { 1, .length = HTTP_MAX_UNREAD_BYTES / 2 },
					      { 1, .length = HTTP_MAX_UNREAD_BYTES / 2 } };
	struct http_client *readers[2 * ARRAY_SIZE(texts)];
	LLIST_HEAD(clients);

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		readers[i] = add_client(&clients, HTTP_CLIENT_READING, &texts[i / 2]);
	http_clients_sweep(&clients);
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		assert_int_equal(readers[i]->phase,
				 i < 2 ? HTTP_CLIENT_DROPPED : HTTP_CLIENT_READING);
	free_clients(&clients);
}

TEST(a_slow_reader_makes_room_and_one_that_waits_for_us_does_not)
{
	LLIST_HEAD(clients);
	struct http_client *waiting = add_client(&clients, HTTP_CLIENT_WAITING, NULL);
	struct http_client *reading = add_client(&clients, HTTP_CLIENT_READING, NULL);

	for (int i = 1; i < HTTP_MAX_PER_ADDRESS; i++)
		assert_int_equal(add_client(&clients, HTTP_CLIENT_WAITING, NULL)->phase,
				 HTTP_CLIENT_WAITING);
	assert_int_equal(reading->phase, HTTP_CLIENT_DROPPED);
	assert_int_equal(add_client(&clients, HTTP_CLIENT_WAITING, NULL)->phase,
			 HTTP_CLIENT_DROPPED);
	assert_int_equal(waiting->phase, HTTP_CLIENT_WAITING);
	free_clients(&clients);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_failing_store_and_a_lost_state_server_are_unhealthy),
		cmocka_unit_test(an_overload_is_unhealthy_and_shows_in_the_metrics),
		cmocka_unit_test(a_long_list_of_faults_is_cut_and_counted),
		cmocka_unit_test(a_label_stays_a_label),
		cmocka_unit_test(a_bucket_includes_its_bound_and_no_log_level_hides_an_event),
		cmocka_unit_test(unread_documents_are_limited_and_a_shared_one_counts_once),
		cmocka_unit_test(a_slow_reader_makes_room_and_one_that_waits_for_us_does_not),
	};

	return test_main(tests, argc, argv);
}
