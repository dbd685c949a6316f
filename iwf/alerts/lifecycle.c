#include "iwf/alerts/lifecycle.h"

#include <uuid/uuid.h>

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/machines.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/save.h"
#include "iwf/alerts/waits.h"
#include "iwf/config/radios.h"

static void add_target(struct state_alert *alert, void *ctx, const char *text, bool is_group,
		       bool told)
{
	struct mcptt_id id;

	mcptt_id_parse(&id, text, NULL);
	alert->targets[alert->target_count++] =
		(struct state_target){ talloc_strdup(ctx, text),
				       is_group ? talloc_strdup(ctx, id.domain) : NULL, told };
}

struct alert *alerts_create(struct alerts *alerts, struct state_alert shared,
			    enum alert_source source, const struct talkgroup_config *talkgroup,
			    const struct radio_config *row)
{
	struct state_target targets[PRIORITY_STATE_MAX_TARGETS];
	char id[UUID_STR_LEN], uri[SIP_URI_SIZE];
	void *scratch = talloc_new(NULL);
	struct alert *alert;
	uuid_t bits;

	_Static_assert(1 + 2 * RADIO_MAX_LISTED <= PRIORITY_STATE_MAX_TARGETS, "every target fits");
	uuid_generate_random(bits);
	uuid_unparse_lower(bits, id);
	shared.id = id;
	shared.raised_ms = clock_wall_ms();
	shared.targets = targets;
	if (talkgroup)
		add_target(&shared, scratch, talkgroup->group, true, source == SOURCE_SYSTEM);
	for (const char *list = row ? row->emergency_groups : ""; radio_list_next(&list, uri);)
		add_target(&shared, scratch, uri, true, false);
	for (const char *list = row ? row->notify : ""; radio_list_next(&list, uri);)
		add_target(&shared, scratch, uri, false, false);
	alert = alerts_record_add(alerts, &shared, source);
	talloc_free(scratch);
	return alert;
}

/* Lets a delivery learn, from another with the same subject, what the peer may hold. */
static void succeed(struct delivery *delivery, struct delivery *old)
{
	if (alerts_may_stand(old) || clock_now_ms() < old->cancel_echo_until_ms)
		delivery->predecessor = OSMO_MAX(delivery->predecessor,
						 alerts_same_person(delivery->alert, old->alert)
							 ? PREDECESSOR_OWN
							 : PREDECESSOR_OTHER);
	delivery->may_stand |= alerts_may_stand(old);
	if (!old->alert->shared.cancelled || old->state == DELIVERY_CANCELLED)
		return;
	alerts_delivery_enter(old, DELIVERY_CANCELLED);
	alerts_save(old->alert);
	alerts_machines_follow(old->alert, "a newer alert");
}

void alerts_call_off_old_cancels(const struct alert *alert)
{
	struct delivery *delivery, *old;
	struct alert *other;

	alerts_for_each_delivery(delivery, alert) {
		alerts_for_each(other, alert->alerts) {
			alerts_for_each_delivery(old, other) {
				if (other != alert && alerts_same_subject(old, delivery))
					succeed(delivery, old);
			}
		}
	}
	alerts_waits_check(alert->alerts);
}

static void on_stored(void *user, const char *trouble)
{
	struct alert *alert = user;

	alert->stored = !trouble;
	if (trouble)
		alerts_log(alert, LEVEL_ERROR, "alert.unstored", LOG_TEXT("reason", trouble));
	alerts_machines_acknowledge(alert);
}

void alerts_begin(struct alert *alert, const char *cause)
{
	const struct alerts_ops *ops = &alert->alerts->ops;
	struct delivery *delivery;

	alerts_log(alert, LEVEL_WARNING, "alert.raised",
		   LOG_TEXT("organisation",
			    *alert->shared.organisation ? alert->shared.organisation : NULL),
		   LOG_TEXT("cause", cause));
	if (alerts_state_of(alert) == ALERT_UNDELIVERED)
		alerts_log(alert, LEVEL_ERROR, "alert.failed",
			   LOG_TEXT("state", alerts_state_names[ALERT_UNDELIVERED]),
			   LOG_TEXT("reason", ALERTS_NOWHERE_TO_GO));
	alerts_call_off_old_cancels(alert);
	alerts_for_each_delivery(delivery, alert) {
		bool own = alert->source == SOURCE_RADIO && delivery == alerts_home_delivery(alert);

		/* A tone on the radio's own channel could betray someone who is hiding. */
		if (delivery->target->service && !own)
			ops->sound(ops->user, delivery->route);
	}
	alerts_machines_set_mes(alert, cause);
	alerts_machines_follow(alert, cause);
	alerts_record_changed(alert);
	store_sync(alert->alerts->store, alert, on_stored, alert);
}

