#include "iwf/config/radios.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/cells.h"
#include "iwf/config/number.h"
#include "iwf/config/talkgroups.h"
#include "iwf/config/text_index.h"
#include "sip/mcptt/body/id.h"
#include "state/rights.h"

#define MAX_DECIMAL_ID 0xffffff

enum {
	ID,
	NAME,
	USER,
	RIGHTS,
	TALKGROUPS,
	NOTIFY,
	EMERGENCY_GROUPS,
	LATITUDE,
	LONGITUDE
};

static const struct table_column columns[] = {
	[ID] = { { "Radio", "RADIO_ID", "Unit" }, .required = true, .whole_numbers = true },
	[NAME] = { .names = { "Name" } },
	[USER] = { .names = { "MCPTT ID" } },
	[RIGHTS] = { .names = { "Rights" } },
	[TALKGROUPS] = { .names = { "Talkgroups" }, .whole_numbers = true },
	[NOTIFY] = { .names = { "Notify" } },
	[EMERGENCY_GROUPS] = { .names = { "Emergency Groups" } },
	[LATITUDE] = { .names = { "Latitude" } },
	[LONGITUDE] = { .names = { "Longitude" } },
};

/* Tells the caller why, unless it has passed NULL. */
static int refuse(const char *reason, const char **why)
{
	if (why)
		*why = reason;
	return -EINVAL;
}

/* Writes a decimal ID. With snprintf(), this alone would be a tenth of a long list's loading. */
static void write_decimal(char id[RADIO_ID_SIZE], uint32_t number, size_t least_digits)
{
	char digits[RADIO_ID_SIZE];
	size_t count = 0;

	for (; number || count < least_digits; number /= 10)
		digits[count++] = (char)('0' + number % 10);
	while (count)
		*id++ = digits[--count];
	*id = '\0';
}

int radio_id_parse(char id[RADIO_ID_SIZE], const char *text, const char **why)
{
	uint64_t number;

	if (!number_parse(&number, text)) {
		if (!number || number > MAX_DECIMAL_ID)
			return refuse("it does not fit the 24 bits of a radio ID (1 to 16777215)",
				      why);
		/* Four digits with a leading zero are the label of an MDC-1200 radio. */
		write_decimal(id, (uint32_t)number, strspn(text, "0123456789") == 4 ? 4 : 1);
		return 0;
	}
	if (number_why_spoilt(text))
		return refuse(number_why_spoilt(text), why);
	if (!*text || text[strspn(text, "0123456789abcdefABCDEF")])
		return refuse("it must be plain decimal digits, or up to four hexadecimal ones",
			      why);
	if (strlen(text + strspn(text, "0")) > 4)
		return refuse("it does not fit the 16 bits of a hexadecimal radio ID", why);
	snprintf(id, RADIO_ID_SIZE, "%04X", (unsigned int)strtoul(text, NULL, 16));
	return 0;
}

void radio_id_for_link(char id[RADIO_ID_SIZE], const struct link_section *link)
{
	if (link->link.signalling & LINK_SIGNALLING_MDC1200) {
		if (*id && strlen(id) < 4)
			snprintf(id, RADIO_ID_SIZE, "%04X", (unsigned int)strtoul(id, NULL, 16));
	} else if (*id == '0' && !id[strspn(id, "0123456789")]) {
		write_decimal(id, (uint32_t)strtoul(id, NULL, 10), 1);
	}
}

bool radio_list_next(const char **list, char uri[SIP_URI_SIZE])
{
	const char *at = *list + strspn(*list, " ,;|\t\n"), *end = at + strcspn(at, " ,|\t\n");
	/* A semicolon may also start one of the URI's own parameters. */
	const char *next = at;

	while (next < end && strncasecmp(next, ";sip:", 5) != 0 &&
	       strncasecmp(next, ";sips:", 6) != 0 && strncasecmp(next, ";tel:", 5) != 0)
		next++;
	*list = next;
	osmo_strlcpy(uri, at,
		     OSMO_MIN(*list - at + (*list == at || (*list)[-1] != ';'), SIP_URI_SIZE));
	return *list != at;
}

static void check_uris(const struct table_row *row, int column)
{
	const char *list = row->cells[column], *why;
	char text[SIP_URI_SIZE];
	struct mcptt_id uri;

	for (int count = 1; *list && radio_list_next(&list, text); count++) {
		if (mcptt_id_parse(&uri, text, &why))
			ROW_FAULT(row, "%s '%.100s' is not a SIP URI or a tel URI: %s",
				  columns[column].names[0], text, why);
		if (count == RADIO_MAX_LISTED + 1)
			ROW_FAULT(row, "%s lists more than %d", columns[column].names[0],
				  RADIO_MAX_LISTED);
	}
}

