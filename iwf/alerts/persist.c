/* An alert's row in the store: its CSC-14 document, and how far each delivery has come. */
#include <stdlib.h>

#include "iwf/alerts/internal.h"
#include "iwf/text/choice.h"

static const char *const source_names[] = { "radio", "system", "foreign", NULL };

void alert_save(const struct alert *alert)
{
	const struct state_alert *shared = &alert->shared;
	char *document = priority_state_encode(NULL, &(struct priority_state){ &shared, 1, false });
	json_t *deliveries = json_object();
	const struct delivery *delivery;
	char reason[SIP_URI_SIZE];

	for_each_delivery(delivery, alert) {
		log_clean_text(reason, sizeof(reason), delivery->reason);
		json_object_set_new(deliveries, delivery->target->uri,
				    json_pack("{ss ss}", "state",
					      delivery_state_names[delivery->state], "reason",
					      reason));
	}
	store_put(alert->alerts->store, STORE_ALERTS, shared->id,
		  json_pack("{ss ss sb so}", "document", document, "source",
			    source_names[alert->source], "changed_here", alert->changed_here,
			    "deliveries", deliveries));
	talloc_free(document);
}

static void restore_delivery(struct delivery *delivery, json_t *row)
{
	const char *name = "", *reason = "";
	int state;

	json_unpack(row, "{ss ss}", "state", &name, "reason", &reason);
	state = choice_index(delivery_state_names, name);
	/* The configuration has changed, and we now serve a target that we did not. */
	if (state < 0)
		state = delivery_first_state(delivery);
	OSMO_STRLCPY_ARRAY(delivery->reason, reason);
	delivery_enter(delivery, state);
}

static const char *restore(struct alerts *alerts, json_t *row)
{
	const char *document, *source, *why = "its fields are not those of an alert";
	struct priority_state *state = NULL;
	struct delivery *delivery;
	struct alert *alert;
	json_t *deliveries;
	int changed_here;

	if (!json_unpack(row, "{ss ss sb so}", "document", &document, "source", &source,
			 "changed_here", &changed_here, "deliveries", &deliveries) &&
	    choice_index(source_names, source) >= 0)
		state = priority_state_decode(NULL, document, strlen(document), &why);
	alert = state && state->count
			? alert_add(alerts, state->alerts[0], choice_index(source_names, source))
			: NULL;
	talloc_free(state);
	if (!alert)
		return why ? why : "there is no room for it";
	alert->stored = true;
	/* A restart must not make the next alarm pass for a repeat, even if the clock went back. */
	alert->alarm_ms -= llabs(clock_wall_ms() - alert->shared.raised_ms);
	alert->changed_here = changed_here;
	for_each_delivery(delivery, alert)
		restore_delivery(delivery, json_object_get(deliveries, delivery->target->uri));
	return NULL;
}

void alerts_restore(struct alerts *alerts)
{
	uint64_t known = alerts->revision;
	const char *id, *why;
	struct alert *alert;
	json_t *rows = json_copy(store_rows(alerts->store, STORE_ALERTS)), *row;

	json_object_foreach(rows, id, row) {
		if (known && alert_find(alerts, id))
			continue;
		if ((why = restore(alerts, row)))
			log_event(LEVEL_ERROR, "store.damaged", LOG_TEXT("alert", id),
				  LOG_TEXT("reason", why));
	}
	json_decref(rows);
	for_each_alert(alert, alerts) {
		if (alert->revision <= known || !alert_state_name(alert))
			continue;
		alert_log(alert, LEVEL_WARNING, "alert.restored",
			  LOG_TEXT("state", alert_state_name(alert)));
		if (alert->source == SOURCE_RADIO && !alert->talkgroup)
			alert_log(alert, LEVEL_ERROR, "alert.failed",
				  LOG_TEXT("reason",
					   "its group is no longer in the talkgroups file"));
		alert_progress(alert, "restored from the store");
	}
}
