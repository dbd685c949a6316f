#include "sip/publication.h"

#include "sip/internal.h"
#include "sip/retry.h"

#define PUBLISH_TIMEOUT_MS 8000
#define LONGEST_REFRESH_S 86400

struct sip_publication {
	struct sip_peer *peer;
	const char *event;
	const struct sip_publication_events *events;
	void *user;
	bool accepted;
	char *entity_tag;
	struct sip_query *query;
	struct osmo_timer_list timer;
	struct retry retry;
};

static void on_response(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_publication *publication = user;
	bool stale_tag = response->status == 412 && publication->entity_tag;

	publication->query = NULL;
	TALLOC_FREE(publication->entity_tag);
	publication->accepted = sip && sip_is_success(response->status);
	if (stale_tag) {
		sip_publication_renew(publication);
		return;
	}
	if (publication->accepted) {
		unsigned long half_s =
			sip->sip_expires ? sip->sip_expires->ex_delta / 2 : ULONG_MAX;

		if (sip->sip_etag)
			publication->entity_tag =
				talloc_strndup(publication, sip->sip_etag->g_string, 128);
		publication->retry = (struct retry){ 0 };
		clock_timer_start(&publication->timer,
				  (int64_t)OSMO_MAX(OSMO_MIN(half_s, LONGEST_REFRESH_S), 1) * 1000);
	} else {
		clock_timer_start(
			&publication->timer,
			retry_routine_wait_ms(&publication->retry, sip_message_outcome(response)));
	}
	publication->events->answered(publication->user, response);
}

static void publish(struct sip_publication *publication, bool leaving)
{
	struct sip_peer *peer = publication->peer;
	void *scratch = talloc_new(NULL);
	struct sip_outbound request = { .method = "PUBLISH" };
	struct sip_content content = { 0 };
	char *headers = talloc_asprintf(scratch, "%sEvent: %s\r\nExpires: %lu\r\n",
					sip_service_headers(scratch, peer), publication->event,
					leaving ? 0 : SIP_EXPIRES_FOR_EVER);

	if (publication->entity_tag)
		headers = talloc_asprintf_append(headers, "SIP-If-Match: %s\r\n",
						 publication->entity_tag);
	publication->events->compose(publication->user, scratch, leaving, &content);
	request.headers = headers;
	request.body = sip_body_encode(scratch, NULL, &content);
	talloc_free(publication->query);
	publication->query =
		sip_query_send(leaving ? (void *)peer : publication, peer, NULL, &request,
			       PUBLISH_TIMEOUT_MS, leaving ? NULL : on_response, publication);
	talloc_free(scratch);
}

static void on_due(void *data)
{
	publish(data, false);
}

void sip_publication_renew(struct sip_publication *publication)
{
	publication->retry = (struct retry){ 0 };
	clock_timer_start(&publication->timer, 0);
}

void sip_publication_withdraw(struct sip_publication *publication)
{
	if (publication->accepted && publication->peer->state != PEER_DOWN)
		publish(publication, true);
	talloc_free(publication);
}

static int publication_destroy(struct sip_publication *publication)
{
	osmo_timer_del(&publication->timer);
	return 0;
}

struct sip_publication *sip_publication_new(void *ctx, struct sip_peer *peer, const char *event,
					    const struct sip_publication_events *events, void *user)
{
	struct sip_publication *publication = talloc(ctx, struct sip_publication);

	OSMO_ASSERT(publication);
	*publication = (struct sip_publication){
		.peer = peer, .event = event, .events = events, .user = user
	};
	osmo_timer_setup(&publication->timer, on_due, publication);
	talloc_set_destructor(publication, publication_destroy);
	return publication;
}
