/* The gateway's own machine fails it: the wall clock, descriptors, media ports and the disk. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "iwf/mcptt/bearer.h"
#include "tests/soak/call_states.h"
#include "tests/soak/recovery.h"
#include "tests/soak/usage.h"

#define DAY_S 86400
#define ROOM_FOR_CALLS 4

static unsigned int fault_ms(void)
{
	return soak_is_full() ? 40000 : 3000;
}

static void set_clock(int offset_s)
{
	/* The daemon may read the file at any moment. */
	world_write(world_path("clock.new"), textf("%+d\n", offset_s));
	assert_int_equal(rename(world_path("clock.new"), world_path("clock")), 0);
}

/* libfaketime moves the daemons' wall clock, and leaves the monotonic one and the machine alone. */
static void start_with_false_clock(struct rig *rig)
{
	glob_t found;

	assert_int_equal(glob("/usr/lib/*/faketime/libfaketimeMT.so.1", 0, NULL, &found), 0);
	set_clock(0);
	setenv("FAKETIME_TIMESTAMP_FILE", world_path("clock"), 1);
	setenv("FAKETIME_NO_CACHE", "1", 1);
	setenv("FAKETIME_DONT_FAKE_MONOTONIC", "1", 1);
	setenv("FAKETIME_FORCE_MONOTONIC_FIX", "0", 1);
	setenv("LD_PRELOAD", found.gl_pathv[0], 1);
	globfree(&found);
	rig_start(rig);
	unsetenv("LD_PRELOAD");
}

static void assert_clock_is_off(struct rig *rig, int offset_s)
{
	const json_t *event;
	struct tm logged = { 0 };

	assert_int_equal(child_wait(lane_raise_alert(&rig->lanes[NO_CALL], GATEWAY)), 0);
	event = daemon_wait(rig->daemons[GATEWAY], "alert.raised", "link=lane-0");
	assert_non_null(
		strptime(json_string_value(json_object_get(event, "time")), "%FT%T", &logged));
	assert_true(labs(timegm(&logged) - time(NULL) - offset_s) < 60);
}

static void step_clock(int offset_s)
{
	struct rig *rig = call_states_rig("udp");
	const struct lane_end *listeners[] = { &rig->lanes[RADIO_TALKS].ends[SERVER],
					       &rig->lanes[USER_TALKS].ends[GATEWAY] };

	start_with_false_clock(rig);
	call_states_enter(rig);
	set_clock(offset_s);
	network_repair();
	assert_clock_is_off(rig, offset_s);
	/* Neither cut short nor held up: another second of both overs arrives, in the same over. */
	for (size_t i = 0; i < ARRAY_SIZE(listeners); i++) {
		unsigned int frames = listeners[i]->frames;

		WAIT_UNTIL(listeners[i]->frames > frames + 50, "speech to go on");
		assert_int_equal(listeners[i]->radio->unkeys, 0);
	}
	/* No time limit has run out. */
	daemon_wait_status(rig->daemons[GATEWAY], textf("talkgroups/%u/meg=2", EMERGENCY_TALKS),
			   textf("talkgroups/%u/call_state=up", CALL_SILENT));
	assert_recovers(rig, GATEWAY);
	set_clock(0);
}

E2E_TEST(the_clock_stepped_forward)
{
	step_clock(30 * DAY_S);
}

E2E_TEST(the_clock_stepped_back)
{
	step_clock(-30 * DAY_S);
}

static void limit_descriptors(const struct daemon *daemon, rlim_t count)
{
	struct rlimit limit;

	assert_int_equal(prlimit(daemon->child->pid, RLIMIT_NOFILE, NULL, &limit), 0);
	limit.rlim_cur = OSMO_MIN(count, limit.rlim_max);
	assert_int_equal(prlimit(daemon->child->pid, RLIMIT_NOFILE, &limit, NULL), 0);
}

/* As when the whole machine has run out: even what is closed cannot be had again. */
static void go_without_descriptors(const char *transport)
{
	struct rig *rig = call_states_rig(transport);

	rig_start(rig);
	call_states_enter(rig);
	limit_descriptors(rig->daemons[GATEWAY], 0);
	network_repair();
	assert_int_equal(child_wait(lane_raise_alert(&rig->lanes[CALL_SILENT], SERVER)), 0);
	daemon_wait(rig->daemons[GATEWAY], "alert.raised", "link=lane-1");
	call_states_endure(rig, fault_ms(), false);
	daemon_wait(rig->daemons[GATEWAY], "call.failed", "link=lane-0", "reason~open files");
	limit_descriptors(rig->daemons[GATEWAY], RLIM_INFINITY);
	assert_recovers(rig, GATEWAY);
}

E2E_TEST(no_descriptors_at_all_over_udp)
{
	go_without_descriptors("udp");
}

E2E_TEST(no_descriptors_at_all_over_tcp)
{
	go_without_descriptors("tcp");
}

/* The lanes that find no room. The rest are for the normal calls that take it up. */
enum {
	EMERGENCY_LANE,
	PERIL_LANE,
	ALERT_LANE,
	FIRST_NORMAL_LANE,
};

