#include "iwf/config/talkgroups.h"

#include <ctype.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/cells.h"
#include "iwf/config/groups.h"
#include "iwf/config/number.h"
#include "lmr/link.h"
#include "sip/mcptt/body/id.h"
#include "sip/mcptt/client_affiliation.h"

enum {
	NUMBER,
	GROUP,
	NAME,
	LINK,
	SYSTEM,
	CALL_TYPE,
	SESSION,
	TONES,
	ANSWER,
	MODE
};

static const struct table_column columns[] = {
	[NUMBER] = { { TALKGROUP_HEADINGS }, .required = true, .whole_numbers = true },
	[GROUP] = { { "MCPTT Group" }, .required = true },
	[NAME] = { .names = { "Name", "Alpha Tag" } },
	[LINK] = { .names = { "Link" } },
	[SYSTEM] = { .names = { "System" } },
	[CALL_TYPE] = { .names = { "Call Type" } },
	[SESSION] = { .names = { "Session" } },
	[TONES] = { .names = { "Tones" } },
	[ANSWER] = { .names = { "Answer" } },
	[MODE] = { .names = { "Mode" } },
};

const char *const config_call_type_names[] = { "normal", "imminent-peril", "emergency", "broadcast",
					       NULL };
static const char *const session_names[] = { MCPTT_PREARRANGED, MCPTT_CHAT, NULL };

static const char *const tone_names[] = { "urgent", "all", NULL };

static const char *const answer_names[] = { "auto", "manual", NULL };

static int read_choice(const struct table_row *row, int column, const char *const *choices)
{
	return cell_choice(row, columns[column].names[0], row->cells[column], choices);
}

/*
 * Ties a row to the group that the gateway hosts, and returns the group's stand-in for a system.
 * The group is a chat group if either the row or its section says so.
 */
static struct system_config *join_hosted_group(const struct table_row *row,
					       struct talkgroup_config *talkgroup,
					       struct group_config *group)
{
	if (*row->cells[SYSTEM] && strcasecmp(row->cells[SYSTEM], group->section.name) != 0)
		ROW_FAULT(row, "System must be empty, since [group %s] hosts the group here",
			  group->section.name);
	if (*row->cells[SESSION] && !talkgroup->chat && group->chat)
		ROW_FAULT(row, "[group %s] has session = chat", group->section.name);
	group->chat |= talkgroup->chat;
	talkgroup->chat = group->chat;
	talkgroup->hosted = group;
	return &group->as_system;
}

static void check_fits_link(const struct table_row *row, struct link_section *link, uint32_t number)
{
	uint32_t max = link_traits(&link->link).max_talkgroup;

	if (max && number > max)
		ROW_FAULT(row,
			  "talkgroup %u does not fit link '%s', which carries numbers up to %u",
			  number, link->section.name, max);
	if (!max && link->talkgroup_count)
		ROW_FAULT(
			row,
			"link '%s' carries no talkgroup numbers, so it can have only one bridged row",
			link->section.name);
	link->talkgroup_count++;
}

/* Reads RadioReference's Mode column: "DE" or "D Enc" is always encrypted, "De" only at times. */
static bool is_always_encrypted(const char *mode)
{
	const char *flag = mode + (*mode && strchr("ADMT", *mode));

	flag += *flag == ' ';
	return !strcmp(flag, "E") || !strcmp(flag, "Enc") || !strcasecmp(mode, "encrypted");
}

static int read_number(const struct table_row *row, uint32_t *number)
{
	const char *cell = row->cells[NUMBER], *why;

	if (!number_parse_talkgroup(number, cell))
		return 0;
	why = number_why_spoilt(cell);
	ROW_FAULT(row, "Talkgroup '%.40s': %s", cell,
		  why ? why
		      : "it must be a number from 1 up, in plain digits or hexadecimal with 0x");
	return -EINVAL;
}

