/* The list of alerts: adding, finding, numbering changes, and forgetting. */
#include "iwf/alerts/internal.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "sip/mcptt/id.h"

/* A cancelled alert is remembered so that a gateway which was cut off cannot bring it back. */
#define REMEMBER_MS (7LL * 24 * 3600 * 1000)
#define EXPIRY_CHECK_MS 3600000

struct alert *alert_find(const struct alerts *alerts, const char *id)
{
	struct alert *alert;

	llist_for_each_entry_reverse(alert, &alerts->list, in_list) {
		if (!strcmp(alert->shared.id, id))
			return alert;
	}
	return NULL;
}

bool alert_same_user(const struct alert *a, const struct alert *b)
{
	return mcptt_id_equal(a->shared.user, b->shared.user) &&
	       (!mcptt_id_equal(a->shared.user, a->shared.origin) || a->talkgroup == b->talkgroup);
}

struct delivery *alert_home(const struct alert *alert)
{
	struct delivery *delivery;

	for_each_delivery(delivery, alert) {
		if (delivery->target->service && delivery->route == alert->talkgroup)
			return delivery;
	}
	return NULL;
}

bool alert_has_delivery_in(const struct alert *alert, enum delivery_state state)
{
	const struct delivery *delivery;

	for_each_delivery(delivery, alert) {
		if (delivery->state == state)
			return true;
	}
	return false;
}

static int alert_destroy(struct alert *alert)
{
	llist_del(&alert->in_list);
	alert->alerts->count--;
	return 0;
}

static void forget(struct alert *alert)
{
	store_put(alert->alerts->store, STORE_ALERTS, alert->shared.id, NULL);
	talloc_free(alert);
}

static bool is_done_with(const struct alert *alert)
{
	return alert->shared.cancelled && !alert_has_delivery_in(alert, DELIVERY_CANCELLING);
}

/* Others can fill the record only so far, and the rest is kept for our own radios. */
static bool make_room(struct alerts *alerts, enum alert_source source)
{
	struct alert *alert;

	if (alerts->count < (source == SOURCE_RADIO ? ALERTS_MAX : ALERTS_MAX / 10 * 9))
		return true;
	for_each_alert(alert, alerts) {
		if (is_done_with(alert)) {
			forget(alert);
			return true;
		}
	}
	return false;
}

static struct delivery *find_delivery(const struct alert *alert, const struct state_target *target)
{
	struct delivery *delivery;

	for_each_delivery(delivery, alert) {
		if (delivery->target == target ||
		    mcptt_id_equal(delivery->target->uri, target->uri))
			return delivery;
	}
	return NULL;
}

void alert_route(struct alert *alert)
{
	const struct config *config = alert->alerts->config;

	alert->talkgroup = NULL;
	for (unsigned int i = 0; i < alert->shared.target_count; i++) {
		const struct state_target *target = &alert->shared.targets[i];
		struct delivery *delivery = find_delivery(alert, target);
		const struct talkgroup_config *route = delivery ? delivery->route : NULL;

		if (!route)
			route = target->service ? talkgroups_find_group(config, target->uri)
						: talkgroups_find_route(config, target->uri);
		if (route && target->service && !alert->talkgroup)
			alert->talkgroup = route;
		if (delivery)
			delivery->route = route;
		else if (route)
			delivery_add(alert, target, route);
	}
}

struct alert *alert_add(struct alerts *alerts, const struct state_alert *shared,
			enum alert_source source)
{
	struct alert *alert;

	if (!make_room(alerts, source)) {
		log_event(
			LEVEL_ERROR, "alert.failed", LOG_TEXT("user", shared->user),
			LOG_TEXT(
				"reason",
				"the record is full of standing alerts; cancel those that are over"));
		return NULL;
	}
	alert = talloc_zero(alerts, struct alert);
	OSMO_ASSERT(alert);
	state_alert_copy(&alert->shared, alert, shared);
	alert->alerts = alerts;
	alert->source = source;
	alert->changed_here = source != SOURCE_FOREIGN;
	alert->revision = ++alerts->revision;
	alert->alarm_ms = clock_now_ms();
	INIT_LLIST_HEAD(&alert->deliveries);
	llist_add_tail(&alert->in_list, &alerts->list);
	alerts->count++;
	talloc_set_destructor(alert, alert_destroy);

	alert_route(alert);
	if (source == SOURCE_RADIO) {
		OSMO_STRLCPY_ARRAY(alert->radio, shared->radio);
	} else if (source == SOURCE_FOREIGN) {
		radio_from_user(alerts->config, shared->user, alert->radio);
		if (alert->talkgroup)
			radio_id_for_link(alert->radio, alert->talkgroup->link);
	}
	return alert;
}

void alert_changed(struct alert *alert)
{
	struct alerts *alerts = alert->alerts;

	alert->revision = ++alerts->revision;
	llist_move_tail(&alert->in_list, &alerts->list);
	alert_save(alert);
	if (alerts->changed)
		alerts->changed(alerts->watcher);
}

const struct state_alert *alerts_next_change(const struct alerts *alerts, uint64_t *revision)
{
	const struct alert *alert, *next = NULL;

	llist_for_each_entry_reverse(alert, &alerts->list, in_list) {
		if (alert->revision <= *revision)
			break;
		next = alert;
	}
	if (!next)
		return NULL;
	*revision = next->revision;
	return &next->shared;
}

bool alerts_is_foreign(const struct state_alert *alert)
{
	return !container_of(alert, const struct alert, shared)->changed_here;
}

void alerts_begin_comparison(struct alerts *alerts)
{
	struct alert *alert;

	for_each_alert(alert, alerts)
		alert->unconfirmed = true;
}

void alerts_end_comparison(struct alerts *alerts)
{
	struct alert *alert, *next;

	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		if (!alert->unconfirmed || alert->changed_here || alert->shared.cancelled)
			continue;
		alert->changed_here = true;
		alert_changed(alert);
	}
}

void alerts_watch(struct alerts *alerts, void (*changed)(void *user), void *user)
{
	alerts->changed = changed;
	alerts->watcher = user;
}

static void expire(void *data)
{
	struct alerts *alerts = data;
	struct alert *alert, *next;

	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		if (is_done_with(alert) &&
		    clock_wall_ms() - alert->shared.cancelled_ms > REMEMBER_MS)
			forget(alert);
	}
	clock_timer_start(&alerts->expiry, EXPIRY_CHECK_MS);
}

void record_start_expiry(struct alerts *alerts)
{
	osmo_timer_setup(&alerts->expiry, expire, alerts);
	expire(alerts);
}
