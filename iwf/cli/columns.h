/* Prints rows of JSON as an aligned table on standard output, with the most urgent rows first. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define COLUMNS_MAX 12	      /* the size of a list of columns, with its empty last entry */
#define COLUMNS_CELL_SIZE 512 /* bytes; a longer cell is cut */

/* How urgent a row is. That decides its place in the table, and its colour. */
enum row_rank {
	RANK_NORMAL,
	RANK_PERIL,
	RANK_EMERGENCY,
};

/* One column of a table. */
struct column {
	const char *heading;
	const char *key; /* the field of each row that is shown, or NULL for the row's rank */
	enum {
		ALWAYS,
		IF_FILLED
	} shown; /* IF_FILLED leaves the column out if no row has a value in it */
};

/* The rows of a table. They are made one at a time, since millions would not fit in memory. */
struct rows {
	size_t count;
	json_t *(*get)(const void *source, size_t index); /* makes a row; the caller frees it */
	const void *source;				  /* passed to `get` */
	enum row_rank (*rank)(const json_t *row);	  /* NULL if all rows are normal */
};

/* Presents the objects of a JSON array as rows. The array must outlive them. */
struct rows columns_rows_of_array(const json_t *array);

/* Gives the rank of the most urgent row. */
enum row_rank columns_top_rank(const struct rows *rows);

/* Prints a table, or nothing if there are no rows. A NULL heading ends the columns. */
void columns_print(const struct rows *rows, const struct column *columns);

/*
 * Writes a JSON value as text that is safe to send to a terminal. A value that is missing or empty
 * becomes "-", and an array becomes its strings with spaces between them.
 */
void columns_format_cell(char cell[COLUMNS_CELL_SIZE], const json_t *value);