void alerts_repeat(struct alert *alert, const char *cause)
{
	struct delivery *delivery;

	alert->alarm_ms = clock_now_ms();
	if (!alert->stored)
		store_sync(alert->alerts->store, alert, on_stored, alert);
	if (!alerts_has_delivery_in(alert, DELIVERY_REFUSED))
		return;
	alerts_for_each_delivery(delivery, alert) {
		if (delivery->state == DELIVERY_REFUSED)
			alerts_delivery_enter(delivery, DELIVERY_PENDING);
	}
	alerts_save(alert);
	alerts_machines_follow(alert, cause);
}

/*
 * Says whether a cancel from the peer may have crossed an alert of ours. Then the alert may stand
 * there again, although the peer has just called it cancelled.
 */
static bool may_have_crossed(const struct delivery *delivery)
{
	if (delivery->route->hosted)
		return false;
	return delivery->state == DELIVERY_PENDING || alerts_has_open_try(delivery, false) ||
	       (clock_now_ms() < delivery->alert_echo_until_ms &&
		(delivery->alerts_sent > 1 || delivery->predecessor == PREDECESSOR_OWN));
}

static void withdraw(struct delivery *delivery, const struct talkgroup_config *told)
{
	struct delivery *twin = alerts_delivery_standing_twin(delivery);
	bool peer_knows = told && alerts_goes_to(delivery, told) && !delivery->is_former;
	bool sends;

	if (delivery->state == DELIVERY_CANCELLED)
		return;
	/* A peer knows an alert only by its user, so this cancel would end the user's other one. */
	if (twin && !strcmp(twin->alert->user_key, delivery->alert->user_key)) {
		twin->may_stand |= !peer_knows && alerts_may_stand(delivery);
		sends = false;
	} else if (peer_knows) {
		sends = may_have_crossed(delivery);
	} else {
		sends = delivery->state != DELIVERY_REFUSED || alerts_may_stand(delivery);
	}
	/* A cancel that is under way goes on, with its Retry-After. */
	if (!sends || delivery->state != DELIVERY_CANCELLING)
		alerts_delivery_enter(delivery, sends ? DELIVERY_CANCELLING : DELIVERY_CANCELLED);
	delivery->confirms |= sends && peer_knows;
}

void alerts_end(struct alert *alert, const struct alert_ending *ending)
{
	bool was_standing = !alert->shared.cancelled;
	struct delivery *delivery;

	if (was_standing) {
		alert->shared.cancelled = true;
		alert->shared.cancelled_by = talloc_strdup(alert, ending->by);
		alert->shared.cancelled_ms = clock_wall_ms();
		alert->ack_owed = false;
		alerts_log(alert, LEVEL_INFO,
			   ending->replaced ? "alert.replaced" : "alert.cancelled",
			   LOG_TEXT("by", ending->by), LOG_TEXT("cause", ending->cause));
	}
	alerts_for_each_delivery(delivery, alert)
		withdraw(delivery, ending->told);
	alerts_machines_follow(alert, ending->cause);
	if (was_standing)
		alerts_machines_end_mes(alert, ending->cause);
	alerts_record_changed(alert);
	alerts_waits_check(alert->alerts);
}

struct alert **alerts_select(void *ctx, const struct alerts *alerts, alerts_filter_fn *passes,
			     const void *wanted)
{
	struct alert **list = talloc_array(ctx, struct alert *, 0), *alert;
	size_t count = 0;

	alerts_for_each(alert, alerts) {
		if (alerts_state_of(alert) == ALERT_OVER || !passes(alert, wanted))
			continue;
		list = talloc_realloc(ctx, list, struct alert *, count + 1);
		OSMO_ASSERT(list);
		list[count++] = alert;
	}
	return list;
}
