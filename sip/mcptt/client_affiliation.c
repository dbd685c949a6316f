#include "sip/mcptt/client_affiliation.h"

#include <osmocom/core/linuxlist.h>

#include "sip/internal.h"
#include "sip/mcptt/body/id.h"
#include "sip/publication.h"
#include "sip/retry.h"
#include "sip/subscription.h"

#define FIRST_RETRY_MS 2000

#define NOTIFY_TIMEOUT_MS 5000

struct group {
	struct llist_head in_list;
	const char *uri;
	enum affiliation_state state;
	affiliation_fn *changed;
	void *user;
};

struct client_affiliation {
	struct sip_peer *peer;
	struct client_affiliation_config config;
	struct mcptt_info info;
	char client_id[SIP_URI_SIZE];
	char publication_id[17];
	struct llist_head groups;
	struct sip_publication *publication;
	struct sip_subscription *subscription;
	struct osmo_timer_list confirmation;
	struct osmo_timer_list retry;
	uint32_t retry_ms;
	bool started;
};

static void conclude(struct group *group, enum affiliation_state state, const char *reason)
{
	group->state = state;
	group->changed(group->user, state, reason);
}

static void retry_later(struct client_affiliation *affiliation)
{
	if (osmo_timer_pending(&affiliation->retry))
		return;
	clock_timer_start(&affiliation->retry, affiliation->retry_ms);
	affiliation->retry_ms =
		retry_double_ms(affiliation->retry_ms, FIRST_RETRY_MS, RETRY_ROUTINE_LAST_MS);
}

/* Finds this client's entry for a group in a NOTIFY. Returns NULL if it is not listed. */
static const struct presence_entry *find(const struct client_affiliation *affiliation,
					 const struct presence *presence, const char *group)
{
	for (size_t i = 0; i < presence->count; i++) {
		const struct presence_entry *entry = &presence->entries[i];

		if (!strcasecmp(entry->tuple, affiliation->client_id) &&
		    (!strcmp(entry->affiliate, group) || mcptt_id_equal(entry->affiliate, group)))
			return entry;
	}
	return NULL;
}

static void on_notified(void *user, const struct sip_content *content)
{
	struct client_affiliation *affiliation = user;
	const struct presence *presence = content->presence;
	struct group *group;
	bool whole = true;

	if (!presence)
		return;
	llist_for_each_entry(group, &affiliation->groups, in_list) {
		const struct presence_entry *entry = find(affiliation, presence, group->uri);

		if (entry && !entry->under_way) {
			conclude(group, AFFILIATION_CONFIRMED, "confirmed by NOTIFY");
			/* The first NOTIFY may have been sent before the PUBLISH arrived. */
		} else if (!entry &&
			   (group->state == AFFILIATION_CONFIRMED ||
			    !strcmp(presence->publication_id, affiliation->publication_id))) {
			conclude(group, AFFILIATION_FAILED, "a NOTIFY does not list the group");
			retry_later(affiliation);
		}
		whole &= group->state == AFFILIATION_CONFIRMED;
	}
	if (whole)
		affiliation->retry_ms = FIRST_RETRY_MS;
}

static void on_subscription_ended(void *user, bool refused, const char *reason)
{
	struct client_affiliation *affiliation = user;

	(void)reason;
	TALLOC_FREE(affiliation->subscription);
	if (!refused)
		retry_later(affiliation);
}

static void on_forgotten(void *user)
{
	const struct client_affiliation_config *config =
		&((struct client_affiliation *)user)->config;

	config->forgotten(config->user);
}

static void subscribe(struct client_affiliation *affiliation)
{
	static const struct sip_subscription_events events = { on_notified, on_subscription_ended,
							       on_forgotten };
	struct sip_subscription_request request = {
		.event = "presence",
		.accept = PRESENCE_TYPE,
		.content = { .info = &affiliation->info, .filter_user = affiliation->client_id },
		.refresh_ms = affiliation->config.refresh_ms,
		.answer_ms = SIP_TRANSACTION_MS,
	};

	affiliation->subscription =
		sip_subscribe(affiliation, affiliation->peer, &request, &events, affiliation);
}

static void compose(void *user, void *ctx, bool leaving, struct sip_content *content)
{
	struct client_affiliation *affiliation = user;
	struct presence_entry *entries = talloc_zero_array(ctx, struct presence_entry,
							   llist_count(&affiliation->groups) + 1);
	struct presence *presence = talloc(ctx, struct presence);
	const struct group *group;

	OSMO_ASSERT(entries && presence);
	if (!leaving && !affiliation->subscription)
		subscribe(affiliation);
	sip_random_text(affiliation->publication_id, sizeof(affiliation->publication_id));
	*presence = (struct presence){ .entity = affiliation->info.request_uri,
				       .publication_id = affiliation->publication_id,
				       .entries = entries,
				       .of_client = true };
	llist_for_each_entry(group, &affiliation->groups, in_list)
		entries[presence->count++] =
			(struct presence_entry){ .tuple = affiliation->client_id,
						 .affiliate = leaving ? NULL : group->uri };
	/* With no group left, the client is listed alone. */
	entries[0].tuple = affiliation->client_id;
	presence->count = OSMO_MAX(presence->count, 1);
	*content = (struct sip_content){ .info = &affiliation->info, .presence = presence };
}

