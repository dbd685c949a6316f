/*
 * Reads a CSV file as a spreadsheet saves it. The caller lists the columns that it wants, and they
 * are found by their headings, in any order. Titles, comments and other columns are passed over.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "iwf/config/problems.h"

#define TABLE_MAX_WANTED 12   /* columns that a caller may ask for */
#define TABLE_MAX_COLUMNS 256 /* columns that a file may have */
#define TABLE_MAX_CELL 1000   /* bytes in a wanted cell */
#define TABLE_MAX_ROWS 3000000

/* A column that the caller wants. */
struct table_column {
	const char *names[5]; /* the headings that it may have; messages use the first */
	bool required;	      /* whether a file without it is refused */
	/*
	 * Whether it holds whole numbers. If so, an ambiguous "12,000" becomes "12000" when another
	 * cell of the column, such as "1,102", shows that the comma separates thousands.
	 */
	bool whole_numbers;
};

/* One row of the file, as the caller receives it. */
struct table_row {
	struct table *table; /* private to table.c */
	const char *path;
	struct problems *problems;
	unsigned int line;
	/*
	 * The wanted cells, in the caller's order, and "" for an absent one. They belong to the ctx
	 * that was given to table_read().
	 */
	const char *cells[TABLE_MAX_WANTED];

	/* All of the file's columns, in its order. The cells are valid until the next row. */
	unsigned int width;
	const char *const *headings;
	const char *const *all_cells;
};

/* These report a fault or a warning on the row's line. The arguments are as for printf(). */
#define ROW_FAULT(row, ...) problems_add((row)->problems, (row)->path, (row)->line, __VA_ARGS__)
#define ROW_WARNING(row, ...) problems_warn((row)->problems, (row)->path, (row)->line, __VA_ARGS__)

/* Receives a row that has text in a wanted column. Returns whether reading should go on. */
typedef bool table_row_fn(void *user, const struct table_row *row);

/*
 * Reads the file, and passes each row to `take`. The delimiter may be a comma, a semicolon or a
 * tab. There must be at least two wanted columns, and the first must be required, since the header
 * is taken to be the first row that names it.
 */
void table_read(void *ctx, const char *path, const struct table_column *columns, unsigned int count,
		table_row_fn *take, void *user, struct problems *problems);

/* Says whether the file has one of the wanted columns, given by its index among them. */
bool table_has_column(const struct table_row *row, unsigned int column);

/*
 * Copies a text so that it lives as long as the wanted cells do. The copies share large blocks,
 * since a talloc chunk for each of millions would cost too much.
 */
const char *table_keep(const struct table_row *row, const char *text);