static struct rig *start_crowd(void)
{
	struct rig *rig = rig_new(FIRST_NORMAL_LANE + 2 * ROOM_FOR_CALLS, "udp");

	rig->lanes[EMERGENCY_LANE].ends[GATEWAY].cells = "emergency,";
	rig->lanes[PERIL_LANE].ends[SERVER].cells = "imminent-peril,";
	rig_start(rig);
	return rig;
}

static void assert_only_urgent_calls_get_in(struct rig *rig, enum side side)
{
	struct daemon *daemon = rig->daemons[side];
	unsigned int calls = 0;

	while (lane_carries(&rig->lanes[FIRST_NORMAL_LANE + calls], GATEWAY))
		assert_true(++calls < 2 * ROOM_FOR_CALLS);
	assert_in_range(calls, ROOM_FOR_CALLS - 1, ROOM_FOR_CALLS + 1);
	assert_int_equal(daemon_count(daemon, "call.ended", "reason~pre-empted"), 0);
	assert_true(lane_carries(&rig->lanes[EMERGENCY_LANE], GATEWAY));
	assert_true(lane_carries(&rig->lanes[PERIL_LANE], SERVER));
	assert_int_equal(daemon_count(daemon, "call.ended", "reason~pre-empted"), 2);
	/* The command, and the store, still have what they need. */
	assert_int_equal(child_wait(lane_raise_alert(&rig->lanes[ALERT_LANE], side)), 0);
}

/* Another program has taken most of the range, so max-calls is not reached. */
static void run_out_of_ports(enum side side)
{
	struct rig *rig = start_crowd();
	void *test = world, *ports = talloc_new(world);

	world = ports;
	for (unsigned int port = RIG_FIRST_PORT + ROOM_FOR_CALLS * PORTS_PER_CALL;
	     port < RIG_LAST_PORT; port += PORTS_PER_CALL)
		world_udp(rig_host(rig, side), port);
	world = test;
	assert_only_urgent_calls_get_in(rig, side);
	talloc_free(ports);
	assert_recovers(rig, side);
}

E2E_TEST(media_ports_used_up)
{
	run_out_of_ports(GATEWAY);
}

E2E_TEST(media_ports_used_up_at_a_host)
{
	run_out_of_ports(SERVER);
}

E2E_TEST(descriptors_used_up)
{
	struct rig *rig = start_crowd();
	struct daemon *gateway = rig->daemons[GATEWAY];

	limit_descriptors(gateway, usage_descriptors(gateway) + 2 * ROOM_FOR_CALLS +
					   BEARER_SPARE_DESCRIPTORS);
	assert_only_urgent_calls_get_in(rig, GATEWAY);
	limit_descriptors(gateway, RLIM_INFINITY);
	assert_recovers(rig, SERVER);
}

static int unmount(char *folder)
{
	umount2(folder, MNT_DETACH);
	return 0;
}

/* The store and the log are both on it. */
static void move_to_small_disk(struct daemon *daemon)
{
	const char *config = world_read(world, daemon->config_path);
	char *folder = talloc_strdup(world, daemon->folder);

	assert_int_equal(mount("none", folder, "tmpfs", 0, "size=2m"), 0);
	talloc_set_destructor(folder, unmount);
	world_write(daemon->config_path, config);
}

/* More than once, since a commit that is under way gives back the room of its journal. */
static void fill_disk(const char *path)
{
	static const char block[4096];
	int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

	for (bool grew = true; grew;) {
		for (grew = false; write(fd, block, sizeof(block)) > 0;)
			grew = true;
		assert_int_equal(errno, ENOSPC);
		world_delay(100);
	}
	close(fd);
}

E2E_TEST(the_disk_full)
{
	struct rig *rig = call_states_rig("udp");
	struct daemon *gateway = rig->daemons[GATEWAY];
	const char *filler = textf("%s/filler", gateway->folder);
	struct child *command;

	move_to_small_disk(gateway);
	rig_start(rig);
	call_states_enter(rig);
	fill_disk(filler);
	network_repair();
	command = lane_raise_alert(&rig->lanes[CALL_SILENT], GATEWAY);
	assert_int_equal(child_wait(command), 1);
	assert_contains(child_err(command), "not stored");
	daemon_wait(rig->daemons[SERVER], "alert.raised", "link=lane-1");
	assert_true(lane_carries(&rig->lanes[NO_CALL], SERVER));
	call_states_endure(rig, fault_ms(), true);
	assert_int_equal(unlink(filler), 0);
	assert_recovers(rig, GATEWAY);
	/* The log goes on, after a line that may be torn. */
	gateway->log_read = strlen(world_read(world, textf("%s/events.log", gateway->folder)));
	/* And the store has caught up. */
	daemon_kill(gateway);
	daemon_start(gateway);
	assert_recovers(rig, SERVER);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_clock_stepped_forward),
		E2E(the_clock_stepped_back),
		E2E(no_descriptors_at_all_over_udp),
		E2E(no_descriptors_at_all_over_tcp),
		E2E(descriptors_used_up),
		E2E(media_ports_used_up),
		E2E(media_ports_used_up_at_a_host),
		E2E(the_disk_full),
	};

	soak_begin(argc, argv);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
