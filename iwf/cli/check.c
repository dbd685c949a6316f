/* `iwf check`: prints the mapping as it was understood, and the warnings about it. */
#include <math.h>
#include <stdio.h>

#include "iwf/bridge/bridge.h"
#include "iwf/cli/columns.h"
#include "iwf/cli/commands.h"
#include "iwf/cli/report.h"
#include "iwf/config/cells.h"
#include "iwf/config/groups.h"
#include "iwf/config/radios.h"
#include "iwf/control/exit_status.h"

static json_t *location_of(bool known, double latitude, double longitude)
{
	return known ? json_sprintf("%.5f,%.5f", latitude, longitude) : json_null();
}

static json_t *uris_of(const char *list)
{
	json_t *uris = json_array();
	char uri[SIP_URI_SIZE];

	while (radio_list_next(&list, uri))
		json_array_append_new(uris, json_string(uri));
	return uris;
}

static json_t *talkgroup_row(const void *source, size_t index)
{
	return bridge_describe_talkgroup(&((const struct config *)source)->talkgroups[index]);
}

static void add_talkgroup(void *user, const struct radio_config *radio,
			  const struct talkgroup_config *talkgroup)
{
	(void)radio;
	json_array_append_new(
		user, json_sprintf("%s/%u", talkgroup->link->section.name, talkgroup->number));
}

static json_t *radio_row(const void *source, size_t index)
{
	const struct config *config = source;
	const struct radio_config *radio = &config->radios[index];
	char rights[CELL_RIGHTS_SIZE], user[SIP_URI_SIZE];
	json_t *talkgroups = json_array();

	cell_rights_text(rights, radio->rights);
	radio_to_user(config, radio->id, user);
	radio_visit_talkgroups(config, radio, add_talkgroup, talkgroups, NULL);
	return json_pack("{ss ss ss ss so so so so}", "radio", radio->id, "name", radio->name,
			 "user", user, "rights", rights, "talkgroups", talkgroups, "notify",
			 uris_of(radio->notify), "emergency_groups",
			 uris_of(radio->emergency_groups), "location",
			 location_of(!isnan(radio->latitude), radio->latitude, radio->longitude));
}

/* Makes the row of one member. `index` counts through the members of all groups in turn. */
static json_t *member_row(const void *source, size_t index)
{
	struct group_config *const *group = ((const struct config *)source)->groups;
	const struct member_config *member;
	char rights[CELL_RIGHTS_SIZE];

	while (index >= (*group)->member_count)
		index -= (*group++)->member_count;
	member = &(*group)->members[index];
	cell_rights_text(rights, member->rights);
	return json_pack("{ss ss ss ss ss si ss ss so}", "group", (*group)->section.name, "user",
			 member->user, "name", member->name, "system", member->system->section.name,
			 "required", config_member_required_names[member->required], "priority",
			 member->priority, "participant_type",
			 config_member_type_names[member->type], "rights", rights, "location",
			 location_of(member->location.known, member->location.latitude,
				     member->location.longitude));
}

static const struct column talkgroup_columns[COLUMNS_MAX] = {
	{ "TALKGROUP", "talkgroup", ALWAYS }, { "NAME", "name", ALWAYS },
	{ "LINK", "link", ALWAYS },	      { "SYSTEM", "system", ALWAYS },
	{ "MCPTT GROUP", "group", ALWAYS },   { "CALL TYPE", "call_type", ALWAYS },
	{ "SESSION", "session", ALWAYS },
};

static const struct column radio_columns[COLUMNS_MAX] = {
	{ "RADIO", "radio", ALWAYS },
	{ "NAME", "name", ALWAYS },
	{ "MCPTT ID", "user", ALWAYS },
	{ "TALKGROUPS", "talkgroups", IF_FILLED },
	{ "NOTIFY", "notify", IF_FILLED },
	{ "EMERGENCY GROUPS", "emergency_groups", IF_FILLED },
	{ "LOCATION", "location", IF_FILLED },
	{ "RIGHTS", "rights", ALWAYS },
};

static const struct column member_columns[COLUMNS_MAX] = {
	{ "HOSTED GROUP", "group", ALWAYS },
	{ "MCPTT ID", "user", ALWAYS },
	{ "NAME", "name", ALWAYS },
	{ "SYSTEM", "system", ALWAYS },
	{ "REQUIRED", "required", ALWAYS },
	{ "PRIORITY", "priority", ALWAYS },
	{ "TYPE", "participant_type", ALWAYS },
	{ "LOCATION", "location", IF_FILLED },
	{ "RIGHTS", "rights", ALWAYS },
};

/* Prints rows as a table, or with --json as one field of the object, a row on each line. */
static void print_rows(const struct invocation *invocation, const char *key, struct rows rows,
		       const struct column *columns)
{
	size_t flags = report_json_flags();

	if (!invocation->json) {
		columns_print(&rows, columns);
		return;
	}
	printf("  \"%s\": [", key);
	for (size_t i = 0; i < rows.count; i++) {
		json_t *row = rows.get(rows.source, i);

		fputs(i ? ",\n    " : "\n    ", stdout);
		json_dumpf(row, stdout, flags);
		json_decref(row);
	}
	puts(rows.count ? "\n  ]," : "],");
}

static void print_mapping(const struct invocation *invocation, const struct config *config,
			  size_t members)
{
	print_rows(invocation, "talkgroups",
		   (struct rows){ config->talkgroup_count, talkgroup_row, config, NULL },
		   talkgroup_columns);
	if (!invocation->all)
		return;
	print_rows(invocation, "radios",
		   (struct rows){ config->radio_count, radio_row, config, NULL }, radio_columns);
	print_rows(invocation, "members", (struct rows){ members, member_row, config, NULL },
		   member_columns);
}

static void print_verdict(const struct config *config, size_t members,
			  const struct problems *problems)
{
	if (problems->ports_clash)
		printf("The gateway cannot start while these ports clash.");
	else if (problems->warning_count)
		printf("The configuration is valid, with %u warning%s.", problems->warning_count,
		       problems->warning_count == 1 ? "" : "s");
	else
		printf("The configuration is valid.");
	printf(" Talkgroups: %u bridged, %u only listed. Radios listed: %u.",
	       config->talkgroup_count, config->unbridged_count, config->radio_count);
	if (config->group_count)
		printf(" Members: %zu.", members);
	putchar('\n');
}

int command_check(const struct invocation *invocation)
{
	struct problems problems = { .ctx = invocation->ctx };
	const struct config *config =
		config_load(invocation->ctx, invocation->config_path, &problems);
	size_t members = 0;

	if (!config) {
		fprintf(stderr, "%s%s", problems.warnings ? problems.warnings : "", problems.text);
		return EXIT_USAGE;
	}
	for (unsigned int i = 0; i < config->group_count; i++)
		members += config->groups[i]->member_count;
	if (invocation->json)
		puts("{");
	print_mapping(invocation, config, members);
	if (invocation->json)
		printf("  \"unbridged\": %u,\n  \"radios_listed\": %u,\n  \"members_listed\": %zu\n}\n",
		       config->unbridged_count, config->radio_count, members);
	/* Warnings come after the tables, so that they stay on the screen. */
	fflush(stdout);
	if (problems.warnings)
		fputs(problems.warnings, stderr);
	if (!invocation->json)
		print_verdict(config, members, &problems);
	return problems.ports_clash ? EXIT_USAGE : EXIT_DONE;
}
