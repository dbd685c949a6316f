/* What the files of status/ share. */
#pragma once

#include <obstack.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

#include "iwf/bridge/status.h"
#include "iwf/status/status.h"
#include "iwf/status/tally.h"
#include "iwf/text/json_get.h"

/* More than a screen can show legibly. */
#define STATUS_WALL_TALKGROUPS 60

struct status_talkgroup_row {
	struct status_talkgroup_row *next;
	struct talkgroup_status status;
	const char *affiliation; /* a constant */
	unsigned int index;
};

struct status_radio_row {
	struct status_radio_row *next;
	struct radio_status status;
	const char *talkgroup_name;
};

struct status_snapshot_counts {
	unsigned int talkgroups[URGENCY_COUNT];
	unsigned int calls;
	unsigned int talkers;
	unsigned int unaffiliated;
	unsigned int undelivered_alerts;
	unsigned int radios_in_emergency; /* once for each talkgroup that lists the radio */
};

/* A copy that points at nothing of the gateway's, so it outlives a reload and crosses threads. */
struct status_snapshot {
	enum status_document document;
	struct obstack memory;
	struct status_talkgroup_row *talkgroups,
		**talkgroups_end; /* those that the document needs */
	struct status_radio_row *radios, **radios_end;
	struct status_snapshot_counts counts;
	json_t *rest; /* the other members of `iwf status --json`, with alerts perhaps in brief */
	const char *title;
	int max_calls;
	struct capacity_load load; /* for the metrics only */
	struct status_tally tally;

	unsigned int next_index;
	unsigned int generation; /* of the configuration whose rows the index counts */
};

/* snapshot.c */
struct status_snapshot *status_snapshot_new(enum status_document document);
/* Copies the next slice. Returns true once the snapshot is whole. */
bool status_snapshot_continue(struct status_snapshot *snapshot, const struct gateway_parts *parts);
void status_snapshot_free(struct status_snapshot *snapshot);

/* The writers read the snapshot and nothing else. */
void status_write_full(FILE *out, const struct status_snapshot *snapshot);
void status_write_wall(FILE *out, const struct status_snapshot *snapshot);
void status_write_metrics(FILE *out, const struct status_snapshot *snapshot);

/* health.c: a phrase for each thing that is down. */
json_t *status_faults(const struct status_snapshot *snapshot);
/* Returns whether all is well. */
bool status_write_health(FILE *out, const struct status_snapshot *snapshot);
/* Whether an entry of `systems` answers, and has us signed in if we are its client. */
bool status_system_is_usable(const json_t *system);
