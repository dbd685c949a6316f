/* Raises, repeats and cancels an alert, whoever has asked for that. */
#pragma once

#include "iwf/alerts/internal.h"

/* What ends an alert. */
struct alert_ending {
	const char *by;	   /* the MCPTT ID of whoever ends it */
	const char *cause; /* for the log */
	/* The talkgroup whose system has said so, and so need not be told, or NULL. */
	const struct talkgroup_config *told;
	bool replaced; /* the same person has raised a newer alert */
};

/*
 * Adds a new alert, dated now. It goes to the talkgroup's group and to whomever the radio's row
 * lists; either may be NULL. Returns it, or NULL if the record is full. alerts_begin() must follow.
 */
struct alert *alerts_create(struct alerts *alerts, struct state_alert shared,
			    enum alert_source source, const struct talkgroup_config *talkgroup,
			    const struct radio_config *row);

/* Starts a new alert that has its routes: logs, sounds, stores and sends it, and sets MES. */
void alerts_begin(struct alert *alert, const char *cause);

/* Takes a repeat of the alarm: whatever failed the first time is tried again. */
void alerts_repeat(struct alert *alert, const char *cause);

/* Cancels an alert. For one that is cancelled already, tries any refused cancel again. */
void alerts_end(struct alert *alert, const struct alert_ending *ending);

/* Says whether an alert is among those that a caller of alerts_select() wants. */
typedef bool alerts_filter_fn(const struct alert *alert, const void *wanted);

/*
 * Returns a talloc array, under ctx, of the alerts that are not over and that pass the filter.
 * Ending an alert moves it in the record's list, so callers that end several go through this.
 */
struct alert **alerts_select(void *ctx, const struct alerts *alerts, alerts_filter_fn *passes,
			     const void *wanted);

/* Drops older alerts' unsettled cancels for the same subjects, since they would end this one. */
void alerts_call_off_old_cancels(const struct alert *alert);
