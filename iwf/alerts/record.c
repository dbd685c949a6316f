#include "iwf/alerts/record.h"

#include "iwf/alerts/save.h"

/* A cancelled alert is remembered so that a gateway which was out of reach cannot bring it back. */
#define REMEMBER_MS (7LL * 24 * 3600 * 1000)
#define EXPIRY_CHECK_MS 3600000
/* A message holds alerts until it passes this size, which keeps UDP to a few fragments. */
#define PAGE_BYTES 4000
#define PAGE_ALERTS 32

const char *alerts_key_of(void *ctx, const char *id)
{
	struct mcptt_id parsed;

	return talloc_strdup(ctx, mcptt_id_key(&parsed, id));
}

struct alert *alerts_record_find(const struct alerts *alerts, const char *id)
{
	struct alert *alert;

	llist_for_each_entry_reverse(alert, &alerts->list, in_list) {
		if (!strcmp(alert->shared.id, id))
			return alert;
	}
	return NULL;
}

bool alerts_same_label(const char *a, const char *b)
{
	return !strcmp(a + strspn(a, "0"), b + strspn(b, "0"));
}

static bool same_place(const struct alert *a, const struct alert *b)
{
	return a->talkgroup == b->talkgroup &&
	       (a->talkgroup || (a->number == b->number && !strcmp(a->link, b->link)));
}

bool alerts_same_person(const struct alert *a, const struct alert *b)
{
	bool same_name = !strcmp(a->user_key, b->user_key);

	if (a->source != SOURCE_RADIO || b->source != SOURCE_RADIO)
		return same_name && (!a->is_nameless || same_place(a, b));
	if (!strcmp(a->radio, b->radio))
		return *a->radio || same_place(a, b);
	/* Links write one radio's ID with and without leading zeros. */
	return same_name && alerts_same_label(a->radio, b->radio);
}

struct delivery *alerts_home_delivery(const struct alert *alert)
{
	struct delivery *delivery, *home = NULL;

	if (!alert->talkgroup)
		return NULL;
	alerts_for_each_delivery(delivery, alert) {
		if (delivery->target->service && !delivery->is_former &&
		    (!home || delivery->target < home->target))
			home = delivery;
	}
	return home;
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
	return alert->shared.cancelled && !alerts_has_delivery_in(alert, DELIVERY_CANCELLING);
}

/*
 * Says whether another alert fits, after forgetting a cancelled one if need be. The last tenth of
 * the record is kept for our own radios.
 */
static bool finds_room(struct alerts *alerts, enum alert_source source)
{
	struct alert *alert;

	if (alerts->count < (source == SOURCE_RADIO ? ALERTS_MAX : ALERTS_MAX / 10 * 9))
		return true;
	alerts_for_each(alert, alerts) {
		if (is_done_with(alert)) {
			forget(alert);
			return true;
		}
	}
	return false;
}

struct alert *alerts_record_add(struct alerts *alerts, const struct state_alert *shared,
				enum alert_source source)
{
	struct alert *alert;

	if (!finds_room(alerts, source)) {
		log_event(
			LEVEL_ERROR, "alert.failed", LOG_TEXT("user", shared->user),
			LOG_TEXT(
				"reason",
				"the record is full of standing alerts; cancel those that are over"));
		return NULL;
	}
	alert = talloc_zero(alerts, struct alert);
	OSMO_ASSERT(alert);
	priority_state_copy_alert(&alert->shared, alert, shared);
	alert->user_key = alerts_key_of(alert, shared->user);
	alert->is_nameless = mcptt_id_equal(shared->user, shared->origin);
	alert->alerts = alerts;
	alert->source = source;
	alert->changed_here = source != SOURCE_FOREIGN;
	alert->revision = ++alerts->revision;
	alert->alarm_ms = clock_now_ms();
	alert->link = "";
	if (source == SOURCE_RADIO)
		OSMO_STRLCPY_ARRAY(alert->radio, alert->shared.radio);
	INIT_LLIST_HEAD(&alert->deliveries);
	llist_add_tail(&alert->in_list, &alerts->list);
	alerts->count++;
	talloc_set_destructor(alert, alert_destroy);
	return alert;
}

void alerts_record_changed(struct alert *alert)
{
	struct alerts *alerts = alert->alerts;

	alert->revision = ++alerts->revision;
	llist_move_tail(&alert->in_list, &alerts->list);
	alerts_save(alert);
	if (alerts->changed)
		alerts->changed(alerts->watcher);
}

uint64_t alerts_revision(const struct alerts *alerts)
{
	return alerts->revision;
}

struct priority_state *alerts_collect(void *ctx, const struct alerts *alerts,
				      struct alerts_page *page)
{
	struct priority_state *state = talloc_zero(ctx, struct priority_state);
	const struct llist_head *at = &alerts->list;
	size_t bytes = 0;

	OSMO_ASSERT(state);
	state->alerts = talloc_array(state, const struct state_alert *, PAGE_ALERTS);
	OSMO_ASSERT(state->alerts);
	/* The changes that are asked for are mostly the latest, so the search starts at the end. */
	while (at->prev != &alerts->list &&
	       llist_entry(at->prev, struct alert, in_list)->revision > page->after)
		at = at->prev;
	for (; at != &alerts->list; at = at->next) {
		const struct alert *alert = llist_entry(at, const struct alert, in_list);
		const struct state_alert *shared = &alert->shared;

		if (alert->revision > page->until)
			break;
		state->more =
			bytes >= PAGE_BYTES || state->count == (page->single ? 1 : PAGE_ALERTS);
		if (state->more)
			break;
		page->after = alert->revision;
		if (page->own_only && !alert->changed_here)
			continue;
		state->alerts[state->count++] = shared;
		bytes += strlen(priority_state_encode(
			state, &(struct priority_state){ &shared, 1, false }));
	}
	return state;
}

void alerts_begin_comparison(struct alerts *alerts)
{
	struct alert *alert;

	alerts_for_each(alert, alerts)
		alert->unconfirmed = true;
}

void alerts_end_comparison(struct alerts *alerts)
{
	struct alert *alert, *next;

	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		if (!alert->unconfirmed || alert->changed_here || alert->shared.cancelled)
			continue;
		alert->changed_here = true;
		alerts_record_changed(alert);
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

void alerts_record_start_expiry(struct alerts *alerts)
{
	osmo_timer_setup(&alerts->expiry, expire, alerts);
	expire(alerts);
}
