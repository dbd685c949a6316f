#include "iwf/config/groups.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/cells.h"
#include "iwf/config/number.h"
#include "iwf/config/talkgroups.h"
#include "iwf/text/choice.h"
#include "iwf/text/suggest.h"
#include "sip/mcptt/body/id.h"

#define EARTH_RADIUS_M 6371000.0

enum {
	USER,
	NAME,
	SYSTEM,
	REQUIRED,
	PRIORITY,
	TYPE,
	RIGHTS,
	LATITUDE,
	LONGITUDE
};

static const struct table_column columns[] = {
	[USER] = { { "MCPTT ID" }, .required = true }, [NAME] = { .names = { "Name" } },
	[SYSTEM] = { .names = { "System" } },	       [REQUIRED] = { .names = { "Required" } },
	[PRIORITY] = { .names = { "Priority" } },      [TYPE] = { .names = { "Participant Type" } },
	[RIGHTS] = { .names = { "Rights" } },	       [LATITUDE] = { .names = { "Latitude" } },
	[LONGITUDE] = { .names = { "Longitude" } },
};

const char *const config_member_required_names[] = { "no", "if-affiliated", "always", NULL };
const char *const config_member_type_names[] = { "user", "dispatcher", "gateway", "receive-only",
						 NULL };

struct reading {
	struct config *config;
	struct group_config *group;
};

static int read_priority(const struct config *config, const struct table_row *row)
{
	uint64_t priority = config->floor_priority[URGENCY_NORMAL];

	if (*row->cells[PRIORITY] &&
	    (number_parse(&priority, row->cells[PRIORITY]) || !priority || priority > UINT8_MAX))
		ROW_FAULT(row, "Priority '%.40s': it must be a number from 1 to 255",
			  row->cells[PRIORITY]);
	return (int)(priority & UINT8_MAX);
}

/*
 * Reads a Participant Type. An agency's own word, such as "first responder", means an ordinary
 * user. A misspelt "receive-only" is a fault, since it would let that member talk.
 */
static enum member_type read_type(const struct table_row *row)
{
	const char *cell = row->cells[TYPE];
	int type = choice_index(config_member_type_names, cell);

	if (type < 0 && suggest_nearest(cell, &config_member_type_names[MEMBER_RECEIVE_ONLY], 1))
		ROW_FAULT(row, "Participant Type '%.40s': did you mean 'receive-only'?", cell);
	return OSMO_MAX(type, 0);
}

static bool take_row(void *user, const struct table_row *row)
{
	struct config *config = ((struct reading *)user)->config;
	struct group_config *group = ((struct reading *)user)->group;
	struct member_config member = {
		.line = row->line,
		.user = row->cells[USER],
		.name = row->cells[NAME],
		.system = cell_section(row, "System", row->cells[SYSTEM], "mcptt",
				       (void *const *)config->systems, config->system_count),
		.required = cell_choice(row, "Required", row->cells[REQUIRED],
					config_member_required_names),
		.priority = read_priority(config, row),
		.type = read_type(row),
		.rights = cell_rights(row, row->cells[RIGHTS]),
		.location = cell_location(row, row->cells[LATITUDE], row->cells[LONGITUDE]),
	};
	struct mcptt_id uri;
	const char *why;

	if (group->member_count == CONFIG_MAX_MEMBERS) {
		ROW_FAULT(row, "there are more than %d members", CONFIG_MAX_MEMBERS);
		return false;
	}
	if (mcptt_id_parse(&uri, member.user, &why))
		ROW_FAULT(row, "MCPTT ID '%.100s' is not a SIP URI or a tel URI: %s", member.user,
			  why);
	if (member.system && member.system->attach != ATTACH_SERVER)
		ROW_FAULT(row, "system '%s' has us as its client, so its users cannot be members",
			  member.system->section.name);
	if (why || !config->system_count)
		return true;
	member.key = table_keep(row, uri.key);
	if (group->member_count == talloc_array_length(group->members))
		group->members = talloc_realloc(config, group->members, struct member_config,
						2 * group->member_count + 16);
	OSMO_ASSERT(group->members);
	group->members[group->member_count++] = member;
	return true;
}

