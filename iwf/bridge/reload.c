/*
 * The bridge through a reload. A talkgroup is its MCPTT group: while that stays on its system, the
 * call and the machines go on whatever becomes of the number or the link. One that moves to another
 * system is made anew, and takes up its states from the store as it would after a restart.
 */
#include "iwf/bridge/call.h"
#include "iwf/bridge/channel.h"
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/downlink.h"
#include "iwf/config/talkgroups.h"

#define REMAPPED "a reload has changed the talkgroup"

static bool is_kept(const struct config_change *change, const struct link_section *link)
{
	return change_section(change, SECTION_LINK, &link->section);
}

static bool is_given_up(const struct bridge *bridge, const struct config_change *change, int port)
{
	for (unsigned int i = 0; port && i < bridge->config->link_count; i++) {
		const struct link_section *old = bridge->config->links[i];

		if (!is_kept(change, old) &&
		    (port == address_port(&old->link.local) || port == old->link.voice_port))
			return true;
	}
	return false;
}

/* Tries whether the link can be opened. A port that it will take over from another is not tried. */
static int try_link(struct bridge *bridge, const struct config_change *change,
		    const struct link_section *section)
{
	static const struct link_events no_events;
	struct link_config config = section->link;
	struct link *link;
	int rc;

	if (is_given_up(bridge, change, address_port(&config.local)))
		osmo_sockaddr_set_port(&config.local.u.sa, 0);
	if (is_given_up(bridge, change, config.voice_port))
		config.voice_port = 0;
	rc = bridge->sides.open_link(&link, bridge, bridge->sides.loop, &config, &no_events, NULL);
	if (!rc)
		talloc_free(link);
	return rc;
}

static void note_mes(void *user, const struct priority_saved *saved)
{
	*(bool *)user |= saved->mes;
}

/*
 * Returns why a reload may not remove the conversation, or NULL if it may. An operator can end each
 * of these causes even when the MCPTT system does not answer.
 */
static const char *why_it_must_stay(const struct conversation *conversation)
{
	bool has_mes = false;

	priority_roster_save(priority_group_roster(conversation->priority), note_mes, &has_mes);
	if (alerts_is_pending_on(conversation->bridge->alerts, conversation->config))
		return "an alert has yet to reach its group; `iwf alert cancel` gives that up";
	if (has_mes)
		return "one of its radios is in emergency; cancel that first";
	if (conversation->call.state != CALL_IDLE &&
	    bridge_call_urgency(conversation) != URGENCY_NORMAL)
		return "it is carrying an urgent call; cancel that first, or let it end";
	return NULL;
}

void bridge_check_change(struct bridge *bridge, const struct config_change *change,
			 const char *path, struct problems *problems)
{
	const struct config *config = bridge->config, *fresh = change->fresh;

	if (workers_hung(bridge->sides.workers))
		problems_add(problems, path, 0,
			     "a thread that carries speech is hung; restart the gateway");
	for (unsigned int i = 0; i < fresh->link_count; i++) {
		const struct link_section *link = fresh->links[i];
		int rc = change_carries_on(change, SECTION_LINK, &link->section)
				 ? 0
				 : try_link(bridge, change, link);

		if (rc)
			problems_add(problems, path, link->section.line,
				     "[link %s] local = %s cannot be opened: %s",
				     link->section.name, address_format(&link->link.local).text,
				     strerror(-rc));
	}
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &config->talkgroups[i];
		const char *why =
			change_row(change, row) ? NULL : why_it_must_stay(bridge->conversations[i]);

		if (why)
			problems_add(problems, config->talkgroups_path, 0,
				     "talkgroup %u is no longer mapped to %s, but %s", row->number,
				     row->group, why);
	}
}

void bridge_let_go(struct bridge *bridge, const struct config_change *change)
{
	bridge->running = false;
	alerts_let_go(bridge->alerts, change);
	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		struct conversation *conversation = bridge->conversations[i];
		const struct talkgroup_config *next = change_row(change, conversation->config);

		if (!change_keeps_row(change, conversation->config)) {
			bridge->closing_reason =
				next ? REMAPPED : "a reload has removed the talkgroup";
			bridge_channel_drop(conversation, bridge->closing_reason);
			TALLOC_FREE(bridge->conversations[i]);
		} else if (next->chat != conversation->config->chat) {
			bridge_call_leave(conversation, REMAPPED);
		}
	}
}

static bool is_listed(const struct bridge *bridge, const struct channel *channel)
{
	unsigned int index = channel->section->section.index;

	return index < bridge->config->link_count &&
	       bridge->config->links[index] == channel->section;
}

/* Closes the links that go, and only then opens the new ones, which may take over their ports. */
static void replace_links(struct bridge *bridge, struct channel **old, unsigned int count)
{
	const struct config *config = bridge->config;

	for (unsigned int i = 0; i < count; i++) {
		if (is_listed(bridge, old[i]))
			bridge->channels[old[i]->section->section.index] = old[i];
		if (is_listed(bridge, old[i]) && !old[i]->open_error)
			continue;
		path_close_link(old[i]->path);
	}
	for (unsigned int i = 0; i < config->link_count; i++) {
		if (!bridge->channels[i])
			bridge->channels[i] = bridge_channel_new(bridge, config->links[i]);
		if (path_has_link(bridge->channels[i]->path))
			bridge_channel_follow(bridge->channels[i]);
		else
			bridge_channel_open_link(bridge->channels[i]);
	}
}

static void follow_row(struct conversation *conversation)
{
	struct bridge *bridge = conversation->bridge;
	struct channel *channel = bridge->channels[conversation->config->link->section.index];

	conversation->own_domain.mes_time_limit_ms = bridge->config->mes_time_limit_ms;
	bridge_call_rejoin_now(conversation);
	bridge_downlink_update(conversation);
	if (channel == conversation->channel)
		return;
	bridge_channel_drop(conversation, "a reload has changed the link");
	conversation->channel = channel;
	talkpath_move(conversation->talkpath, channel->path);
}

void bridge_follow(struct bridge *bridge, const struct config_change *change)
{
	const struct config *config = bridge->config;
	struct conversation **conversations = bridge->conversations;
	struct channel **channels = bridge->channels;

	bridge->domain.mes_time_limit_ms = config->mes_time_limit_ms;
	bridge_make_lists(bridge);
	for (unsigned int i = 0; i < change->before.talkgroup_count; i++) {
		if (!conversations[i])
			continue;
		conversations[i]->config = change_row(change, conversations[i]->config);
		bridge->conversations[talkgroup_index(config, conversations[i]->config)] =
			conversations[i];
	}
	replace_links(bridge, channels, change->before.link_count);
	for (unsigned int i = 0; i < change->before.talkgroup_count; i++) {
		if (conversations[i])
			follow_row(conversations[i]);
	}
	for (unsigned int i = 0; i < change->before.link_count; i++) {
		if (!path_has_link(channels[i]->path))
			talloc_free(channels[i]);
	}
	talloc_free(conversations);
	talloc_free(channels);
	bridge_add_conversations(bridge);
	alerts_follow(bridge->alerts, change);
	bridge->running = true;
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		bridge_link_watch_follow(bridge->conversations[i]);
}
