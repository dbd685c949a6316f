/* What raises and cancels an alert, and what that does to its radio's machines. */
#include <math.h>
#include <uuid/uuid.h>

#include "iwf/alerts/internal.h"
#include "iwf/config/radios.h"
#include "sip/mcptt/id.h"

static struct priority_roster *roster_of(const struct alert *alert)
{
	const struct alerts_host *host = &alert->alerts->host;
	bool has_radio = alert->talkgroup && (alert->source == SOURCE_RADIO || *alert->radio);

	return has_radio ? host->roster(host->user, alert->talkgroup) : NULL;
}

/* Another standing alert of the same user: one that goes to `uri`, or for NULL any. */
static struct alert *standing_twin(const struct alert *alert, const char *uri)
{
	struct alert *other;

	for_each_alert(other, alert->alerts) {
		if (other == alert || other->shared.cancelled || !alert_same_user(alert, other))
			continue;
		if (!uri)
			return other;
		for (unsigned int i = 0; i < other->shared.target_count; i++) {
			if (mcptt_id_equal(other->shared.targets[i].uri, uri))
				return other;
		}
	}
	return NULL;
}

static bool is_replaced(const struct alert *alert)
{
	const struct alert *other;

	if (!alert->shared.cancelled)
		return false;
	for_each_alert(other, alert->alerts) {
		if (!other->shared.cancelled && other->source == alert->source &&
		    other->talkgroup == alert->talkgroup && alert_same_user(alert, other))
			return true;
	}
	return false;
}

/* The user's last alert may be a copy from elsewhere, which names no radio or group of ours. */
static void end_mes(const struct alert *last, const char *cause)
{
	const struct alert *alert;

	for_each_alert(alert, last->alerts) {
		if (alert_same_user(alert, last) && roster_of(alert))
			priority_roster_clear_mes(roster_of(alert), alert->radio, cause);
	}
}

/* Then a system that refused this alert may still hold the one before it. */
static bool took_over(const struct alert *alert)
{
	const struct alert *other;

	for_each_alert(other, alert->alerts) {
		if (other != alert && other->shared.cancelled && alert_same_user(alert, other) &&
		    other->shared.cancelled_ms >= alert->shared.raised_ms)
			return true;
	}
	return false;
}

static void acknowledge_if_due(struct alert *alert)
{
	const struct alerts_host *host = &alert->alerts->host;
	const struct delivery *home = alert_home(alert);
	enum alarm_ack when;

	if (!alert->ack_owed || !home)
		return;
	when = alert->talkgroup->link->alarm_ack;
	if (when == ACK_NEVER ||
	    !(home->state == DELIVERY_DELIVERED || (when == ACK_WHEN_STORED && alert->stored)))
		return;
	alert->ack_owed = false;
	alert_log(alert, LEVEL_INFO, "alert.acknowledged", LOG_TEXT(NULL, NULL));
	host->acknowledge(host->user, alert->talkgroup, alert->radio);
}

/* MEA follows the delivery to the radio's own group (TS 24.379 12.1.1). */
void alert_progress(struct alert *alert, const char *cause)
{
	static const enum priority_event events[DELIVERY_STATES] = {
		[DELIVERY_PENDING] = PRIORITY_ALERT_SENT,
		[DELIVERY_DELIVERED] = PRIORITY_ALERT_ACCEPTED,
		[DELIVERY_REFUSED] = PRIORITY_ALERT_REFUSED,
		[DELIVERY_CANCELLING] = PRIORITY_ALERT_CANCEL_SENT,
		[DELIVERY_CANCEL_REFUSED] = PRIORITY_ALERT_CANCEL_REFUSED,
		[DELIVERY_CANCELLED] = PRIORITY_ALERT_CANCELLED,
	};
	const struct delivery *home = alert_home(alert);

	if (alert->source == SOURCE_RADIO && home && !is_replaced(alert))
		priority_roster_apply(roster_of(alert), alert->radio, events[home->state],
				      PRIORITY_NO_EVENT, cause);
	acknowledge_if_due(alert);
	commands_check(alert->alerts);
}