static void read_position(const struct table_row *row, struct radio_config *radio)
{
	struct location location = cell_location(row, row->cells[LATITUDE], row->cells[LONGITUDE]);

	radio->latitude = location.known ? (float)location.latitude : NAN;
	radio->longitude = (float)location.longitude;
}

static int visit_words(const struct config *config, const struct radio_config *radio,
		       radio_talkgroup_fn *visit, void *user, const char **why)
{
	char list[TABLE_MAX_CELL + 1], *rest = list, *word;

	OSMO_STRLCPY_ARRAY(list, radio->talkgroups);
	while ((word = strsep(&rest, CELL_LIST_SEPARATORS))) {
		const struct talkgroup_config *talkgroup;
		const char *reason;

		if (!*word)
			continue;
		talkgroup = talkgroups_find_named(config, word, &reason);
		if (!talkgroup)
			return refuse(reason, why);
		if (visit)
			visit(user, radio, talkgroup);
	}
	return 0;
}

/* "Fire 1" and "1,102" look like lists, but may each be one talkgroup. */
int radio_visit_talkgroups(const struct config *config, const struct radio_config *radio,
			   radio_talkgroup_fn *visit, void *user, const char **why)
{
	const struct talkgroup_config *only = NULL;
	const char *unused;

	if (!*radio->talkgroups)
		return 0;
	if (strpbrk(radio->talkgroups, CELL_LIST_SEPARATORS))
		only = talkgroups_find_named(config, radio->talkgroups, &unused);
	if (!only)
		return visit_words(config, radio, visit, user, why);
	if (!visit_words(config, radio, NULL, NULL, NULL))
		return refuse(
			"it could be one talkgroup or a list; write plain numbers, with + between them",
			why);
	if (visit)
		visit(user, radio, only);
	return 0;
}

struct reading {
	struct config *config;
	unsigned int widest_id_bits;
	unsigned int user_count;
	bool has_hexadecimal_ids;
};

static int read_id(const struct reading *reading, char id[RADIO_ID_SIZE], const char *cell,
		   const char **why)
{
	int rc = radio_id_parse(id, cell, why);

	if (rc)
		return rc;
	/* A spreadsheet reads the MDC-1200 ID 1E02 as the number 100, and saves 1.00E+02. */
	if (reading->has_hexadecimal_ids && strchr(cell, '+'))
		return refuse(
			"a spreadsheet may have made it of a hexadecimal ID; format the column as text and enter it again",
			why);
	if (strlen(id) > 4 && reading->widest_id_bits == 16)
		return refuse(
			"it does not fit the 16 bits of MDC-1200, and no link carries a longer ID",
			why);
	return 0;
}

/*
 * Turns an ID into the number by which it is sorted and found, or 0 if it is not an ID. Leading
 * zeros make no difference, since a spreadsheet drops them.
 */
static uint32_t order_of(const char *id)
{
	char *end;
	unsigned long long order = strtoull(id, &end, 16);

	return *end || order > UINT32_MAX ? 0 : (uint32_t)order;
}

static bool take_row(void *user, const struct table_row *row)
{
	struct reading *reading = user;
	struct config *config = reading->config;
	struct radio_config radio = { .line = row->line,
				      .rights = cell_rights(row, row->cells[RIGHTS]),
				      .name = row->cells[NAME],
				      .user = row->cells[USER],
				      .talkgroups = row->cells[TALKGROUPS],
				      .notify = row->cells[NOTIFY],
				      .emergency_groups = row->cells[EMERGENCY_GROUPS] };
	const char *why;
	struct mcptt_id uri;

	if (radio_visit_talkgroups(config, &radio, NULL, NULL, &why) && !config->lacks_talkgroups)
		ROW_FAULT(row, "Talkgroups '%.100s': %s", radio.talkgroups, why);
	check_uris(row, NOTIFY);
	check_uris(row, EMERGENCY_GROUPS);
	read_position(row, &radio);
	if (config->radio_count == CONFIG_MAX_RADIOS) {
		ROW_FAULT(row, "there are more than %d radios", CONFIG_MAX_RADIOS);
		return false;
	}
	if (*radio.user && mcptt_id_parse(&uri, radio.user, &why))
		ROW_FAULT(row, "MCPTT ID '%.100s' is not a SIP URI or a tel URI: %s", radio.user,
			  why);
	else if (*radio.user)
		radio.user_key = table_keep(row, uri.key);
	if (read_id(reading, radio.id, row->cells[ID], &why)) {
		ROW_FAULT(row, "Radio '%.40s': %s", row->cells[ID], why);
		return true;
	}
	if (config->radio_count == talloc_array_length(config->radios))
		config->radios =
			talloc_realloc(config, config->radios, struct radio_config,
				       OSMO_MIN(2 * config->radio_count + 16, CONFIG_MAX_RADIOS));
	OSMO_ASSERT(config->radios);
	config->radios[config->radio_count++] = radio;
	reading->user_count += radio.user_key != NULL;
	return true;
}

