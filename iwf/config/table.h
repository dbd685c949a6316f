/* A CSV file as a spreadsheet saves it, with its columns found by name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "iwf/config/problems.h"

#define TABLE_MAX_WANTED 12
#define TABLE_MAX_COLUMNS 256
#define TABLE_MAX_CELL 1000

struct table_column {
	const char *names[5]; /* the first is the one that messages use */
	bool required;
};

struct table_row {
	const char *path;
	struct problems *problems;
	unsigned int line;
	/* In the order of the wanted columns, trimmed, and "" when absent. They live as long as
	 * ctx. */
	const char *cells[TABLE_MAX_WANTED];
};

#define ROW_FAULT(row, ...) problem((row)->problems, (row)->path, (row)->line, __VA_ARGS__)

/* Returns whether to go on. */
typedef bool table_row_fn(void *user, const struct table_row *row);

/* The first column must be required: the header is the first row that names it. */
void table_read(void *ctx, const char *path, const struct table_column *columns, unsigned int count,
		table_row_fn *take, void *user, struct problems *problems);

/* A whole decimal number, even as "1,001" or "101.00". False if there is no one such reading. */
bool table_number(uint64_t *number, const char *cell);
