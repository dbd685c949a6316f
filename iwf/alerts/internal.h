/*
 * The objects that the files of alerts/ share: the record, its alerts, their deliveries, and the
 * tries of a delivery.
 *
 * A file calls only those on the lines below its own, so there is no ring of calls. Each of the
 * lower ones has a header of its own.
 *
 *   state_client.c, state_server.c   the priority state server, through alerts.h alone
 *   publisher.c                      the client's PUBLISHes, likewise
 *   alerts.c                         opens and closes the record
 *   restore.c, reload.c              take alerts through a restart and a reload
 *   radios.c, commands.c, incoming.c what a radio, an operator and a peer say
 *   lifecycle.c, receipts.c          raise and cancel an alert; read a system's receipts
 *   sender.c, routing.c              put tries on the wire; find each target's talkgroup
 *   delivery.c                       the state of one delivery
 *   machines.c, waits.c              a radio's MEA and MES; commands that await an outcome
 *   record.c, summary.c              the list of alerts, and its digest for the wall page
 *   save.c, report.c                 an alert's row in the store, log lines and status
 *
 * delivery.c wakes sender.c by a timer of no delay. So nothing is sent from inside a leg's event.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/alerts.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

/* How late a peer's MESSAGE can come: this is for how long one is retransmitted (RFC 3261 17.1). */
#define ALERTS_LATE_MS 32000

/* The record. */
struct alerts {
	const struct config *config;
	struct store *store;
	struct alerts_ops ops;
	struct llist_head list; /* the alerts, in the order of their revisions */
	unsigned int count;
	uint64_t revision;		    /* of the latest change */
	struct llist_head due;		    /* deliveries that are to send a try now */
	struct llist_head tries;	    /* those that have had no answer yet */
	struct osmo_timer_list send_timer;  /* works through `due` */
	struct osmo_timer_list retry_timer; /* brings tries forward after an outage */
	struct llist_head waits;	    /* operators' commands that have not finished */
	struct osmo_timer_list expiry;	    /* forgets alerts that were cancelled long ago */
	void (*changed)(void *user);	    /* tells the watcher of each new revision */
	void *watcher;
};

/* Where an alert came from. */
enum alert_source {
	SOURCE_RADIO,	/* one of our radios, or an operator on its behalf */
	SOURCE_SYSTEM,	/* an MCPTT system */
	SOURCE_FOREIGN, /* another gateway, through the priority state server */
};

/* One alert in the record, standing or cancelled. */
struct alert {
	struct state_alert shared; /* what every copy of the record holds */
	const char *user_key;	   /* of shared.user (sip/mcptt/body/id.h) */
	bool is_nameless; /* it is in a gateway's or a system's name, for lack of a user's */
	struct llist_head in_list;
	struct alerts *alerts;
	uint64_t revision;
	enum alert_source source;
	bool changed_here; /* so it is ours to publish to the priority state server */
	bool unconfirmed;  /* that server has not listed it since we subscribed again */

	/* The talkgroup whose machines follow the alert, or NULL if we serve none of its groups. */
	const struct talkgroup_config *talkgroup;
	char radio[RADIO_ID_SIZE]; /* the radio of ours whose MES it sets */
	/*
	 * Where our radio raised it. Unlike a row of the talkgroups file, this outlives a reload.
	 */
	const char *link; /* the link's name, or "" */
	uint32_t number;  /* the talkgroup's number, or LINK_NO_TALKGROUP */
	bool unbridged;	  /* no talkgroup would take the alarm from that place */

	struct llist_head deliveries;
	int64_t alarm_ms; /* when it was last raised or repeated */
	bool stored;	  /* it has reached the disk */
	bool ack_owed;	  /* the radio waits for its alarm to be acknowledged */
};

/* How far an alert, and then its cancel, has come at one target. */
enum delivery_state {
	DELIVERY_PENDING,
	DELIVERY_DELIVERED,
	DELIVERY_REFUSED,
	DELIVERY_CANCELLING,
	DELIVERY_CANCEL_REFUSED,
	DELIVERY_CANCELLED,
	DELIVERY_STATES,
};

/* How far a cancel is with its receipt, which alone says what became of it (TS 24.379 12.1.1.2). */
enum receipt_state {
	RECEIPT_NONE,
	RECEIPT_EARLY,	 /* one that may be this cancel's came before the 2xx */
	RECEIPT_AWAITED, /* the 2xx has come */
	RECEIPT_ADVERSE, /* the same, and one said "it stands", but may have been the alert's own */
	RECEIPT_MISSED,	 /* the cancel was taken as done, though its own may still come */
};

