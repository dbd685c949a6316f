#include "iwf/cli/report.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

#include "iwf/log/log.h"

#define MAX_COLUMNS 10
#define CELL_SIZE 256

struct column {
	const char *heading;
	const char *key; /* NULL: the group's priority state, in words */
};

void report_make_printable(char *text)
{
	for (; *text; text++) {
		if ((unsigned char)*text < ' ' || *text == 0x7f)
			*text = '?';
	}
}

static json_int_t number_of(const json_t *row, const char *key)
{
	return json_integer_value(json_object_get(row, key));
}

/* 2 in an emergency, 1 in imminent peril. */
static int rank_of(const json_t *row)
{
	if (number_of(row, "meg") > 1 || json_is_true(json_object_get(row, "mes")))
		return 2;
	return number_of(row, "mig") > 1;
}

static void format_cell(char cell[CELL_SIZE], const json_t *row, const struct column *column)
{
	static const char *const ranks[] = { "normal", "IMMINENT PERIL", "EMERGENCY" };
	const json_t *value = column->key ? json_object_get(row, column->key) : NULL;

	if (!row)
		osmo_strlcpy(cell, column->heading, CELL_SIZE);
	else if (!column->key)
		osmo_strlcpy(cell, ranks[rank_of(row)], CELL_SIZE);
	else if (json_is_integer(value))
		snprintf(cell, CELL_SIZE, "%lld", json_integer_value(value));
	else if (json_is_boolean(value))
		osmo_strlcpy(cell, json_is_true(value) ? "yes" : "no", CELL_SIZE);
	else
		log_clean_text(cell, CELL_SIZE,
			       json_string_length(value) ? json_string_value(value) : "-");
	report_make_printable(cell);
}

static int width_of(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

/* Prints the row, or only widens the columns to fit it. A NULL row is the heading. */
static void lay_out(const json_t *row, const struct column *columns, int *widths, bool print)
{
	char cell[CELL_SIZE];

	for (size_t i = 0; columns[i].heading; i++) {
		format_cell(cell, row, &columns[i]);
		widths[i] = OSMO_MAX(widths[i], width_of(cell));
		if (print)
			printf("%s%*s", cell,
			       columns[i + 1].heading ? widths[i] - width_of(cell) + 2 : 0, "");
	}
	if (print)
		putchar('\n');
}

/* The most urgent rows come first. */
static void print_table(const json_t *rows, const struct column *columns)
{
	int widths[MAX_COLUMNS] = { 0 };
	const json_t *row;
	size_t i;

	if (!json_array_size(rows))
		return;
	json_array_foreach(rows, i, row)
		lay_out(row, columns, widths, false);
	lay_out(NULL, columns, widths, true);
	for (int rank = 2; rank >= 0; rank--) {
		json_array_foreach(rows, i, row) {
			if (rank_of(row) == rank)
				lay_out(row, columns, widths, true);
		}
	}
	putchar('\n');
}

#define TABLE(object, key, ...)                   \
	print_table(json_object_get(object, key), \
		    (const struct column[]){ __VA_ARGS__, { NULL, NULL } })

/* One line, with a remark if the object has one. */
static void print_fact(const char *label, const json_t *object, const char *key, const char *remark)
{
	char cell[CELL_SIZE];

	format_cell(cell, object, &(struct column){ label, key });
	printf("%s: %s", label, cell);
	format_cell(cell, object, &(struct column){ label, remark });
	if (json_object_get(object, remark))
		printf(" (%s)", cell);
	puts(".");
}

void report_mapping(const json_t *mapping)
{
	TABLE(mapping, "talkgroups", { "TALKGROUP", "talkgroup" }, { "NAME", "name" },
	      { "LINK", "link" }, { "SYSTEM", "system" }, { "MCPTT GROUP", "group" },
	      { "CALL TYPE", "call_type" }, { "SESSION", "session" });
	printf("The configuration is valid. Talkgroups: %zu bridged, %lld only listed. Radios listed: %lld.\n",
	       json_array_size(json_object_get(mapping, "talkgroups")),
	       number_of(mapping, "unbridged"), number_of(mapping, "radios_listed"));
}

void report_status(const json_t *status)
{
	const json_t *store = json_object_get(status, "store"),
		     *shared = json_object_get(status, "priority_state");

	TABLE(status, "alerts", { "ALERT", "state" }, { "RADIO", "radio" }, { "USER", "user" },
	      { "TALKGROUP", "talkgroup" }, { "RAISED", "raised" }, { "LOCATION", "location" },
	      { "REASON", "reason" });
	TABLE(status, "talkgroups", { "TALKGROUP", "talkgroup" }, { "NAME", "name" },
	      { "LINK", "link" }, { "PRIORITY", NULL }, { "CALL", "call_state" },
	      { "TALKER", "talker" }, { "AFFILIATION", "affiliation" });
	TABLE(status, "radios", { "RADIO", "radio" }, { "TALKGROUP", "talkgroup" },
	      { "MES", "mes" }, { "MEA", "mea" }, { "MEG", "meg" }, { "MEGC", "megc" },
	      { "MIG", "mig" }, { "MIGC", "migc" });
	TABLE(status, "links", { "LINK", "link" }, { "TYPE", "type" }, { "PEER", "remote" },
	      { "STATE", "state" }, { "RECEIVING", "receiving" },
	      { "TRANSMITTING", "transmitting" }, { "DROPPED", "dropped" });
	TABLE(status, "groups", { "HOSTED GROUP", "name" }, { "STATE", "state" },
	      { "MEMBERS", "members" }, { "AFFILIATED", "affiliated" }, { "CALL", "call_state" },
	      { "IN IT", "participants" }, { "TALKER", "talker" });
	TABLE(status, "systems", { "SYSTEM", "system" }, { "NEXT HOP", "next_hop" },
	      { "STATE", "state" }, { "SIGN-IN", "sign_in" },
	      { "PRE-ESTABLISHED", "pre_established" }, { "REASON", "reason" });
	print_fact("Store", store, "state", "reason");
	print_fact("Priority state server", shared, "server", "state");
	printf("From the MCPTT side: %lld requests refused, %lld packets dropped.\n",
	       number_of(status, "sip_refused"), number_of(status, "mcptt_dropped"));
}
