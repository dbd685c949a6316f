/* What the files of alerts/ share. */
#pragma once

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/alerts.h"
#include "state/clock.h"

struct alerts {
	const struct config *config;
	struct store *store;
	struct alerts_host host;
	struct llist_head list; /* by revision */
	unsigned int count;
	uint64_t revision;
	struct llist_head on_the_wire; /* deliveries */
	struct llist_head due;	       /* deliveries that wait for a place on the wire */
	struct osmo_timer_list send_timer;
	struct osmo_timer_list retry_timer;
	struct llist_head commands;
	struct osmo_timer_list expiry;
	void (*changed)(void *user);
	void *watcher;
};

enum alert_source {
	SOURCE_RADIO,	/* one of ours, or an operator on its behalf */
	SOURCE_SYSTEM,	/* heard from an MCPTT system */
	SOURCE_FOREIGN, /* through the priority state server */
};

struct alert {
	struct state_alert shared;
	struct llist_head in_list;
	struct alerts *alerts;
	uint64_t revision;
	enum alert_source source;
	bool changed_here;
	bool unconfirmed; /* by the state server, since we subscribed again */
	/* The first of its groups that we serve, or NULL. */
	const struct talkgroup_config *talkgroup;
	char radio[RADIO_ID_SIZE]; /* of ours, whose MES it sets */
	struct llist_head deliveries;
	int64_t alarm_ms;
	bool stored;
	bool ack_owed;
	bool moved; /* by the last reload, to a talkgroup whose machines do not know it */
};

enum delivery_state {
	DELIVERY_PENDING,
	DELIVERY_DELIVERED,
	DELIVERY_REFUSED,
	DELIVERY_CANCELLING,
	DELIVERY_CANCEL_REFUSED,
	DELIVERY_CANCELLED,
	DELIVERY_STATES,
};

extern const char *const delivery_state_names[DELIVERY_STATES + 1];

/* One alert's way to one group or user. */
struct delivery {
	struct llist_head in_alert;
	struct llist_head in_queue; /* `due` or `on_the_wire` */
	struct alert *alert;
	const struct state_target *target;
	const struct talkgroup_config *route; /* NULL only during a reload */
	bool is_new;			      /* it has not yet entered a state */
	enum delivery_state state;
	char reason[SIP_URI_SIZE];

	void *message; /* while one is on the wire */
	bool message_cancels;
	bool awaiting_receipt;
	uint32_t retry_ms;
	int64_t failure_logged_ms;
	/* Until when the system may still be passing our own alert, or our cancel, back to us. */
	int64_t echo_until_ms;
	int64_t cancel_echo_until_ms;
	struct osmo_timer_list timer;
};

#define for_each_alert(alert, alerts) llist_for_each_entry(alert, &(alerts)->list, in_list)
#define for_each_delivery(delivery, alert) \
	llist_for_each_entry(delivery, &(alert)->deliveries, in_alert)

/* record.c */
/* Makes a delivery for each target that we serve. Returns NULL if the record is full. */
struct alert *alert_add(struct alerts *alerts, const struct state_alert *shared,
			enum alert_source source);
struct alert *alert_find(const struct alerts *alerts, const char *id);
/* Gives the alert a new revision, and stores it. */
void alert_changed(struct alert *alert);
/* Whether both are about the same user. Radios with no ID are told apart by their talkgroup. */
bool alert_same_user(const struct alert *a, const struct alert *b);
/* The delivery to the alert's own talkgroup, or NULL. */
struct delivery *alert_home(const struct alert *alert);
bool alert_has_delivery_in(const struct alert *alert, enum delivery_state state);
/* Gives the alert its talkgroup, and a delivery for each target that we serve and that has none. */
void alert_route(struct alert *alert);
void record_start_expiry(struct alerts *alerts);

/* alerts.c */
/* NULL if the record is full. Nothing is sent or stored before alert_begin(). */
struct alert *alert_create(struct alerts *alerts, struct state_alert shared,
			   enum alert_source source, const struct talkgroup_config *talkgroup,
			   const struct radio_config *row);
void alert_begin(struct alert *alert, const char *cause);
/* Ends the alert. `told` is a talkgroup whose system knows already, or NULL. */
void alert_cancel(struct alert *alert, const char *by, const char *cause,
		  const struct talkgroup_config *told);
/* A delivery has changed its state. */
void alert_progress(struct alert *alert, const char *cause);
/* Raises an alert for a radio, unless this is a repeat. NULL if the record is full. */
struct alert *alert_for_radio(struct alerts *alerts, const struct talkgroup_config *talkgroup,
			      const char *radio, const char *cause);

/* commands.c */
void commands_check(struct alerts *alerts);
void commands_close(struct alerts *alerts);

/* delivery.c */
void deliveries_init(struct alerts *alerts);
void delivery_add(struct alert *alert, const struct state_target *target,
		  const struct talkgroup_config *route);
/* Where a delivery starts that was added after its alert was raised. */
enum delivery_state delivery_first_state(const struct delivery *delivery);
/* Whether it goes to a system that has us as its client, and so in our own user's name. */
bool delivery_is_as_client(const struct delivery *delivery);
/* Whose alert it is, to the system that it goes to. */
const char *delivery_user(const struct delivery *delivery);
/* Sends what the new state calls for. */
void delivery_enter(struct delivery *delivery, enum delivery_state state);
void delivery_take_receipt(struct delivery *delivery, bool still_stands);

/* persist.c */
void alert_save(const struct alert *alert);
void alerts_restore(struct alerts *alerts);

/* report.c */
void alert_write_log(const struct alert *alert, const struct talkgroup_config *talkgroup,
		     enum log_level level, const char *event, const struct log_field *fields,
		     size_t count);
#define alert_log(alert, level, event, ...) \
	alert_write_log(alert, (alert)->talkgroup, level, event, LOG_FIELDS(__VA_ARGS__))
/* Its state in `iwf status`, or NULL once it is cancelled and done with. */
const char *alert_state_name(const struct alert *alert);
