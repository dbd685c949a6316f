/* The commands' exit statuses and output, and how the daemon starts and stops. */
#include "tests/e2e/harness/site.h"

#define assert_exit(daemon, status, ...) \
	assert_int_equal(child_wait(daemon_command(daemon, __VA_ARGS__)), status)

E2E_TEST(wrong_usage_is_2_and_a_gateway_that_is_not_running_is_1)
{
	struct daemon *daemon = site_new()->daemon;

	assert_exit(daemon, 0, "--help");
	assert_exit(daemon, 0, "--version");
	assert_exit(daemon, 2, "dance");
	assert_exit(daemon, 2, "status", "--loudly");
	assert_exit(daemon, 2, "peril", "start");
	assert_exit(daemon, 2, "emergency", "ponder", "101");
	assert_exit(daemon, 1, "status");
	assert_exit(daemon, 1, "peril", "start", "101");
}

E2E_TEST(check_prints_the_mapping_while_the_gateway_holds_its_ports)
{
	struct site *site = site_start();
	struct child *check = daemon_command(site->daemon, "check", "--json");

	assert_int_equal(child_wait(check), 0);
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/0/talkgroup"), "101");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/0/name"), "Fire 1");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/0/link"), "fire");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/0/group"), GROUP);
}

E2E_TEST(a_bad_setting_or_row_is_2_with_file_line_and_cause)
{
	struct site *site = site_new();
	struct child *command;

	site_set_column(site, "Call Type", "shouting");
	command = daemon_command(site->daemon, "run");
	assert_int_equal(child_wait(command), 2);
	assert_contains(child_err(command), "talkgroups.csv:2: ");
	assert_contains(child_err(command), "shouting");
	daemon_set(site->daemon, "gateway", "max-cals = 3");
	command = daemon_command(site->daemon, "check");
	assert_int_equal(child_wait(command), 2);
	assert_contains(child_err(command), "iwf.conf:5: ");
	assert_contains(child_err(command), "max-calls");
}

E2E_TEST(a_port_or_state_folder_in_use_is_1)
{
	struct site *running = site_start(), *blocked = site_new();
	struct child *command;

	assert_exit(running->daemon, 1, "run");
	daemon_wait_status(running->daemon, "links/0/link=fire");
	world_udp(blocked->daemon->host, DAEMON_SIP_PORT);
	command = daemon_command(blocked->daemon, "run");
	assert_int_equal(child_wait(command), 1);
	assert_contains(child_err(command), "in use");
}

E2E_TEST(priority_commands_print_the_answer)
{
	struct site *site = site_start();
	struct child *command = daemon_command(site->daemon, "peril", "start", "Fire 1");
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_info(invite, "mcptt-calling-user-id", DAEMON_IDENTITY);
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
	assert_contains(child_out(command), RP_PERIL);
	command = site_operator(site, "emergency", "start");
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 403);
	assert_int_equal(child_wait(command), 1);
	assert_contains(child_err(command), "403");
	assert_exit(site->daemon, 2, "peril", "start", "999");
	command = daemon_command(site->daemon, "status");
	assert_int_equal(child_wait(command), 0);
	assert_contains(child_out(command), "Fire 1");
}

E2E_TEST(sigterm_in_a_users_speech_unkeys_and_sends_bye)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(0, 6000));
	WAIT_UNTIL(site->radio->keyed, "the transmitter");
	daemon_stop(site->daemon);
	radio_peer_wait_unkey(site->radio);
	assert_false(site->radio->keyed);
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", site->call->call_id);
}

E2E_TEST(sigterm_in_a_radios_speech_releases_the_floor_and_sends_bye)
{
	struct site *site = site_start();

	radio_peer_talk(site->radio, 1234, 101, voice_clip(0, 6000));
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	WAIT_UNTIL(site->media->heard.count, "speech");
	daemon_stop(site->daemon);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", site->call->call_id);
}

E2E_TEST(sigterm_during_set_up_cancels_and_fails_the_waiting_command)
{
	struct site *site = site_start();
	struct child *command = site_operator(site, "emergency", "start");

	scripted_expect(site->server, "INVITE");
	daemon_stop(site->daemon);
	scripted_expect(site->server, "CANCEL");
	assert_int_equal(child_wait(command), 1);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=BYE", "rtcp.app.subtype=4");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(wrong_usage_is_2_and_a_gateway_that_is_not_running_is_1),
		E2E(check_prints_the_mapping_while_the_gateway_holds_its_ports),
		E2E(a_bad_setting_or_row_is_2_with_file_line_and_cause),
		E2E(a_port_or_state_folder_in_use_is_1),
		E2E(priority_commands_print_the_answer),
		E2E(sigterm_in_a_users_speech_unkeys_and_sends_bye),
		E2E(sigterm_in_a_radios_speech_releases_the_floor_and_sends_bye),
		E2E(sigterm_during_set_up_cancels_and_fails_the_waiting_command),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
