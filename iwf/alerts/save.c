#include "iwf/alerts/save.h"

#include "iwf/alerts/report.h"

const char *const alerts_source_names[] = { "radio", "system", "foreign", NULL };

static json_t *pack_delivery(const struct delivery *delivery)
{
	char reason[SIP_URI_SIZE];

	log_clean_text(reason, sizeof(reason), delivery->reason);
	return json_pack(
		"{ss ss ss ss sb sb sb sb}", "state", alerts_delivery_state_names[delivery->state],
		"reason", reason, "user", delivery->user, "system", delivery->system, "may_stand",
		alerts_may_stand(delivery), "first", delivery->predecessor == PREDECESSOR_NONE,
		"confirms", delivery->confirms, "crossed", delivery->crossed);
}

void alerts_save(const struct alert *alert)
{
	const struct state_alert *shared = &alert->shared;
	char *document = priority_state_encode(NULL, &(struct priority_state){ &shared, 1, false });
	json_t *deliveries = json_object(), *former = json_array();
	const struct delivery *delivery;

	alerts_for_each_delivery(delivery, alert) {
		if (delivery->is_former)
			json_array_append_new(former, json_pack("{so}", delivery->target->uri,
								pack_delivery(delivery)));
		else
			json_object_set_new(deliveries, delivery->target->uri,
					    pack_delivery(delivery));
	}
	store_put(alert->alerts->store, STORE_ALERTS, shared->id,
		  json_pack("{ss ss sb so so ss ss sI sb}", "document", document, "source",
			    alerts_source_names[alert->source], "changed_here", alert->changed_here,
			    "deliveries", deliveries, "former", former, "radio", alert->radio,
			    "link", alert->link, "talkgroup", (json_int_t)alert->number,
			    "unbridged", alert->unbridged));
	talloc_free(document);
}
