#include "iwf/config/csv.h"

#include <csv.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

struct splitter {
	char delimiter;
	csv_record_fn *take;
	void *user;
	bool in_record;
	bool stopped;
	struct csv_record record;
	char space[TABLE_MAX_COLUMNS][TABLE_MAX_CELL + 2];
};

static bool is_blank(char c)
{
	return c == ' ' || c == '\t' || c == '\n';
}

/*
 * Says whether a row is a comment. A spreadsheet's error values, such as #N/A, also start with "#",
 * but a row that starts with one must be reported, not skipped.
 */
static bool is_comment(const char *text)
{
	static const char *const errors[] = { "#N/A",	 "#REF!", "#VALUE!", "#NAME?",
					      "#DIV/0!", "#NUM!", "#NULL!" };

	for (size_t i = 0; *text == '#' && i < ARRAY_SIZE(errors); i++) {
		if (!strncmp(text, errors[i], strlen(errors[i])))
			return false;
	}
	return *text == '#';
}

/* Makes a cell one line, by turning its line ends and tabs into spaces. */
static void unfold(struct splitter *splitter, char *cell)
{
	unsigned int delimiters = 0;
	bool folded = strchr(cell, '\n');

	for (; *cell; cell++) {
		delimiters += *cell == splitter->delimiter;
		if (is_blank(*cell))
			*cell = ' ';
	}
	if (folded && delimiters > splitter->record.folded_delimiters)
		splitter->record.folded_delimiters = delimiters;
}

static void add_cell(struct splitter *splitter, const char *text, size_t length, bool plain)
{
	struct csv_record *record = &splitter->record;
	char *cell;

	for (; length && is_blank(*text); length--)
		text++;
	while (length && is_blank(text[length - 1]))
		length--;
	/* ="0123" is how a program that exports makes Excel keep the zeros. */
	if (length >= 3 && text[0] == '=' && text[1] == '"' && text[length - 1] == '"') {
		text += 2;
		length -= 3;
	}
	if (record->count == TABLE_MAX_COLUMNS) {
		record->too_wide |= length > 0;
		return;
	}
	cell = splitter->space[record->count++];
	length = OSMO_MIN(length, TABLE_MAX_CELL + 1);
	if (length)
		memmove(cell, text, length);
	cell[length] = '\0';
	if (!plain)
		unfold(splitter, cell);
}

static void on_cell(void *data, size_t length, void *user)
{
	add_cell(user, data, length, false);
}

static void on_record_end(int terminator, void *user)
{
	struct splitter *splitter = user;
	struct csv_record *record = &splitter->record;

	(void)terminator;
	record->is_comment = is_comment(record->cells[0]);
	splitter->stopped = record->count && !splitter->take(splitter->user, record);
	while (record->count)
		*splitter->space[--record->count] = '\0';
	record->too_wide = false;
	record->folded_delimiters = 0;
	splitter->in_record = false;
}

static bool is_plain(const struct splitter *splitter, const char *text, size_t length)
{
	return !splitter->in_record && !memchr(text, '"', length) &&
	       (splitter->delimiter == '\t' || !memchr(text, '\t', length));
}

/* Splits a line that has no quotation mark. Most have none, and libcsv is several times slower. */
static void split_plain_line(struct splitter *splitter, const char *text, const char *end)
{
	for (const char *next; (next = memchr(text, splitter->delimiter, end - text));
	     text = next + 1)
		add_cell(splitter, text, next - text, true);
	add_cell(splitter, text, end - text, true);
	on_record_end('\n', splitter);
}

/* Gives a line to libcsv. A comment ends with its line, even if it leaves a quotation open. */
static void split_line(struct splitter *splitter, struct csv_parser *parser, const char *text,
		       size_t length)
{
	bool comment = !splitter->in_record && is_comment(text + strspn(text, " \t"));

	splitter->in_record = true;
	csv_parse(parser, text, length, on_cell, on_record_end, splitter);
	if (comment)
		csv_fini(parser, on_cell, on_record_end, splitter);
	else
		csv_parse(parser, "\n", 1, on_cell, on_record_end, splitter);
}

unsigned int csv_records_read(const char *text, char delimiter, csv_record_fn *take, void *user)
{
	struct splitter *splitter = talloc_zero(NULL, struct splitter);
	struct csv_parser parser;
	unsigned int line = 0;

	OSMO_ASSERT(splitter && !csv_init(&parser, CSV_REPALL_NL));
	csv_set_delim(&parser, delimiter);
	csv_set_blk_size(&parser, 1 << 20);
	splitter->delimiter = delimiter;
	splitter->take = take;
	splitter->user = user;
	for (size_t i = 0; i < TABLE_MAX_COLUMNS; i++)
		splitter->record.cells[i] = splitter->space[i];
	for (; *text && !splitter->stopped; text = splitter->record.rest) {
		const char *end = strchrnul(text, '\n');

		line++;
		if (!splitter->in_record)
			splitter->record.line = line;
		splitter->record.rest = end + (*end == '\n');
		if (is_plain(splitter, text, end - text))
			split_plain_line(splitter, text, end);
		else
			split_line(splitter, &parser, text, end - text);
	}
	line = splitter->in_record ? splitter->record.line : 0;
	csv_free(&parser);
	talloc_free(splitter);
	return line;
}

bool csv_records_exceed(const char *text, unsigned int limit)
{
	unsigned int count = 0;
	bool quoted = false;

	while (*text && count <= limit) {
		const char *end = strchrnul(text, '\n'), *first = text + strspn(text, " \t,;\"");

		count += !quoted && first < end && *first != '#';
		while ((text = memchr(text, '"', end - text))) {
			quoted = !quoted;
			text++;
		}
		text = end + (*end == '\n');
	}
	return count > limit;
}
