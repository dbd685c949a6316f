#include "iwf/cli/report.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "iwf/cli/columns.h"
#include "iwf/text/json_get.h"
#include "state/urgency.h"

static enum row_rank alert_rank(const json_t *row)
{
	(void)row;
	return RANK_EMERGENCY;
}

static enum row_rank machines_rank(const json_t *row)
{
	if (json_get_number(row, "meg") > 1 || json_is_true(json_object_get(row, "mes")))
		return RANK_EMERGENCY;
	return json_get_number(row, "mig") > 1 ? RANK_PERIL : RANK_NORMAL;
}

static enum row_rank group_rank(const json_t *row)
{
	if (json_get_is(row, "state", urgency_name(URGENCY_EMERGENCY)))
		return RANK_EMERGENCY;
	return json_get_is(row, "state", urgency_name(URGENCY_IMMINENT_PERIL)) ? RANK_PERIL
									       : RANK_NORMAL;
}

static const struct status_table {
	const char *key;
	enum row_rank (*rank)(const json_t *row);
	struct column columns[COLUMNS_MAX];
} tables[] = {
	{ "alerts",
	  alert_rank,
	  { { "ALERT", "state", ALWAYS },
	    { "RADIO", "radio", ALWAYS },
	    { "NAME", "name", IF_FILLED },
	    { "USER", "user", ALWAYS },
	    { "TALKGROUP", "talkgroup", ALWAYS },
	    { "LINK", "link", IF_FILLED },
	    { "RAISED", "raised", ALWAYS },
	    { "LOCATION", "location", IF_FILLED },
	    { "REASON", "reason", IF_FILLED } } },
	{ "requests",
	  alert_rank,
	  { { "REQUEST", "request", ALWAYS },
	    { "STATE", "state", ALWAYS },
	    { "RADIO", "radio", ALWAYS },
	    { "NAME", "name", IF_FILLED },
	    { "TALKGROUP", "talkgroup", ALWAYS },
	    { "REASON", "reason", IF_FILLED } } },
	{ "untold",
	  alert_rank,
	  { { "UNTOLD MEMBER", "user", ALWAYS },
	    { "HOSTED GROUP", "group", ALWAYS },
	    { "OF", "of", ALWAYS },
	    { "WHOSE ALERT", "alert", IF_FILLED },
	    { "STATE", "state", ALWAYS },
	    { "REASON", "reason", IF_FILLED } } },
	{ "talkgroups",
	  machines_rank,
	  { { "TALKGROUP", "talkgroup", ALWAYS },
	    { "NAME", "name", ALWAYS },
	    { "LINK", "link", ALWAYS },
	    { "PRIORITY", NULL, ALWAYS },
	    { "CALL", "call_state", ALWAYS },
	    { "TALKER", "talker", ALWAYS },
	    { "TALKER NAME", "talker_name", IF_FILLED },
	    { "AFFILIATION", "affiliation", ALWAYS } } },
	{ "radios",
	  machines_rank,
	  { { "RADIO", "radio", ALWAYS },
	    { "NAME", "name", IF_FILLED },
	    { "TALKGROUP", "talkgroup", ALWAYS },
	    { "PRIORITY", NULL, ALWAYS },
	    { "MES", "mes", ALWAYS },
	    { "MEA", "mea", ALWAYS },
	    { "MEG", "meg", ALWAYS },
	    { "MEGC", "megc", ALWAYS },
	    { "MIG", "mig", ALWAYS },
	    { "MIGC", "migc", ALWAYS } } },
	{ "links",
	  NULL,
	  { { "LINK", "link", ALWAYS },
	    { "TYPE", "type", ALWAYS },
	    { "PEER", "remote", ALWAYS },
	    { "STATE", "state", ALWAYS },
	    { "RECEIVING", "receiving", ALWAYS },
	    { "TRANSMITTING", "transmitting", ALWAYS },
	    { "DROPPED", "dropped", ALWAYS } } },
	{ "groups",
	  group_rank,
	  { { "HOSTED GROUP", "name", ALWAYS },
	    { "PRIORITY", NULL, ALWAYS },
	    { "MEMBERS", "members", ALWAYS },
	    { "AFFILIATED", "affiliated", ALWAYS },
	    { "CALL", "call_state", ALWAYS },
	    { "IN IT", "participants", ALWAYS },
	    { "TALKER", "talker", ALWAYS } } },
	{ "systems",
	  NULL,
	  { { "SYSTEM", "system", ALWAYS },
	    { "NEXT HOP", "next_hop", ALWAYS },
	    { "STATE", "state", ALWAYS },
	    { "SIGN-IN", "sign_in", IF_FILLED },
	    { "PRE-ESTABLISHED", "pre_established", IF_FILLED },
	    { "REASON", "reason", IF_FILLED } } },
};

/* Prints one field of the object on a line, with the field `remark` in brackets if it is there. */
static void print_fact(const char *label, const json_t *object, const char *key, const char *remark)
{
	char cell[COLUMNS_CELL_SIZE];

	columns_format_cell(cell, json_object_get(object, key));
	printf("%s: %s", label, cell);
	columns_format_cell(cell, json_object_get(object, remark));
	if (strcmp(cell, "-") != 0)
		printf(" (%s)", cell);
	puts(".");
}

void report_status(const json_t *status)
{
	/* A table with an emergency in it comes before any without. */
	for (int rank = RANK_EMERGENCY; rank >= RANK_NORMAL; rank--) {
		for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
			struct rows rows =
				columns_rows_of_array(json_object_get(status, tables[i].key));

			rows.rank = tables[i].rank;
			if ((int)columns_top_rank(&rows) == rank)
				columns_print(&rows, tables[i].columns);
		}
	}
	print_fact("Store", json_object_get(status, "store"), "state", "reason");
	print_fact("Priority state server", json_object_get(status, "priority_state"), "server",
		   "state");
	if (json_object_get(json_object_get(status, "priority_state"), "refused"))
		print_fact("Changes that it refused", json_object_get(status, "priority_state"),
			   "refused", "reason");
	printf("From the MCPTT side: %lld requests refused, %lld packets dropped.\n",
	       json_get_number(status, "sip_refused"), json_get_number(status, "mcptt_dropped"));
}

size_t report_json_flags(void)
{
	return isatty(STDOUT_FILENO) ? JSON_ENSURE_ASCII : 0;
}
