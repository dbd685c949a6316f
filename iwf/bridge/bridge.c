
#include "iwf/bridge/call.h"
#include "iwf/bridge/channel.h"
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/requests.h"
#include "iwf/config/talkgroups.h"
#include "state/clock.h"

static int bridge_destroy(struct bridge *bridge)
{
	const struct config *config = bridge->config;

	bridge->running = false;
	bridge->closing_reason = "the gateway is stopping";
	store_watch_rows(bridge->store, STORE_PRIORITY, NULL, NULL);
	talloc_free(bridge->alerts);
	for (unsigned int i = 0; i < config->link_count && bridge->channels[i]; i++)
		path_close_link(bridge->channels[i]->path);
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		talloc_free(bridge->conversations[i]);
	return 0;
}

/* The store could not be read at the start, and now has this group's states. */
static void on_row_read_late(void *user, const char *group_key, const json_t *row)
{
	struct bridge *bridge = user;

	(void)row;
	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		struct conversation *conversation = bridge->conversations[i];

		/* States that are about to be saved are newer. */
		if (!strcmp(conversation->config->group_key, group_key) &&
		    !osmo_timer_pending(&conversation->save_timer)) {
			bridge_persist_restore(conversation);
			bridge_downlink_update(conversation);
		}
	}
}

struct bridge *bridge_open(void *ctx, const struct config *config, const struct bridge_sides *sides,
			   struct store *store, const char **why)
{
	struct bridge *bridge = talloc_zero(ctx, struct bridge);
	struct alerts_ops ops;

	OSMO_ASSERT(bridge);
	bridge->config = config;
	bridge->sides = *sides;
	bridge->store = store;
	/* It keeps the call IDs of one run apart from another's in the same log. */
	bridge->run_id = (uint32_t)(clock_wall_ms() / 1000) & 0xffffff;
	bridge_make_lists(bridge);
	priority_domain_init(&bridge->domain, config->mes_time_limit_ms);
	talloc_set_destructor(bridge, bridge_destroy);

	for (unsigned int i = 0; i < config->link_count; i++) {
		const struct link_section *section = config->links[i];
		int rc;

		bridge->channels[i] = bridge_channel_new(bridge, section);
		rc = bridge_channel_open_link(bridge->channels[i]);
		if (rc) {
			*why = talloc_asprintf(
				ctx, "[link %s] local = %s: %s", section->section.name,
				address_format(&section->link.local).text, strerror(-rc));
			talloc_free(bridge);
			return NULL;
		}
	}
	bridge_add_conversations(bridge);
	ops = bridge_signals_alerts_ops(bridge);
	bridge->alerts = alerts_open(bridge, config, store, &ops);
	store_watch_rows(store, STORE_PRIORITY, on_row_read_late, bridge);
	bridge->running = true;
	return bridge;
}

struct alerts *bridge_alerts(const struct bridge *bridge)
{
	return bridge->alerts;
}

void bridge_command(struct bridge *bridge, const struct talkgroup_config *talkgroup,
		    const char *radio, enum priority_ask ask, bridge_done_fn *done, void *user)
{
	bridge_requests_for_operator(bridge_conversation(bridge, talkgroup), radio, ask, done,
				     user);
}

int bridge_answer(struct bridge *bridge, const struct talkgroup_config *talkgroup)
{
	return bridge_ringing_answer(bridge_conversation(bridge, talkgroup), NULL);
}

int bridge_proceed(struct bridge *bridge, const struct talkgroup_config *talkgroup)
{
	struct leg *leg = bridge_conversation(bridge, talkgroup)->leg;

	return leg->ops->proceed(leg, NULL);
}
