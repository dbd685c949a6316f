/* A hosted group's rows in the store: one for its state and alerts, and one for each affiliated
 * user. */
#include "iwf/hosting/internal.h"
#include "iwf/text/json_get.h"

static enum urgency state_of(const json_t *object)
{
	for (enum urgency level = 0; level < URGENCY_COUNT; level++) {
		if (json_get_is(object, "state", urgency_name(level)))
			return level;
	}
	return URGENCY_NORMAL;
}

static json_t *pack_location(const struct location *location)
{
	return location->known ? json_pack("[ff]", location->latitude, location->longitude)
			       : json_null();
}

static struct location location_of(const json_t *object)
{
	const json_t *pair = json_object_get(object, "location");

	return (struct location){ json_array_size(pair) == 2,
				  json_number_value(json_array_get(pair, 0)),
				  json_number_value(json_array_get(pair, 1)) };
}

void hosting_persist_group(const struct group *group)
{
	json_t *raisers = json_array(), *alerts = json_array(), *row;
	const struct group_alert *alert;

	for (unsigned int i = 0; i < group->raiser_count; i++)
		json_array_append_new(raisers, json_string(group->raisers[i]));
	llist_for_each_entry(alert, &group->alerts, in_group)
		json_array_append_new(alerts,
				      json_pack("{ss ss so}", "user", alert->user, "organisation",
						alert->organisation, "location",
						pack_location(&alert->location)));
	row = json_pack("{ss ss sI so so}", "group", group->config->uri, "state",
			urgency_name(group->level), "ends_at_ms", (json_int_t)group->ends_at_ms,
			"raisers", raisers, "alerts", alerts);
	store_put(group->hosting->store, STORE_GROUPS, group->config->key, row);
}

void hosting_persist_user(const struct user *user)
{
	const struct group *group = user->group;
	json_t *clients = json_array(), *cancels = json_object(), *row = NULL;
	char key[2 * SIP_URI_SIZE];
	const struct device *device;

	for_each_device(device, user) {
		json_t *own;

		if (device->borrowed)
			continue;
		json_array_append_new(clients, json_string(device->client_id));
		own = json_array();
		hosting_notices_save_cancels(device, own);
		json_object_set_new(cancels, device->client_id, own);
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

/* What is left is by the wall clock, which may have been set back, so it is never above the limit.
 */
static void resume_time_limit(struct group *group, int64_t ends_at_ms)
{
	int64_t limit_ms = group->config->time_limit_ms[group->level], now_ms = clock_wall_ms();
	int64_t left_ms =
		ends_at_ms ? OSMO_MAX(OSMO_MIN(ends_at_ms - now_ms, limit_ms), 0) : limit_ms;

	if (group->level == URGENCY_NORMAL || limit_ms == CLOCK_NEVER)
		return;
	if (left_ms) {
		group->ends_at_ms = now_ms + left_ms;
		clock_timer_start(&group->time_limit, left_ms);
	} else {
		hosting_priority_end_lapsed(group);
	}
}

void hosting_restore_group(struct group *group, const json_t *row)
{
	const json_t *item;
	size_t i;

	group->level = state_of(row);
	json_array_foreach(json_object_get(row, "raisers"), i, item) {
		if (json_is_string(item) && group->raiser_count < HOSTING_MAX_RAISERS) {
			group->raisers[group->raiser_count++] =
				talloc_strdup(group, json_string_value(item));
			OSMO_STRLCPY_ARRAY(group->changed_by, json_string_value(item));
		}
	}
	json_array_foreach(json_object_get(row, "alerts"), i, item) {
		struct group_alert *alert = talloc_zero(group, struct group_alert);

		OSMO_ASSERT(alert);
		OSMO_STRLCPY_ARRAY(alert->user, json_get_text(item, "user"));
		OSMO_STRLCPY_ARRAY(alert->organisation, json_get_text(item, "organisation"));
		alert->location = location_of(item);
		llist_add_tail(&alert->in_group, &group->alerts);
	}
	resume_time_limit(group, json_integer_value(json_object_get(row, "ends_at_ms")));
	if (group->level != URGENCY_NORMAL)
		hosting_log(group, LEVEL_WARNING, "group.priority",
			    LOG_TEXT("to", urgency_name(group->level)),
			    LOG_TEXT("user", group->changed_by),
			    LOG_TEXT("cause", "restored from the store"));
}

static void restore_cancel(struct device *device, const json_t *cancel)
{
	struct group *group = device->user->group;
	struct group_alert alert = { 0 };

	OSMO_STRLCPY_ARRAY(alert.user, json_get_text(cancel, "alert"));
	if (*alert.user) {
		hosting_notice_alert(device, &alert, false, json_get_text(cancel, "by"));
		return;
	}
	if (!*group->changed_by)
		OSMO_STRLCPY_ARRAY(group->changed_by, group->hosting->config->identity);
	device->told = state_of(cancel);
	hosting_notice_state(device);
}

void hosting_restore_user(struct group *group, const json_t *row)
{
	const char *uri = json_get_text(row, "user");
	const struct member_config *member = groups_find_member(group->config, uri);
	struct user *user = member ? hosting_roster_user(group, uri, member) : NULL;
	const json_t *client, *cancel;
	struct device *device;
	size_t i;

	if (!user)
		return;
	if (location_of(row).known)
		user->location = location_of(row);
	json_array_foreach(json_object_get(row, "clients"), i, client) {
		if (json_is_string(client))
			hosting_roster_add_device(user, json_string_value(client));
	}
	for_each_device(device, user) {
		const json_t *cancels =
			json_object_get(json_object_get(row, "cancels"), device->client_id);

		json_array_foreach(cancels, i, cancel)
			restore_cancel(device, cancel);
	}
}
