/* Splits CSV text into records of trimmed cells. */
#pragma once

#include "iwf/config/table.h"

struct csv_record {
	unsigned int line;
	const char *rest; /* the text after it */
	bool is_comment;  /* it starts with "#" */
	unsigned int count;
	const char *cells[TABLE_MAX_COLUMNS]; /* past `count`, "". Cut off above TABLE_MAX_CELL */
	bool too_wide;
	unsigned int folded_delimiters; /* the most that a cell of several lines holds */
};

/* Returns whether to go on. The record lasts until then. */
typedef bool csv_record_fn(void *user, const struct csv_record *record);

/* Returns the line of a quotation mark that is never closed, or 0. */
unsigned int csv_records_read(const char *text, char delimiter, csv_record_fn *take, void *user);

/* At a glance. It never says yes wrongly, but may miss what csv_records_read() would find. */
bool csv_records_exceed(const char *text, unsigned int limit);
