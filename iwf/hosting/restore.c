#include "iwf/hosting/restore.h"

#include "iwf/hosting/alerts.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/priority.h"
#include "iwf/hosting/roster.h"
#include "iwf/text/json_get.h"

static enum urgency state_of(const json_t *object)
{
	for (enum urgency level = 0; level < URGENCY_COUNT; level++) {
		if (json_get_is(object, "state", urgency_name(level)))
			return level;
	}
	return URGENCY_NORMAL;
}

static struct location location_of(const json_t *object)
{
	const json_t *pair = json_object_get(object, "location");

	return (struct location){ json_array_size(pair) == 2,
				  json_number_value(json_array_get(pair, 0)),
				  json_number_value(json_array_get(pair, 1)) };
}

/*
 * Restarts the state's time limit with what is left of it. The wall clock may have been set back,
 * so that is capped at the whole limit.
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

static void restore_group(struct group *group, const json_t *row)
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
	json_array_foreach(json_object_get(row, "ended_in_call"), i, item)
		group->lapsed |= 1U << state_of(item);
	if (group->lapsed && !*group->changed_by)
		OSMO_STRLCPY_ARRAY(group->changed_by, group->hosting->config->identity);
	/* From here on it is each user's own row that keeps those cancels. */
	if (group->lapsed)
		hosting_persist_group(group);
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
		if (!hosting_group_find_alert(group, alert.user))
			hosting_notice_alert(device, &alert, false, json_get_text(cancel, "by"));
		return;
	}
	if (!*group->changed_by)
		OSMO_STRLCPY_ARRAY(group->changed_by, group->hosting->config->identity);
	device->told = state_of(cancel);
	hosting_notice_state(device);
}

static void restore_user(struct group *group, const json_t *row)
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

/* Tells a user's devices all that stands, since the store does not say who had been told. */
static void tell_user(struct user *user)
{
	struct device *device;

	for_each_device(device, user) {
		hosting_alerts_tell(device);
		hosting_notice_state(device);
	}
}

static void tell_everyone(struct group *group)
{
	struct user *user;

	for_each_user(user, group)
		tell_user(user);
}

/* Returns the group that a row of the store belongs to, or NULL if that is not configured. */
static struct group *group_of(const struct hosting *hosting, const json_t *row)
{
	const struct group_config *config =
		groups_find(hosting->config, json_get_text(row, "group"));

	return config ? hosting->groups[config->section.index] : NULL;
}

static void read_rows(struct hosting *hosting)
{
	json_t *rows = json_copy(store_rows(hosting->store, STORE_GROUPS)), *row;
	const char *key;

	json_object_foreach(rows, key, row) {
		struct group *group = group_of(hosting, row);

		if (group && !group->restored)
			(json_object_get(row, "user") ? restore_user : restore_group)(group, row);
	}
	json_decref(rows);
}

static void restore_user_late(struct group *group, const json_t *row)
{
	struct device *device;
	struct user *user;

	restore_user(group, row);
	user = hosting_roster_find(group, json_get_text(row, "user"));
	if (!user)
		return;
	tell_user(user);
	for_each_device(device, user)
		hosting_call_catch_up(device);
}

void hosting_restore_late(void *data, const char *key, const json_t *row)
{
	const struct hosting *hosting = data;
	struct group *group = group_of(hosting, row);

	(void)key;
	if (!group)
		return;
	if (json_object_get(row, "user")) {
		restore_user_late(group, row);
		return;
	}
	restore_group(group, row);
	hosting_priority_announce(group);
	tell_everyone(group);
}

void hosting_restore(struct hosting *hosting)
{
	read_rows(hosting);
	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		if (!hosting->groups[i]->restored)
			tell_everyone(hosting->groups[i]);
		hosting->groups[i]->restored = true;
	}
}
