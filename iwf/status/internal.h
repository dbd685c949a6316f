/*
 * The snapshot from which every document is written, and the writers. Calls run one way: status.c
 * has snapshot.c take a snapshot, and gives it to a writer (full.c, wall.c, metrics.c or health.c).
 * wall.c and metrics.c ask health.c for the faults; metrics.c uses tally.c and exposition.c.
 */
#pragma once

#include <obstack.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

#include "iwf/bridge/status.h"
#include "iwf/status/status.h"
#include "iwf/status/tally.h"
#include "iwf/text/json_get.h"

/* The most talkgroups that the wall page is sent. A screen cannot show more legibly. */
#define STATUS_WALL_TALKGROUPS 60

/* One talkgroup in a snapshot. */
struct status_talkgroup_row {
	struct status_talkgroup_row *next;
	struct talkgroup_status status;
	const char *affiliation; /* its state's name, which is a string constant */
	unsigned int index;	 /* among the rows of the talkgroups file */
};

/* One radio whose priority states differ from its talkgroup's. */
struct status_radio_row {
	struct status_radio_row *next;
	struct radio_status status;
	const char *talkgroup_name; /* only if the wall page shows the radio */
};

/* Totals over all talkgroups, whether or not the snapshot keeps their rows. */
struct status_snapshot_counts {
	unsigned int talkgroups[URGENCY_COUNT]; /* by their group's state */
	unsigned int calls;
	unsigned int talkers;
	unsigned int unaffiliated; /* talkgroups whose affiliation has failed */
	unsigned int undelivered_alerts;
	unsigned int radios_in_emergency; /* once for each talkgroup that lists the radio */
};

/*
 * A copy of the gateway's state. It points at nothing outside itself, so another thread may read
 * it.
 */
struct status_snapshot {
	enum status_document document;
	struct obstack memory; /* holds the rows and their text */
	struct status_talkgroup_row *talkgroups,
		**talkgroups_end; /* those that the document needs */
	struct status_radio_row *radios, **radios_end;
	struct status_snapshot_counts counts;
	json_t *rest; /* the other fields of `iwf status --json`, with alerts perhaps in brief */
	const char *title; /* of the wall page */
	int max_calls;
	struct capacity_load load; /* for the metrics only */
	struct status_tally tally;

	unsigned int next_index; /* the talkgroup that is copied next */
	unsigned int generation; /* of the configuration whose rows the index counts */
};

/*
 * Makes an empty snapshot for a document. It is not from talloc: status_snapshot_free() frees it.
 */
struct status_snapshot *status_snapshot_new(enum status_document document);

/* Copies the next slice of the gateway's state, and says whether the snapshot is now whole. */
bool status_snapshot_continue(struct status_snapshot *snapshot, const struct gateway_parts *parts);

/* Frees a snapshot, on any thread. Does nothing for NULL. */
void status_snapshot_free(struct status_snapshot *snapshot);

/* Each of these writes one document. They read the snapshot and nothing else of the gateway's. */
void status_write_full(FILE *out, const struct status_snapshot *snapshot);
void status_write_wall(FILE *out, const struct status_snapshot *snapshot);
void status_write_metrics(FILE *out, const struct status_snapshot *snapshot);
void status_write_health(FILE *out, const struct status_snapshot *snapshot);

/*
 * Returns an array with a phrase for each thing that makes the gateway unhealthy. The caller owns
 * it.
 */
json_t *status_faults(const struct status_snapshot *snapshot);

/* Says whether the gateway is healthy: status_faults() would find nothing. */
bool status_is_healthy(const struct status_snapshot *snapshot);

/*
 * Says whether a part is known to be out of service, given its object in the status: a link, a
 * system, the store or the priority state server. No other code reads their `state` fields.
 */
bool status_part_is_down(const json_t *part);

/* Says whether an entry of `systems` answers, and has us signed in if we are its client. */
bool status_system_is_usable(const json_t *system);
