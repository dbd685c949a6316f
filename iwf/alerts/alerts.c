/* Opens and closes the record of alerts. */
#include "iwf/alerts/lifecycle.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/restore.h"
#include "iwf/alerts/sender.h"
#include "iwf/alerts/waits.h"

/* The store could not be read at the start, so its alerts join those that were raised since. */
static void on_store_loaded(void *user)
{
	struct alerts *alerts = user;
	uint64_t known = alerts->revision;
	struct alert *alert;

	alerts_restore(alerts);
	alerts_for_each(alert, alerts) {
		if (alert->revision <= known && !alert->shared.cancelled)
			alerts_call_off_old_cancels(alert);
	}
	if (alerts->changed)
		alerts->changed(alerts->watcher);
}

static int alerts_destroy(struct alerts *alerts)
{
	store_watch(alerts->store, NULL, NULL);
	alerts_waits_close(alerts);
	talloc_free_children(alerts);
	osmo_timer_del(&alerts->expiry);
	osmo_timer_del(&alerts->send_timer);
	osmo_timer_del(&alerts->retry_timer);
	return 0;
}

struct alerts *alerts_open(void *ctx, const struct config *config, struct store *store,
			   const struct alerts_ops *ops)
{
	struct alerts *alerts = talloc_zero(ctx, struct alerts);

	OSMO_ASSERT(alerts);
	alerts->config = config;
	alerts->store = store;
	alerts->ops = *ops;
	INIT_LLIST_HEAD(&alerts->list);
	INIT_LLIST_HEAD(&alerts->waits);
	alerts_sender_init(alerts);
	talloc_set_destructor(alerts, alerts_destroy);
	alerts_restore(alerts);
	store_watch(store, on_store_loaded, alerts);
	alerts_record_start_expiry(alerts);
	return alerts;
}
