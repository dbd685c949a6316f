#include "state/ack_setup.h"

#include <errno.h>

static void on_timeout(void *data)
{
	struct ack_setup *setup = data;

	setup->expired = true;
	setup->due(setup->user);
}

void ack_setup_start(struct ack_setup *setup, const struct ack_rules *rules,
		     void (*due)(void *user), void *user)
{
	*setup = (struct ack_setup){ .rules = *rules, .due = due, .user = user };
	osmo_timer_setup(&setup->timer, on_timeout, setup);
	clock_timer_start(&setup->timer, rules->timeout_ms);
}

void ack_setup_stop(struct ack_setup *setup)
{
	osmo_timer_del(&setup->timer);
}

void ack_setup_waive(struct ack_setup *setup)
{
	if (setup->outcome == ACK_WAITING)
		setup->outcome = ACK_PROCEED;
}

int ack_setup_convert(struct ack_setup *setup)
{
	if (setup->outcome != ACK_WAITING)
		return -EALREADY;
	setup->converted = true;
	setup->due(setup->user);
	return 0;
}

static enum ack_outcome outcome_of(const struct ack_setup *setup, const struct ack_tally *tally)
{
	const struct ack_rules *rules = &setup->rules;
	unsigned int minimum = (unsigned int)rules->minimum;
	bool enough = tally->acknowledged >= minimum;
	/* With no timeout, a member who affiliates later may yet make up the number. */
	bool too_few =
		tally->acknowledged + tally->awaited < minimum && rules->timeout_ms != CLOCK_NEVER;

	if (enough && !tally->required_awaited && !tally->required_refused)
		return ACK_PROCEED;
	if (setup->converted)
		return ACK_PROCEED_WITHOUT;
	if (rules->abandon)
		return setup->expired || too_few || tally->required_refused ? ACK_ABANDON
									    : ACK_WAITING;
	if (setup->expired ||
	    (!tally->required_awaited && (enough || (too_few && !tally->awaited))))
		return ACK_PROCEED_WITHOUT;
	return ACK_WAITING;
}

enum ack_outcome ack_setup_judge(struct ack_setup *setup, const struct ack_tally *tally)
{
	if (setup->outcome == ACK_WAITING)
		setup->outcome = outcome_of(setup, tally);
	if (setup->outcome != ACK_WAITING)
		ack_setup_stop(setup);
	return setup->outcome;
}
