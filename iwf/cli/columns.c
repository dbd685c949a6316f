#include "iwf/cli/columns.h"

#include <locale.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "iwf/text/utf8.h"

#define BOLD "\033[1m"
#define BOLD_RED "\033[1;31m"
#define BOLD_YELLOW "\033[1;33m"
#define RED "\033[31m"
#define GREEN "\033[32m"
#define PLAIN "\033[0m"

struct layout {
	struct column columns[COLUMNS_MAX];
	int widths[COLUMNS_MAX];
	bool coloured;
};

static json_t *array_row(const void *source, size_t index)
{
	return json_incref(json_array_get(source, index));
}

struct rows columns_rows_of_array(const json_t *array)
{
	return (struct rows){ json_array_size(array), array_row, array, NULL };
}

static enum row_rank rank_of(const struct rows *rows, const json_t *row)
{
	return rows->rank ? rows->rank(row) : RANK_NORMAL;
}

enum row_rank columns_top_rank(const struct rows *rows)
{
	enum row_rank top = RANK_NORMAL;

	for (size_t i = 0; rows->rank && i < rows->count; i++) {
		json_t *row = rows->get(rows->source, i);

		top = OSMO_MAX(top, rows->rank(row));
		json_decref(row);
	}
	return top;
}

void columns_format_cell(char cell[COLUMNS_CELL_SIZE], const json_t *value)
{
	struct osmo_strbuf list = { .buf = cell, .len = COLUMNS_CELL_SIZE };
	const json_t *item;
	size_t i;

	if (json_is_integer(value))
		snprintf(cell, COLUMNS_CELL_SIZE, "%lld", json_integer_value(value));
	else if (json_is_boolean(value))
		osmo_strlcpy(cell, json_is_true(value) ? "yes" : "no", COLUMNS_CELL_SIZE);
	else
		osmo_strlcpy(cell, json_string_length(value) ? json_string_value(value) : "-",
			     COLUMNS_CELL_SIZE);
	json_array_foreach(value, i, item) {
		if (json_is_string(item))
			OSMO_STRBUF_PRINTF(list, "%s%s", i ? " " : "", json_string_value(item));
	}
	utf8_make_printable(cell);
}

/* Measures a text in terminal columns: a combining accent takes none, a Chinese character two. */
static int width_of(const char *text)
{
	int width = 0;

	while (*text) {
		uint32_t character;
		int cells;

		text += utf8_decode(&character, text);
		cells = character < 0x80 ? 1 : wcwidth((wchar_t)character);
		width += cells < 0 ? 1 : cells;
	}
	return width;
}

/* Colour is for terminals only, and not if NO_COLOR is set and not empty (no-color.org). */
static bool wants_colour(void)
{
	const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");

	return isatty(STDOUT_FILENO) && !(no_colour && *no_colour) &&
	       !(terminal && !strcmp(terminal, "dumb"));
}

static const char *colour_of(const struct column *column, const char *cell)
{
	if (!column->key || strcmp(column->key, "state") != 0)
		return NULL;
	return !strcmp(cell, "up") ? GREEN : !strcmp(cell, "down") ? RED : NULL;
}

/* Prints the row, or only widens the columns to fit it. A NULL row is the heading. */
static void lay_out(struct layout *layout, const json_t *row, enum row_rank rank, bool print)
{
	static const char *const ranks[] = { "normal", "IMMINENT PERIL", "EMERGENCY" };
	static const char *const colours[] = { NULL, BOLD_YELLOW, BOLD_RED };
	const char *row_colour = !layout->coloured || !print ? NULL : row ? colours[rank] : BOLD;
	char cell[COLUMNS_CELL_SIZE];

	if (row_colour)
		fputs(row_colour, stdout);
	for (const struct column *column = layout->columns; column->heading; column++) {
		int *widest = &layout->widths[column - layout->columns], width;
		const char *colour;

		if (row && column->key)
			columns_format_cell(cell, json_object_get(row, column->key));
		else
			OSMO_STRLCPY_ARRAY(cell, row ? ranks[rank] : column->heading);
		width = width_of(cell);
		*widest = OSMO_MAX(*widest, width);
		colour = layout->coloured && !row_colour ? colour_of(column, cell) : NULL;
		if (print)
			printf("%s%s%s%*s", colour ? colour : "", cell, colour ? PLAIN : "",
			       column[1].heading ? *widest - width + 2 : 0, "");
	}
	if (print)
		puts(row_colour ? PLAIN : "");
}

static void lay_out_rows(struct layout *layout, const struct rows *rows, bool print)
{
	for (int rank = columns_top_rank(rows); rank >= RANK_NORMAL; rank--) {
		for (size_t i = 0; i < rows->count; i++) {
			json_t *row = rows->get(rows->source, i);

			if ((int)rank_of(rows, row) == rank)
				lay_out(layout, row, rank, print);
			json_decref(row);
		}
	}
}

static bool has_value(const json_t *value)
{
	return json_is_integer(value) || json_string_length(value) || json_array_size(value);
}

static void choose_columns(struct layout *layout, const struct rows *rows,
			   const struct column *columns)
{
	unsigned int missing = 0, count = 0;

	for (unsigned int i = 0; columns[i].heading; i++)
		missing |= columns[i].shown == IF_FILLED ? 1U << i : 0;
	for (size_t index = 0; missing && index < rows->count; index++) {
		json_t *row = rows->get(rows->source, index);

		for (unsigned int i = 0; columns[i].heading; i++) {
			if (has_value(json_object_get(row, columns[i].key)))
				missing &= ~(1U << i);
		}
		json_decref(row);
	}
	for (unsigned int i = 0; columns[i].heading; i++) {
		if (!(missing & 1U << i))
			layout->columns[count++] = columns[i];
	}
}

void columns_print(const struct rows *rows, const struct column *columns)
{
	struct layout layout = { .coloured = wants_colour() };
	locale_t utf8, before;

	if (!rows->count)
		return;
	/* The text is UTF-8 whatever the user's locale, and wcwidth() must know that. */
	utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
	before = uselocale(utf8);
	choose_columns(&layout, rows, columns);
	lay_out_rows(&layout, rows, false);
	lay_out(&layout, NULL, RANK_NORMAL, true);
	lay_out_rows(&layout, rows, true);
	putchar('\n');
	uselocale(before);
	if (utf8)
		freelocale(utf8);
}