static void on_answered(void *user, const struct sip_message *response)
{
	struct client_affiliation *affiliation = user;
	const char *reason = talloc_asprintf(response, "PUBLISH: %s", response->summary);
	struct group *group;

	/* A 200 does not mean affiliated. */
	if (sip_is_success(response->status)) {
		clock_timer_start(&affiliation->confirmation,
				  affiliation->subscription ? NOTIFY_TIMEOUT_MS : 0);
		return;
	}
	llist_for_each_entry(group, &affiliation->groups, in_list)
		conclude(group, AFFILIATION_FAILED, reason);
	if (sip_message_has_warning(response, WARNING_USER_UNKNOWN))
		on_forgotten(affiliation);
}

static void on_no_confirmation(void *data)
{
	struct client_affiliation *affiliation = data;
	struct group *group;

	llist_for_each_entry(group, &affiliation->groups, in_list) {
		if (group->state == AFFILIATION_PENDING ||
		    (group->state == AFFILIATION_FAILED &&
		     !osmo_timer_pending(&affiliation->retry)))
			conclude(group, AFFILIATION_UNCONFIRMED,
				 "the PUBLISH was accepted, but no NOTIFY confirms it");
	}
}

static void on_retry_due(void *data)
{
	sip_publication_renew(((struct client_affiliation *)data)->publication);
}

void client_affiliation_renew(struct client_affiliation *affiliation)
{
	struct group *group;

	affiliation->started = true;
	if (llist_empty(&affiliation->groups))
		return;
	llist_for_each_entry(group, &affiliation->groups, in_list)
		group->state = AFFILIATION_PENDING;
	TALLOC_FREE(affiliation->subscription);
	osmo_timer_del(&affiliation->confirmation);
	osmo_timer_del(&affiliation->retry);
	affiliation->retry_ms = FIRST_RETRY_MS;
	sip_publication_renew(affiliation->publication);
}

static void publish_soon(struct client_affiliation *affiliation)
{
	if (affiliation->started)
		clock_timer_start(&affiliation->retry, 0);
}

void client_affiliation_remove(struct client_affiliation *affiliation, const void *user)
{
	struct group *group, *next;

	llist_for_each_entry_safe(group, next, &affiliation->groups, in_list) {
		if (group->user != user)
			continue;
		llist_del(&group->in_list);
		talloc_free(group);
	}
	publish_soon(affiliation);
}

void client_affiliation_add(struct client_affiliation *affiliation, const char *group,
			    affiliation_fn *changed, void *user)
{
	struct group *entry = talloc(affiliation, struct group);

	OSMO_ASSERT(entry);
	*entry = (struct group){ .uri = talloc_strdup(entry, group),
				 .changed = changed,
				 .user = user };
	llist_add_tail(&entry->in_list, &affiliation->groups);
	publish_soon(affiliation);
}

void client_affiliation_withdraw(struct client_affiliation *affiliation)
{
	if (affiliation->subscription && affiliation->peer->state != PEER_DOWN)
		sip_unsubscribe(affiliation->subscription);
	sip_publication_withdraw(affiliation->publication);
	talloc_free(affiliation);
}

static int affiliation_destroy(struct client_affiliation *affiliation)
{
	osmo_timer_del(&affiliation->confirmation);
	osmo_timer_del(&affiliation->retry);
	return 0;
}

struct client_affiliation *client_affiliation_new(void *ctx, struct sip_peer *peer,
						  const struct client_affiliation_config *config)
{
	static const struct sip_publication_events events = { compose, on_answered };
	struct client_affiliation *affiliation = talloc_zero(ctx, struct client_affiliation);

	OSMO_ASSERT(affiliation);
	affiliation->peer = peer;
	OSMO_STRLCPY_ARRAY(affiliation->info.request_uri, config->user_id);
	affiliation->config = *config;
	affiliation->config.user_id = affiliation->info.request_uri;
	affiliation->retry_ms = FIRST_RETRY_MS;
	mcptt_id_client_uuid(affiliation->client_id, config->user_id);
	INIT_LLIST_HEAD(&affiliation->groups);
	affiliation->publication =
		sip_publication_new(affiliation, peer, "presence", &events, affiliation);
	osmo_timer_setup(&affiliation->confirmation, on_no_confirmation, affiliation);
	osmo_timer_setup(&affiliation->retry, on_retry_due, affiliation);
	talloc_set_destructor(affiliation, affiliation_destroy);
	return affiliation;
}
