/* A group's emergency or imminent peril, which outlives its calls, and telling everyone of it. */
#include "iwf/hosting/internal.h"
#include "sip/mcptt/body/id.h"

#define MAX_LOG_FIELDS 12

void hosting_log_write(const struct group *group, enum log_level level, const char *event,
		       const struct log_field *fields, size_t count)
{
	const struct talkgroup_config *talkgroup = group->radios.talkgroup;
	struct log_field all[MAX_LOG_FIELDS] = {
		LOG_TEXT("group", group->config->section.name),
		LOG_NUMBER_IF(talkgroup, "talkgroup", talkgroup ? talkgroup->number : 0),
		LOG_TEXT("group_call", group->call ? group->call->name : NULL),
	};
	size_t own = 3;

	OSMO_ASSERT(own + count <= MAX_LOG_FIELDS);
	memcpy(all + own, fields, count * sizeof(*fields));
	log_write(level, event, all, own + count);
}

/* TS 24.379 6.3.3.1.6, 6.3.3.1.11 and 6.3.3.1.15 */
struct indicators hosting_body_indicators(enum urgency from, enum urgency to)
{
	struct indicators indicators = { 0 };

	if (to == URGENCY_EMERGENCY)
		indicators.emergency = INDICATOR_TRUE;
	else if (from != URGENCY_NORMAL && from != to)
		indicators.emergency = INDICATOR_FALSE;
	if (to == URGENCY_IMMINENT_PERIL)
		indicators.imminent_peril = INDICATOR_TRUE;
	else if (from == URGENCY_IMMINENT_PERIL)
		indicators.imminent_peril = INDICATOR_FALSE;
	return indicators;
}

struct mcptt_info hosting_body_for(const struct device *device, const char *from_user)
{
	struct mcptt_info info = { 0 };

	OSMO_STRLCPY_ARRAY(info.request_uri, device->user->uri);
	OSMO_STRLCPY_ARRAY(info.calling_user, from_user);
	OSMO_STRLCPY_ARRAY(info.calling_group, device->user->group->config->uri);
	OSMO_STRLCPY_ARRAY(info.client_id, device->client_id);
	return info;
}

/* A re-INVITE in the call; outside it a MESSAGE, or for a chat group that is now urgent an INVITE.
 */
static void group_inform(struct group *group)
{
	struct participant *participant;
	struct device *device;
	struct user *user;

	for_each_user(user, group) {
		for_each_device(device, user) {
			if (!device->in_call && device->told != group->level &&
			    !(group->call && group->config->chat &&
			      hosting_call_invite(group->call, device)))
				hosting_notice_state(device);
		}
	}
	if (group->call) {
		for_each_participant(participant, group->call)
			hosting_participant_inform(participant);
	}
	hosting_radios_inform(group);
}

bool hosting_group_was_raised_by(const struct group *group, const char *user)
{
	for (unsigned int i = 0; i < group->raiser_count; i++) {
		if (mcptt_id_equal(group->raisers[i], user))
			return true;
	}
	return false;
}

static void enter(struct group *group, enum urgency level, const char *by, const char *cause)
{
	uint32_t limit_ms = group->config->time_limit_ms[level];

	hosting_log(group, level == URGENCY_NORMAL ? LEVEL_INFO : LEVEL_WARNING, "group.priority",
		    LOG_TEXT("from", urgency_name(group->level)),
		    LOG_TEXT("to", urgency_name(level)), LOG_TEXT("user", by),
		    LOG_TEXT("cause", cause));
	while (group->raiser_count)
		talloc_free(group->raisers[--group->raiser_count]);
	group->level = level;
	group->lapsed = URGENCY_NORMAL;
	if (level == URGENCY_NORMAL)
		limit_ms = CLOCK_NEVER;
	group->ends_at_ms = limit_ms == CLOCK_NEVER ? 0 : clock_wall_ms() + limit_ms;
	clock_timer_start(&group->time_limit, limit_ms);
}

static void conclude(struct group *group, const char *by, struct device *knows)
{
	OSMO_STRLCPY_ARRAY(group->changed_by, by);
	if (knows)
		knows->told = group->level;
	hosting_persist_group(group);
	if (group->call)
		hosting_call_level_changed(group->call);
	group_inform(group);
}

void hosting_priority_raise(struct group *group, enum urgency level, const char *by,
			    struct device *knows)
{
	bool is_second = level == group->level;
	struct device *device;
	struct user *user;

	if (level < group->level || (is_second && hosting_group_was_raised_by(group, by)))
		return;
	if (is_second)
		hosting_log(group, LEVEL_WARNING, "group.priority",
			    LOG_TEXT("to", urgency_name(level)), LOG_TEXT("user", by),
			    LOG_TEXT("cause", "another user has raised it too"));
	else
		enter(group, level, by, NULL);
	if (group->raiser_count < HOSTING_MAX_RAISERS)
		group->raisers[group->raiser_count++] = talloc_strdup(group, by);
	conclude(group, by, knows);
	if (!is_second)
		return;
	/* TS 24.379 10.1.1.4.7: it brings MESSAGEs only, and does not restart TNG2. */
	for_each_user(user, group) {
		for_each_device(device, user) {
			if (device != knows && device->told == level)
				hosting_notice_state(device);
		}
	}
}

void hosting_priority_lower(struct group *group, const char *by, const char *cause,
			    struct device *knows)
{
	enter(group, URGENCY_NORMAL, by, cause);
	conclude(group, by, knows);
}

void hosting_priority_end_lapsed(struct group *group)
{
	enum urgency lapsed = group->level;

	OSMO_STRLCPY_ARRAY(group->changed_by, group->hosting->config->identity);
	enter(group, URGENCY_NORMAL, group->changed_by, "its time limit has passed");
	group->lapsed = lapsed;
	hosting_persist_group(group);
}

/* 6.3.3.1.16: the call and any alerts go on. */
static void on_time_limit(void *data)
{
	struct group *group = data;

	hosting_priority_lower(group, group->hosting->config->identity, "its time limit has passed",
			       NULL);
}

static int group_destroy(struct group *group)
{
	osmo_timer_del(&group->time_limit);
	osmo_timer_del(&group->radios.timer);
	talloc_free_children(group);
	return 0;
}

struct group *hosting_group_new(struct hosting *hosting, const struct group_config *config)
{
	struct group *group = talloc_zero(hosting, struct group);

	OSMO_ASSERT(group);
	group->hosting = hosting;
	group->config = config;
	INIT_LLIST_HEAD(&group->users);
	INIT_LLIST_HEAD(&group->alerts);
	osmo_timer_setup(&group->time_limit, on_time_limit, group);
	hosting_radios_init(group);
	talloc_set_destructor(group, group_destroy);
	return group;
}