static bool take_row(void *user, const struct table_row *row)
{
	struct config *config = user;
	struct talkgroup_config talkgroup = { .line = row->line,
					      .name = row->cells[NAME],
					      .group = row->cells[GROUP] };
	struct system_config *system;
	struct group_config *hosted;
	struct link_section *link;
	struct mcptt_id group;
	const char *why;
	bool numbered;

	if (!*talkgroup.group) {
		/* A row that starts with no digit is a subheading or a total, not a talkgroup. */
		config->unbridged_count += isdigit((unsigned char)*row->cells[NUMBER]) != 0;
		return true;
	}
	if (config->talkgroup_count == CONFIG_MAX_TALKGROUPS) {
		ROW_FAULT(row, "there are more than %d bridged talkgroups", CONFIG_MAX_TALKGROUPS);
		return false;
	}
	numbered = !read_number(row, &talkgroup.number);
	if (mcptt_id_parse(&group, talkgroup.group, &why))
		ROW_FAULT(row, "MCPTT Group '%.100s' is not a SIP URI or a tel URI: %s",
			  talkgroup.group, why);
	talkgroup.link = link = cell_section(row, "Link", row->cells[LINK], "link",
					     (void *const *)config->links, config->link_count);
	talkgroup.chat = read_choice(row, SESSION, session_names);
	hosted = groups_find(config, talkgroup.group);
	talkgroup.system = system =
		hosted ? join_hosted_group(row, &talkgroup, hosted)
		       : cell_section(row, "System", row->cells[SYSTEM], "mcptt",
				      (void *const *)config->systems, config->system_count);
	if (!hosted && !config->system_count && config->group_count && !why)
		ROW_FAULT(row,
			  "no [group] has the uri %.100s, and there is no [mcptt NAME] section",
			  talkgroup.group);
	talkgroup.call_type = read_choice(row, CALL_TYPE, config_call_type_names);

	talkgroup.announces_all = read_choice(row, TONES, tone_names);
	talkgroup.manual_answer = *row->cells[ANSWER] ? read_choice(row, ANSWER, answer_names)
						      : system && system->manual_answer;
	if (system && ++system->talkgroup_count == CLIENT_AFFILIATION_MAX_GROUPS + 1 &&
	    system->attach == ATTACH_CLIENT)
		ROW_FAULT(
			row,
			"system '%s' is attached as a client, which can have at most %d talkgroups",
			system->section.name, CLIENT_AFFILIATION_MAX_GROUPS);
	if (talkgroup.chat && talkgroup.call_type == CALL_TYPE_BROADCAST)
		ROW_FAULT(row, "a broadcast call needs a prearranged session, not a chat");
	if (!numbered || why || !link) {
		config->lacks_talkgroups = true;
		return true;
	}

	check_fits_link(row, link, talkgroup.number);
	if (is_always_encrypted(row->cells[MODE]))
		ROW_WARNING(
			row,
			"talkgroup %u is always encrypted (Mode %s), and the gateway bridges only clear speech",
			talkgroup.number, row->cells[MODE]);
	talkgroup.group_key = table_keep(row, group.key);
	if (config->talkgroup_count == talloc_array_length(config->talkgroups))
		config->talkgroups =
			talloc_realloc(config, config->talkgroups, struct talkgroup_config,
				       2 * config->talkgroup_count + 16);
	OSMO_ASSERT(config->talkgroups);
	config->talkgroups[config->talkgroup_count++] = talkgroup;
	return true;
}

/*
 * Checks that max-calls leaves room for other calls, since each chat group that stays joined counts
 * as a call all the time.
 */
static void check_room(const struct config *config, struct problems *problems)
{
	unsigned int joined = 0;

	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *talkgroup = &config->talkgroups[i];

		joined += talkgroup->chat && talkgroup->system &&
			  talkgroup->system->chat_join == CHAT_JOIN_ALWAYS;
	}
	if (joined && config->max_calls &&
	    joined + (joined < config->talkgroup_count) > (unsigned int)config->max_calls)
		problems_add(
			problems, config->talkgroups_path, 0,
			"the chat groups that stay joined (%u) leave no room within max-calls = %d; raise it and widen [media] ports, or set chat-join = on-demand",
			joined, config->max_calls);
}

void talkgroups_read(struct config *config, struct problems *problems)
{
	table_read(config, config->talkgroups_path, columns, ARRAY_SIZE(columns), take_row, config,
		   problems);
	config->lacks_talkgroups |= problems->count && !config->talkgroup_count;
	check_room(config, problems);
	talkgroups_build_indexes(config, problems);
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		struct link_section *link =
			config->links[config->talkgroups[i].link->section.index];

		link->only = link->talkgroup_count == 1 ? &config->talkgroups[i] : NULL;
	}
}
