/* The MCPTT server killed, hung and unreachable, in every call state. */
#include <signal.h>
#include <stdio.h>

#include "tests/soak/call_states.h"
#include "tests/soak/recovery.h"

/*
 * Too short for OPTIONS to notice; long enough for that; ending in the longest wait between an
 * INVITE's retransmissions; and longer than any SIP transaction.
 */
static const unsigned int lengths_s[] = { 2, 12, 18, 40 };
static const char *const transports[] = { "udp", "tcp" };

struct fault {
	void (*suffer)(struct rig *rig, unsigned int ms);
	const char *name;
	unsigned int short_run_s[ARRAY_SIZE(transports)];
};

struct outage {
	char name[64];
	const struct fault *fault;
	const char *transport;
	unsigned int seconds;
};

static void be_killed(struct rig *rig, unsigned int ms)
{
	daemon_kill(rig->daemons[SERVER]);
	rig->unkeys_lost[SERVER] = true;
	network_repair();
	call_states_endure(rig, ms, true);
	daemon_start(rig->daemons[SERVER]);
}

static void hang(struct rig *rig, unsigned int ms)
{
	child_signal(rig->daemons[SERVER]->child, SIGSTOP);
	/* Or it would wake to find their speech in its sockets, and say it all again. */
	for_each_lane(lane, rig)
		lane_unkey(lane, SERVER);
	network_repair();
	call_states_endure(rig, ms, true);
	child_signal(rig->daemons[SERVER]->child, SIGCONT);
}

static void lose_the_network(struct rig *rig, unsigned int ms)
{
	network_cut(rig_host(rig, GATEWAY), rig_host(rig, SERVER));
	call_states_endure(rig, ms, true);
	network_repair();
}

static const struct fault faults[] = {
	{ be_killed, "killed", { 2, 12 } },
	{ hang, "hung", { 12, 2 } },
	{ lose_the_network, "cut off", { 2, 18 } },
};

static void go_through(void **state)
{
	const struct outage *outage = *state;
	struct rig *rig = call_states_rig(outage->transport);

	rig_start(rig);
	call_states_enter(rig);
	outage->fault->suffer(rig, outage->seconds * 1000);
	if (outage->seconds > lengths_s[0])
		daemon_wait(rig->daemons[GATEWAY], "system.down");
	/* The harder case: the first over is from the end that may still believe in a dead call. */
	assert_recovers(rig, outage->fault->suffer == be_killed ? GATEWAY : SERVER);
	world_finish();
}

int main(int argc, char **argv)
{
	enum {
		OUTAGES = ARRAY_SIZE(faults) * ARRAY_SIZE(transports) * ARRAY_SIZE(lengths_s)
	};
	struct CMUnitTest tests[OUTAGES];
	struct outage outages[OUTAGES];
	size_t count = 0;

	soak_begin(argc, argv);
	for (size_t i = 0; i < OUTAGES; i++) {
		size_t way = i / ARRAY_SIZE(lengths_s), transport = way % ARRAY_SIZE(transports);
		struct outage *outage = &outages[count];

		*outage = (struct outage){ .fault = &faults[way / ARRAY_SIZE(transports)],
					   .transport = transports[transport],
					   .seconds = lengths_s[i % ARRAY_SIZE(lengths_s)] };
		snprintf(outage->name, sizeof(outage->name), "%s for %u s over %s",
			 outage->fault->name, outage->seconds, outage->transport);
		if (soak_is_full() || outage->seconds == outage->fault->short_run_s[transport])
			tests[count++] = (struct CMUnitTest){ outage->name, go_through, world_setup,
							      world_teardown, outage };
	}
	return _cmocka_run_group_tests("server", tests, count, NULL, NULL);
}
