/* The simulated server lets anyone affiliate, and confirms it by NOTIFY. */
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "sim/server.h"
#include "sip/mcptt/id.h"
#include "sip/notifier.h"

struct member {
	struct llist_head in_group;
	struct group *group;
	char user[SIP_URI_SIZE];
	char client_id[SIP_URI_SIZE]; /* "" while not affiliated */
	char publication_id[SIP_URI_SIZE];
	struct sip_notifier *notifier;
};

static struct member *member_of(struct group *group, const struct sip_message *request)
{
	const char *user = request->content.info->calling_user;
	struct member *member;

	llist_for_each_entry(member, &group->members, in_group) {
		if (!strcmp(member->user, user) || mcptt_id_equal(member->user, user))
			return member;
	}
	member = talloc_zero(group, struct member);
	OSMO_ASSERT(member);
	member->group = group;
	OSMO_STRLCPY_ARRAY(member->user, user);
	llist_add(&member->in_group, &group->members);
	return member;
}

void group_take_publish(struct group *group, const struct sip_message *request,
			struct sip_reply *reply)
{
	const struct presence *presence = request->content.presence;
	struct member *member = member_of(group, request);

	if (!presence) {
		*reply = (struct sip_reply){ .status = 400, .why = "there is no presence body" };
		return;
	}
	OSMO_STRLCPY_ARRAY(member->client_id,
			   presence->count ? presence->entries[0].affiliate : "");
	OSMO_STRLCPY_ARRAY(member->publication_id, presence->publication_id);
	say("%s %s %s", member->user, presence->count ? "affiliated to" : "de-affiliated from",
	    group->uri);
	*reply = (struct sip_reply){ .status = 200 };
	if (member->notifier)
		sip_notifier_changed(member->notifier);
}

static bool on_describe(void *user, void *ctx, struct sip_content *content)
{
	struct member *member = user;
	struct presence_entry *client = talloc(ctx, struct presence_entry);
	struct presence *presence = talloc(ctx, struct presence);

	OSMO_ASSERT(client && presence);
	*client = (struct presence_entry){ .tuple = member->user,
					   .affiliate =
						   *member->client_id ? member->client_id : NULL };
	*presence = (struct presence){ .entity = member->group->uri,
				       .publication_id = member->publication_id,
				       .entries = client,
				       .count = 1 };
	content->presence = presence;
	return false;
}

static void on_ended(void *user)
{
	TALLOC_FREE(((struct member *)user)->notifier);
}

void group_take_subscribe(struct group *group, struct sip_inbound *inbound,
			  const struct sip_message *request)
{
	static const struct sip_notifier_events events = { on_describe, on_ended };
	struct member *member = member_of(group, request);

	talloc_free(member->notifier);
	member->notifier = sip_notifier_adopt(member, group->server->peer, inbound, "presence",
					      &events, member);
}
