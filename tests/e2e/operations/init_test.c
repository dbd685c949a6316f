/* `iwf init` and `iwf check`, as a newcomer runs them. */
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/e2e/harness/daemon.h"

#define IWF(status, ...) finished(WORDS(textf("%s/iwf", child_bin_folder()), __VA_ARGS__), status)
#define CONFIG world_path("site/iwf.conf")

static struct child *finished(const char *const *argv, int status)
{
	struct child *child = child_start(argv);

	if (child_wait(child) != status)
		world_fail("exit status %d: %s", child->status, child_err(child));
	return child;
}

static struct child *init_from(int status, const char *list)
{
	world_write(world_path("list.csv"), list);
	return IWF(status, "init", world_path("site"), "--from", world_path("list.csv"));
}

static void edit(const char *name, const char *script)
{
	finished(WORDS("sed", "-i", script, world_path(name)), 0);
}

E2E_TEST(what_init_writes_has_no_warning_and_runs_with_the_simulator)
{
	const char *host = world_new_host();
	struct child *check, *server, *gateway;

	assert_contains(child_out(IWF(0, "init", world_path("site/"))),
			textf("iwf check -c %s\n", CONFIG));
	check = IWF(0, "check", "-c", CONFIG);
	assert_contains(child_out(check), "The configuration is valid. Talkgroups: 1 bridged");
	assert_string_equal(child_err(check), "");

	edit("site/iwf.conf", textf("s/127.0.0.1/%s/", host));
	server = child_start(WORDS(textf("%s/iwf-sim", child_bin_folder()), "server", "--listen",
				   textf("%s:5070", host), "--gateway",
				   textf("sip:%s:5060;transport=tcp", host)));
	gateway = child_start(WORDS(textf("%s/iwf", child_bin_folder()), "run", "-c", CONFIG));
	WAIT_UNTIL(strstr(child_err(gateway), "system.up"), "the system to come up");
	assert_contains(child_out(IWF(0, "emergency", "start", "Fire 1", "-c", CONFIG)), "200");
	child_signal(gateway, SIGTERM);
	assert_int_equal(child_wait(gateway), 0);
	child_signal(server, SIGTERM);
	child_wait(server);
}

E2E_TEST(the_lines_that_init_comments_out_are_valid_too)
{
	const char *out;

	IWF(0, "init", world_path("site"));
	edit("site/iwf.conf", "s/^; \\([a-z-]* = \\)/\\1/; s/^attach = server/attach = client/");
	edit("site/radios.csv", "s/^#\\([0-9]\\)/\\1/");
	world_write(world_path("site/mcptt.secret"), "secret\n");
	chmod(world_path("site/mcptt.secret"), 0600);
	out = child_out(IWF(0, "check", "--all", "--json", "-c", CONFIG));
	assert_string_equal(daemon_json_at(out, "radios/0/rights"), "all");
	assert_string_equal(daemon_json_at(out, "radios/1/user"), "sip:dispatcher@mc.example.com");
}

E2E_TEST(init_overwrites_nothing_and_leaves_nothing_behind)
{
	assert_int_equal(mkdir(world_path("site"), 0700), 0);
	world_write(world_path("site/radios.csv"), "mine");
	assert_contains(child_err(IWF(1, "init", world_path("site"))),
			"radios.csv: it exists already");
	assert_string_equal(world_read(world, world_path("site/radios.csv")), "mine");
	assert_int_equal(access(CONFIG, F_OK), -1);

	assert_int_equal(symlink(world_path("elsewhere"), CONFIG), 0);
	assert_contains(child_err(IWF(1, "init", world_path("site"))),
			"iwf.conf: it exists already");
	assert_int_equal(access(world_path("elsewhere"), F_OK), -1);
}

E2E_TEST(a_list_with_no_groups_gains_the_column_and_keeps_the_rest)
{
	struct child *init = init_from(
		0, "County\r\nDecimal; Alpha Tag;Mode\r\n101;Caf\xe9, east;DE\r\n102;Tac;D");

	assert_contains(child_out(init), "0 bridged, 2 only listed");
	assert_string_equal(
		world_read(world, world_path("site/talkgroups.csv")),
		"\ufeffDecimal,Alpha Tag,Mode,MCPTT Group\n101,\"Café, east\",DE,\n102,Tac,D,\n");
	edit("site/talkgroups.csv", "2s/$/sip:a@mc/");
	assert_contains(child_err(IWF(0, "check", "-c", CONFIG)),
			"talkgroups.csv:2: warning: talkgroup 101 is always encrypted");
}

E2E_TEST(a_list_with_groups_gets_a_section_for_each_link_and_system)
{
	struct child *check;

	init_from(0, "DEC,MCPTT Group,Link,System\n1,sip:a@mc,north,city\n1,sip:b@mc,south,state\n"
		     "2,sip:c@mc,North,city\n3,,west,\n");
	check = IWF(0, "check", "--json", "-c", CONFIG);
	assert_string_equal(child_err(check), "");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/1/link"), "south");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/1/system"), "state");
	assert_string_equal(daemon_json_at(child_out(check), "talkgroups/2/link"), "north");
}

E2E_TEST(a_fault_in_the_list_is_told_by_its_own_line_and_nothing_is_written)
{
	assert_contains(child_err(init_from(2, "101,Fire\n")),
			"list.csv:1: there is no header row");
	assert_contains(child_err(init_from(2, "DEC,Name\n")), "list.csv: lists no talkgroups");
	assert_contains(child_err(init_from(2, "Title\nDEC,MCPTT Group\n1,sip:a@mc\n1,sip:b@mc\n")),
			"list.csv:4: talkgroup 1 on link 'radio' is already mapped on line 3");
	assert_int_equal(access(world_path("site"), F_OK), -1);
}

E2E_TEST(check_fails_on_ports_that_are_sure_to_clash)
{
	struct child *check;

	IWF(0, "init", world_path("site"));
	edit("site/iwf.conf", "s/:34001/:5060/");
	check = IWF(2, "check", "-c", CONFIG);
	assert_contains(child_err(check), "[link radio] local clashes with [sip] listen");
	assert_lacks(child_out(check), "is valid");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(what_init_writes_has_no_warning_and_runs_with_the_simulator),
		E2E(the_lines_that_init_comments_out_are_valid_too),
		E2E(init_overwrites_nothing_and_leaves_nothing_behind),
		E2E(a_list_with_no_groups_gains_the_column_and_keeps_the_rest),
		E2E(a_list_with_groups_gets_a_section_for_each_link_and_system),
		E2E(a_fault_in_the_list_is_told_by_its_own_line_and_nothing_is_written),
		E2E(check_fails_on_ports_that_are_sure_to_clash),
	};

	return test_main(tests, argc, argv);
}
