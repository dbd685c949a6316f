#include "iwf/cli/first_list.h"

#include <csv.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/table.h"
#include "iwf/config/talkgroups.h"
#include "iwf/config/text_file.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum {
	NUMBER,
	GROUP,
	LINK,
	SYSTEM
};

static const struct table_column columns[] = {
	[NUMBER] = { { TALKGROUP_HEADINGS }, .required = true },
	[GROUP] = { .names = { "MCPTT Group" } },
	[LINK] = { .names = { "Link" } },
	[SYSTEM] = { .names = { "System" } },
};

struct reading {
	struct first_list *list;
	FILE *out;
	unsigned int rows;
};

/* Adds a name unless it is known. If there is no room, checking the new files reports it. */
static void add_name(struct section_names *known, const char *name)
{
	for (unsigned int i = 0; i < known->count; i++) {
		if (!strcasecmp(known->names[i], name))
			return;
	}
	if (*name && known->count < FIRST_LIST_MAX_NAMES)
		known->names[known->count++] = name;
}

static void write_row(FILE *out, const char *const *cells, unsigned int count, const char *last)
{
	for (unsigned int i = 0; i < count; i++) {
		if (strpbrk(cells[i], ",\""))
			csv_fwrite(out, cells[i], strlen(cells[i]));
		else
			fputs(cells[i], out);
		fputc(',', out);
	}
	fprintf(out, "%s\n", last);
}

static bool take_row(void *user, const struct table_row *row)
{
	struct reading *reading = user;

	reading->list->is_copy = table_has_column(row, GROUP);
	if (*row->cells[GROUP]) {
		add_name(&reading->list->links, row->cells[LINK]);
		add_name(&reading->list->systems, row->cells[SYSTEM]);
	}
	if (!reading->rows++)
		write_row(reading->out, row->headings, row->width, columns[GROUP].names[0]);
	write_row(reading->out, row->all_cells, row->width, "");
	return true;
}

/* Puts a byte-order mark before text that is not all ASCII, or Excel would misread its UTF-8. */
static const char *marked(void *ctx, const char *text)
{
	const char *at = text;

	while (*at && (unsigned char)*at < 0x80)
		at++;
	return talloc_asprintf(ctx, "%s%s", *at ? BYTE_ORDER_MARK : "", text);
}

int first_list_read(struct first_list *list, const char *path, struct problems *problems)
{
	char *rewritten = NULL;
	const char *text;
	size_t size;
	struct reading reading = { list, open_memstream(&rewritten, &size), 0 };

	OSMO_ASSERT(reading.out);
	table_read(problems->ctx, path, columns, ARRAY_SIZE(columns), take_row, &reading, problems);
	OSMO_ASSERT(!fclose(reading.out));
	if (!reading.rows && !problems->count)
		problems_add(problems, path, 0, "lists no talkgroups");
	text = list->is_copy ? text_file_read(problems->ctx, path, problems) : rewritten;
	list->text = text && !problems->count ? marked(problems->ctx, text) : NULL;
	if (!list->text && !problems->count)
		problems_add(problems, path, 0, "is larger than %d MB once rewritten",
			     TEXT_FILE_MAX_MB);
	free(rewritten);
	return list->text ? 0 : -EINVAL;
}
