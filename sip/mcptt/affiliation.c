#include "sip/mcptt/affiliation.h"

#include <osmocom/core/linuxlist.h>

#include "sip/internal.h"
#include "sip/mcptt/body/id.h"
#include "sip/subscription.h"

/* Thousands of talkgroups must not flood the peer at start-up. */
#define MAX_OPEN_PUBLISHES 16
#define PUBLISH_TIMEOUT_MS 8000
#define NOTIFY_TIMEOUT_MS 5000
#define SUBSCRIPTION_REFRESH_MS 600000
/*
 * How often one subscription is refreshed as a test. That finds out a peer that has restarted
 * between two OPTIONS.
 */
#define SENTINEL_MS 8000
#define FIRST_RETRY_MS 2000
#define LONGEST_REFRESH_S 86400

struct affiliation_set {
	struct sip_peer *peer;
	struct llist_head all;
	struct llist_head waiting;
	unsigned int open_publishes;
	struct osmo_timer_list next;
	struct osmo_timer_list sentinel;
	bool forgotten;
};

struct affiliation {
	struct llist_head in_all;
	struct llist_head in_waiting;
	struct affiliation_set *set;
	const char *group;
	const char *user_id;
	affiliation_fn *changed; /* NULL once withdrawn */
	void *user;

	enum affiliation_state state;
	struct sip_subscription *subscription;
	struct sip_query *publish;
	char publication_id[17];
	char *entity_tag;
	uint32_t retry_ms;
	struct osmo_timer_list retry;
	struct osmo_timer_list confirmation;
};

const char *affiliation_state_name(enum affiliation_state state)
{
	static const char *const names[] = { "pending", "affiliated", "unconfirmed", "failed" };

	return names[state];
}

static void enqueue(void *data)
{
	struct affiliation *affiliation = data;

	osmo_timer_del(&affiliation->retry);
	if (llist_empty(&affiliation->in_waiting))
		llist_add_tail(&affiliation->in_waiting, &affiliation->set->waiting);
	clock_timer_start(&affiliation->set->next, 0);
}

static void retry_later(struct affiliation *affiliation)
{
	clock_timer_start(&affiliation->retry, affiliation->retry_ms);
	affiliation->retry_ms =
		retry_double_ms(affiliation->retry_ms, FIRST_RETRY_MS, RETRY_ROUTINE_LAST_MS);
}

static void conclude(struct affiliation *affiliation, enum affiliation_state state,
		     const char *reason)
{
	osmo_timer_del(&affiliation->confirmation);
	affiliation->state = state;
	if (state == AFFILIATION_FAILED)
		retry_later(affiliation);
	else if (state == AFFILIATION_CONFIRMED)
		affiliation->retry_ms = FIRST_RETRY_MS;
	affiliation->changed(affiliation->user, state, reason);
}

static bool is_listed(const struct affiliation *affiliation, const struct presence *presence)
{
	char client_id[SIP_URI_SIZE];

	mcptt_id_client_uuid(client_id, affiliation->user_id);
	for (size_t i = 0; i < presence->count; i++) {
		const struct presence_entry *client = &presence->entries[i];

		if (!client->under_way && mcptt_id_equal(client->tuple, affiliation->user_id) &&
		    (!*client->affiliate || !strcasecmp(client->affiliate, client_id)))
			return true;
	}
	return false;
}

static void on_notified(void *user, const struct sip_content *content)
{
	struct affiliation *affiliation = user;
	const struct presence *presence = content->presence;

	if (!presence || !affiliation->changed)
		return;
	if (is_listed(affiliation, presence))
		conclude(affiliation, AFFILIATION_CONFIRMED, "confirmed by NOTIFY");
	/* The first NOTIFY may have been sent before the PUBLISH arrived. */
	else if (affiliation->state == AFFILIATION_CONFIRMED ||
		 (affiliation->state != AFFILIATION_FAILED &&
		  !strcmp(presence->publication_id, affiliation->publication_id)))
		conclude(affiliation, AFFILIATION_FAILED, "a NOTIFY does not list the user");
}

static void on_subscription_ended(void *user, bool refused, const char *reason)
{
	struct affiliation *affiliation = user;

	TALLOC_FREE(affiliation->subscription);
	if (affiliation->changed && !refused && !affiliation->publish &&
	    affiliation->state != AFFILIATION_FAILED)
		conclude(affiliation, AFFILIATION_FAILED, reason);
}

static void on_forgotten(void *user)
{
	struct affiliation_set *set = ((struct affiliation *)user)->set;

	set->forgotten = true;
	clock_timer_start(&set->sentinel, 0);
}

