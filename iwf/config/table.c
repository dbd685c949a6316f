#include "iwf/config/table.h"

#include <ctype.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/csv.h"
#include "iwf/config/number.h"
#include "iwf/config/text_file.h"
#include "iwf/text/choice.h"
#include "iwf/text/suggest.h"

/* The header must come within this many lines. */
#define MAX_TITLE_LINES 1000
#define BLOCK_SIZE 65536

struct table {
	void *ctx;
	const struct table_column *columns;
	unsigned int count;
	table_row_fn *take;
	void *user;
	struct table_row row;
	char delimiter;

	const char *body; /* what follows the header; NULL until that is found */
	const char *headings[TABLE_MAX_COLUMNS];
	int place[TABLE_MAX_WANTED]; /* each wanted column's place in the file, or -1 */
	bool surveyed;
	char thousands_mark[TABLE_MAX_WANTED];

	char *block; /* the unused part of the block that table_keep() fills */
	size_t room;
};

const char *table_keep(const struct table_row *row, const char *text)
{
	struct table *table = row->table;
	size_t size = strlen(text) + 1;

	if (size == 1)
		return "";
	if (size > table->room) {
		table->room = OSMO_MAX(size, BLOCK_SIZE);
		table->block = talloc_size(table->ctx, table->room);
		OSMO_ASSERT(table->block);
	}
	table->room -= size;
	table->block += size;
	return memcpy(table->block - size, text, size);
}

bool table_has_column(const struct table_row *row, unsigned int column)
{
	return row->table->place[column] >= 0;
}

