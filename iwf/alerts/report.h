/* Alerts as the log and `iwf status` show them. Nothing here changes an alert. */
#pragma once

#include "iwf/alerts/internal.h"

/* The reason that the log and the status give for an undelivered alert. */
#define ALERTS_NOWHERE_TO_GO \
	"no bridged talkgroup takes it, so no dispatcher has been told; set the link's alarm-talkgroup"

/* An alert's state as the operator sees it: that of its worst delivery. */
enum alert_state {
	ALERT_UNDELIVERED, /* our radio's, with nowhere to go */
	ALERT_REFUSED,
	ALERT_PENDING,
	ALERT_DELIVERED,
	ALERT_RECORDED, /* someone else's, for nobody whom we serve */
	ALERT_CANCEL_REFUSED,
	ALERT_CANCELLING,
	ALERT_OVER, /* cancelled everywhere, and no longer shown */
};

/* The public names of the states. The list of a delivery's ends with NULL. */
extern const char *const alerts_state_names[ALERT_OVER];
extern const char *const alerts_delivery_state_names[DELIVERY_STATES + 1];

/* Returns the alert's state. */
enum alert_state alerts_state_of(const struct alert *alert);

/* Returns the number of the alert's talkgroup, bridged or not, or JSON null. The caller owns it. */
json_t *alerts_talkgroup_json(const struct alert *alert);

/* Logs an event with the alert's own fields, and those of `talkgroup`, which may be NULL. */
void alerts_write_log(const struct alert *alert, const struct talkgroup_config *talkgroup,
		      enum log_level level, const char *event, const struct log_field *fields,
		      size_t count);
#define alerts_log(alert, level, event, ...) \
	alerts_write_log(alert, (alert)->talkgroup, level, event, LOG_FIELDS(__VA_ARGS__))
