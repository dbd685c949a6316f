#include "iwf/alerts/summary.h"

#include "iwf/alerts/report.h"
#include "iwf/config/radios.h"

/* The higher the rank, the more an alert in that state needs a person. */
static const int ranks[ALERT_OVER] = {
	[ALERT_UNDELIVERED] = 3, [ALERT_REFUSED] = 2,  [ALERT_PENDING] = 2,
	[ALERT_DELIVERED] = 1,	 [ALERT_RECORDED] = 1,
};

struct row {
	const struct alert *alert;
	enum alert_state state;
};

static bool comes_before(const struct row *a, const struct row *b)
{
	if (ranks[a->state] != ranks[b->state])
		return ranks[a->state] > ranks[b->state];
	return a->alert->shared.raised_ms > b->alert->shared.raised_ms;
}

/* Inserts a row in order, and returns the new count. `rows` has a spare place for one to fall off.
 */
static size_t insert(struct row *rows, size_t count, struct row row)
{
	size_t at = count;

	for (; at && comes_before(&row, &rows[at - 1]); at--)
		rows[at] = rows[at - 1];
	rows[at] = row;
	return OSMO_MIN(count + 1, ALERTS_SUMMARY_ROWS);
}

static json_t *describe(const struct row *row)
{
	const struct alert *alert = row->alert;
	const struct state_alert *shared = &alert->shared;
	const struct talkgroup_config *talkgroup = alert->talkgroup;
	const struct location *at = &shared->location;
	bool nameless = alert->source == SOURCE_RADIO && !*shared->radio;
	char radio[RADIO_ID_SIZE];

	radio_from_user(alert->alerts->config, shared->user, radio);
	return json_pack(
		"{ss ss ss ss? so ss? sI so}", "state", alerts_state_names[row->state], "radio",
		nameless ? "unidentified" : shared->radio, "user", shared->user, "name",
		radio_name(alert->alerts->config, *alert->radio ? alert->radio : radio),
		"talkgroup", alerts_talkgroup_json(alert), "talkgroup_name",
		talkgroup ? talkgroup->name : NULL, "raised_ms", (json_int_t)shared->raised_ms,
		"location",
		at->known ? json_sprintf("%.5f, %.5f", at->latitude, at->longitude) : json_null());
}

json_t *alerts_summary(const struct alerts *alerts)
{
	unsigned int totals[ALERT_OVER] = { 0 };
	json_t *counts = json_object(), *first = json_array();
	struct row rows[ALERTS_SUMMARY_ROWS + 1];
	const struct alert *alert;
	size_t count = 0;

	alerts_for_each(alert, alerts) {
		enum alert_state state = alerts_state_of(alert);

		if (state == ALERT_OVER)
			continue;
		totals[state]++;
		count = insert(rows, count, (struct row){ alert, state });
	}
	for (size_t i = 0; i < ALERT_OVER; i++)
		json_object_set_new(counts, alerts_state_names[i], json_integer(totals[i]));
	for (size_t i = 0; i < count; i++)
		json_array_append_new(first, describe(&rows[i]));
	return json_pack("{so so}", "counts", counts, "first", first);
}
