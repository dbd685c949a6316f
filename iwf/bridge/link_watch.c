/*
 * Keeps a talkgroup's call true to its link's health. A dispatcher must not talk to radios that
 * cannot hear, so while the link is down the leg refuses calls, and a call in which somebody talks
 * is left. When the link returns, the gateway joins again. A hosted group's leg has rules of its
 * own for all this.
 */
#include "iwf/bridge/call.h"
#include "iwf/bridge/requests.h"

/* A normal call that was left is joined again only this soon after. Later it is likely to be over.
 */
#define REJOIN_WITHIN_MS 60000

static void on_grace_over(void *data)
{
	struct talkgroup *talkgroup = data;

	if (!talkgroup_link_is_down(talkgroup) || talkgroup->call.state != CALL_UP)
		return;
	talkgroup->link_watch.rejoin_until_ms = clock_now_ms() + REJOIN_WITHIN_MS;
	call_leave(talkgroup, LEG_LINK_DOWN);
}

void link_watch_init(struct talkgroup *talkgroup)
{
	talkgroup->link_watch.was_down = talkgroup_link_is_down(talkgroup);
	osmo_timer_setup(&talkgroup->link_watch.grace, on_grace_over, talkgroup);
}

void link_watch_follow(struct talkgroup *talkgroup)
{
	struct link_watch *watch = &talkgroup->link_watch;
	bool down = talkgroup_link_is_down(talkgroup);

	if (down == watch->was_down)
		return;
	watch->was_down = down;
	if (talkgroup->leg->ops->link_changed)
		talkgroup->leg->ops->link_changed(talkgroup->leg);
	if (talkgroup->config->hosted)
		return;
	if (down) {
		if (talkgroup->downlink.hearing)
			link_watch_speech(talkgroup);
		return;
	}
	osmo_timer_del(&watch->grace);
	call_rejoin_now(talkgroup);
	if (clock_now_ms() < watch->rejoin_until_ms ||
	    priority_group_level(talkgroup->priority, NULL) != URGENCY_NORMAL)
		requests_for_joining(talkgroup);
	watch->rejoin_until_ms = 0;
}

void link_watch_channel_changed(struct channel *channel)
{
	const struct bridge *bridge = channel->bridge;

	/* A reload follows every talkgroup by itself, once its lists are whole again. */
	for (unsigned int i = 0; bridge->running && i < bridge->config->talkgroup_count; i++) {
		if (bridge->talkgroups[i]->channel == channel)
			link_watch_follow(bridge->talkgroups[i]);
	}
}
