#include "iwf/config/talkgroups.h"

#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/table.h"
#include "iwf/config/values.h"
#include "lmr/link.h"
#include "sip/client_affiliation.h"

enum {
	NUMBER,
	GROUP,
	NAME,
	LINK,
	SYSTEM,
	CALL_TYPE,
	SESSION,
	TONES,
	ANSWER
};

static const struct table_column columns[] = {
	[NUMBER] = { { "Talkgroup", "Decimal", "DEC", "TGID" }, .required = true },
	[GROUP] = { { "MCPTT Group" }, .required = true },
	[NAME] = { .names = { "Name", "Alpha Tag" } },
	[LINK] = { .names = { "Link" } },
	[SYSTEM] = { .names = { "System" } },
	[CALL_TYPE] = { .names = { "Call Type" } },
	[SESSION] = { .names = { "Session" } },
	[TONES] = { .names = { "Tones" } },
	[ANSWER] = { .names = { "Answer" } },
};

const char *const call_type_names[] = { "normal", "imminent-peril", "emergency", "broadcast",
					NULL };
static const char *const session_names[] = { MCPTT_PREARRANGED, MCPTT_CHAT, NULL };

static const char *const tone_names[] = { "urgent", "all", NULL };

static const char *const answer_names[] = { "auto", "manual", NULL };

static bool parse_number(uint32_t *number, const char *text)
{
	size_t hex_digits =
		strncasecmp(text, "0x", 2) ? 0 : strspn(text + 2, "0123456789abcdefABCDEF");
	uint64_t value;

	if (hex_digits && hex_digits <= 8 && !text[2 + hex_digits])
		value = strtoul(text, NULL, 16);
	else if (!table_number(&value, text))
		return false;
	*number = (uint32_t)value;
	return value && value <= UINT32_MAX;
}

/* The section that the cell names, or the only one there is. */
static void *read_section(const struct table_row *row, int column, const char *kind,
			  void *const *sections, unsigned int count)
{
	const char *name = row->cells[column];

	if (!*name && count == 1)
		return sections[0];
	for (unsigned int i = 0; i < count; i++) {
		if (!strcasecmp(((const struct named_section *)sections[i])->name, name))
			return sections[i];
	}
	if (*name)
		ROW_FAULT(row, "%s '%s': there is no [%s %s] section", columns[column].names[0],
			  name, kind, name);
	else if (count)
		ROW_FAULT(row, "'%s' is needed, since there are several [%s] sections",
			  columns[column].names[0], kind);
	return NULL;
}

static int read_choice(struct config *config, const struct table_row *row, int column,
		       const char *const *choices)
{
	int index = *row->cells[column] ? choice_index(choices, row->cells[column]) : 0;

	if (index >= 0)
		return index;
	ROW_FAULT(row, "%s '%s': it must be %s", columns[column].names[0], row->cells[column],
		  choices_text(config, choices));
	return 0;
}

static void check_fits_link(const struct table_row *row, struct link_section *link, uint32_t number)
{
	uint32_t max = link_max_talkgroup(&link->link);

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

static bool take_row(void *user, const struct table_row *row)
{
	struct config *config = user;
	struct talkgroup_config talkgroup = { .line = row->line,
					      .name = row->cells[NAME],
					      .group = row->cells[GROUP] };
	struct system_config *system;
	struct link_section *link;
	struct sip_uri group;
	const char *why;
	bool numbered;

	if (!*talkgroup.group) {
		config->unbridged_count++;
		return true;
	}
	if (config->talkgroup_count == CONFIG_MAX_TALKGROUPS) {
		ROW_FAULT(row, "there are more than %d bridged talkgroups", CONFIG_MAX_TALKGROUPS);
		return false;
	}
	numbered = parse_number(&talkgroup.number, row->cells[NUMBER]);
	if (!numbered)
		ROW_FAULT(
			row,
			"Talkgroup '%s': it must be a number from 1 up, in plain digits or hexadecimal with 0x",
			row->cells[NUMBER]);
	why = sip_uri_parse(&group, talkgroup.group);
	if (why)
		ROW_FAULT(row, "MCPTT Group '%.100s' is not a SIP URI: %s", talkgroup.group, why);
	talkgroup.link = link =
		read_section(row, LINK, "link", (void *const *)config->links, config->link_count);
	talkgroup.system = system = read_section(
		row, SYSTEM, "mcptt", (void *const *)config->systems, config->system_count);
	talkgroup.call_type = read_choice(config, row, CALL_TYPE, call_type_names);
	talkgroup.chat = read_choice(config, row, SESSION, session_names);
	talkgroup.announces_all = read_choice(config, row, TONES, tone_names);
	talkgroup.manual_answer = *row->cells[ANSWER]
					  ? read_choice(config, row, ANSWER, answer_names)
					  : system && system->manual_answer;
	if (system && ++system->talkgroup_count == CLIENT_MAX_GROUPS + 1 &&
	    system->attach == ATTACH_CLIENT)
		ROW_FAULT(
			row,
			"system '%s' is attached as a client, which can have at most %d talkgroups",
			system->section.name, CLIENT_MAX_GROUPS);
	if (talkgroup.chat && talkgroup.call_type == CALL_TYPE_BROADCAST)
		ROW_FAULT(row, "a broadcast call needs a prearranged session, not a chat");
	if (!numbered || why || !link)
		return true;

	check_fits_link(row, link, talkgroup.number);
	talkgroup.group_key = talloc_strdup(config, group.key);
	if (config->talkgroup_count == talloc_array_length(config->talkgroups))
		config->talkgroups =
			talloc_realloc(config, config->talkgroups, struct talkgroup_config,
				       2 * config->talkgroup_count + 16);
	OSMO_ASSERT(config->talkgroups);
	config->talkgroups[config->talkgroup_count++] = talkgroup;
	return true;
}

typedef int comparison(const void *a, const void *b);

static int compare_numbers(const void *a, const void *b)
{
	const struct talkgroup_config *x = *(const struct talkgroup_config *const *)a;
	const struct talkgroup_config *y = *(const struct talkgroup_config *const *)b;

	if (x->link != y->link)
		return x->link->section.index < y->link->section.index ? -1 : 1;
	return (x->number > y->number) - (x->number < y->number);
}

static int compare_groups(const void *a, const void *b)
{
	return strcmp((*(const struct talkgroup_config *const *)a)->group_key,
		      (*(const struct talkgroup_config *const *)b)->group_key);
}

/* Sorts, and reports the later of two rows that are the same. */
static const struct talkgroup_config **build_index(struct config *config, comparison *compare,
						   struct problems *problems)
{
	const struct talkgroup_config **index =
		talloc_array(config, const struct talkgroup_config *, config->talkgroup_count);

	OSMO_ASSERT(index);
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		index[i] = &config->talkgroups[i];
	qsort(index, config->talkgroup_count, sizeof(*index), compare);
	for (unsigned int i = 1; i < config->talkgroup_count; i++) {
		unsigned int first = OSMO_MIN(index[i - 1]->line, index[i]->line);
		unsigned int second = OSMO_MAX(index[i - 1]->line, index[i]->line);

		if (compare(&index[i - 1], &index[i]))
			continue;
		if (compare == compare_numbers)
			problem(problems, config->talkgroups_path, second,
				"talkgroup %u on link '%s' is already mapped on line %u",
				index[i]->number, index[i]->link->section.name, first);
		else
			problem(problems, config->talkgroups_path, second,
				"%s is already mapped on line %u; two rows for one group would patch two radio channels",
				index[i]->group, first);
	}
	return index;
}

/* A chat group that stays joined holds a call for good. */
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
		problem(problems, config->talkgroups_path, 0,
			"the chat groups that stay joined (%u) leave no room within max-calls = %d; raise it and widen [media] ports, or set chat-join = on-demand",
			joined, config->max_calls);
}