void alert_cancel(struct alert *alert, const char *by, const char *cause,
		  const struct talkgroup_config *told)
{
	bool was_standing = !alert->shared.cancelled, is_last = !standing_twin(alert, NULL);
	struct delivery *delivery;

	if (was_standing) {
		alert->shared.cancelled = true;
		alert->shared.cancelled_by = talloc_strdup(alert, by);
		alert->shared.cancelled_ms = clock_wall_ms();
		alert->ack_owed = false;
	}
	for_each_delivery(delivery, alert) {
		/* A system knows an alert only by its user, so an old cancel would end a newer one.
		 */
		bool needless = (delivery->state == DELIVERY_REFUSED && !took_over(alert) &&
				 !delivery_is_as_client(delivery)) ||
				delivery->state == DELIVERY_CANCELLED ||
				(delivery->target->service && delivery->route == told) ||
				standing_twin(alert, delivery->target->uri);

		delivery_enter(delivery, needless ? DELIVERY_CANCELLED : DELIVERY_CANCELLING);
	}
	if (was_standing)
		alert_log(alert, LEVEL_INFO,
			  is_replaced(alert) ? "alert.replaced" : "alert.cancelled",
			  LOG_TEXT("by", by), LOG_TEXT("cause", cause));
	alert_progress(alert, cause);
	if (was_standing && is_last)
		end_mes(alert, cause);
	alert_changed(alert);
}

static void on_stored(void *user, const char *trouble)
{
	struct alert *alert = user;

	alert->stored = !trouble;
	if (trouble)
		alert_log(alert, LEVEL_ERROR, "alert.unstored", LOG_TEXT("reason", trouble));
	acknowledge_if_due(alert);
}

/* The cancels of the user's older alerts that have not gone yet must not follow this one. */
static void call_off_old_cancels(const struct alert *alert)
{
	struct delivery *delivery;
	struct alert *old;

	for_each_alert(old, alert->alerts) {
		if (!old->shared.cancelled || !alert_same_user(alert, old))
			continue;
		for_each_delivery(delivery, old) {
			if (delivery->state != DELIVERY_CANCELLED &&
			    standing_twin(old, delivery->target->uri)) {
				delivery_enter(delivery, DELIVERY_CANCELLED);
				alert_save(old);
			}
		}
	}
}

void alert_begin(struct alert *alert, const char *cause)
{
	const struct alerts_host *host = &alert->alerts->host;
	struct delivery *delivery;

	alert_log(alert, LEVEL_WARNING, "alert.raised",
		  LOG_TEXT("organisation",
			   *alert->shared.organisation ? alert->shared.organisation : NULL),
		  LOG_TEXT("cause", cause));
	call_off_old_cancels(alert);
	for_each_delivery(delivery, alert) {
		bool own = alert->source == SOURCE_RADIO && delivery == alert_home(alert);

		delivery_enter(delivery, delivery_first_state(delivery));
		/* A tone on the radio's own channel could betray someone who is hiding. */
		if (delivery->target->service && !own)
			host->sound(host->user, delivery->route);
	}
	if (roster_of(alert))
		priority_roster_apply(roster_of(alert), alert->radio, PRIORITY_MES_SET,
				      PRIORITY_NO_EVENT, cause);
	alert_progress(alert, cause);
	alert_changed(alert);
	store_sync(alert->alerts->store, alert, on_stored, alert);
}

static void add_target(struct state_alert *alert, void *ctx, const char *text, bool is_group,
		       bool told)
{
	struct mcptt_id uri;

	mcptt_id_parse(&uri, text, NULL);
	alert->targets[alert->target_count++] =
		(struct state_target){ talloc_strdup(ctx, text),
				       is_group ? talloc_strdup(ctx, uri.domain) : NULL, told };
}

/* A new alert, as of now, to the talkgroup's group and to whomever the radio's row lists. */
struct alert *alert_create(struct alerts *alerts, struct state_alert shared,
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
	add_target(&shared, scratch, talkgroup->group, true, source == SOURCE_SYSTEM);
	for (const char *list = row ? row->emergency_groups : ""; radio_list_next(&list, uri);)
		add_target(&shared, scratch, uri, true, false);
	for (const char *list = row ? row->notify : ""; radio_list_next(&list, uri);)
		add_target(&shared, scratch, uri, false, false);
	alert = alert_add(alerts, &shared, source);
	talloc_free(scratch);
	return alert;
}

/* Someone is still calling for help, so what failed the first time is tried again. */
static void repeat(struct alert *alert, const char *cause)
{
	struct delivery *delivery;

	alert->alarm_ms = clock_now_ms();
	if (!alert->stored)
		store_sync(alert->alerts->store, alert, on_stored, alert);
	if (!alert_has_delivery_in(alert, DELIVERY_REFUSED))
		return;
	for_each_delivery(delivery, alert) {
		if (delivery->state == DELIVERY_REFUSED)
			delivery_enter(delivery, DELIVERY_PENDING);
	}
	alert_save(alert);
	alert_progress(alert, cause);
}

