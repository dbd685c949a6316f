#include "iwf/alerts/summary.h"

#include "iwf/alerts/internal.h"
#include "iwf/config/radios.h"

static const struct {
	const char *name;
	int rank;
} states[] = {
	{ "refused", 2 },  { "pending", 2 },	    { "delivered", 1 },
	{ "recorded", 1 }, { "cancel-refused", 0 }, { "cancelling", 0 },
};

struct row {
	const struct alert *alert;
	size_t state;
};

static bool comes_before(const struct row *a, const struct row *b)
{
	if (states[a->state].rank != states[b->state].rank)
		return states[a->state].rank > states[b->state].rank;
	return a->alert->shared.raised_ms > b->alert->shared.raised_ms;
}

/* The list has a spare place at its end, for the row that falls off. */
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
	return json_pack("{ss ss ss ss? so ss? sI so}", "state", states[row->state].name, "radio",
			 nameless ? "unidentified" : shared->radio, "user", shared->user, "name",
			 radio_name(alert->alerts->config, *alert->radio ? alert->radio : radio),
			 "talkgroup", talkgroup ? json_integer(talkgroup->number) : json_null(),
			 "talkgroup_name", talkgroup ? talkgroup->name : NULL, "raised_ms",
			 (json_int_t)shared->raised_ms, "location",
			 at->known ? json_sprintf("%.5f, %.5f", at->latitude, at->longitude)
				   : json_null());
}

json_t *alerts_summary(const struct alerts *alerts)
{
	unsigned int totals[ARRAY_SIZE(states)] = { 0 };
	json_t *counts = json_object(), *first = json_array();
	struct row rows[ALERTS_SUMMARY_ROWS + 1];
	const struct alert *alert;
	size_t count = 0;

	for_each_alert(alert, alerts) {
		const char *name = alert_state_name(alert);

		for (size_t i = 0; name && i < ARRAY_SIZE(states); i++) {
			if (strcmp(name, states[i].name) != 0)
				continue;
			totals[i]++;
			count = insert(rows, count, (struct row){ alert, i });
			break;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		json_object_set_new(counts, states[i].name, json_integer(totals[i]));
	for (size_t i = 0; i < count; i++)
		json_array_append_new(first, describe(&rows[i]));
	return json_pack("{so so}", "counts", counts, "first", first);
}
