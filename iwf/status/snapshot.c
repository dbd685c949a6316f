/* Copies the gateway's state, on the loop's thread and a little at a time. */
#include <osmocom/core/utils.h>
#include <stdlib.h>

#include "iwf/alerts/state_client.h"
#include "iwf/alerts/state_server.h"
#include "iwf/alerts/summary.h"
#include "iwf/bridge/bridge.h"
#include "iwf/hosting/hosting.h"
#include "iwf/leg/legs.h"
#include "iwf/parts/parts.h"
#include "iwf/status/internal.h"

#define obstack_chunk_alloc malloc
#define obstack_chunk_free free

#define CHUNK_BYTES 65536
/* How many talkgroups and radios are copied in one turn of the loop. */
#define SLICE_ROWS 1000
/* The most radios in emergency that the wall page is sent. */
#define WALL_RADIOS 32

/* One turn's share of the copying. */
struct slice {
	struct status_snapshot *snapshot;
	const char *talkgroup_name;
	unsigned int rows;
};

static void begin(struct status_snapshot *snapshot, enum status_document document)
{
	*snapshot = (struct status_snapshot){ .document = document,
					      .talkgroups_end = &snapshot->talkgroups,
					      .radios_end = &snapshot->radios };
	obstack_begin(&snapshot->memory, CHUNK_BYTES);
}

struct status_snapshot *status_snapshot_new(enum status_document document)
{
	struct status_snapshot *snapshot = malloc(sizeof(*snapshot));

	OSMO_ASSERT(snapshot);
	begin(snapshot, document);
	return snapshot;
}

void status_snapshot_free(struct status_snapshot *snapshot)
{
	if (!snapshot)
		return;
	obstack_free(&snapshot->memory, NULL);
	json_decref(snapshot->rest);
	free(snapshot);
}

/* Replaces borrowed text with the snapshot's own. */
static void own(struct status_snapshot *snapshot, const char **text)
{
	if (*text)
		*text = obstack_copy0(&snapshot->memory, *text, strlen(*text));
}

static void keep_talkgroup(struct status_snapshot *snapshot,
			   const struct status_talkgroup_row *borrowed)
{
	struct status_talkgroup_row *row = obstack_copy(&snapshot->memory, borrowed, sizeof(*row));

	own(snapshot, &row->status.mapping.name);
	own(snapshot, &row->status.mapping.link);
	own(snapshot, &row->status.mapping.group);
	own(snapshot, &row->status.mapping.system);
	own(snapshot, &row->status.call);
	own(snapshot, &row->status.talker);
	own(snapshot, &row->status.talker_name);
	*snapshot->talkgroups_end = row;
	snapshot->talkgroups_end = &row->next;
}

static void take_radio(void *user, const struct radio_status *radio)
{
	struct slice *slice = user;
	struct status_snapshot *snapshot = slice->snapshot;
	bool on_wall = radio->states.mes && ++snapshot->counts.radios_in_emergency <= WALL_RADIOS;
	struct status_radio_row *row;

	slice->rows++;
	if (snapshot->document != STATUS_FULL && !(snapshot->document == STATUS_WALL && on_wall))
		return;
	row = obstack_alloc(&snapshot->memory, sizeof(*row));
	*row = (struct status_radio_row){ NULL, *radio, on_wall ? slice->talkgroup_name : NULL };
	own(snapshot, &row->status.radio);
	own(snapshot, &row->status.name);
	own(snapshot, &row->status.link);
	own(snapshot, &row->talkgroup_name);
	*snapshot->radios_end = row;
	snapshot->radios_end = &row->next;
}

static void take_talkgroup(struct slice *slice, const struct gateway_parts *parts,
			   unsigned int index)
{
	struct status_snapshot *snapshot = slice->snapshot;
	struct status_talkgroup_row row = {
		.status = bridge_talkgroup_status(parts->bridge, index),
		.affiliation = legs_affiliation(parts->legs, &parts->config->talkgroups[index]),
		.index = index,
	};
	enum urgency urgency = bridge_talkgroup_urgency(&row.status);
	bool unaffiliated = !strcmp(row.affiliation, "failed");
	bool on_wall = index < STATUS_WALL_TALKGROUPS || urgency != URGENCY_NORMAL ||
		       row.status.call || row.status.talker;

	snapshot->counts.talkgroups[urgency]++;
	snapshot->counts.calls += row.status.call != NULL;
	snapshot->counts.talkers += row.status.talker != NULL;
	snapshot->counts.unaffiliated += unaffiliated;
	if (snapshot->document == STATUS_FULL || (snapshot->document == STATUS_WALL && on_wall))
		keep_talkgroup(snapshot, &row);
	slice->rows++;
	slice->talkgroup_name = row.status.mapping.name;
	bridge_visit_radios(parts->bridge, index, take_radio, slice);
}

/* Copies all that is not listed by talkgroup. */
static void take_rest(struct status_snapshot *snapshot, const struct gateway_parts *parts)
{
	const struct config *config = parts->config;
	const struct alerts *alerts = bridge_alerts(parts->bridge);
	json_t *rest = json_object();

	if (snapshot->document != STATUS_HEALTH)
		json_object_set_new(rest, "alerts",
				    snapshot->document == STATUS_FULL ? alerts_status(alerts)
								      : alerts_summary(alerts));
	if (snapshot->document == STATUS_FULL || snapshot->document == STATUS_METRICS)
		json_object_set_new(rest, "requests", bridge_requests_status(parts->bridge));
	json_object_set_new(rest, "links", bridge_links_status(parts->bridge));
	legs_status(parts->legs, rest);
	sip_port_status(parts->port, rest);
	if (snapshot->document != STATUS_HEALTH)
		hosting_status(parts->hosting, rest, snapshot->document == STATUS_FULL);
	json_object_set_new(rest, "store", store_status(parts->store));
	json_object_set_new(rest, "priority_state",
			    parts->state_client ? state_client_status(parts->state_client)
						: state_server_status(parts->state_server));
	json_object_set_new(rest, "workers",
			    json_pack("{s:i, s:i}", "count", workers_count(parts->workers), "hung",
				      workers_hung(parts->workers)));
	json_object_set_new(rest, "overloaded",
			    json_boolean(capacity_is_overloaded(parts->capacity)));
	if (snapshot->document == STATUS_METRICS)
		snapshot->load = capacity_read_load(parts->capacity);
	snapshot->counts.undelivered_alerts = alerts_count_undelivered(alerts);
	snapshot->rest = rest;
	snapshot->max_calls = config->max_calls;
	snapshot->title = config->organisation && *config->organisation ? config->organisation
									: config->domain;
	own(snapshot, &snapshot->title);
}

bool status_snapshot_continue(struct status_snapshot *snapshot, const struct gateway_parts *parts)
{
	const struct config *config = parts->config;
	unsigned int count = snapshot->document == STATUS_HEALTH ? 0 : config->talkgroup_count;
	struct slice slice = { .snapshot = snapshot };

	/* After a reload the index means another row, and a document must not mix two files. */
	if (snapshot->next_index && snapshot->generation != config->generation) {
		obstack_free(&snapshot->memory, NULL);
		begin(snapshot, snapshot->document);
	}
	snapshot->generation = config->generation;
	while (snapshot->next_index < count) {
		if (slice.rows >= SLICE_ROWS)
			return false;
		take_talkgroup(&slice, parts, snapshot->next_index++);
	}
	take_rest(snapshot, parts);
	return true;
}
