/* The script of `make demo`, which checks each of its own steps. */
#include <sys/stat.h>

#include "tests/e2e/harness/alerting.h"

static void assert_recorded(const char *name, unsigned int clip)
{
	assert_true(heard_start_of(heard_from_file(world_path(name)), voice_clip(clip, 440)));
}

/* As a demo does that is interrupted half way. */
static void leave_an_alert_behind(void)
{
	struct site *site = site_new();

	assert_int_equal(mkdir(world_path("demo"), 0700), 0);
	daemon_set(site->daemon, "gateway", textf("state-dir = %s", world_path("demo/state")));
	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	daemon_kill(site->daemon);
}

E2E_TEST(the_demo_plays_to_its_end_and_records_what_each_side_heard)
{
	struct child *demo;

	leave_an_alert_behind();
	demo = child_start(WORDS("scripts/demo.sh", child_bin_folder(), world_path("demo")));
	if (child_wait_long(demo, 120))
		world_fail("%s%s", child_err(demo), child_out(demo));
	assert_contains(child_out(demo), "no indicator, Resource-Priority mcpttp.8");
	assert_contains(child_out(demo), "MEGC 3: emergency-call-granted");
	assert_recorded("demo/dispatcher-heard.wav", 4);
	assert_recorded("demo/radio-heard.wav", 4);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_demo_plays_to_its_end_and_records_what_each_side_heard),
	};

	return test_main(tests, argc, argv);
}
