/* Rows of JSON as an aligned table on standard output, the most urgent first. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define COLUMNS_MAX 12
#define COLUMNS_CELL_SIZE 512

enum row_rank {
	RANK_NORMAL,
	RANK_PERIL,
	RANK_EMERGENCY,
};

struct column {
	const char *heading;
	const char *key; /* NULL: the row's rank, in words */
	enum {
		ALWAYS,
		IF_FILLED
	} shown;
};

/* They are asked for one by one, since millions would not fit in memory as JSON. */
struct rows {
	size_t count;
	json_t *(*get)(const void *source, size_t index); /* gives a new reference */
	const void *source;
	enum row_rank (*rank)(const json_t *row); /* NULL: all are normal */
};

struct rows rows_of_array(const json_t *array);
enum row_rank rows_top_rank(const struct rows *rows);

/* `columns` ends at a NULL heading. With no rows, nothing is printed. */
void columns_print(const struct rows *rows, const struct column *columns);

/* Any value, with nothing in it that a terminal would obey; "-" if it is missing or empty. */
void columns_format_cell(char cell[COLUMNS_CELL_SIZE], const json_t *value);
