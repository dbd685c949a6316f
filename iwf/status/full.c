/* `iwf status --json`, written a row at a time so that no tree of every talkgroup is built. */
#include "iwf/status/internal.h"

static void write_row(FILE *out, json_t *row, bool more)
{
	json_dumpf(row, out, JSON_COMPACT);
	json_decref(row);
	if (more)
		fputc(',', out);
}

void status_write_full(FILE *out, const struct status_snapshot *snapshot)
{
	fputs("{\"talkgroups\":[", out);
	for (const struct status_talkgroup_row *row = snapshot->talkgroups; row; row = row->next) {
		json_t *entry = bridge_talkgroup_json(&row->status);

		json_object_set_new(entry, "affiliation", json_string(row->affiliation));
		write_row(out, entry, row->next);
	}
	fputs("],\"radios\":[", out);
	for (const struct status_radio_row *row = snapshot->radios; row; row = row->next)
		write_row(out, bridge_radio_json(&row->status), row->next);
	fputs("],", out);
	json_dumpf(snapshot->rest, out, JSON_COMPACT | JSON_EMBED);
	fputc('}', out);
}
