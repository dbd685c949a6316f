#include "tests/soak/recovery.h"

#include <stdio.h>
#include <string.h>

#define POLL_MS 150
#define TURN_MS 100

/* What a field of the status may hold at rest, as JSON with bars around each value. */
static const struct {
	const char *list;
	const char *field;
	const char *allowed;
} at_rest[] = {
	{ "links", "transmitting", "|false|" },
	{ "links", "receiving", "|false|" },
	{ "links", "state", "|\"up\"|" },
	{ "systems", "state", "|\"up\"|" },
	{ "talkgroups", "talker", "|null|" },
	{ "talkgroups", "call_state", "|\"idle\"|\"up\"|" },
	{ "talkgroups", "affiliation", "|\"affiliated\"|\"unconfirmed\"|\"hosted\"|" },
	{ "talkgroups", "meg", "|1|2|" },
	{ "talkgroups", "mig", "|1|2|" },
	{ "groups", "talker", "|null|" },
	{ "groups", "call_state", "|\"idle\"|\"up\"|" },
	{ "radios", "mea", "|1|3|" },
	{ "radios", "meg", "|1|2|" },
	{ "radios", "mig", "|1|2|" },
	{ "radios", "megc", "|1|3|" },
	{ "radios", "migc", "|1|3|" },
	{ "alerts", "state", "|\"delivered\"|" },
};

static const char *dump(const json_t *value)
{
	char text[1024];
	size_t length = json_dumpb(value, text, sizeof(text), JSON_ENCODE_ANY | JSON_COMPACT);

	return talloc_strndup(world, text, OSMO_MIN(length, sizeof(text)));
}

static const char *unrest_in_lists(const json_t *status)
{
	for (size_t rule = 0; rule < ARRAY_SIZE(at_rest); rule++) {
		const json_t *list = json_object_get(status, at_rest[rule].list), *entry;
		size_t i;

		assert_true(json_is_array(list));
		json_array_foreach(list, i, entry) {
			const json_t *value = json_object_get(entry, at_rest[rule].field);

			if (!strstr(at_rest[rule].allowed, textf("|%s|", dump(value))))
				return textf("%s in %s", at_rest[rule].field, dump(entry));
		}
	}
	return NULL;
}

static const char *wrong_alert(const struct rig *rig, const json_t *status)
{
	for (const struct rig_alert *alert = rig->alerts; alert < rig->alerts + rig->alert_count;
	     alert++) {
		const json_t *entry;
		bool listed = false;
		size_t i;

		json_array_foreach(json_object_get(status, "alerts"), i, entry)
			listed |= !strcmp(json_string_value(json_object_get(entry, "user")),
					  alert->user);
		if (listed != alert->stands)
			return textf("the %s of %s is lost", listed ? "cancel" : "alert",
				     alert->user);
	}
	return NULL;
}

/* By what the radios get, whatever the daemon says of itself. */
static const char *keyed_transmitter(struct rig *rig, enum side side)
{
	for_each_lane(lane, rig) {
		const struct lane_end *end = &lane->ends[side];

		if (rig->unkeys_lost[side] ? lane_end_is_keyed(end) : end->radio->keyed)
			return textf("the transmitter of lane %u is keyed", lane->index);
	}
	return NULL;
}

static const char *unrest(struct rig *rig)
{
	for (enum side side = 0; side < SIDES; side++) {
		const char *text = daemon_status(rig->daemons[side]);
		json_t *status = json_loads(text, 0, NULL);
		const char *why = unrest_in_lists(status);

		if (!why)
			why = wrong_alert(rig, status);
		json_decref(status);
		if (!why && strcmp(daemon_json_at(text, "store/state"), "ok") != 0)
			why = daemon_json_at(text, "store");
		if (!why)
			why = keyed_transmitter(rig, side);
		if (why)
			return textf("at the %s: %s", side_names[side], why);
	}
	return NULL;
}

static void wait_for_rest(struct rig *rig, int64_t since_ms, const char *event)
{
	const char *why;

	while ((why = unrest(rig))) {
		world_delay(POLL_MS);
		if (world_now_ms() - since_ms > RECOVERY_MS)
			world_fail("%d s after %s, %s", RECOVERY_MS / 1000, event, why);
	}
}

/* Returns when the last over that had to be said again was keyed, or 0 if none had to. */
static int64_t wait_for_service(struct rig *rig, enum side first, int64_t limit_ms)
{
	unsigned int heard[RIG_MAX_LANES] = { 0 }, left = SIDES * rig->lane_count;
	int64_t again_ms = 0;

	for (; left; world_step()) {
		for_each_lane(lane, rig) {
			enum side opener = lane->opener == SIDES ? first : lane->opener;
			unsigned int *count = &heard[lane->index];
			enum trial trial = lane->on_trial ? lane_trial(lane) : TRIAL_OPEN;

			if (trial == TRIAL_LOST && (again_ms = world_now_ms()) > limit_ms)
				world_fail("lane %u still carries nothing from the %s's end",
					   lane->index, side_names[lane->talker]);
			*count += trial == TRIAL_HEARD;
			left -= trial == TRIAL_HEARD;
			if (!lane->on_trial && *count < SIDES && lane_is_quiet(lane, TURN_MS))
				lane_try(lane, *count ? !opener : opener);
		}
		if (world_now_ms() > limit_ms + WAIT_LIMIT_MS)
			world_fail("a lane never fell quiet");
	}
	return again_ms;
}

void assert_recovers(struct rig *rig, enum side first)
{
	int64_t repaired_ms = world_now_ms(), rested_ms, again_ms;

	for_each_lane(lane, rig) {
		lane_unkey(lane, GATEWAY);
		lane_unkey(lane, SERVER);
		lane->on_trial = false;
	}
	wait_for_rest(rig, repaired_ms, "the repair");
	rested_ms = world_now_ms();
	again_ms = wait_for_service(rig, first, repaired_ms + RECOVERY_MS);
	printf("at rest %.1f s after the repair, and in service after %.1f s\n",
	       (double)(rested_ms - repaired_ms) / 1000,
	       (double)(OSMO_MAX(again_ms, rested_ms) - repaired_ms) / 1000);
	wait_for_rest(rig, world_now_ms(), "the test overs");
}