/* What the peer may have held under the same name when an alert was raised. */
enum predecessor {
	PREDECESSOR_NONE,
	PREDECESSOR_OTHER, /* another radio's alert, since a client has one name for all */
	PREDECESSOR_OWN,   /* the same user's earlier alert */
};

/*
 * One alert's way to one group or user. The peer knows no alert IDs: it holds one alert for each
 * target and user. That pair, on one system, is the delivery's "subject". Several deliveries can
 * have the same subject, and the peer believes whichever alert or cancel reached it last.
 */
struct delivery {
	struct llist_head in_alert;
	struct llist_head in_due;
	struct alert *alert;
	const struct state_target *target;
	const char *target_key;
	const char *user; /* the name under which the peer knows the alert */
	const char *user_key;
	const char *system; /* the URI of the system that it goes to */
	/* The talkgroup whose leg sends it. NULL only in the course of a reload or a restore. */
	const struct talkgroup_config *route;
	bool is_former; /* it only cancels a name that we have since given up */

	enum delivery_state state;
	char reason[SIP_URI_SIZE]; /* for the last failure, or "" */
	bool confirms;		   /* it only says again what both sides had settled */
	bool crossed;		   /* a try that says the opposite was still open when it settled */
	enum receipt_state receipt;

	/* What is known of the peer. */
	bool may_stand; /* it may hold an alert for the subject */
	bool received;	/* a receipt or an echo shows that it has had this alert */
	enum predecessor predecessor;
	unsigned int alerts_sent;   /* tries of the alert, less those that were turned away */
	unsigned int receipts_owed; /* for those tries */
	/*
	 * Until when the peer may still pass back, or send a receipt for, our alert and our cancel.
	 */
	int64_t alert_echo_until_ms;
	int64_t cancel_echo_until_ms;

	struct llist_head tries;
	struct delivery_try *current; /* the try that is being waited for, or NULL */
	bool tried;		      /* in this state */
	struct retry retry;
	int64_t failure_logged_ms;
	struct osmo_timer_list timer; /* until the next try, or the end of the wait for a receipt */
};

/* One MESSAGE that has had no final answer. It belongs to its delivery. */
struct delivery_try {
	struct llist_head in_alerts;
	struct llist_head in_delivery;
	struct delivery *delivery;
	void *message; /* the leg's */
	bool cancels;
	enum {
		TRY_FRESH,
		TRY_SLOW,    /* its silence has been logged */
		TRY_OVERDUE, /* it holds nothing back any more */
	} age;
	/* The opposite may have reached the peer after it, so its 2xx proves nothing. */
	bool overtaken;
	struct osmo_timer_list timer;
};

/* Loops over the record's alerts, and over one alert's deliveries. */
#define alerts_for_each(alert, alerts) llist_for_each_entry(alert, &(alerts)->list, in_list)
#define alerts_for_each_delivery(delivery, alert) \
	llist_for_each_entry(delivery, &(alert)->deliveries, in_alert)

/* Says whether any of the alert's deliveries is in this state. */
static inline bool alerts_has_delivery_in(const struct alert *alert, enum delivery_state state)
{
	const struct delivery *delivery;

	alerts_for_each_delivery(delivery, alert) {
		if (delivery->state == state)
			return true;
	}
	return false;
}

/*
 * Says whether one of the delivery's alerts, or with `cancels` one of its cancels, is unanswered.
 */
static inline bool alerts_has_open_try(const struct delivery *delivery, bool cancels)
{
	const struct delivery_try *try;

	llist_for_each_entry(try, &delivery->tries, in_delivery) {
		if (try->cancels == cancels)
			return true;
	}
	return false;
}

/* Says whether the peer may hold an alert for the delivery's subject, or may yet be given one. */
static inline bool alerts_may_stand(const struct delivery *delivery)
{
	return delivery->may_stand || alerts_has_open_try(delivery, false);
}

/* Says whether the delivery goes to this talkgroup's MCPTT group. */
static inline bool alerts_goes_to(const struct delivery *delivery,
				  const struct talkgroup_config *talkgroup)
{
	return delivery->route == talkgroup && delivery->target->service &&
	       !strcmp(delivery->target_key, talkgroup->group_key);
}