static void on_sentinel_due(void *data)
{
	struct affiliation_set *set = data;
	struct affiliation *affiliation;

	clock_timer_start(&set->sentinel, SENTINEL_MS);
	if (set->forgotten)
		affiliation_set_renew(set);
	llist_for_each_entry(affiliation, &set->all, in_all) {
		if (affiliation->subscription && affiliation->state == AFFILIATION_CONFIRMED) {
			sip_subscription_refresh(affiliation->subscription);
			return;
		}
	}
}

static void on_no_confirmation(void *data)
{
	struct affiliation *affiliation = data;

	/* The peer ends a subscription whose NOTIFY is lost. This draws another, or a 481. */
	if (affiliation->subscription)
		sip_subscription_refresh(affiliation->subscription);
	conclude(affiliation, AFFILIATION_UNCONFIRMED,
		 "the PUBLISH was accepted, but no NOTIFY confirms it");
}

static void close_publish(struct affiliation *affiliation)
{
	affiliation->publish = NULL;
	affiliation->set->open_publishes--;
	clock_timer_start(&affiliation->set->next, 0);
}

static void on_published(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct affiliation *affiliation = user;
	bool stale_tag = response->status == 412 && affiliation->entity_tag;

	close_publish(affiliation);
	TALLOC_FREE(affiliation->entity_tag);
	if (!affiliation->changed) {
		talloc_free(affiliation);
	} else if (stale_tag) {
		enqueue(affiliation); /* RFC 3903 5 */
	} else if (!sip_is_success(response->status)) {
		conclude(affiliation, AFFILIATION_FAILED,
			 talloc_asprintf(response, "PUBLISH: %s", response->summary));
	} else if (affiliation->state != AFFILIATION_FAILED) {
		unsigned long granted_s = sip->sip_expires ? sip->sip_expires->ex_delta : ULONG_MAX;

		if (sip->sip_etag)
			affiliation->entity_tag =
				talloc_strndup(affiliation, sip->sip_etag->g_string, 128);
		clock_timer_start(&affiliation->retry,
				  (int64_t)OSMO_MAX(OSMO_MIN(granted_s / 2, LONGEST_REFRESH_S), 1) *
					  1000);
		/* A 200 does not mean affiliated. */
		if (affiliation->state == AFFILIATION_PENDING)
			clock_timer_start(&affiliation->confirmation,
					  affiliation->subscription ? NOTIFY_TIMEOUT_MS : 0);
	}
}

static void subscribe(struct affiliation *affiliation, const struct mcptt_info *info)
{
	static const struct sip_subscription_events events = { on_notified, on_subscription_ended,
							       on_forgotten };
	struct sip_subscription_request request = { "presence",
						    PRESENCE_TYPE,
						    { .info = info,
						      .filter_user = affiliation->user_id },
						    SUBSCRIPTION_REFRESH_MS,
						    SIP_TRANSACTION_MS };

	affiliation->subscription =
		sip_subscribe(affiliation, affiliation->set->peer, &request, &events, affiliation);
}

static void publish(struct affiliation *affiliation)
{
	struct sip_peer *peer = affiliation->set->peer;
	bool leaving = !affiliation->changed;
	char client_id[SIP_URI_SIZE];
	struct presence_entry client = { .tuple = affiliation->user_id,
					 .affiliate = leaving ? NULL : client_id };
	struct presence presence = { .entity = affiliation->group,
				     .publication_id = affiliation->publication_id,
				     .entries = &client,
				     .count = 1 };
	struct sip_outbound request = { .method = "PUBLISH" };
	struct mcptt_info info = { 0 };
	char *headers = sip_service_headers(NULL, peer);

	OSMO_STRLCPY_ARRAY(info.request_uri, affiliation->group);
	OSMO_STRLCPY_ARRAY(info.calling_user, affiliation->user_id);
	mcptt_id_client_uuid(client_id, affiliation->user_id);
	sip_random_text(affiliation->publication_id, sizeof(affiliation->publication_id));
	if (!leaving && !affiliation->subscription)
		subscribe(affiliation, &info);
	if (affiliation->state != AFFILIATION_CONFIRMED)
		affiliation->state = AFFILIATION_PENDING;

	headers = talloc_asprintf_append(headers, "Event: presence\r\nExpires: %lu\r\n",
					 leaving ? 0 : SIP_EXPIRES_FOR_EVER);
	if (affiliation->entity_tag)
		headers = talloc_asprintf_append(headers, "SIP-If-Match: %s\r\n",
						 affiliation->entity_tag);
	request.headers = headers;
	request.body = sip_body_encode(
		headers, NULL, &(struct sip_content){ .info = &info, .presence = &presence });
	affiliation->set->open_publishes++;
	affiliation->publish = sip_query_send(affiliation, peer, NULL, &request, PUBLISH_TIMEOUT_MS,
					      on_published, affiliation);
	talloc_free(headers);
}

