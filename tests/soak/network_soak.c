/* Packets lost, late and doubled on each side, and a link cut in mid-speech. */
#include <stdio.h>

#include "tests/soak/call_states.h"
#include "tests/soak/recovery.h"
#include "tests/soak/relay.h"

#define BUSY_LANES 16
/* On these lanes an operator changes the priority, and raises and cancels alerts, all the while. */
#define OPERATED_LANES 4
#define OPERATOR_PAUSE_MS 250
#define MOST_ALERTS 40
/* The short run has too few overs for the higher figure to be safe from chance. */
#define LEAST_PERCENT_HEARD (soak_is_full() ? 90 : 80)
#define TURN_MS 100

static unsigned int bad_spell_ms(void)
{
	return soak_is_full() ? 90000 : 10000;
}

static void operate(struct rig *rig)
{
	static const char *const orders[][2] = { { "emergency", "start" },
						 { "emergency", "cancel" },
						 { "peril", "start" },
						 { "peril", "cancel" } };
	struct lane *lane = &rig->lanes[random_below(OPERATED_LANES)];
	unsigned int choice = random_below(ARRAY_SIZE(orders) + 1);
	enum side side = random_below(SIDES);

	if (choice < ARRAY_SIZE(orders))
		lane_operate(lane, side, orders[choice][0], orders[choice][1]);
	else if (rig->alert_count < MOST_ALERTS)
		lane_raise_alert(lane, side);
}

/* Overs from either end, on every lane. Half of the calls end after each of them. */
static void converse(struct rig *rig, unsigned int ms)
{
	int64_t until_ms = world_now_ms() + ms, operate_ms = 0;
	unsigned int counts[TRIAL_LOST + 1] = { 0 }, overs;

	for (; world_now_ms() < until_ms; world_step()) {
		for_each_lane(lane, rig) {
			if (lane->on_trial)
				counts[lane_trial(lane)]++;
			else if (lane_is_quiet(lane, lane->index % 2 ? 8 * TURN_MS : TURN_MS))
				lane_try(lane, random_below(SIDES));
		}
		if (world_now_ms() >= operate_ms) {
			operate(rig);
			operate_ms = world_now_ms() + OPERATOR_PAUSE_MS;
		}
	}
	overs = counts[TRIAL_HEARD] + counts[TRIAL_LOST];
	printf("%u of %u overs were heard\n", counts[TRIAL_HEARD], overs);
	assert_true(overs > BUSY_LANES && 100 * counts[TRIAL_HEARD] >= LEAST_PERCENT_HEARD * overs);
}

static void bear_with(bool on_mcptt_side, const char *transport)
{
	struct rig *rig = rig_new(BUSY_LANES, transport);
	struct relay *relay;

	for_each_lane(lane, rig) {
		if (lane->index % 2)
			lane_set_group(lane, "inactivity-time = 700ms");
	}
	rig_start(rig);
	relay = relay_start(rig_host(rig, GATEWAY), on_mcptt_side, rig_host(rig, SERVER));
	rig->unkeys_lost[GATEWAY] = !on_mcptt_side;
	converse(rig, bad_spell_ms());
	relay_stop(relay);
	assert_recovers(rig, GATEWAY);
}

E2E_TEST(a_bad_path_to_the_radios)
{
	bear_with(false, "udp");
}

E2E_TEST(a_bad_path_to_the_server_over_udp)
{
	bear_with(true, "udp");
}

E2E_TEST(a_bad_path_to_the_server_over_tcp)
{
	bear_with(true, "tcp");
}

E2E_TEST(the_links_cut_in_mid_speech)
{
	struct rig *rig = call_states_rig("udp");
	const char *gateway = rig_host(rig, GATEWAY), *server = rig_host(rig, SERVER);

	rig_start(rig);
	call_states_enter(rig);
	network_repair();
	network_rule(textf("ip saddr %s ip daddr != %s drop", gateway, server));
	network_rule(textf("ip daddr %s ip saddr != %s drop", gateway, server));
	rig->unkeys_lost[GATEWAY] = true;
	/* The radios talk on, unheard. The floor must not wait for the repair. */
	daemon_wait_status(rig->daemons[SERVER], textf("groups/%u/talker=null", RADIO_TALKS),
			   textf("groups/%u/talker=null", EMERGENCY_TALKS));
	assert_int_equal(
		daemon_count(rig->daemons[GATEWAY], "talk.ended", "radio=1002", "reason~hang-time"),
		1);
	call_states_endure(rig, soak_is_full() ? 40000 : 2000, true);
	network_repair();
	assert_recovers(rig, SERVER);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_bad_path_to_the_radios),
		E2E(a_bad_path_to_the_server_over_udp),
		E2E(a_bad_path_to_the_server_over_tcp),
		E2E(the_links_cut_in_mid_speech),
	};

	soak_begin(argc, argv);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
