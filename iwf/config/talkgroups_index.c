/* Indexes the bridged talkgroups and finds them. It also reports rows that repeat one another. */
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/number.h"
#include "iwf/config/talkgroups.h"
#include "iwf/config/text_index.h"
#include "lmr/link.h"
#include "sip/mcptt/body/id.h"

typedef int comparison(const void *a, const void *b);

#define ROW(pointer) (*(const struct talkgroup_config *const *)(pointer))

static int compare_numbers(const void *a, const void *b)
{
	return (ROW(a)->number > ROW(b)->number) - (ROW(a)->number < ROW(b)->number);
}

static int compare_numbers_and_links(const void *a, const void *b)
{
	int order = compare_numbers(a, b);

	return order ? order : (int)ROW(a)->link->section.index - (int)ROW(b)->link->section.index;
}

static int compare_groups(const void *a, const void *b)
{
	return strcmp(ROW(a)->group_key, ROW(b)->group_key);
}

static const struct talkgroup_config **build_index(struct config *config, comparison *compare)
{
	const struct talkgroup_config **index =
		talloc_array(config, const struct talkgroup_config *, config->talkgroup_count);

	OSMO_ASSERT(index);
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		index[i] = &config->talkgroups[i];
	qsort(index, config->talkgroup_count, sizeof(*index), compare);
	return index;
}

void talkgroups_build_indexes(struct config *config, struct problems *problems)
{
	config->by_number = build_index(config, compare_numbers_and_links);
	config->by_group = build_index(config, compare_groups);
	config->by_name = text_index_new(config, config->talkgroup_count, true);
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		text_index_add(config->by_name, config->talkgroups[i].name, &config->talkgroups[i]);
	for (unsigned int i = 1; i < config->talkgroup_count; i++) {
		const struct talkgroup_config **pair = &config->by_number[i - 1];

		if (!compare_numbers_and_links(pair, pair + 1))
			problems_add(problems, config->talkgroups_path,
				     OSMO_MAX(pair[0]->line, pair[1]->line),
				     "talkgroup %u on link '%s' is already mapped on line %u",
				     pair[1]->number, pair[1]->link->section.name,
				     OSMO_MIN(pair[0]->line, pair[1]->line));
		pair = &config->by_group[i - 1];
		if (!compare_groups(pair, pair + 1))
			problems_add(
				problems, config->talkgroups_path,
				OSMO_MAX(pair[0]->line, pair[1]->line),
				"%s is already mapped on line %u; two rows for one group would patch two radio channels",
				pair[1]->group, OSMO_MIN(pair[0]->line, pair[1]->line));
	}
}

/* Returns one of the rows that equal the key, and says whether another does too. */
static const struct talkgroup_config *search(const struct config *config,
					     const struct talkgroup_config **index,
					     comparison *compare,
					     const struct talkgroup_config *key, bool *several)
{
	const struct talkgroup_config **found =
		index ? bsearch(&key, index, config->talkgroup_count, sizeof(*index), compare)
		      : NULL;

	if (found && several)
		*several =
			(found > index && !compare(found - 1, found)) ||
			(found + 1 < index + config->talkgroup_count && !compare(found + 1, found));
	return found ? *found : NULL;
}

const struct talkgroup_config *talkgroups_find(const struct config *config,
					       const struct link_section *link, uint32_t number)
{
	if (number == LINK_NO_TALKGROUP)
		return link->only;
	return search(config, config->by_number, compare_numbers_and_links,
		      &(struct talkgroup_config){ .link = link, .number = number }, NULL);
}

const struct talkgroup_config *talkgroups_find_group(const struct config *config, const char *uri)
{
	struct mcptt_id group;

	if (mcptt_id_parse(&group, uri, NULL))
		return NULL;
	return search(config, config->by_group, compare_groups,
		      &(struct talkgroup_config){ .group_key = group.key }, NULL);
}

const struct talkgroup_config *talkgroups_find_route(const struct config *config, const char *user)
{
	struct mcptt_id uri;

	if (mcptt_id_parse(&uri, user, NULL))
		return NULL;
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *talkgroup = &config->talkgroups[i];

		/* A tel URI has no domain, so any system may know the user. */
		if (!talkgroup->hosted &&
		    (!*uri.domain || !strcmp(talkgroup->system->domain, uri.domain) ||
		     mcptt_id_is_in_domain(talkgroup->group, uri.domain)))
			return talkgroup;
	}
	return NULL;
}

static const struct link_section *find_link(const struct config *config, const char *name,
					    size_t length)
{
	for (unsigned int i = 0; i < config->link_count; i++) {
		const char *other = config->links[i]->section.name;

		if (!strncasecmp(other, name, length) && !other[length])
			return config->links[i];
	}
	return NULL;
}

const struct talkgroup_config *talkgroups_find_named(const struct config *config, const char *text,
						     const char **why)
{
	const char *slash = strchr(text, '/');
	const struct talkgroup_config *found = NULL;
	struct talkgroup_config key = { 0 };
	bool several = false;

	if (slash)
		key.link = find_link(config, text, slash - text);
	/* Numbers are tried first, in case one talkgroup's name is another's number. */
	if (!number_parse_talkgroup(&key.number, key.link ? slash + 1 : text))
		found = search(config, config->by_number,
			       key.link ? compare_numbers_and_links : compare_numbers, &key,
			       &several);
	if (!found && *text && config->by_name)
		found = text_index_find(config->by_name, text, &several);
	*why = found ? "several bridged talkgroups match; write it as link/number"
		     : "no bridged talkgroup has that number or name";
	return several ? NULL : found;
}

/* Returns the link's talkgroup with this number, or else with this name, or NULL. */
static const struct talkgroup_config *
find_on_link(const struct config *config, const struct link_section *link, const char *text)
{
	const struct talkgroup_config *found = NULL;
	uint32_t number;

	if (!number_parse_talkgroup(&number, text) && number != LINK_NO_TALKGROUP)
		found = talkgroups_find(config, link, number);
	for (unsigned int i = 0; !found && i < config->talkgroup_count; i++) {
		if (config->talkgroups[i].link == link &&
		    !strcasecmp(config->talkgroups[i].name, text))
			found = &config->talkgroups[i];
	}
	return found;
}

void talkgroups_find_for_alarms(struct config *config, const char *path, struct problems *problems)
{
	for (unsigned int i = 0; i < config->link_count; i++) {
		struct link_section *link = config->links[i];
		const char *text = link->alarm_talkgroup_name, *why;

		if (!text || !*text)
			continue;
		link->alarm_talkgroup = find_on_link(config, link, text);
		if (link->alarm_talkgroup)
			continue;
		/* A bare number is not looked for elsewhere while it may be a slip for one here. */
		if (link->talkgroup_count && !strchr(text, '/'))
			why = "the talkgroups file bridges no talkgroup with that number or name on this link; write another link's as link/number";
		else
			link->alarm_talkgroup = talkgroups_find_named(config, text, &why);
		if (!link->alarm_talkgroup)
			problems_add(problems, path, link->section.line,
				     "[link %s] has alarm-talkgroup = %.60s, but %s",
				     link->section.name, text, why);
	}
}
