#include "iwf/config/table.h"

#include <csv.h>
#include <ctype.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/text_file.h"
#include "iwf/config/values.h"

/* The header must come within this many lines. */
#define MAX_TITLE_LINES 50
#define BLANK " \t\n"

struct table {
	const struct table_column *columns;
	unsigned int count;
	table_row_fn *take;
	void *user;
	struct table_row row;
	char *space; /* for the cells' text, which is never longer than the file */

	bool has_header;
	bool stopped;
	unsigned int width;
	int place[TABLE_MAX_WANTED]; /* of each wanted column, or -1 */

	bool in_row;
	unsigned int cell_count;
	const char *cells[TABLE_MAX_COLUMNS];
};

static void on_cell(void *data, size_t length, void *user)
{
	struct table *table = user;
	const char *text = data;

	for (; length && strchr(BLANK, *text); length--)
		text++;
	while (length && strchr(BLANK, text[length - 1]))
		length--;
	if (table->cell_count == TABLE_MAX_COLUMNS)
		return;
	table->cells[table->cell_count++] = length ? table->space : "";
	if (!length)
		return;
	memcpy(table->space, text, length);
	table->space[length] = '\0';
	table->space += length + 1;
}

/* The first of the column's names that the row has. */
static int find_column(struct table *table, const struct table_column *column, bool report)
{
	for (const char *const *name = column->names; *name; name++) {
		int found = -1;

		for (unsigned int i = 0; i < table->cell_count; i++) {
			if (!same_word(table->cells[i], *name))
				continue;
			if (found >= 0 && report)
				ROW_FAULT(&table->row, "there are two '%s' columns", *name);
			found = (int)i;
		}
		if (found >= 0)
			return found;
	}
	return -1;
}

static void take_header(struct table *table)
{
	unsigned int filled = 0;

	for (unsigned int i = 0; i < table->cell_count; i++)
		filled += *table->cells[i] != '\0';
	/* Alone on its line, the name is a title, unless no other column is needed. */
	if (find_column(table, table->columns, false) < 0 ||
	    (filled < 2 && table->columns[1].required))
		return;
	table->has_header = true;
	table->width = table->cell_count;
	for (unsigned int i = 0; i < table->count; i++) {
		table->place[i] = find_column(table, &table->columns[i], true);
		if (table->place[i] < 0 && table->columns[i].required) {
			ROW_FAULT(&table->row, "the header has no '%s' column",
				  table->columns[i].names[0]);
			table->stopped = true;
		}
	}
}

static void take_row(struct table *table)
{
	bool empty = true;

	for (unsigned int i = table->width; i < table->cell_count; i++) {
		if (*table->cells[i]) {
			ROW_FAULT(
				&table->row,
				"the row has more cells than the header; put text that holds a comma in quotes");
			return;
		}
	}
	for (unsigned int i = 0; i < table->count; i++) {
		int place = table->place[i];
		const char *cell =
			place >= 0 && place < (int)table->cell_count ? table->cells[place] : "";

		if (strnlen(cell, TABLE_MAX_CELL + 1) > TABLE_MAX_CELL) {
			ROW_FAULT(&table->row, "'%s' is longer than %d characters",
				  table->columns[i].names[0], TABLE_MAX_CELL);
			return;
		}
		table->row.cells[i] = cell;
		empty &= !*cell;
	}
	if (!empty)
		table->stopped = !table->take(table->user, &table->row);
}

/* What a spreadsheet puts in a broken cell also starts with "#", and must not hide the row. */
static bool is_comment(const char *text)
{
	static const char *const errors[] = { "#N/A",	 "#REF!", "#VALUE!", "#NAME?",
					      "#DIV/0!", "#NUM!", "#NULL!" };

	text += strspn(text, " \t");
	for (size_t i = 0; *text == '#' && i < ARRAY_SIZE(errors); i++) {
		if (!strncmp(text, errors[i], strlen(errors[i])))
			return false;
	}
	return *text == '#';
}

