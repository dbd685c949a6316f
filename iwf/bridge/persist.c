/* A talkgroup's row in the store: the states that outlive a call, and so a restart. */
#include "iwf/bridge/internal.h"

#define CAUSE "restored from the store"

static void add_radio(void *radios, const struct priority_saved *saved)
{
	json_array_append_new(radios,
			      json_pack("{ss sb sb sb}", "radio", saved->radio, "mes", saved->mes,
					"raised_emergency", saved->raised_emergency, "raised_peril",
					saved->raised_peril));
}

static void save(void *data)
{
	struct talkgroup *talkgroup = data;
	const struct priority_roster *roster = priority_group_roster(talkgroup->priority);
	bool emergency = roster->view.meg == MEG_IN_PROGRESS,
	     peril = roster->view.mig == MIG_IN_PROGRESS;
	json_t *radios = json_array();

	osmo_timer_del(&talkgroup->save_timer);
	priority_roster_save(roster, add_radio, radios);
	store_put(talkgroup->bridge->store, STORE_PRIORITY, talkgroup->config->group_key,
		  emergency || peril || json_array_size(radios)
			  ? json_pack("{sb sb sO}", "emergency", emergency, "imminent_peril", peril,
				      "radios", radios)
			  : NULL);
	json_decref(radios);
}

void saved_priority_restore(struct talkgroup *talkgroup)
{
	json_t *row = json_object_get(store_rows(talkgroup->bridge->store, STORE_PRIORITY),
				      talkgroup->config->group_key);
	struct priority_roster *roster = priority_group_roster(talkgroup->priority);
	json_t *radio;
	size_t i;

	osmo_timer_setup(&talkgroup->save_timer, save, talkgroup);
	if (json_is_true(json_object_get(row, "emergency")))
		priority_roster_apply(roster, NULL, PRIORITY_NO_EVENT, PRIORITY_EMERGENCY_ANNOUNCED,
				      CAUSE);
	if (json_is_true(json_object_get(row, "imminent_peril")))
		priority_roster_apply(roster, NULL, PRIORITY_NO_EVENT, PRIORITY_PERIL_ANNOUNCED,
				      CAUSE);
	json_array_foreach(json_object_get(row, "radios"), i, radio) {
		struct priority_saved saved = {
			json_string_value(json_object_get(radio, "radio")),
			json_is_true(json_object_get(radio, "mes")),
			json_is_true(json_object_get(radio, "raised_emergency")),
			json_is_true(json_object_get(radio, "raised_peril"))
		};

		if (saved.radio && strlen(saved.radio) < RADIO_ID_SIZE)
			priority_roster_restore(roster, &saved, CAUSE);
	}
}

void saved_priority_changed(struct talkgroup *talkgroup)
{
	clock_timer_start(&talkgroup->save_timer, 0);
}

void saved_priority_close(struct talkgroup *talkgroup)
{
	if (osmo_timer_pending(&talkgroup->save_timer))
		save(talkgroup);
}