static int compare_members(const void *a, const void *b)
{
	return strcmp(((const struct member_config *)a)->key,
		      ((const struct member_config *)b)->key);
}

static void read_members(struct config *config, struct group_config *group,
			 struct problems *problems)
{
	unsigned int room = port_range_calls(&config->media_ports);

	table_read(config, group->members_path, columns, ARRAY_SIZE(columns), take_row,
		   &(struct reading){ config, group }, problems);
	if (!config->system_count)
		problems_warn(
			problems, group->members_path, 0,
			"no member of [group %s] can take part, since there is no [mcptt NAME] section to reach them through",
			group->section.name);
	else if (!group->member_count && !problems->count)
		problems_warn(problems, group->members_path, 0, "[group %s] has no members",
			      group->section.name);
	if (group->member_count)
		qsort(group->members, group->member_count, sizeof(*group->members),
		      compare_members);
	for (unsigned int i = 1; i < group->member_count; i++) {
		const struct member_config *pair = &group->members[i - 1];

		if (!compare_members(pair, pair + 1))
			problems_add(problems, group->members_path,
				     OSMO_MAX(pair[0].line, pair[1].line),
				     "%s is already on line %u", pair->user,
				     OSMO_MIN(pair[0].line, pair[1].line));
	}
	/* If `room` is 0, [media] ports is itself wrong, and that has been reported. */
	if (room && OSMO_MIN(group->member_count, (unsigned int)group->max_participants) > room)
		problems_add(
			problems, group->members_path, 0,
			"each of the %u members takes %d ports in a call, and [media] ports has room for %u",
			group->member_count, PORTS_PER_CALL, room);
}

void groups_read(struct config *config, struct problems *problems)
{
	for (unsigned int i = 0; i < config->group_count; i++) {
		if (config->groups[i]->members_path)
			read_members(config, config->groups[i], problems);
	}
}

void groups_check_radios(const struct config *config, const char *path, struct problems *problems)
{
	for (unsigned int i = 0; i < config->group_count; i++) {
		const struct group_config *group = config->groups[i];

		if (group->radios_required && !talkgroups_find_group(config, group->uri))
			problems_add(
				problems, path, group->section.line,
				"[group %s] has radios-required = yes, and no radios: no row of the talkgroups file has its uri",
				group->section.name);
	}
}

struct group_config *groups_find(const struct config *config, const char *uri)
{
	struct mcptt_id parsed;

	if (!config->group_count || mcptt_id_parse(&parsed, uri, NULL))
		return NULL;
	for (unsigned int i = 0; i < config->group_count; i++) {
		if (config->groups[i]->key && !strcmp(config->groups[i]->key, parsed.key))
			return config->groups[i];
	}
	return NULL;
}

const struct member_config *groups_find_member(const struct group_config *group, const char *user)
{
	const struct member_config *member;
	struct mcptt_id uri;

	if (!group->member_count || mcptt_id_parse(&uri, user, NULL))
		return NULL;
	member = bsearch(&(struct member_config){ .key = uri.key }, group->members,
			 group->member_count, sizeof(*member), compare_members);
	for (unsigned int i = 0; !member && i < group->member_count; i++) {
		const struct member_config *other = &group->members[i];

		if (other->type == MEMBER_GATEWAY && mcptt_id_is_in_domain(other->user, uri.domain))
			member = other;
	}
	return member;
}

/* The distance from the centre comes from the haversine formula. */
bool groups_area_has(const struct area *area, const struct location *location)
{
	const double radians = M_PI / 180;
	const struct location *centre = &area->centre;
	double north = sin((location->latitude - centre->latitude) * radians / 2);
	double east = sin((location->longitude - centre->longitude) * radians / 2);
	double chord = north * north + cos(centre->latitude * radians) *
					       cos(location->latitude * radians) * east * east;

	return centre->known && location->known &&
	       2 * EARTH_RADIUS_M * asin(sqrt(fmin(chord, 1))) <= area->radius_m;
}
