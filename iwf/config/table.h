/* A CSV file as a spreadsheet saves it, with its columns found by name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "iwf/config/problems.h"

#define TABLE_MAX_WANTED 12
#define TABLE_MAX_COLUMNS 256
#define TABLE_MAX_CELL 1000
#define TABLE_MAX_ROWS 3000000

struct table_column {
	const char *names[5]; /* the first is the one that messages use */
	bool required;
	bool whole_numbers; /* "12,000" becomes "12000" if the column also has, say, "1,102" */
};

struct table_row {
	struct table *table;
	const char *path;
	struct problems *problems;
	unsigned int line;
	/* In the order of the wanted columns, trimmed, and "" when absent. They live as long as
	 * ctx. */
	const char *cells[TABLE_MAX_WANTED];

	/* All of the file's columns, in its order. These last until the next row. */
	unsigned int width;
	const char *const *headings;
	const char *const *all_cells;
};

#define ROW_FAULT(row, ...) problems_add((row)->problems, (row)->path, (row)->line, __VA_ARGS__)
#define ROW_WARNING(row, ...) problems_warn((row)->problems, (row)->path, (row)->line, __VA_ARGS__)

/* Returns whether to go on. */
typedef bool table_row_fn(void *user, const struct table_row *row);

/* The first column must be required: the header is the first row that names it. */
void table_read(void *ctx, const char *path, const struct table_column *columns, unsigned int count,
		table_row_fn *take, void *user, struct problems *problems);

/* Whether the file has this one of the wanted columns. */
bool table_has_column(const struct table_row *row, unsigned int column);

/* A copy that lives as long as the cells, without talloc's cost for each of millions. */
const char *table_keep(const struct table_row *row, const char *text);
