/* The simulated server lets anyone affiliate, and confirms it by NOTIFY. */
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "sim/server.h"
#include "sip/mcptt/body/id.h"
#include "sip/notifier.h"

struct affiliation {
	struct llist_head in_group;
	struct server_group *group;
	char user[SIP_URI_SIZE];
	char client_id[SIP_URI_SIZE]; /* "" while not affiliated */
	char publication_id[SIP_URI_SIZE];
	struct sip_notifier *notifier;
};

static struct affiliation *affiliation_of(struct server_group *group,
					  const struct sip_message *request)
{
	const char *user = request->content.info->calling_user;
	struct affiliation *affiliation;

	llist_for_each_entry(affiliation, &group->affiliations, in_group) {
		if (!strcmp(affiliation->user, user) || mcptt_id_equal(affiliation->user, user))
			return affiliation;
	}
	affiliation = talloc_zero(group, struct affiliation);
	OSMO_ASSERT(affiliation);
	affiliation->group = group;
	OSMO_STRLCPY_ARRAY(affiliation->user, user);
	llist_add(&affiliation->in_group, &group->affiliations);
	return affiliation;
}

void server_group_take_publish(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply)
{
	const struct presence *presence = request->content.presence;
	struct affiliation *affiliation = affiliation_of(group, request);

	if (!presence) {
		*reply = (struct sip_reply){ .status = 400, .why = "there is no presence body" };
		return;
	}
	OSMO_STRLCPY_ARRAY(affiliation->client_id,
			   presence->count ? presence->entries[0].affiliate : "");
	OSMO_STRLCPY_ARRAY(affiliation->publication_id, presence->publication_id);
	sim_say("%s %s %s", affiliation->user,
		presence->count ? "affiliated to" : "de-affiliated from", group->uri);
	*reply = (struct sip_reply){ .status = 200 };
	if (affiliation->notifier)
		sip_notifier_changed(affiliation->notifier);
}

static bool on_describe(void *user, void *ctx, struct sip_content *content)
{
	struct affiliation *affiliation = user;
	struct presence_entry *client = talloc(ctx, struct presence_entry);
	struct presence *presence = talloc(ctx, struct presence);

	OSMO_ASSERT(client && presence);
	*client = (struct presence_entry){ .tuple = affiliation->user,
					   .affiliate = *affiliation->client_id
								? affiliation->client_id
								: NULL };
	*presence = (struct presence){ .entity = affiliation->group->uri,
				       .publication_id = affiliation->publication_id,
				       .entries = client,
				       .count = 1 };
	content->presence = presence;
	return false;
}

static void on_ended(void *user)
{
	TALLOC_FREE(((struct affiliation *)user)->notifier);
}

void server_group_take_subscribe(struct server_group *group, struct sip_inbound *inbound,
				 const struct sip_message *request)
{
	static const struct sip_notifier_events events = { on_describe, on_ended };
	struct affiliation *affiliation = affiliation_of(group, request);

	talloc_free(affiliation->notifier);
	affiliation->notifier = sip_notifier_adopt(affiliation, group->server->peer, inbound,
						   "presence", &events, affiliation);
}
