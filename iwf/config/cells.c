#include "iwf/config/cells.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "iwf/config/config.h"
#include "iwf/config/values.h"
#include "iwf/text/choice.h"
#include "state/rights.h"

static const char *const right_names[] = {
	"none",	     "alert",	   "emergency",	       "imminent-peril",
	"broadcast", "cancel-own", "cancel-emergency", "cancel-imminent-peril",
	"all",	     NULL,
};

static const unsigned int right_values[] = {
	0,
	RIGHT_ALERT,
	RIGHT_EMERGENCY,
	RIGHT_IMMINENT_PERIL,
	RIGHT_BROADCAST,
	RIGHT_CANCEL_OWN,
	RIGHT_CANCEL_EMERGENCY,
	RIGHT_CANCEL_IMMINENT_PERIL,
	RIGHTS_ALL,
};

int cell_choice(const struct table_row *row, const char *column, const char *cell,
		const char *const *choices)
{
	int index = *cell ? choice_index(choices, cell) : 0;

	if (index >= 0)
		return index;
	ROW_FAULT(row, "%s '%.100s': it must be %s", column, cell,
		  choice_list_text(row->problems->ctx, choices));
	return 0;
}

void *cell_section(const struct table_row *row, const char *column, const char *cell,
		   const char *kind, void *const *sections, unsigned int count)
{
	if (!*cell && count == 1)
		return sections[0];
	for (unsigned int i = 0; i < count; i++) {
		if (!strcasecmp(((const struct named_section *)sections[i])->name, cell))
			return sections[i];
	}
	if (*cell)
		ROW_FAULT(row, "%s '%.60s': there is no [%s %.60s] section", column, cell, kind,
			  cell);
	else if (count)
		ROW_FAULT(row, "'%s' is needed, since there are several [%s] sections", column,
			  kind);
	return NULL;
}

unsigned int cell_rights(const struct table_row *row, const char *cell)
{
	char list[TABLE_MAX_CELL + 1], *rest = list, *word;
	unsigned int rights = 0;

	if (!*cell)
		return RIGHTS_DEFAULT;
	OSMO_STRLCPY_ARRAY(list, cell);
	while ((word = strsep(&rest, CELL_LIST_SEPARATORS))) {
		int index = *word ? choice_index(right_names, word) : 0;

		if (index < 0)
			ROW_FAULT(row, "Rights '%.100s': each word must be %s", word,
				  choice_list_text(row->problems->ctx, right_names));
		else
			rights |= right_values[index];
	}
	return rights;
}

void cell_rights_text(char text[CELL_RIGHTS_SIZE], unsigned int rights)
{
	struct osmo_strbuf out = { .buf = text, .len = CELL_RIGHTS_SIZE };

	for (size_t i = 0; i < ARRAY_SIZE(right_values); i++) {
		if (rights == right_values[i]) {
			osmo_strlcpy(text, right_names[i], CELL_RIGHTS_SIZE);
			return;
		}
	}
	for (size_t i = 0; right_values[i] != RIGHTS_ALL; i++) {
		if (rights & right_values[i])
			OSMO_STRBUF_PRINTF(out, "%s%s", out.chars_needed ? " " : "",
					   right_names[i]);
	}
}

static int read_degrees(const struct table_row *row, const char *column, const char *cell,
			double *degrees, int limit)
{
	const char *exponent = strcasestr(cell, "E+");

	if (value_parse_degrees(degrees, cell, limit)) {
		ROW_FAULT(
			row,
			"Latitude and Longitude must both be decimal degrees, such as 39.5 and -105.0, but %s is '%.40s'",
			column, cell);
		return -EINVAL;
	}
	/* Two decimals are what a spreadsheet's scientific format leaves. */
	if (exponent && exponent - cell - (*cell == '-') <= 4)
		ROW_WARNING(row, "%s '%s': a spreadsheet may have rounded it by kilometres", column,
			    cell);
	return 0;
}

struct location cell_location(const struct table_row *row, const char *latitude,
			      const char *longitude)
{
	struct location location = { 0 };

	location.known = (*latitude || *longitude) &&
			 !read_degrees(row, "Latitude", latitude, &location.latitude, 90) &&
			 !read_degrees(row, "Longitude", longitude, &location.longitude, 180);
	return location;
}