void talkgroups_read(struct config *config, struct problems *problems)
{
	table_read(config, config->talkgroups_path, columns, ARRAY_SIZE(columns), take_row, config,
		   problems);
	check_room(config, problems);
	config->by_number = build_index(config, compare_numbers, problems);
	config->by_group = build_index(config, compare_groups, problems);
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		struct link_section *link =
			config->links[config->talkgroups[i].link->section.index];

		link->only = link->talkgroup_count == 1 ? &config->talkgroups[i] : NULL;
	}
}

static const struct talkgroup_config *search(const struct config *config,
					     const struct talkgroup_config **index,
					     comparison *compare,
					     const struct talkgroup_config *key)
{
	const struct talkgroup_config **found =
		index ? bsearch(&key, index, config->talkgroup_count, sizeof(*index), compare)
		      : NULL;

	return found ? *found : NULL;
}

const struct talkgroup_config *talkgroups_find(const struct config *config,
					       const struct link_section *link, uint32_t number)
{
	if (number == LINK_NO_TALKGROUP)
		return link->only;
	return search(config, config->by_number, compare_numbers,
		      &(struct talkgroup_config){ .link = link, .number = number });
}

const struct talkgroup_config *talkgroups_find_group(const struct config *config, const char *uri)
{
	struct sip_uri group;

	if (sip_uri_parse(&group, uri))
		return NULL;
	return search(config, config->by_group, compare_groups,
		      &(struct talkgroup_config){ .group_key = group.key });
}

static bool is_in_domain(const char *text, const char *host)
{
	struct sip_uri uri;

	return !sip_uri_parse(&uri, text) && !strcmp(uri.host, host);
}

const struct talkgroup_config *talkgroups_find_route(const struct config *config, const char *user)
{
	struct sip_uri uri;

	if (sip_uri_parse(&uri, user))
		return NULL;
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *talkgroup = &config->talkgroups[i];

		if (is_in_domain(talkgroup->group, uri.host) ||
		    is_in_domain(talkgroup->system->peer.uri, uri.host))
			return talkgroup;
	}
	return NULL;
}

const struct talkgroup_config *talkgroups_find_named(const struct config *config, const char *text,
						     const char **why)
{
	const struct talkgroup_config *found = NULL;
	const char *slash = strchr(text, '/');
	size_t link_length = slash ? (size_t)(slash - text) : 0;
	unsigned int matches = 0;
	uint32_t number = 0;

	if (!parse_number(&number, slash ? slash + 1 : text))
		number = 0;
	/* A number is meant before a name that happens to be one. */
	for (int by_name = 0; by_name <= 1 && !matches; by_name++) {
		for (unsigned int i = 0; i < config->talkgroup_count; i++) {
			const struct talkgroup_config *talkgroup = &config->talkgroups[i];
			const char *link = talkgroup->link->section.name;
			bool on_link = !slash || (strlen(link) == link_length &&
						  !strncasecmp(link, text, link_length));

			if (by_name ? *text && !strcasecmp(talkgroup->name, text)
				    : on_link && talkgroup->number == number) {
				found = talkgroup;
				matches++;
			}
		}
	}
	*why = matches ? "several bridged talkgroups match; write it as link/number"
		       : "no bridged talkgroup has that number or name";
	return matches == 1 ? found : NULL;
}