struct alert *alert_for_radio(struct alerts *alerts, const struct talkgroup_config *talkgroup,
			      const char *radio, const char *cause)
{
	const struct config *config = alerts->config;
	const struct radio_config *row = radios_find(config, radio);
	char user[SIP_URI_SIZE];
	struct state_alert shared = { .user = user,
				      .radio = radio,
				      .organisation = config->organisation,
				      .origin = config->identity,
				      .location = talkgroup->link->location };
	struct alert *alert, *earlier = NULL;

	for_each_alert(alert, alerts) {
		if (alert->source == SOURCE_RADIO && !alert->shared.cancelled &&
		    alert->talkgroup == talkgroup && !strcmp(alert->radio, radio))
			earlier = alert;
	}
	if (earlier && clock_now_ms() - earlier->alarm_ms < config->alarm_repeat_ms) {
		repeat(earlier, cause);
		return earlier;
	}
	radio_to_user(config, radio, user);
	if (row && !isnan(row->latitude))
		shared.location = (struct location){ true, row->latitude, row->longitude };
	alert = alert_create(alerts, shared, SOURCE_RADIO, talkgroup, row);
	if (!alert)
		return earlier;
	alert_begin(alert, cause);
	/* The button was pressed anew, and an alert that nobody cancelled must not swallow that. */
	if (earlier)
		alert_cancel(earlier, config->identity, cause, NULL);
	return alert;
}

void alerts_alarm(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		  const char *radio)
{
	struct alert *alert = alert_for_radio(alerts, talkgroup, radio, "the radio's alarm");

	if (!alert)
		return;
	alert->ack_owed = true;
	acknowledge_if_due(alert);
}

void alerts_cancel_own(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const char *radio)
{
	struct alert *alert, *next;
	char user[SIP_URI_SIZE];

	radio_to_user(alerts->config, radio, user);
	/* A copy that came round through another gateway would otherwise hold the cancel back. */
	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		if (alert->shared.cancelled || !mcptt_id_equal(alert->shared.user, user) ||
		    (!*radio && alert->talkgroup != talkgroup))
			continue;
		alert->changed_here = true;
		alert_cancel(alert, user, "the radio's code", NULL);
	}
}

bool alerts_merge(struct alerts *alerts, const struct state_alert *theirs, const char *cause)
{
	struct alert *alert = alert_find(alerts, theirs->id);
	struct delivery *delivery;

	if (alert) {
		alert->unconfirmed = false;
		if (theirs->cancelled && !alert->shared.cancelled)
			alert_cancel(alert, theirs->cancelled_by, cause, NULL);
		return true;
	}
	alert = alert_add(alerts, theirs, SOURCE_FOREIGN);
	if (alert && !theirs->cancelled)
		alert_begin(alert, cause);
	if (!alert || !theirs->cancelled)
		return alert;
	/* It came and went while we were cut off. */
	for_each_delivery(delivery, alert)
		delivery_enter(delivery, DELIVERY_CANCELLED);
	alert_changed(alert);
	return true;
}

static void on_store_loaded(void *user)
{
	struct alerts *alerts = user;
	struct alert *alert;

	alerts_restore(alerts);
	for_each_alert(alert, alerts) {
		if (!alert->shared.cancelled)
			call_off_old_cancels(alert);
	}
	if (alerts->changed)
		alerts->changed(alerts->watcher);
}

static int alerts_destroy(struct alerts *alerts)
{
	store_watch(alerts->store, NULL, NULL);
	commands_close(alerts);
	talloc_free_children(alerts);
	osmo_timer_del(&alerts->expiry);
	osmo_timer_del(&alerts->send_timer);
	osmo_timer_del(&alerts->retry_timer);
	return 0;
}

struct alerts *alerts_open(void *ctx, const struct config *config, struct store *store,
			   const struct alerts_host *host)
{
	struct alerts *alerts = talloc_zero(ctx, struct alerts);

	OSMO_ASSERT(alerts);
	alerts->config = config;
	alerts->store = store;
	alerts->host = *host;
	INIT_LLIST_HEAD(&alerts->list);
	INIT_LLIST_HEAD(&alerts->commands);
	deliveries_init(alerts);
	talloc_set_destructor(alerts, alerts_destroy);
	alerts_restore(alerts);
	store_watch(store, on_store_loaded, alerts);
	record_start_expiry(alerts);
	return alerts;
}
