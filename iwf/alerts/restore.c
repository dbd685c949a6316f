#include "iwf/alerts/restore.h"

#include <stdlib.h>

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/machines.h"
#include "iwf/alerts/radios.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/routing.h"
#include "iwf/alerts/save.h"
#include "iwf/config/radios.h"
#include "iwf/text/choice.h"

#define CAUSE "restored from the store"

static const char *text_of(const json_t *row, const char *key)
{
	return json_string_value(json_object_get(row, key));
}

static bool flag_of(const json_t *row, const char *key)
{
	return json_is_true(json_object_get(row, key));
}

static void restore_delivery(struct alert *alert, const struct state_target *target,
			     const json_t *row, bool is_former)
{
	const char *name = text_of(row, "state"), *user = text_of(row, "user");
	int state = name ? choice_index(alerts_delivery_state_names, name) : -1;
	struct delivery *delivery;

	if (state < 0)
		return;
	delivery = alerts_delivery_add(alert, target);
	delivery->is_former = is_former;
	delivery->system = talloc_strdup(delivery, text_of(row, "system"));
	if (user && mcptt_id_is_valid(user))
		alerts_delivery_set_user(delivery, user);
	alerts_delivery_enter(delivery, state);
	OSMO_STRLCPY_ARRAY(delivery->reason, text_of(row, "reason"));
	delivery->confirms = flag_of(row, "confirms") && alerts_delivery_has_news(delivery);
	delivery->crossed = flag_of(row, "crossed");
	delivery->predecessor = flag_of(row, "first") ? PREDECESSOR_NONE : PREDECESSOR_OWN;
	/* Sending is not stored, so an unsettled delivery may have sent just before the stop. */
	delivery->may_stand = state != DELIVERY_REFUSED
				      ? state != DELIVERY_CANCELLED || delivery->crossed
				      : !json_is_false(json_object_get(row, "may_stand"));
	if (alerts_delivery_has_news(delivery) && !target->told) {
		delivery->alerts_sent = 1;
		delivery->alert_echo_until_ms = clock_now_ms() + ALERTS_LATE_MS;
	}
}

static bool is_first_mention(const struct alert *alert, const struct state_target *target)
{
	for (const struct state_target *other = alert->shared.targets; other < target; other++) {
		if (!strcmp(other->uri, target->uri))
			return false;
	}
	return true;
}

static void restore_deliveries(struct alert *alert, const json_t *row)
{
	for (unsigned int i = 0; i < alert->shared.target_count; i++) {
		const struct state_target *target = &alert->shared.targets[i];
		const json_t *former;
		size_t index;

		if (!is_first_mention(alert, target))
			continue;
		restore_delivery(alert, target,
				 json_object_get(json_object_get(row, "deliveries"), target->uri),
				 false);
		json_array_foreach(json_object_get(row, "former"), index, former)
			restore_delivery(alert, target, json_object_get(former, target->uri), true);
	}
}

/* Adds the alert of a row's document. Returns it, or NULL with the cause in *why. */
static struct alert *add_document(struct alerts *alerts, const json_t *row, const char **why)
{
	const char *document = text_of(row, "document"), *source_name = text_of(row, "source");
	int source = source_name ? choice_index(alerts_source_names, source_name) : -1;
	struct priority_state *state;
	struct alert *alert;

	*why = "its fields are not those of an alert";
	if (!document || source < 0 || !json_object_get(row, "deliveries"))
		return NULL;
	state = priority_state_decode(NULL, document, strlen(document), why);
	if (!state)
		return NULL;
	alert = state->count ? alerts_record_add(alerts, state->alerts[0], source) : NULL;
	*why = state->count ? "there is no room for it" : "its document holds no alert";
	talloc_free(state);
	return alert;
}

static void restore_rest(struct alert *alert, const json_t *row)
{
	alert->stored = true;
	/* A restart must not make the next alarm pass for a repeat, even if the clock went back. */
	alert->alarm_ms -= llabs(clock_wall_ms() - alert->shared.raised_ms);
	alert->changed_here = flag_of(row, "changed_here");
	if (text_of(row, "link"))
		alert->link = talloc_strdup(alert, text_of(row, "link"));
	alert->number = (uint32_t)json_integer_value(json_object_get(row, "talkgroup"));
	alert->unbridged = flag_of(row, "unbridged");
	restore_deliveries(alert, row);
	alerts_route(alert);
	if (alert->source != SOURCE_FOREIGN)
		return;
	if (text_of(row, "radio"))
		OSMO_STRLCPY_ARRAY(alert->radio, text_of(row, "radio"));
	else
		radio_from_user(alert->alerts->config, alert->shared.user, alert->radio);
	if (alert->talkgroup)
		radio_id_for_link(alert->radio, alert->talkgroup->link);
}

void alerts_restore(struct alerts *alerts)
{
	uint64_t known = alerts->revision;
	const char *id, *why;
	struct alert *alert;
	json_t *rows = json_copy(store_rows(alerts->store, STORE_ALERTS)), *row;

	json_object_foreach(rows, id, row) {
		if (known && alerts_record_find(alerts, id))
			continue;
		alert = add_document(alerts, row, &why);
		if (alert)
			restore_rest(alert, row);
		else
			log_event(LEVEL_ERROR, "store.damaged", LOG_TEXT("alert", id),
				  LOG_TEXT("reason", why));
	}
	json_decref(rows);
	alerts_for_each(alert, alerts) {
		enum alert_state state = alerts_state_of(alert);

		if (alert->revision <= known || state == ALERT_OVER)
			continue;
		alerts_log(alert, LEVEL_WARNING, "alert.restored",
			   LOG_TEXT("state", alerts_state_names[state]));
		if (state == ALERT_UNDELIVERED)
			alerts_log(alert, LEVEL_ERROR, "alert.failed",
				   LOG_TEXT("state", alerts_state_names[state]),
				   LOG_TEXT("reason", ALERTS_NOWHERE_TO_GO));
		/* MES is stored by the group, so a talkgroup that has a new group lacks it. */
		if (!alert->shared.cancelled && alerts_home_delivery(alert) &&
		    !alerts_goes_to(alerts_home_delivery(alert), alert->talkgroup))
			alerts_machines_set_mes(alert, CAUSE);
		alerts_machines_follow(alert, CAUSE);
	}
	alerts_send_on_undelivered(alerts, CAUSE);
}
