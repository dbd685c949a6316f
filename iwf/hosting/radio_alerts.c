#include "iwf/hosting/radio_alerts.h"

#include "iwf/hosting/group.h"

/* One alert or cancel of a radio, until the bridge has its answer. */
struct radio_alert {
	struct llist_head in_radios;
	struct group *group;
	char user[SIP_URI_SIZE];
	bool stands;
	struct leg_answer answer;
	leg_answer_fn *answered;
	void *caller;
	struct osmo_timer_list timer;
};

/* Gives the bridge its answer, and for a cancel also the receipt that it waits for. */
static void on_due(void *data)
{
	struct radio_alert done = *(struct radio_alert *)data;
	const struct leg_events *events = hosting_group_radio_events(done.group);

	if (!events)
		return;
	talloc_free(data);
	done.answered(done.caller, &done.answer);
	if (!done.stands)
		events->alert(done.group->radios.leg.user,
			      &(struct leg_alert){ .is_receipt = true, .user = done.user });
}

void hosting_radio_alert_answer(struct radio_alert *pending, uint32_t wait_ms, int status,
				const char *cause)
{
	pending->answer = (struct leg_answer){ .priority = { .status = status, .cause = cause } };
	clock_timer_start(&pending->timer, wait_ms);
}

void hosting_radio_alert_delivered(struct group *group, const char *user)
{
	struct radio_alert *pending;

	llist_for_each_entry(pending, &group->radios.alerts, in_radios) {
		if (pending->stands && mcptt_id_equal(pending->user, user))
			hosting_radio_alert_answer(pending, 0, 200,
						   "a member's system has accepted it");
	}
}

static int pending_destroy(struct radio_alert *pending)
{
	llist_del(&pending->in_radios);
	osmo_timer_del(&pending->timer);
	return 0;
}

struct radio_alert *hosting_radio_alert_new(struct group *group, const struct leg_alert *alert,
					    leg_answer_fn *answered, void *user)
{
	struct radio_alert *pending = talloc(group, struct radio_alert);

	OSMO_ASSERT(pending);
	*pending = (struct radio_alert){
		.group = group, .stands = alert->stands, .answered = answered, .caller = user
	};
	OSMO_STRLCPY_ARRAY(pending->user, alert->user);
	osmo_timer_setup(&pending->timer, on_due, pending);
	llist_add_tail(&pending->in_radios, &group->radios.alerts);
	talloc_set_destructor(pending, pending_destroy);
	return pending;
}
