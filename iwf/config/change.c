#include "iwf/config/change.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/differences.h"
#include "iwf/config/talkgroups.h"

struct section_list {
	struct named_section **sections;
	unsigned int count;
	size_t size; /* of one */
};

#define LIST(list, count) \
	((struct section_list){ (struct named_section **)(list), count, sizeof(**(list)) })

static struct section_list list_of(const struct config *config, enum section_kind kind)
{
	if (kind == SECTION_MCPTT)
		return LIST(config->systems, config->system_count);
	if (kind == SECTION_LINK)
		return LIST(config->links, config->link_count);
	if (kind == SECTION_GROUP)
		return LIST(config->groups, config->group_count);
	return LIST(config->state_peers, config->state_peer_count);
}

static struct named_section *find_named(struct section_list list, const char *name)
{
	for (unsigned int i = 0; i < list.count; i++) {
		if (!strcasecmp(list.sections[i]->name, name))
			return list.sections[i];
	}
	return NULL;
}

static void match_sections(struct config_change *change, enum section_kind kind)
{
	struct section_list old = list_of(&change->before, kind),
			    new = list_of(change->fresh, kind);
	const char *type = settings_sections[kind].name;

	change->sections[kind] = talloc_zero_array(change, struct named_section *, old.count);
	OSMO_ASSERT(change->sections[kind]);
	for (unsigned int i = 0; i < old.count; i++) {
		const struct named_section *was = old.sections[i];
		struct named_section *is = find_named(new, was->name);

		if (!is)
			differences_note(change, "[%s %s] is removed", type, was->name);
		else if (differences_in_settings(change, kind, is->name, was->texts, is->texts) !=
			 RELOAD_RENEWS)
			change->sections[kind][i] = is;
		if (is && kind == SECTION_GROUP)
			differences_in_members(change, change->before.groups[i],
					       change->fresh->groups[is->index]);
	}
	for (unsigned int i = 0; i < new.count; i++) {
		if (!find_named(old, new.sections[i]->name))
			differences_note(change, "[%s %s] is added", type, new.sections[i]->name);
	}
}

static bool has_same_system(const struct config_change *change, const struct talkgroup_config *was,
			    const struct talkgroup_config *is)
{
	if (was->hosted)
		return is->hosted &&
		       is->hosted == change_section(change, SECTION_GROUP, &was->hosted->section);
	return is->system == change_section(change, SECTION_MCPTT, &was->system->section);
}

/* Pairs old rows with fresh ones by their MCPTT group, walking the two sorted indexes together. */
static void match_rows(struct config_change *change)
{
	const struct config *old = &change->before, *new = change->fresh;
	unsigned int i = 0, j = 0;

	change->rows =
		talloc_zero_array(change, const struct talkgroup_config *, old->talkgroup_count);
	change->rows_kept = talloc_zero_array(change, bool, old->talkgroup_count);
	OSMO_ASSERT(change->rows && change->rows_kept);
	while (i < old->talkgroup_count || j < new->talkgroup_count) {
		int order = i == old->talkgroup_count	? 1
			    : j == new->talkgroup_count ? -1
							: strcmp(old->by_group[i]->group_key,
								 new->by_group[j]->group_key);
		const struct talkgroup_config *was = order <= 0 ? old->by_group[i++] : NULL;
		const struct talkgroup_config *is = order >= 0 ? new->by_group[j++] : NULL;

		differences_in_row(change, was, is);
		if (!was || !is)
			continue;
		change->rows[talkgroup_index(old, was)] = is;
		change->rows_kept[talkgroup_index(old, was)] = has_same_system(change, was, is);
	}
}

struct config_change *change_new(void *ctx, const struct config *running, struct config *fresh)
{
	struct config_change *change = talloc_zero(ctx, struct config_change);

	OSMO_ASSERT(change);
	change->fresh = talloc_steal(change, fresh);
	change->before = *running;
	change->summary = talloc_strdup(change, "");
	for (enum section_kind kind = 0; kind < SECTION_FIRST_NAMED; kind++)
		differences_in_settings(change, kind, NULL, running->texts[kind],
					fresh->texts[kind]);
	for (enum section_kind kind = SECTION_FIRST_NAMED; kind < SECTION_KINDS; kind++)
		match_sections(change, kind);
	differences_in_radios(change, running, fresh);
	match_rows(change);
	return change;
}

const void *change_section(const struct config_change *change, enum section_kind kind,
			   const struct named_section *running)
{
	return change->sections[kind][running->index];
}

bool change_carries_on(const struct config_change *change, enum section_kind kind,
		       const struct named_section *fresh)
{
	for (unsigned int i = 0; i < list_of(&change->before, kind).count; i++) {
		if (change->sections[kind][i] == fresh)
			return true;
	}
	return false;
}

const struct talkgroup_config *change_row(const struct config_change *change,
					  const struct talkgroup_config *old)
{
	return change->rows[talkgroup_index(&change->before, old)];
}

bool change_keeps_row(const struct config_change *change, const struct talkgroup_config *old)
{
	return change->rows_kept[talkgroup_index(&change->before, old)];
}

/*
 * Copies each kept section's fresh settings into the running struct, and lists that struct in the
 * fresh configuration, so that pointers to it stay good.
 */
static void keep_sections(struct config_change *change, enum section_kind kind)
{
	struct section_list old = list_of(&change->before, kind),
			    new = list_of(change->fresh, kind);

	for (unsigned int i = 0; i < old.count; i++) {
		const struct named_section *successor = change->sections[kind][i];

		if (!successor)
			continue;
		memcpy(old.sections[i], successor, old.size);
		new.sections[successor->index] = talloc_steal(change->fresh, old.sections[i]);
	}
}

static void point_rows_at_sections(struct config *config)
{
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		struct talkgroup_config *row = &config->talkgroups[i];

		row->link = config->links[row->link->section.index];
		if (row->hosted)
			row->hosted = config->groups[row->hosted->section.index];
		row->system = row->hosted ? &row->hosted->as_system
					  : config->systems[row->system->section.index];
	}
	for (unsigned int i = 0; i < config->group_count; i++) {
		struct member_config *members = config->groups[i]->members;

		for (unsigned int j = 0; j < config->groups[i]->member_count; j++)
			members[j].system = config->systems[members[j].system->section.index];
	}
}

void change_apply(struct config_change *change, struct config *running, struct config **storage)
{
	for (enum section_kind kind = SECTION_FIRST_NAMED; kind < SECTION_KINDS; kind++)
		keep_sections(change, kind);
	point_rows_at_sections(change->fresh);
	change->fresh->generation = running->generation + 1;
	*running = *change->fresh;
	talloc_steal(change, *storage);
	*storage = talloc_steal(NULL, change->fresh);
}
