#include "iwf/config/differences.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/groups.h"
#include "iwf/config/radios.h"

struct tally {
	unsigned int kept;
	unsigned int changed;
};

void differences_note(struct config_change *change, const char *format, ...)
{
	va_list arguments;

	if (change->differences++ >= CHANGE_MAX_LINES)
		return;
	va_start(arguments, format);
	change->summary = talloc_vasprintf_append_buffer(change->summary, format, arguments);
	change->summary = talloc_strdup_append_buffer(change->summary, "\n");
	va_end(arguments);
}

enum reload_effect differences_in_settings(struct config_change *change, enum section_kind kind,
					   const char *name, const char *const *old,
					   const char *const *new)
{
	const struct section_type *type = &settings_sections[kind];
	enum reload_effect most = RELOAD_APPLIES;

	for (unsigned int i = 0; i < type->count; i++) {
		enum reload_effect effect = settings_reload_effect(kind, i);

		if (!strcmp(old[i], new[i]))
			continue;
		most = OSMO_MAX(most, effect);
		differences_note(change, "[%s%s%s] %s is now %s%s", type->name, name ? " " : "",
				 name ? name : "", type->settings[i].key,
				 *new[i] ? new[i] : "unset",
				 effect == RELOAD_RENEWS ? ", so it starts afresh" : "");
	}
	return most;
}

static bool is_same_row(const struct talkgroup_config *a, const struct talkgroup_config *b)
{
	return a->number == b->number && !strcmp(a->name, b->name) &&
	       !strcasecmp(a->link->section.name, b->link->section.name) &&
	       !strcasecmp(a->system->section.name, b->system->section.name) &&
	       a->call_type == b->call_type && a->chat == b->chat &&
	       a->manual_answer == b->manual_answer && a->announces_all == b->announces_all;
}

void differences_in_row(struct config_change *change, const struct talkgroup_config *old,
			const struct talkgroup_config *new)
{
	const struct talkgroup_config *row = new ? new : old;

	OSMO_ASSERT(row);
	if (!old || !new || !is_same_row(old, new))
		differences_note(change, "talkgroup %s/%u (%s) is %s", row->link->section.name,
				 row->number, row->group,
				 !old  ? "added"
				 : new ? "changed"
				       : "removed");
}

static void note_tally(struct config_change *change, const char *what, struct tally tally,
		       unsigned int old_count, unsigned int new_count)
{
	if (tally.changed || tally.kept != old_count || tally.kept != new_count)
		differences_note(change, "%s: %u added, %u changed, %u removed", what,
				 new_count - tally.kept, tally.changed, old_count - tally.kept);
}

static bool is_same_radio(const struct radio_config *a, const struct radio_config *b)
{
	return a->rights == b->rights && !strcmp(a->name, b->name) && !strcmp(a->user, b->user) &&
	       !strcmp(a->talkgroups, b->talkgroups) && !strcmp(a->notify, b->notify) &&
	       !strcmp(a->emergency_groups, b->emergency_groups) &&
	       (isnan(a->latitude) ? isnan(b->latitude)
				   : a->latitude == b->latitude && a->longitude == b->longitude);
}

void differences_in_radios(struct config_change *change, const struct config *old,
			   const struct config *new)
{
	struct tally tally = { 0 };

	for (unsigned int i = 0, next = 0; i < old->radio_count; i++) {
		const char *id = old->radios[i].id;
		/* An edit leaves most rows in their order, which saves the search. */
		const struct radio_config *radio =
			next < new->radio_count && !strcmp(new->radios[next].id, id)
				? &new->radios[next]
				: radios_find(new, id);

		next = radio ? radio - new->radios + 1 : next;
		tally.kept += radio != NULL;
		tally.changed += radio && !is_same_radio(radio, &old->radios[i]);
	}
	note_tally(change, "radios", tally, old->radio_count, new->radio_count);
}

static bool is_same_member(const struct member_config *a, const struct member_config *b)
{
	return !strcmp(a->name, b->name) &&
	       !strcasecmp(a->system->section.name, b->system->section.name) &&
	       a->required == b->required && a->priority == b->priority && a->type == b->type &&
	       a->rights == b->rights && location_equal(&a->location, &b->location);
}

void differences_in_members(struct config_change *change, const struct group_config *old,
			    const struct group_config *new)
{
	struct tally tally = { 0 };

	for (unsigned int i = 0; i < old->member_count; i++) {
		const struct member_config *was = &old->members[i];
		const struct member_config *is = groups_find_member(new, was->user);

		if (!is || strcmp(is->key, was->key) != 0)
			continue;
		tally.kept++;
		tally.changed += !is_same_member(was, is);
	}
	note_tally(change, talloc_asprintf(change, "members of [group %s]", new->section.name),
		   tally, old->member_count, new->member_count);
}
