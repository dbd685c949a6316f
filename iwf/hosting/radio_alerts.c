/* The radios' alerts on a hosted group. One is accepted when a member's system has accepted it. */
#include "iwf/hosting/internal.h"
#include "sip/mcptt/body/id.h"

#define OFFER_AGAIN_MS 32000

struct pending {
	struct llist_head in_radios;
	struct group *group;
	char user[SIP_URI_SIZE];
	bool stands;
	struct leg_answer answer;
	leg_answer_fn *answered;
	void *caller;
	struct osmo_timer_list timer;
};

static void on_due(void *data)
{
	struct pending done = *(struct pending *)data;
	const struct leg_events *events = hosting_group_radio_events(done.group);

	if (!events)
		return;
	talloc_free(data);
	done.answered(done.caller, &done.answer);
	if (!done.stands)
		events->alert(done.group->radios.leg.user,
			      &(struct leg_alert){ .is_receipt = true, .user = done.user });
}

static void answer_soon(struct pending *pending, int status, const char *cause)
{
	pending->answer = (struct leg_answer){ .priority = { .status = status, .cause = cause } };
	clock_timer_start(&pending->timer, 0);
}

void hosting_radio_alert_delivered(struct group *group, const char *user)
{
	struct pending *pending;

	llist_for_each_entry(pending, &group->radios.alerts, in_radios) {
		if (pending->stands && mcptt_id_equal(pending->user, user))
			answer_soon(pending, 200, "a member's system has accepted it");
	}
}

static int pending_destroy(struct pending *pending)
{
	llist_del(&pending->in_radios);
	osmo_timer_del(&pending->timer);
	return 0;
}

void *hosting_alert_from_radios(struct leg *leg, const struct leg_alert *alert,
				leg_answer_fn *answered, void *user)
{
	struct group *group = container_of(leg, struct group, radios.leg);
	struct pending *pending = talloc(group, struct pending);
	struct group_alert raised = { .location = alert->location };

	OSMO_ASSERT(pending);
	*pending = (struct pending){
		.group = group, .stands = alert->stands, .answered = answered, .caller = user
	};
	OSMO_STRLCPY_ARRAY(pending->user, alert->user);
	OSMO_STRLCPY_ARRAY(raised.user, alert->user);
	OSMO_STRLCPY_ARRAY(raised.organisation, alert->organisation);
	osmo_timer_setup(&pending->timer, on_due, pending);
	llist_add_tail(&pending->in_radios, &group->radios.alerts);
	talloc_set_destructor(pending, pending_destroy);

	if (!alert->stands) {
		hosting_alert_cancel(group, alert->user,
				     alert->radio ? alert->user : group->hosting->config->identity,
				     NULL);
		answer_soon(pending, 200, "the members are being told");
	} else if (hosting_roster_count_affiliated(group)) {
		hosting_alert_raise(group, &raised, NULL);
		/* Should every member refuse it, it is offered again. */
		pending->answer = (struct leg_answer){
			.priority = { .status = 480, .cause = "no member's system has accepted it" }
		};
		clock_timer_start(&pending->timer, OFFER_AGAIN_MS);
	} else {
		answer_soon(pending, 480, "no member of the hosted group is affiliated");
	}
	return pending;
}
