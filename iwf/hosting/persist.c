#include "iwf/hosting/persist.h"

#include "iwf/hosting/roster.h"

static json_t *pack_location(const struct location *location)
{
	return location->known ? json_pack("[ff]", location->latitude, location->longitude)
			       : json_null();
}

void hosting_persist_group(const struct group *group)
{
	json_t *raisers = json_array(), *alerts = json_array(), *ended = json_array(), *row;
	const struct group_alert *alert;

	for (unsigned int i = 0; i < group->raiser_count; i++)
		json_array_append_new(raisers, json_string(group->raisers[i]));
	llist_for_each_entry(alert, &group->alerts, in_group)
		json_array_append_new(alerts,
				      json_pack("{ss ss so}", "user", alert->user, "organisation",
						alert->organisation, "location",
						pack_location(&alert->location)));
	for (enum urgency level = 0; level < URGENCY_COUNT; level++) {
		if (group->ended_in_call >> level & 1)
			json_array_append_new(ended,
					      json_pack("{ss}", "state", urgency_name(level)));
	}
	row = json_pack("{ss ss sI so so so}", "group", group->config->uri, "state",
			urgency_name(group->level), "ends_at_ms", (json_int_t)group->ends_at_ms,
			"raisers", raisers, "alerts", alerts, "ended_in_call", ended);
	store_put(group->hosting->store, STORE_GROUPS, group->config->key, row);
}

void hosting_persist_user(const struct user *user)
{
	const struct group *group = user->group;
	json_t *clients = json_array(), *cancels = json_object(), *row = NULL;
	char key[2 * SIP_URI_SIZE];
	const struct device *device;

	for_each_device(device, user) {
		if (device->borrowed)
			continue;
		json_array_append_new(clients, json_string(device->client_id));
		json_object_set(cancels, device->client_id, device->cancels);
	}
	if (json_array_size(clients))
		row = json_pack("{ss ss sO sO so}", "group", group->config->uri, "user", user->uri,
				"clients", clients, "cancels", cancels, "location",
				pack_location(&user->location));
	json_decref(clients);
	json_decref(cancels);
	snprintf(key, sizeof(key), "%s %s", group->config->key, user->key);
	store_put(group->hosting->store, STORE_GROUPS, key, row);
}
