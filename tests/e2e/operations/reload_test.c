/* A reload of talkgroups, radios, links and settings, with calls and states in the way. */
#include <poll.h>
#include <signal.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/reloading.h"

#define HEADER "Talkgroup,Name,MCPTT Group,Link\n"
#define FIRE_1 "101,Fire 1," GROUP ",fire\n"
#define OTHER_GROUP "sip:aaa-2@mc.example.com"
#define FIRE_2 "102,Fire 2," OTHER_GROUP ",fire\n"

static void map(struct site *site, const char *rows)
{
	daemon_write(site->daemon, "talkgroups.csv", textf(HEADER "%s", rows));
}

E2E_TEST(speech_and_peril_go_on_while_rows_and_sections_move_around_them)
{
	struct site *site = site_start();
	const struct wav_clip *said = voice_clip(3, 2000);
	const char *report;

	site_operate(site, "peril", "start");
	radio_peer_talk(site->radio, 1234, 101, said);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	daemon_wait(site->daemon, "talk.started");
	radio_peer_new(site->daemon, "ems", RADIO_USRP);
	daemon_set(site->daemon, "link fire", "transmit-gain = -1");
	map(site, "201,EMS," OTHER_GROUP ",ems\n101,Engines," GROUP ",fire\n");
	report = reloading_accepted(site->daemon);
	assert_contains(report, "[link ems] is added");
	assert_contains(report, "[link fire] transmit-gain is now -1\n");
	assert_contains(report, "talkgroup ems/201 (" OTHER_GROUP ") is added");
	assert_contains(report, "talkgroup fire/101 (" GROUP ") is changed");
	site_hear_radio(site, said);
	daemon_wait(site->daemon, "talk.ended", "lost=0", "name=Engines");
	site_user_talks(site, DISPATCHER);
	daemon_wait_status(site->daemon, "talkgroups/1/mig=2", "talkgroups/0/mig=1",
			   "radios/0/migc=3");
	assert_int_equal(daemon_count(site->daemon, "call.ended"), 0);
	assert_marked(site_operate(site, "peril", "cancel"), RP_NORMAL, "", "false");
}

E2E_TEST(an_added_talkgroup_works_and_a_removed_one_ends_its_call)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(4, 3000));
	WAIT_UNTIL(site->radio->keyed, "the transmitter");
	map(site, FIRE_2);
	child_signal(site->daemon->child, SIGHUP);
	daemon_wait(site->daemon, "config.reloaded", "cause=SIGHUP", "changes=2");
	daemon_wait(site->daemon, "call.ended", "reason~removed the talkgroup");
	radio_peer_wait_unkey(site->radio);
	scripted_expect(site->server, "BYE");

	site->call = scripted_dialog(site->server);
	site_reinvite(site, PREARRANGED(GROUP), 404);
	radio_peer_talk(site->radio, 1234, 102, voice_clip(3, 200));
	assert_info(scripted_expect(site->server, "INVITE"), "mcptt-request-uri", OTHER_GROUP);
	scripted_wind_down(site->server);
}

E2E_TEST(a_fault_anywhere_changes_nothing)
{
	struct site *site = site_start();
	const char *host = world_new_host(), *faults;

	site_radio_calls(site);
	daemon_set(site->daemon, "priority", "normal = mcpttp.3\nemergncy = mcpttp.14");
	map(site, FIRE_2 "102,Twice,sip:x@mc.example.com,fire\n");
	faults = reloading_refused(site->daemon, 2);
	assert_contains(faults, "did you mean 'emergency'?");
	assert_contains(faults, "talkgroups.csv:3: ");

	/* Valid files, but the new link's port is taken. */
	reloading_remove_section(site->daemon, "priority");
	world_udp(host, 25300);
	daemon_set(site->daemon, "link ems",
		   textf("type = usrp\nlocal = %s:25300\nremote = %s:25302", host, host));
	map(site, "102,EMS," OTHER_GROUP ",ems\n");
	assert_contains(reloading_refused(site->daemon, 1), "Address already in use");
	daemon_wait_status(site->daemon, "talkgroups/0/talkgroup=101",
			   "talkgroups/0/call_state=up");
	site_radio_talks(site);
	assert_int_equal(daemon_count(site->daemon, "config.reloaded"), 0);
}

E2E_TEST(a_setting_that_needs_a_restart_is_named_and_keeps_its_value)
{
	struct site *site = site_start();
	const char *invite;

	daemon_set(site->daemon, "gateway", "identity = sip:iwf@new.example.org");
	daemon_set(site->daemon, "sip", textf("listen = %s:25999", site->daemon->host));
	daemon_set(site->daemon, "priority", "normal = mcpttp.3");
	for (int i = 0; i < 2; i++)
		assert_contains(reloading_accepted(site->daemon),
				"until a restart: [gateway] identity, [sip] listen");
	invite = site_radio_calls(site);
	assert_header(invite, "Resource-Priority", "mcpttp.3");
	assert_info(invite, "mcptt-calling-user-id", RADIO_USER);

	daemon_set(site->daemon, "sip", "listen = nowhere");
	assert_contains(reloading_refused(site->daemon, 2), "listen = nowhere");
}

E2E_TEST(a_link_that_starts_afresh_is_unkeyed_and_keeps_its_call)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP) EMERGENCY(true));
	radio_peer_wait_unkey(site->radio);
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(4, 2500));
	daemon_wait(site->daemon, "talk.started");
	daemon_set(site->daemon, "link fire", "metadata = padded");
	assert_contains(reloading_accepted(site->daemon), "so it starts afresh");
	radio_peer_wait_unkey(site->radio);
	media_peer_wait_said(site->media);
	floor_peer_idle(site->media->floor);
	daemon_wait(site->daemon, "talk.ended", "lost=0");
	WAIT_UNTIL(!site->radio->keyed, "the unkey");
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/0/call_state=up");
	site_radio_talks(site);
}

