/* Alerts and cancels from an MCPTT system or the priority state server, and our own as echoes. */
#include <errno.h>

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/lifecycle.h"
#include "iwf/alerts/receipts.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/routing.h"
#include "iwf/config/radios.h"

/* One alert can reach us twice: in a call and in a MESSAGE, or through the state server too. */
#define SAME_ALERT_MS 5000

/* What a system's alert or cancel is about. */
struct subject {
	const struct talkgroup_config *talkgroup;
	struct mcptt_id user;
};

/* Returns the alert's delivery that has this subject, or NULL. */
static struct delivery *delivery_for(const struct alert *alert, const struct subject *subject)
{
	struct delivery *delivery;

	alerts_for_each_delivery(delivery, alert) {
		if (!strcmp(delivery->user_key, subject->user.key) && delivery->target->service &&
		    delivery->route->system == subject->talkgroup->system &&
		    !strcmp(delivery->target_key, subject->talkgroup->group_key))
			return delivery;
	}
	return NULL;
}

/* Says whether a try of ours may be coming back. A hosted group passes nothing back. */
static bool may_echo(const struct delivery *delivery, bool cancel)
{
	int64_t until_ms = cancel ? delivery->cancel_echo_until_ms : delivery->alert_echo_until_ms;

	return !delivery->route->hosted &&
	       (clock_now_ms() < until_ms || alerts_has_open_try(delivery, cancel));
}

static void take_alert(struct alerts *alerts, const struct subject *subject,
		       const struct leg_alert *news)
{
	const struct talkgroup_config *talkgroup = subject->talkgroup;
	struct state_alert shared = { .user = news->user,
				      .organisation = news->organisation,
				      .origin = talkgroup->system->peer.uri,
				      .location = news->location };
	struct alert *alert, *earlier = NULL;

	alerts_for_each(alert, alerts) {
		struct delivery *delivery = delivery_for(alert, subject);

		/* What we sent comes back, even after its cancel, and must not go round. */
		if (delivery && may_echo(delivery, false)) {
			if (!alert->shared.cancelled)
				delivery->received = delivery->may_stand = true;
			return;
		}
		if (!delivery || alert->shared.cancelled)
			continue;
		if (alert->source == SOURCE_RADIO ||
		    clock_now_ms() - alert->alarm_ms < SAME_ALERT_MS)
			return;
		earlier = alert;
	}
	/* Only the gateway that raised an alert replaces it, but our radios must hear it again. */
	if (earlier && earlier->source == SOURCE_FOREIGN) {
		earlier->alarm_ms = clock_now_ms();
		alerts_log(earlier, LEVEL_WARNING, "alert.repeated",
			   LOG_TEXT("cause", news->cause));
		alerts->ops.sound(alerts->ops.user, talkgroup);
		return;
	}
	alert = alerts_create(alerts, shared, SOURCE_SYSTEM, talkgroup, NULL);
	if (!alert)
		return;
	alerts_route(alert);
	alerts_begin(alert, news->cause);
	if (earlier)
		alerts_end(earlier, &(struct alert_ending){ shared.origin, news->cause, talkgroup,
							    .replaced = true });
}

/* Says whether a cancel is our own, passed back, by when the user may have a newer alert. */
static bool is_cancel_echo(const struct alerts *alerts, const struct subject *subject,
			   const char *by)
{
	const char *client = subject->talkgroup->system->user;
	const struct alert *alert;

	alerts_for_each(alert, alerts) {
		const struct delivery *delivery = delivery_for(alert, subject);

		if (delivery && may_echo(delivery, true) &&
		    (mcptt_id_equal(by, client ? client : alerts->config->identity) ||
		     (alert->source == SOURCE_RADIO && mcptt_id_equal(by, delivery->user))))
			return true;
	}
	return false;
}

/*
 * Says whether a peer's cancel can be meant for this delivery's alert. If the peer has not accepted
 * the alert, it must be known to have had it, or else have had no other that it could mean.
 */
static bool is_meant(const struct delivery *delivery)
{
	if (delivery->state != DELIVERY_PENDING && delivery->state != DELIVERY_REFUSED)
		return delivery->state != DELIVERY_CANCELLED;
	if (delivery->route->hosted)
		return alerts_may_stand(delivery);
	return delivery->received || delivery->confirms || delivery->target->told ||
	       (alerts_may_stand(delivery) && delivery->predecessor == PREDECESSOR_NONE);
}

/* Says whether an echo is sure to be of this delivery's own cancel, and so settles it. */
static bool is_settled_by_echo(const struct delivery *delivery)
{
	return delivery->alert->shared.cancelled && may_echo(delivery, true) &&
	       delivery->predecessor == PREDECESSOR_NONE && delivery->alerts_sent <= 1;
}

static bool has_subject(const struct alert *alert, const void *subject)
{
	return delivery_for(alert, subject);
}

static void take_cancel(struct alerts *alerts, const struct subject *subject,
			const struct leg_alert *news)
{
	struct alert **list = alerts_select(NULL, alerts, has_subject, subject);
	bool is_echo = is_cancel_echo(alerts, subject, news->by);

	for (size_t i = 0; i < talloc_array_length(list); i++) {
		struct delivery *delivery = delivery_for(list[i], subject);

		if (is_echo ? is_settled_by_echo(delivery) : is_meant(delivery)) {
			list[i]->changed_here = true;
			alerts_end(list[i], &(struct alert_ending){ .by = news->by,
								    .cause = news->cause,
								    .told = subject->talkgroup });
		} else if (!is_echo && delivery->state == DELIVERY_PENDING) {
			/* The alert stays, but the cancel may have ended it at the peer. */
			alerts_delivery_say_again(delivery);
		}
	}
	talloc_free(list);
}

void alerts_take_news(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		      const struct leg_alert *news)
{
	struct subject subject = { .talkgroup = talkgroup };

	mcptt_id_parse(&subject.user, news->user, NULL);
	if (news->is_receipt)
		alerts_take_receipt(alerts, talkgroup->system, news);
	else if (news->stands)
		take_alert(alerts, &subject, news);
	else
		take_cancel(alerts, &subject, news);
}

bool alerts_stands_for(const struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *user)
{
	struct subject subject = { .talkgroup = talkgroup };
	const struct alert *alert;

	if (mcptt_id_parse(&subject.user, user, NULL))
		return false;
	alerts_for_each(alert, alerts) {
		if (!alert->shared.cancelled && delivery_for(alert, &subject))
			return true;
	}
	return false;
}

int alerts_merge(struct alerts *alerts, const struct state_alert *theirs, const char *cause)
{
	struct alert *alert = alerts_record_find(alerts, theirs->id);

	if (alert) {
		alert->unconfirmed = false;
		if (theirs->cancelled && !alert->shared.cancelled)
			alerts_end(alert, &(struct alert_ending){ .by = theirs->cancelled_by,
								  .cause = cause });
		return 0;
	}
	alert = alerts_record_add(alerts, theirs, SOURCE_FOREIGN);
	if (!alert)
		return -ENOSPC;
	alerts_route(alert);
	radio_from_user(alerts->config, theirs->user, alert->radio);
	if (alert->talkgroup)
		radio_id_for_link(alert->radio, alert->talkgroup->link);
	/* One that came and went while we were out of reach is only remembered. */
	if (theirs->cancelled)
		alerts_record_changed(alert);
	else
		alerts_begin(alert, cause);
	return 0;
}
