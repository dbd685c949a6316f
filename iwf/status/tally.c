#include "iwf/status/tally.h"

#include <inttypes.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "iwf/log/log.h"
#include "iwf/status/exposition.h"
#include "state/clock.h"

/* How one series of samples is made from events. Rows of the same name stand together, and the
 * first has the help. */
struct series {
	const char *name;
	const char *event;
	const char *help;
	const char *label;
	const char *label_value;
	const char *key;    /* a field that the event must have */
	const char *text;   /* and, unless NULL, its value */
	const char *amount; /* the field that is added or observed; NULL counts the event */
	double unit;	    /* of that field, in seconds */
};

#define WHERE(field, value) \
	.label = (field), .label_value = (value), .key = (field), .text = (value)
#define FROM_RADIO .label = "from", .label_value = "radio", .key = "radio"
#define FROM_MCPTT .label = "from", .label_value = "mcptt", .key = "user"
#define MILLISECONDS(field) .amount = (field), .unit = 0.001
#define FRAMES(field) .amount = (field), .unit = 0.02

/* The counters. An event whose log lines are rationed cannot be counted here, but in the snapshot.
 */
static const struct series counters[] = {
	{ "iwf_calls_started_total", "call.started",
	  "Calls that came up without ringing. Outgoing is from the radios",
	  WHERE("direction", "outgoing") },
	{ "iwf_calls_started_total", "call.started", WHERE("direction", "incoming") },
	{ "iwf_calls_rung_total", "call.ringing", .help = "Calls that waited for a manual answer" },
	{ "iwf_calls_answered_total", "call.answered", .help = "Calls that were answered by hand" },
	{ "iwf_calls_failed_total", "call.failed", .help = "Calls that could not be set up" },
	{ "iwf_overs_total", "talk.started", "Overs that were bridged", FROM_RADIO },
	{ "iwf_overs_total", "talk.started", FROM_MCPTT },
	{ "iwf_overs_denied_total", "talk.denied", "Overs that were refused the floor or a call",
	  FROM_RADIO },
	{ "iwf_overs_denied_total", "talk.denied", FROM_MCPTT },
	{ "iwf_overs_encrypted_total", "talk.encrypted",
	  .help = "Overs that were encrypted, and so not bridged" },
	{ "iwf_speech_seconds_total", "talk.ended", "Speech that was bridged", FROM_RADIO,
	  FRAMES("frames") },
	{ "iwf_speech_seconds_total", "talk.ended", FROM_MCPTT, FRAMES("frames") },
	{ "iwf_speech_lost_seconds_total", "talk.ended",
	  "Speech missing from bridged overs, whether lost on the way or dropped here", FROM_RADIO,
	  FRAMES("lost") },
	{ "iwf_speech_lost_seconds_total", "talk.ended", FROM_MCPTT, FRAMES("lost") },
	{ "iwf_speech_dropped_seconds_total", "talk.dropped",
	  "Speech that overflowed the buffer or grew too old", FROM_RADIO,
	  MILLISECONDS("dropped_ms") },
	{ "iwf_speech_dropped_seconds_total", "talk.dropped", FROM_MCPTT,
	  MILLISECONDS("dropped_ms") },
	{ "iwf_priority_refused_total", "priority.refused",
	  .help = "Requests to start or cancel an emergency or imminent peril that failed" },
	{ "iwf_alerts_raised_total", "alert.raised", .help = "Emergency alerts raised" },
	{ "iwf_alert_failures_total", "alert.failed",
	  .help = "Times that an alert or its cancel did not get through" },
	{ "iwf_alarms_diverted_total", "alarm.diverted",
	  .help = "Alarms and emergencies that named no bridged talkgroup, and went to another" },
	{ "iwf_link_outages_total", "link.down", .help = "Times that a link went down" },
	{ "iwf_system_outages_total", "system.down", .help = "Times that a system went down" },
	{ "iwf_stuck_radios_total", "link.stuck", .help = "Radios keyed past the talk limit" },
	{ "iwf_overloads_total", "gateway.overloaded", .help = "Times that max-load was reached" },
	{ "iwf_reloads_total", "config.reloaded", .help = "Reloads that were applied" },
};

static const struct series histograms[] = {
	{ "iwf_call_setup_seconds", "call.started",
	  "From the request for an outgoing call to its answer", MILLISECONDS("setup_ms") },
	{ "iwf_talk_access_seconds", "talk.started",
	  "From the start of an over until its speech began to leave", FROM_RADIO,
	  MILLISECONDS("access_ms") },
	{ "iwf_talk_access_seconds", "talk.started", FROM_MCPTT, MILLISECONDS("access_ms") },
};

