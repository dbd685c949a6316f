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
	struct conversation *conversation = data;

	if (!bridge_link_is_down(conversation) || conversation->call.state != CALL_UP)
		return;
	conversation->link_watch.rejoin_until_ms = clock_now_ms() + REJOIN_WITHIN_MS;
	bridge_call_leave(conversation, LEG_LINK_DOWN);
}

void bridge_link_watch_init(struct conversation *conversation)
{
	conversation->link_watch.was_down = bridge_link_is_down(conversation);
	osmo_timer_setup(&conversation->link_watch.grace, on_grace_over, conversation);
}

void bridge_link_watch_follow(struct conversation *conversation)
{
	struct link_watch *watch = &conversation->link_watch;
	bool down = bridge_link_is_down(conversation);

	if (down == watch->was_down)
		return;
	watch->was_down = down;
	if (conversation->leg->ops->link_changed)
		conversation->leg->ops->link_changed(conversation->leg);
	if (conversation->config->hosted)
		return;
	if (down) {
		if (conversation->downlink.arriving)
			bridge_link_watch_speech(conversation);
		return;
	}
	osmo_timer_del(&watch->grace);
	bridge_call_rejoin_now(conversation);
	if (clock_now_ms() < watch->rejoin_until_ms ||
	    priority_group_level(conversation->priority, NULL) != URGENCY_NORMAL)
		bridge_requests_for_joining(conversation);
	watch->rejoin_until_ms = 0;
}

void bridge_link_watch_channel_changed(struct channel *channel)
{
	const struct bridge *bridge = channel->bridge;

	/* A reload follows every talkgroup by itself, once its lists are whole again. */
	for (unsigned int i = 0; bridge->running && i < bridge->config->talkgroup_count; i++) {
		if (bridge->conversations[i]->channel == channel)
			bridge_link_watch_follow(bridge->conversations[i]);
	}
}