/* An entry of the index by ID. The rows themselves are too large to sort quickly. */
struct radio_place {
	uint32_t order;
	uint32_t row;
};

static int compare_places(const void *a, const void *b)
{
	uint32_t x = ((const struct radio_place *)a)->order,
		 y = ((const struct radio_place *)b)->order;

	return (x > y) - (x < y);
}

static void report_twice(const struct config *config, struct problems *problems, const char *what,
			 const struct radio_config *a, const struct radio_config *b)
{
	problems_add(problems, config->radios_path, OSMO_MAX(a->line, b->line),
		     "%s is already on line %u", what, OSMO_MIN(a->line, b->line));
}

static void index_ids(struct config *config, struct problems *problems)
{
	const struct radio_config *radios = config->radios;
	struct radio_place *places = talloc_array(config, struct radio_place, config->radio_count);

	OSMO_ASSERT(places);
	for (unsigned int i = 0; i < config->radio_count; i++)
		places[i] = (struct radio_place){ order_of(radios[i].id), i };
	qsort(places, config->radio_count, sizeof(*places), compare_places);
	for (unsigned int i = 1; i < config->radio_count; i++) {
		if (places[i - 1].order == places[i].order)
			report_twice(config, problems, radios[places[i].row].id,
				     &radios[places[i - 1].row], &radios[places[i].row]);
	}
	config->by_id = places;
}

static void index_users(struct config *config, unsigned int count, struct problems *problems)
{
	config->by_user = text_index_new(config, count, false);
	for (unsigned int i = 0; i < config->radio_count; i++) {
		const struct radio_config *radio = &config->radios[i], *twin;

		twin = radio->user_key ? text_index_add(config->by_user, radio->user_key, radio)
				       : NULL;
		if (twin)
			report_twice(config, problems, radio->user, twin, radio);
	}
}

void radios_read(struct config *config, struct problems *problems)
{
	struct reading reading = { .config = config };

	for (unsigned int i = 0; i < config->link_count; i++) {
		const struct link_config *link = &config->links[i]->link;

		reading.widest_id_bits =
			OSMO_MAX(reading.widest_id_bits, link_traits(link).id_bits);
		reading.has_hexadecimal_ids |= link->signalling & LINK_SIGNALLING_MDC1200;
	}
	table_read(config, config->radios_path, columns, ARRAY_SIZE(columns), take_row, &reading,
		   problems);
	if (!config->radio_count)
		return;
	index_ids(config, problems);
	index_users(config, reading.user_count, problems);
}

const struct radio_config *radios_find(const struct config *config, const char *id)
{
	struct radio_place key = { .order = order_of(id) };
	const struct radio_place *place;

	if (!config->radio_count)
		return NULL;
	place = bsearch(&key, config->by_id, config->radio_count, sizeof(key), compare_places);
	return place ? &config->radios[place->row] : NULL;
}

unsigned int radio_rights(const struct config *config, const char *id)
{
	const struct radio_config *radio = radios_find(config, id);

	return radio ? radio->rights : RIGHTS_DEFAULT;
}

void radio_to_user(const struct config *config, const char *id, char user[SIP_URI_SIZE])
{
	const struct radio_config *radio = radios_find(config, id);

	if (radio && *radio->user)
		osmo_strlcpy(user, radio->user, SIP_URI_SIZE);
	else if (*id)
		snprintf(user, SIP_URI_SIZE, "sip:%s@%s", id, config->domain);
	else
		osmo_strlcpy(user, config->identity, SIP_URI_SIZE);
}

void radio_to_system_user(const struct config *config, const struct system_config *system,
			  const char *id, char user[SIP_URI_SIZE])
{
	if (system->attach == ATTACH_CLIENT)
		osmo_strlcpy(user, system->user, SIP_URI_SIZE);
	else
		radio_to_user(config, id, user);
}

void radio_from_user(const struct config *config, const char *user, char id[RADIO_ID_SIZE])
{
	struct mcptt_id uri;
	const struct radio_config *found;

	*id = '\0';
	if (mcptt_id_parse(&uri, user, NULL))
		return;
	found = config->by_user ? text_index_find(config->by_user, uri.key, NULL) : NULL;
	if (found)
		osmo_strlcpy(id, found->id, RADIO_ID_SIZE);
	else if (!strcmp(uri.domain, config->domain))
		radio_id_parse(id, uri.name, NULL);
}