static void on_row_end(int terminator, void *user)
{
	struct table *table = user;

	(void)terminator;
	if (!table->has_header)
		take_header(table);
	else if (table->cell_count && !is_comment(table->cells[0]))
		take_row(table);
	table->cell_count = 0;
	table->in_row = false;
}

/* Returns whether a header was found with this delimiter. */
static bool parse(struct table *table, const char *text, char delimiter)
{
	struct csv_parser parser;
	unsigned int line = 0;

	OSMO_ASSERT(!csv_init(&parser, CSV_REPALL_NL));
	csv_set_delim(&parser, delimiter);
	while (*text && !table->stopped && (table->has_header || line < MAX_TITLE_LINES)) {
		size_t length = strcspn(text, "\n");
		bool comment = is_comment(text) && !table->in_row;

		line++;
		if (!table->in_row)
			table->row.line = line;
		/* A header may start with a column that is called "#". */
		if (!comment || (!table->has_header && text[1] == delimiter)) {
			table->in_row = true;
			csv_parse(&parser, text, length, on_cell, on_row_end, table);
			csv_parse(&parser, "\n", 1, on_cell, on_row_end, table);
		}
		text += length + (text[length] == '\n');
	}
	if (table->in_row && table->has_header)
		ROW_FAULT(&table->row, "a quotation mark opens here and is never closed");
	csv_free(&parser);
	return table->has_header;
}

void table_read(void *ctx, const char *path, const struct table_column *columns, unsigned int count,
		table_row_fn *take, void *user, struct problems *problems)
{
	char *text = text_file_read(NULL, path, problems);
	char *space = text ? talloc_size(ctx, strlen(text) + 2) : NULL;
	bool found = false;

	if (!text)
		return;
	OSMO_ASSERT(space && count <= TABLE_MAX_WANTED);
	for (const char *delimiter = ",;\t"; *delimiter && !found; delimiter++) {
		struct table table = {
			columns, count, take, user, { path, problems, 0, { 0 } }, .space = space
		};

		found = parse(&table, text, *delimiter);
	}
	if (!found)
		problem(problems, path, 1, "there is no header row with a '%s' column%s%s%s",
			columns[0].names[0], columns[1].required ? " and an '" : "",
			columns[1].required ? columns[1].names[0] : "",
			columns[1].required ? "' column" : "");
	talloc_free(text);
}

/* "2.01E+02" still shows every digit. "1.23E+06" does not. */
static bool exact_exponent(uint64_t *number, const char *cell)
{
	size_t decimals = strspn(cell + 2, "0123456789");
	int exponent;

	if (strncasecmp(cell + 2 + decimals, "E+", 2) != 0 ||
	    osmo_str_to_int(&exponent, cell + 4 + decimals, 10, 0, (int)decimals) ||
	    strspn(cell + 2 + exponent, "0") < decimals - exponent)
		return false;
	*number = *cell - '0';
	for (int i = 0; i < exponent; i++)
		*number = *number * 10 + (cell[2 + i] - '0');
	return true;
}

bool table_number(uint64_t *number, const char *cell)
{
	size_t digits = strspn(cell, "0123456789");
	char grouping = cell[digits];
	unsigned int groups = 0;

	if (!digits || strlen(cell) > 18)
		return false;
	if (digits == 1 && (grouping == '.' || grouping == ',') && exact_exponent(number, cell))
		return true;
	*number = 0;
	for (; isdigit((unsigned char)*cell); cell++)
		*number = *number * 10 + (*cell - '0');
	while (*cell && *cell == grouping && strchr(",. '", grouping) && digits <= 3 &&
	       strspn(cell + 1, "0123456789") == 3) {
		*number = *number * 1000 + (cell[1] - '0') * 100 + (cell[2] - '0') * 10 +
			  (cell[3] - '0');
		cell += 4;
		groups++;
	}
	/* "1.000" is one in one country and a thousand in the next. */
	if (groups == 1 && !*cell && *number % 1000 == 0 && strchr(",.", grouping))
		return false;
	if (*cell == '.' || *cell == ',')
		cell += 1 + strspn(cell + 1, "0");
	return !*cell;
}