E2E_TEST(a_talkgroup_moves_to_another_link_while_a_radio_is_keyed)
{
	struct site *site = site_start();
	const struct wav_clip *said;

	radio_peer_talk(site->radio, 1234, 101, voice_clip(3, 8000));
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	daemon_wait(site->daemon, "talk.started");
	site->radio = radio_peer_new(site->daemon, "ems", RADIO_USRP);
	reloading_remove_section(site->daemon, "link fire");
	map(site, "101,Fire 1," GROUP ",ems\n");
	reloading_accepted(site->daemon);
	daemon_wait(site->daemon, "talk.ended", "reason~changed the link");
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	world_step();
	site->media->heard.count = 0;
	said = site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(a_radio_gets_its_new_identity_and_rights)
{
	struct site *site = site_start();

	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_write(site->daemon, "radios.csv",
		     "Radio,MCPTT ID\n1234,sip:chief@lmr.example.org\n");
	assert_contains(reloading_accepted(site->daemon), "radios: 1 added, 0 changed, 0 removed");
	assert_info(site_radio_calls(site), "mcptt-calling-user-id", "sip:chief@lmr.example.org");
	daemon_write(site->daemon, "radios.csv", "Radio,Name\n77,Other\n");
	assert_contains(reloading_accepted(site->daemon), "radios: 1 added, 0 changed, 1 removed");
	assert_string_equal(site_radio_talks(site)->user, RADIO_USER);
}

E2E_TEST(a_talkgroup_with_an_emergency_in_hand_cannot_be_removed)
{
	struct site *site = site_start();
	const char *alert;
	struct child *cancel;

	alerting_raise(site->daemon, "1234");
	alert = scripted_expect(site->server, "MESSAGE");
	map(site, FIRE_2);
	assert_contains(reloading_refused(site->daemon, 1), "an alert has yet to reach its group");
	scripted_reply(site->server, alert, 200);
	daemon_wait(site->daemon, "alert.delivered");
	assert_contains(reloading_refused(site->daemon, 1), "one of its radios is in emergency");
	cancel = site_operator(site, "alert", "cancel");
	alerting_receipt(site, alerting_answer(site->server, "false", 200), false);
	assert_int_equal(child_wait(cancel), 0);

	site_invite(site, PREARRANGED(GROUP) EMERGENCY(true));
	assert_contains(reloading_refused(site->daemon, 1), "it is carrying an urgent call");
	site_hang_up(site);
	reloading_accepted(site->daemon);
	/* The group's state has waited in the store. */
	map(site, FIRE_2 FIRE_1);
	reloading_accepted(site->daemon);
	daemon_wait_status(site->daemon, "talkgroups/1/meg=2", "talkgroups/0/meg=1");
}

E2E_TEST(reloads_may_overlap_one_another_and_a_stop)
{
	struct site *site = site_start();
	struct child *commands[4];

	map(site, FIRE_2 FIRE_1);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		commands[i] = daemon_command(site->daemon, "reload");
		child_signal(site->daemon->child, SIGHUP);
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		assert_int_equal(child_wait(commands[i]), 0);
	site_radio_calls(site);
	child_signal(site->daemon->child, SIGHUP);
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "config.reloaded", "changes=1"), 1);
}

/* The list is long enough for the signals to come while it is being read. */
E2E_TEST(signals_that_come_while_the_files_load_are_served_once_it_is_ready)
{
	struct daemon *daemon = site_new()->daemon;
	struct pollfd opened = { inotify_init1(IN_CLOEXEC), POLLIN, 0 };
	char *radios = textf("Radio\n");

	for (unsigned int id = 1; id <= 20000; id++)
		radios = talloc_asprintf_append_buffer(radios, "%u\n", id);
	daemon_write(daemon, "radios.csv", radios);
	daemon_set(daemon, "gateway", "radios = radios.csv");
	assert_true(inotify_add_watch(opened.fd, daemon->config_path, IN_OPEN) >= 0);
	daemon->child = daemon_command(daemon, "run");
	assert_int_equal(poll(&opened, 1, WAIT_LIMIT_MS), 1);
	child_signal(daemon->child, SIGUSR1);
	child_signal(daemon->child, SIGHUP);
	close(opened.fd);
	daemon_wait(daemon, "gateway.ready");
	daemon_wait(daemon, "config.reloaded", "cause=SIGHUP");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(speech_and_peril_go_on_while_rows_and_sections_move_around_them),
		E2E(an_added_talkgroup_works_and_a_removed_one_ends_its_call),
		E2E(a_fault_anywhere_changes_nothing),
		E2E(a_setting_that_needs_a_restart_is_named_and_keeps_its_value),
		E2E(a_link_that_starts_afresh_is_unkeyed_and_keeps_its_call),
		E2E(a_talkgroup_moves_to_another_link_while_a_radio_is_keyed),
		E2E(a_radio_gets_its_new_identity_and_rights),
		E2E(a_talkgroup_with_an_emergency_in_hand_cannot_be_removed),
		E2E(reloads_may_overlap_one_another_and_a_stop),
		E2E(signals_that_come_while_the_files_load_are_served_once_it_is_ready),
	};

	return test_main(tests, argc, argv);
}
