/* Splits CSV text into records, which are rows of cells with the blanks around them removed. */
#pragma once

#include "iwf/config/table.h"

/* One row of the text. It spans several lines if a quoted cell holds a line end. */
struct csv_record {
	unsigned int line;  /* on which it starts, counted from 1 */
	const char *rest;   /* the text that follows it */
	bool is_comment;    /* whether it starts with "#" */
	unsigned int count; /* how many cells it has */
	/* Those past `count` are "". One that is too long is cut to TABLE_MAX_CELL + 1 bytes. */
	const char *cells[TABLE_MAX_COLUMNS];
	bool too_wide; /* whether it has text beyond the last of those cells */
	/*
	 * The most delimiters in any one cell that spans lines. Many suggest that a stray quotation
	 * mark has swallowed whole rows.
	 */
	unsigned int folded_delimiters;
};

/* Receives a record, which is valid during the call. Returns whether reading should go on. */
typedef bool csv_record_fn(void *user, const struct csv_record *record);

/*
 * Passes each record of the text to `take`. Returns 0, or the line of a record in which a quotation
 * mark is never closed.
 */
unsigned int csv_records_read(const char *text, char delimiter, csv_record_fn *take, void *user);

/*
 * Says quickly whether the text has more than `limit` records that hold data. It never says yes
 * wrongly, but may count fewer than csv_records_read() would find.
 */
bool csv_records_exceed(const char *text, unsigned int limit);
