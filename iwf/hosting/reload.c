/*
 * Takes the hosted groups through a reload. A call goes on, without those who are no longer members
 * or have moved to another system.
 */
#include "iwf/hosting/affiliation.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/roster.h"
#include "iwf/mcptt/system.h"

#define NO_MEMBER "a reload has taken it off the members file"
#define OTHER_SYSTEM "a reload has changed its system"

static bool stays_on_its_system(const struct config_change *change,
				const struct member_config *member,
				const struct member_config *next)
{
	return next->system == change_section(change, SECTION_MCPTT, &member->system->section);
}

static void let_members_go(struct group *group, const struct group_config *next,
			   const struct config_change *change)
{
	struct participant *participant, *following;
	const struct member_config *member;
	struct user *user, *after;

	llist_for_each_entry_safe(user, after, &group->users, in_group) {
		member = groups_find_member(next, user->uri);
		if (!member)
			hosting_affiliation_remove(user, NO_MEMBER);
		else if (!stays_on_its_system(change, user->member, member))
			hosting_affiliation_eject(user, OTHER_SYSTEM);
	}
	if (!group->call)
		return;
	/*
	 * A radio that calls through a gateway may have a row of its own, so that is checked too.
	 */
	llist_for_each_entry_safe(participant, following, &group->call->participants, in_call) {
		member = groups_find_member(next, participant->user);
		if (!member || !stays_on_its_system(change, participant->member, member))
			hosting_participant_leave(participant, member ? OTHER_SYSTEM : NO_MEMBER);
	}
}

/*
 * Frees a group that is no longer configured. Its state and affiliations stay in the store, for any
 * later section with the same `uri`.
 */
static void let_group_go(struct group *group)
{
	struct user *user;

	for_each_user(user, group)
		hosting_affiliation_eject(user, NULL);
	talloc_free(group);
}

void hosting_let_go(struct hosting *hosting, const struct config_change *change)
{
	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		struct group *group = hosting->groups[i];
		const struct group_config *next =
			change_section(change, SECTION_GROUP, &group->config->section);

		if (group->radios.talkgroup && !change_keeps_row(change, group->radios.talkgroup))
			group->radios.talkgroup = NULL;
		if (group->call && (!next || !next->enabled || next->chat != group->config->chat))
			hosting_call_close(group->call, next ? "a reload has changed the group"
							     : "a reload has removed the group");
		if (next) {
			let_members_go(group, next, change);
		} else {
			let_group_go(group);
			hosting->groups[i] = NULL;
		}
	}
}

static void follow_member(struct user *user)
{
	struct group *group = user->group;
	const struct member_config *member = groups_find_member(group->config, user->uri);
	bool has_new_system = member->system != user->member->system;
	struct device *device;

	if (!location_equal(&member->location, &user->member->location))
		user->location = member->location;
	user->member = member;
	user->system = mcptt_systems_find(group->hosting->systems, member->system);
	for_each_device(device, user) {
		if (has_new_system && group->call)
			hosting_call_invite(group->call, device);
	}
}

static void follow_members(struct group *group)
{
	struct participant *participant;
	struct user *user;

	if (group->call) {
		for_each_participant(participant, group->call)
			participant->member = groups_find_member(group->config, participant->user);
	}
	for_each_user(user, group)
		follow_member(user);
}

void hosting_follow(struct hosting *hosting, const struct config_change *change)
{
	struct group **groups = hosting->groups;

	hosting->groups = talloc_zero_array(hosting, struct group *, hosting->config->group_count);
	OSMO_ASSERT(hosting->groups);
	for (unsigned int i = 0; i < change->before.group_count; i++) {
		struct group *group = groups[i];

		if (!group)
			continue;
		hosting->groups[group->config->section.index] = group;
		if (group->radios.talkgroup)
			group->radios.talkgroup = change_row(change, group->radios.talkgroup);
		follow_members(group);
	}
	talloc_free(groups);
	hosting_add_groups(hosting);
}