/* Finds a wanted column in a record, trying its names in order. Returns its place, or -1. */
static int find_column(struct table *table, const struct csv_record *record,
		       const struct table_column *column, bool report)
{
	for (const char *const *name = column->names; *name; name++) {
		int found = -1;

		for (unsigned int i = 0; i < record->count; i++) {
			if (!choice_matches(record->cells[i], *name))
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

static bool is_header(struct table *table, const struct csv_record *record)
{
	unsigned int filled = 0;

	/* A header may start with a column that is called "#". */
	if (record->is_comment && record->cells[0][1])
		return false;
	for (unsigned int i = 0; i < record->count; i++)
		filled += *record->cells[i] != '\0';
	/* The heading alone on its line is a title, unless only that column is required. */
	return find_column(table, record, table->columns, false) >= 0 &&
	       (filled >= 2 || !table->columns[1].required);
}

/*
 * Warns of a heading that looks like a misspelling of `name`, since every row would silently get
 * the default. Names of under five letters are too much alike to judge.
 */
static void warn_of_slip(struct table *table, const struct csv_record *record, const char *name)
{
	size_t slips = strlen(name) / 5;

	for (unsigned int i = 0; slips && i < record->count; i++) {
		if (suggest_distance(record->cells[i], name) <= OSMO_MIN(slips, 2))
			ROW_WARNING(&table->row, "the column '%s' is ignored; did you mean '%s'?",
				    record->cells[i], name);
	}
}

/* Finds the wanted columns in the header. Fails, after reporting why, if no row can be read. */
static int take_header(struct table *table, const struct csv_record *record)
{
	int rc = 0;

	table->body = record->rest;
	table->row.width = record->count;
	for (unsigned int i = 0; i < record->count; i++)
		table->headings[i] = table_keep(&table->row, record->cells[i]);
	if (record->too_wide) {
		ROW_FAULT(&table->row, "there are more than %d columns", TABLE_MAX_COLUMNS);
		return -EINVAL;
	}
	if (csv_records_exceed(table->body, TABLE_MAX_ROWS)) {
		problems_add(table->row.problems, table->row.path, 0, "has more than %d rows",
			     TABLE_MAX_ROWS);
		return -EINVAL;
	}
	for (unsigned int i = 0; i < table->count; i++) {
		const struct table_column *column = &table->columns[i];

		table->place[i] = find_column(table, record, column, true);
		if (table->place[i] >= 0)
			continue;
		warn_of_slip(table, record, column->names[0]);
		if (column->required) {
			ROW_FAULT(&table->row, "the header has no '%s' column", column->names[0]);
			rc = -EINVAL;
		}
	}
	return rc;
}

static bool survey_record(void *user, const struct csv_record *record)
{
	struct table *table = user;

	for (unsigned int i = 0; i < table->count && !record->is_comment; i++) {
		if (table->place[i] >= 0 && !table->thousands_mark[i])
			table->thousands_mark[i] =
				number_thousands_mark(record->cells[table->place[i]]);
	}
	return true;
}

/*
 * Keeps a cell's text. A spreadsheet formats a whole column alike, so an ambiguous "12,000" is
 * settled by looking at the column's other cells.
 */
static const char *keep_cell(struct table *table, unsigned int column, const char *cell)
{
	char mark = table->columns[column].whole_numbers ? number_ambiguous_mark(cell) : '\0';
	char plain[sizeof("999000")];

	if (mark && !table->surveyed) {
		csv_records_read(table->body, table->delimiter, survey_record, table);
		table->surveyed = true;
	}
	if (!mark || mark != table->thousands_mark[column])
		return table_keep(&table->row, cell);
	memcpy(mempcpy(plain, cell, strlen(cell) - 4), "000", sizeof("000"));
	return table_keep(&table->row, plain);
}

static bool fits_header(struct table *table, const struct csv_record *record)
{
	unsigned int count = record->count;

	while (count && !*record->cells[count - 1])
		count--;
	if (count > table->row.width || record->too_wide) {
		ROW_FAULT(
			&table->row,
			"the row has more cells than the header; put text that holds a comma in quotes");
		return false;
	}
	if (record->folded_delimiters && record->folded_delimiters + 1 >= table->row.width)
		ROW_WARNING(
			&table->row,
			"a quotation mark opens here and takes what look like further rows into one cell");
	return true;
}

/* Warns of a comment that may be meant as a row, such as "#5 Ladder" in a first column of names. */
static void check_comment(struct table *table, const struct csv_record *record)
{
	for (unsigned int i = 1; i < table->count; i++) {
		if (!table->place[i] && isdigit((unsigned char)record->cells[0][1]) &&
		    *record->cells[table->place[0]])
			ROW_WARNING(&table->row, "the row is left out, since '%.40s' starts with #",
				    record->cells[0]);
	}
}

static bool take_row(struct table *table, const struct csv_record *record)
{
	bool empty = true;

	if (record->is_comment)
		check_comment(table, record);
	if (record->is_comment || !fits_header(table, record))
		return true;
	for (unsigned int i = 0; i < table->count; i++) {
		const char *cell = table->place[i] >= 0 ? record->cells[table->place[i]] : "";

		if (*cell && strlen(cell) > TABLE_MAX_CELL) {
			ROW_FAULT(&table->row, "'%s' is longer than %d bytes",
				  table->columns[i].names[0], TABLE_MAX_CELL);
			return true;
		}
		table->row.cells[i] = *cell ? keep_cell(table, i, cell) : "";
		empty &= !*cell;
	}
	table->row.all_cells = record->cells;
	return empty || table->take(table->user, &table->row);
}

static bool on_record(void *user, const struct csv_record *record)
{
	struct table *table = user;

	table->row.line = record->line;
	if (table->body)
		return take_row(table, record) && !problems_are_full(table->row.problems);
	if (record->line > MAX_TITLE_LINES)
		return false;
	return !is_header(table, record) || !take_header(table, record);
}

void table_read(void *ctx, const char *path, const struct table_column *columns, unsigned int count,
		table_row_fn *take, void *user, struct problems *problems)
{
	char *text = text_file_read(NULL, path, problems);
	struct table table = {
		ctx,  columns, count,
		take, user,    .row = { &table, path, problems, .headings = table.headings }
	};
	unsigned int unclosed = 0;

	if (!text)
		return;
	OSMO_ASSERT(count <= TABLE_MAX_WANTED);
	for (const char *delimiter = ",;\t"; *delimiter && !table.body; delimiter++) {
		table.delimiter = *delimiter;
		unclosed = csv_records_read(text, *delimiter, on_record, &table);
	}
	if (unclosed)
		problems_add(problems, path, unclosed,
			     "a quotation mark opens here and is never closed");
	if (!table.body)
		problems_add(problems, path, 1,
			     "%sthere is no header row with the column%s '%s'%s%s%s",
			     text[strspn(text, " \t\n")] ? "" : "the file is empty: ",
			     columns[1].required ? "s" : "", columns[0].names[0],
			     columns[1].required ? " and '" : "",
			     columns[1].required ? columns[1].names[0] : "",
			     columns[1].required ? "'" : "");
	talloc_free(text);
}
