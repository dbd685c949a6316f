/* What the wall page polls for: totals, and the talkgroups that most deserve the screen. */
#include "iwf/status/internal.h"
#include "state/clock.h"

/* The order in which talkgroups get a place on the screen. */
enum rank {
	RANK_EMERGENCY,
	RANK_PERIL,
	RANK_TALKING,
	RANK_IN_CALL,
	RANK_IDLE,
	RANKS,
};

static enum rank rank_of(const struct talkgroup_status *talkgroup)
{
	enum urgency urgency = bridge_talkgroup_urgency(talkgroup);

	if (urgency != URGENCY_NORMAL)
		return urgency == URGENCY_EMERGENCY ? RANK_EMERGENCY : RANK_PERIL;
	if (talkgroup->talker)
		return RANK_TALKING;
	return talkgroup->call ? RANK_IN_CALL : RANK_IDLE;
}

static json_t *describe(const struct status_talkgroup_row *row)
{
	json_t *entry = bridge_talkgroup_json(&row->status);

	json_object_update_new(entry,
			       json_pack("{si ss ss sb}", "row", row->index, "affiliation",
					 row->affiliation, "urgency",
					 urgency_name(bridge_talkgroup_urgency(&row->status)),
					 "talker_is_radio", row->status.talker_is_radio));
	return entry;
}

static json_t *first_talkgroups(const struct status_snapshot *snapshot)
{
	json_t *list = json_array();

	for (enum rank rank = 0; rank < RANKS; rank++) {
		for (const struct status_talkgroup_row *row = snapshot->talkgroups;
		     row && json_array_size(list) < STATUS_WALL_TALKGROUPS; row = row->next) {
			if (rank_of(&row->status) == rank)
				json_array_append_new(list, describe(row));
		}
	}
	return list;
}

static json_t *radios_in_emergency(const struct status_snapshot *snapshot)
{
	json_t *list = json_array();

	for (const struct status_radio_row *row = snapshot->radios; row; row = row->next)
		json_array_append_new(
			list, json_pack("{ss ss? sI ss si}", "radio", row->status.radio, "name",
					row->status.name, "talkgroup",
					(json_int_t)row->status.talkgroup, "talkgroup_name",
					row->talkgroup_name, "megc", row->status.states.megc));
	return list;
}

static json_t *totals(const struct status_snapshot_counts *counts)
{
	unsigned int all = 0;

	for (int urgency = 0; urgency < URGENCY_COUNT; urgency++)
		all += counts->talkgroups[urgency];
	return json_pack("{si si si si si si}", "talkgroups", all, "emergencies",
			 counts->talkgroups[URGENCY_EMERGENCY], "perils",
			 counts->talkgroups[URGENCY_IMMINENT_PERIL], "calls", counts->calls,
			 "talkers", counts->talkers, "unaffiliated", counts->unaffiliated);
}

void status_write_wall(FILE *out, const struct status_snapshot *snapshot)
{
	char title[256];
	json_t *wall;

	log_clean_text(title, sizeof(title), snapshot->title);
	wall = json_pack("{ss ss sI so so so so}", "version", IWF_VERSION, "title", title, "now_ms",
			 (json_int_t)clock_wall_ms(), "faults", status_faults(snapshot), "totals",
			 totals(&snapshot->counts), "talkgroups", first_talkgroups(snapshot),
			 "radios", radios_in_emergency(snapshot));
	json_object_update(wall, snapshot->rest);
	json_dumpf(wall, out, JSON_COMPACT);
	json_decref(wall);
}
