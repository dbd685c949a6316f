#include "iwf/hosting/priority.h"

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/radio_leg.h"
#include "iwf/hosting/roster.h"
#include "iwf/hosting/telling.h"

/*
 * Tells the group's state to everyone who does not know it. A device in the call gets a re-INVITE.
 * One outside gets a MESSAGE, or an INVITE if this is a chat group that is now urgent.
 */
static void group_inform(struct group *group)
{
	bool invites = group->call && group->config->chat;
	struct participant *participant;
	struct device *device;
	struct user *user;

	for_each_user(user, group) {
		for_each_device(device, user) {
			if (device->in_call || device->told == group->level)
				continue;
			if (!invites || hosting_call_invite(group->call, device))
				hosting_notice_state(device);
		}
	}
	if (group->call) {
		for_each_participant(participant, group->call)
			hosting_tell_state(participant);
	}
	hosting_radios_inform(group);
}

void hosting_priority_announce(struct group *group)
{
	if (group->call)
		hosting_call_level_changed(group->call);
	group_inform(group);
}

/* Puts the group in a new state, and starts that state's time limit. */
static void enter(struct group *group, enum urgency level, const char *by, const char *cause)
{
	uint32_t limit_ms = group->config->time_limit_ms[level];

	hosting_log(group, level == URGENCY_NORMAL ? LEVEL_INFO : LEVEL_WARNING, "group.priority",
		    LOG_TEXT("from", urgency_name(group->level)),
		    LOG_TEXT("to", urgency_name(level)), LOG_TEXT("user", by),
		    LOG_TEXT("cause", cause));
	while (group->raiser_count)
		talloc_free(group->raisers[--group->raiser_count]);
	if (group->call && group->level != URGENCY_NORMAL)
		group->ended_in_call |= 1U << group->level;
	group->level = level;
	group->lapsed = 0;
	if (level == URGENCY_NORMAL)
		limit_ms = CLOCK_NEVER;
	group->ends_at_ms = limit_ms == CLOCK_NEVER ? 0 : clock_wall_ms() + limit_ms;
	clock_timer_start(&group->time_limit, limit_ms);
}

/* Saves a change of state, and tells the call and everyone else of it. */
static void conclude(struct group *group, const char *by, struct device *knows)
{
	OSMO_STRLCPY_ARRAY(group->changed_by, by);
	if (knows)
		knows->told = group->level;
	hosting_persist_group(group);
	hosting_priority_announce(group);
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
	/*
	 * TS 24.379 10.1.1.4.7: a second user's raise is told by MESSAGE only, and does not restart
	 * the time limit.
	 */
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
	unsigned int lapsed = group->lapsed | 1U << group->level;

	OSMO_STRLCPY_ARRAY(group->changed_by, group->hosting->config->identity);
	enter(group, URGENCY_NORMAL, group->changed_by, "its time limit has passed");
	group->lapsed = lapsed;
	hosting_persist_group(group);
}

/* Ends the state at its time limit. The call and any alerts go on (TS 24.379 6.3.3.1.16). */
static void on_time_limit(void *data)
{
	struct group *group = data;

	hosting_priority_lower(group, group->hosting->config->identity, "its time limit has passed",
			       NULL);
}

void hosting_priority_init(struct group *group)
{
	osmo_timer_setup(&group->time_limit, on_time_limit, group);
}