static void abandon_publish(struct affiliation *affiliation)
{
	if (!affiliation->publish)
		return;
	talloc_free(affiliation->publish);
	close_publish(affiliation);
}

static void on_next(void *data)
{
	struct affiliation_set *set = data;

	while (set->open_publishes < MAX_OPEN_PUBLISHES && !llist_empty(&set->waiting)) {
		struct affiliation *affiliation =
			llist_first_entry(&set->waiting, struct affiliation, in_waiting);

		llist_del_init(&affiliation->in_waiting);
		abandon_publish(affiliation);
		if (!affiliation->changed && affiliation->subscription) {
			sip_unsubscribe(affiliation->subscription);
			affiliation->subscription = NULL;
		}
		publish(affiliation);
	}
}

/*
 * Affiliates from the start. The old subscription is just freed: if the peer still has it, its next
 * NOTIFY draws 481.
 */
static void start_afresh(struct affiliation *affiliation)
{
	abandon_publish(affiliation);
	TALLOC_FREE(affiliation->subscription);
	TALLOC_FREE(affiliation->entity_tag);
	osmo_timer_del(&affiliation->confirmation);
	affiliation->state = AFFILIATION_PENDING;
	affiliation->retry_ms = FIRST_RETRY_MS;
	enqueue(affiliation);
}

void affiliation_renew(struct affiliation *affiliation)
{
	start_afresh(affiliation);
	llist_move(&affiliation->in_waiting, &affiliation->set->waiting);
}

void affiliation_set_renew(struct affiliation_set *set)
{
	struct affiliation *affiliation;

	set->forgotten = false;
	llist_for_each_entry(affiliation, &set->all, in_all) {
		if (affiliation->changed)
			start_afresh(affiliation);
	}
}

static int affiliation_destroy(struct affiliation *affiliation)
{
	affiliation->set->peer->unfinished -= !affiliation->changed;
	llist_del(&affiliation->in_all);
	llist_del(&affiliation->in_waiting);
	osmo_timer_del(&affiliation->retry);
	osmo_timer_del(&affiliation->confirmation);
	return 0;
}

struct affiliation *affiliation_add(struct affiliation_set *set, const char *group,
				    const char *user_id, affiliation_fn *changed, void *user)
{
	struct affiliation *affiliation = talloc_zero(set, struct affiliation);

	OSMO_ASSERT(affiliation);
	affiliation->set = set;
	affiliation->group = talloc_strdup(affiliation, group);
	affiliation->user_id = talloc_strdup(affiliation, user_id);
	affiliation->changed = changed;
	affiliation->user = user;
	INIT_LLIST_HEAD(&affiliation->in_waiting);
	llist_add_tail(&affiliation->in_all, &set->all);
	osmo_timer_setup(&affiliation->retry, enqueue, affiliation);
	osmo_timer_setup(&affiliation->confirmation, on_no_confirmation, affiliation);
	talloc_set_destructor(affiliation, affiliation_destroy);
	start_afresh(affiliation);
	return affiliation;
}

void affiliation_withdraw(struct affiliation *affiliation)
{
	struct sip_peer *peer = affiliation->set->peer;

	abandon_publish(affiliation);
	osmo_timer_del(&affiliation->confirmation);
	affiliation->changed = NULL;
	peer->unfinished++;
	if (peer->state == PEER_UP && *affiliation->publication_id)
		enqueue(affiliation);
	else
		talloc_free(affiliation);
}

static int set_destroy(struct affiliation_set *set)
{
	osmo_timer_del(&set->next);
	osmo_timer_del(&set->sentinel);
	return 0;
}

struct affiliation_set *affiliation_set_new(struct sip_peer *peer)
{
	struct affiliation_set *set = talloc_zero(peer, struct affiliation_set);

	OSMO_ASSERT(set);
	set->peer = peer;
	INIT_LLIST_HEAD(&set->all);
	INIT_LLIST_HEAD(&set->waiting);
	osmo_timer_setup(&set->next, on_next, set);
	osmo_timer_setup(&set->sentinel, on_sentinel_due, set);
	if (peer->config.options_interval_ms != CLOCK_NEVER)
		clock_timer_start(&set->sentinel, SENTINEL_MS);
	talloc_set_destructor(set, set_destroy);
	return set;
}
