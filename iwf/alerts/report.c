#include "iwf/alerts/report.h"

#include <stdio.h>

#include "iwf/config/radios.h"

#define MAX_OWN_FIELDS 6
#define LOCATION_TEXT_SIZE 48

const char *const alerts_delivery_state_names[DELIVERY_STATES + 1] = {
	"pending", "delivered", "refused", "cancelling", "cancel-refused", "cancelled",
};

const char *const alerts_state_names[ALERT_OVER] = {
	[ALERT_UNDELIVERED] = "undelivered", [ALERT_REFUSED] = "refused",
	[ALERT_PENDING] = "pending",	     [ALERT_DELIVERED] = "delivered",
	[ALERT_RECORDED] = "recorded",	     [ALERT_CANCEL_REFUSED] = "cancel-refused",
	[ALERT_CANCELLING] = "cancelling",
};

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

void alerts_write_log(const struct alert *alert, const struct talkgroup_config *talkgroup,
		      enum log_level level, const char *event, const struct log_field *fields,
		      size_t count)
{
	uint32_t number = talkgroup ? talkgroup->number : alert->number;
	const char *link = talkgroup ? talkgroup->link->section.name : alert->link;
	char location[LOCATION_TEXT_SIZE];
	struct log_field all[6 + MAX_OWN_FIELDS] = {
		LOG_NUMBER_IF(talkgroup || number, "talkgroup", number),
		LOG_TEXT("link", *link ? link : NULL),
		LOG_TEXT("radio", radio_of(alert)),
		LOG_TEXT("user", alert->shared.user),
		LOG_TEXT("location", location_text(location, &alert->shared.location)),
	};

	OSMO_ASSERT(count <= MAX_OWN_FIELDS);
	memcpy(all + 5, fields, count * sizeof(*fields));
	all[5 + count] = LOG_TEXT("alert", alert->shared.id);
	log_write(level, event, all, 6 + count);
}

static bool is_undelivered(const struct alert *alert)
{
	return alert->source == SOURCE_RADIO && !alert->shared.cancelled &&
	       llist_empty(&alert->deliveries);
}

enum alert_state alerts_state_of(const struct alert *alert)
{
	static const struct {
		enum delivery_state delivery;
		enum alert_state alert;
	} worst_first[] = {
		{ DELIVERY_REFUSED, ALERT_REFUSED },
		{ DELIVERY_PENDING, ALERT_PENDING },
		{ DELIVERY_CANCEL_REFUSED, ALERT_CANCEL_REFUSED },
		{ DELIVERY_CANCELLING, ALERT_CANCELLING },
		{ DELIVERY_DELIVERED, ALERT_DELIVERED },
	};

	for (size_t i = 0; i < ARRAY_SIZE(worst_first); i++) {
		if (alerts_has_delivery_in(alert, worst_first[i].delivery))
			return worst_first[i].alert;
	}
	if (alert->shared.cancelled)
		return ALERT_OVER;
	return is_undelivered(alert) ? ALERT_UNDELIVERED : ALERT_RECORDED;
}

unsigned int alerts_count_undelivered(const struct alerts *alerts)
{
	const struct alert *alert;
	unsigned int count = 0;

	alerts_for_each(alert, alerts)
		count += is_undelivered(alert);
	return count;
}

json_t *alerts_talkgroup_json(const struct alert *alert)
{
	if (alert->talkgroup)
		return json_integer(alert->talkgroup->number);
	return alert->number ? json_integer(alert->number) : json_null();
}

static json_t *describe(const struct alert *alert)
{
	char location[LOCATION_TEXT_SIZE], time[PRIORITY_STATE_TIME_SIZE],
		reason[SIP_URI_SIZE] = "";
	const struct state_alert *shared = &alert->shared;
	json_t *deliveries = json_array();
	const struct delivery *delivery;

	alerts_for_each_delivery(delivery, alert) {
		json_array_append_new(deliveries,
				      json_pack("{ss ss}", "to", delivery->target->uri, "state",
						alerts_delivery_state_names[delivery->state]));
		if (!*reason)
			log_clean_text(reason, sizeof(reason), delivery->reason);
	}
	if (is_undelivered(alert))
		OSMO_STRLCPY_ARRAY(reason, ALERTS_NOWHERE_TO_GO);
	return json_pack("{ss? so ss ss ss ss ss ss? ss? ss? so ss* ss*}", "radio", radio_of(alert),
			 "talkgroup", alerts_talkgroup_json(alert), "state",
			 alerts_state_names[alerts_state_of(alert)], "user", shared->user, "id",
			 shared->id, "origin", shared->origin, "raised",
			 priority_state_time_text(time, shared->raised_ms), "organisation",
			 *shared->organisation ? shared->organisation : NULL, "location",
			 location_text(location, &shared->location), "reason",
			 *reason ? reason : NULL, "deliveries", deliveries, "name",
			 radio_name(alert->alerts->config, shared->radio), "link",
			 is_undelivered(alert) && *alert->link ? alert->link : NULL);
}

json_t *alerts_status(const struct alerts *alerts)
{
	json_t *list = json_array();
	const struct alert *alert;

	alerts_for_each(alert, alerts) {
		if (alerts_state_of(alert) != ALERT_OVER)
			json_array_append_new(list, describe(alert));
	}
	return list;
}