static const int64_t bounds_ms[STATUS_TALLY_BUCKETS] = { 10,  25,   50,	  100,	200,  300,
							 500, 1000, 2000, 5000, 10000 };

_Static_assert(ARRAY_SIZE(counters) <= STATUS_TALLY_MAX_COUNTERS, "each counter has a place");
_Static_assert(ARRAY_SIZE(histograms) <= STATUS_TALLY_MAX_HISTOGRAMS, "each histogram has a place");

struct event {
	const char *name;
	const struct log_field *fields;
	size_t count;
};

static const struct log_field *field_of(const struct event *event, const char *key)
{
	for (const struct log_field *field = event->fields; field < event->fields + event->count;
	     field++) {
		if (field->key && (field->kind == LOG_FIELD_NUMBER || field->text) &&
		    !strcmp(field->key, key))
			return field;
	}
	return NULL;
}

/* Returns the amount that an event adds to a series, or a negative number if it adds none. */
static int64_t amount_of(const struct series *series, const struct event *event)
{
	const struct log_field *field;

	if (strcmp(series->event, event->name) != 0)
		return -1;
	if (series->key) {
		field = field_of(event, series->key);
		if (!field ||
		    (series->text && (!field->text || strcmp(field->text, series->text) != 0)))
			return -1;
	}
	if (!series->amount)
		return 1;
	field = field_of(event, series->amount);
	return field ? field->number : -1;
}

static void observe(struct status_histogram *histogram, int64_t ms)
{
	size_t bucket = 0;

	while (bucket < STATUS_TALLY_BUCKETS && ms > bounds_ms[bucket])
		bucket++;
	if (bucket < STATUS_TALLY_BUCKETS)
		histogram->buckets[bucket]++;
	histogram->count++;
	histogram->sum_ms += ms;
}

static void on_event(void *user, enum log_level level, const char *name,
		     const struct log_field *fields, size_t count)
{
	const struct event event = { name, fields, count };
	struct status_tally *tally = user;
	int64_t amount;

	tally->errors += level == LEVEL_ERROR;
	if (!strcmp(name, "config.rejected"))
		tally->reload_rejected = true;
	else if (!strcmp(name, "config.reloaded"))
		tally->reload_rejected = false;
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++) {
		if ((amount = amount_of(&counters[i], &event)) >= 0)
			tally->counters[i] += amount;
	}
	for (size_t i = 0; i < ARRAY_SIZE(histograms); i++) {
		if ((amount = amount_of(&histograms[i], &event)) >= 0)
			observe(&tally->histograms[i], amount);
	}
}

void status_tally_start(struct status_tally *tally)
{
	*tally = (struct status_tally){ .started_s = clock_wall_ms() / 1000 };
	log_observe(on_event, tally);
}

void status_tally_stop(void)
{
	log_observe(NULL, NULL);
}

static void write_histogram(FILE *out, const struct series *series,
			    const struct status_histogram *histogram)
{
	char label[64] = "", name[96];
	uint64_t so_far = 0;

	if (series->label)
		snprintf(label, sizeof(label), "%s=\"%s\",", series->label, series->label_value);
	for (size_t i = 0; i < STATUS_TALLY_BUCKETS; i++) {
		so_far += histogram->buckets[i];
		fprintf(out, "%s_bucket{%sle=\"%g\"} %" PRIu64 "\n", series->name, label,
			(double)bounds_ms[i] / 1000, so_far);
	}
	fprintf(out, "%s_bucket{%sle=\"+Inf\"} %" PRIu64 "\n", series->name, label,
		histogram->count);
	snprintf(name, sizeof(name), "%s_sum", series->name);
	status_metric_sample(out, name, series->label, series->label_value,
			     (double)histogram->sum_ms / 1000);
	snprintf(name, sizeof(name), "%s_count", series->name);
	status_metric_sample(out, name, series->label, series->label_value,
			     (double)histogram->count);
}

void status_tally_write(FILE *out, const struct status_tally *tally)
{
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++) {
		const struct series *series = &counters[i];

		if (series->help)
			status_metric_family(out, series->name, "counter", series->help);
		status_metric_sample(out, series->name, series->label, series->label_value,
				     (double)tally->counters[i] *
					     (series->amount ? series->unit : 1));
	}
	for (size_t i = 0; i < ARRAY_SIZE(histograms); i++) {
		if (histograms[i].help)
			status_metric_family(out, histograms[i].name, "histogram",
					     histograms[i].help);
		write_histogram(out, &histograms[i], &tally->histograms[i]);
	}
	status_metric_single(out, "iwf_last_reload_successful",
			     "0 from a refused reload until a good one", !tally->reload_rejected);
	status_metric_single(out, "iwf_errors_total", "Log events at the level of an error",
			     (double)tally->errors);
}
