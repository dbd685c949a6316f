/* Alerts as the log and `iwf status` show them. */
#include <stdio.h>

#include "iwf/alerts/internal.h"
#include "iwf/config/radios.h"

#define MAX_OWN_FIELDS 6
#define LOCATION_TEXT_SIZE 48

static const char *location_text(char out[LOCATION_TEXT_SIZE], const struct location *location)
{
	snprintf(out, LOCATION_TEXT_SIZE, "%.5f,%.5f", location->latitude, location->longitude);
	return location->known ? out : NULL;
}

static const char *radio_of(const struct alert *alert)
{
	if (*alert->shared.radio)
		return alert->shared.radio;
	return alert->source == SOURCE_RADIO ? "unidentified" : NULL;
}

void alert_write_log(const struct alert *alert, const struct talkgroup_config *talkgroup,
		     enum log_level level, const char *event, const struct log_field *fields,
		     size_t count)
{
	char location[LOCATION_TEXT_SIZE];
	struct log_field all[6 + MAX_OWN_FIELDS] = {
		LOG_NUMBER_IF(talkgroup, "talkgroup", talkgroup ? talkgroup->number : 0),
		LOG_TEXT("link", talkgroup ? talkgroup->link->section.name : NULL),
		LOG_TEXT("radio", radio_of(alert)),
		LOG_TEXT("user", alert->shared.user),
		LOG_TEXT("location", location_text(location, &alert->shared.location)),
	};

	OSMO_ASSERT(count <= MAX_OWN_FIELDS);
	memcpy(all + 5, fields, count * sizeof(*fields));
	all[5 + count] = LOG_TEXT("alert", alert->shared.id);
	log_write(level, event, all, 6 + count);
}

const char *alert_state_name(const struct alert *alert)
{
	static const enum delivery_state worst_first[] = { DELIVERY_REFUSED, DELIVERY_PENDING,
							   DELIVERY_CANCEL_REFUSED,
							   DELIVERY_CANCELLING,
							   DELIVERY_DELIVERED };

	for (size_t i = 0; i < ARRAY_SIZE(worst_first); i++) {
		if (alert_has_delivery_in(alert, worst_first[i]))
			return delivery_state_names[worst_first[i]];
	}
	return alert->shared.cancelled ? NULL : "recorded";
}

static json_t *describe(const struct alert *alert)
{
	char location[LOCATION_TEXT_SIZE], time[STATE_TIME_SIZE], reason[SIP_URI_SIZE] = "";
	const struct state_alert *shared = &alert->shared;
	json_t *deliveries = json_array();
	const struct delivery *delivery;

	for_each_delivery(delivery, alert) {
		json_array_append_new(deliveries,
				      json_pack("{ss ss}", "to", delivery->target->uri, "state",
						delivery_state_names[delivery->state]));
		if (!*reason)
			log_clean_text(reason, sizeof(reason), delivery->reason);
	}
	return json_pack(
		"{ss? so ss ss ss ss ss ss? ss? ss? so ss*}", "radio", radio_of(alert), "talkgroup",
		alert->talkgroup ? json_integer(alert->talkgroup->number) : json_null(), "state",
		alert_state_name(alert), "user", shared->user, "id", shared->id, "origin",
		shared->origin, "raised", state_time_text(time, shared->raised_ms), "organisation",
		*shared->organisation ? shared->organisation : NULL, "location",
		location_text(location, &shared->location), "reason", *reason ? reason : NULL,
		"deliveries", deliveries, "name", radio_name(alert->alerts->config, shared->radio));
}

json_t *alerts_status(const struct alerts *alerts)
{
	json_t *list = json_array();
	const struct alert *alert;

	for_each_alert(alert, alerts) {
		if (alert_state_name(alert))
			json_array_append_new(list, describe(alert));
	}
	return list;
}
