#include "iwf/config/cells.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>

#include "iwf/config/config.h"
#include "iwf/config/values.h"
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
	ROW_FAULT(row, "%s '%s': it must be %s", column, cell,
		  choices_text(row->problems->ctx, choices));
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
		ROW_FAULT(row, "%s '%s': there is no [%s %s] section", column, cell, kind, cell);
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
			ROW_FAULT(row, "Rights '%s': each word must be %s", word,
				  choices_text(row->problems->ctx, right_names));
		else
			rights |= right_values[index];
	}
	return rights;
}

struct location cell_location(const struct table_row *row, const char *latitude,
			      const char *longitude)
{
	struct location location = { 0 };

	if (!*latitude && !*longitude)
		return location;
	location.known = parse_degrees(&location.latitude, latitude, 90) &&
			 parse_degrees(&location.longitude, longitude, 180);
	if (!location.known)
		ROW_FAULT(
			row,
			"Latitude and Longitude must both be decimal degrees, such as 39.5 and -105.0");
	return location;
}
