#include "sip/notifier.h"

#include "sip/internal.h"

#define LONGEST_GRANT_S 3600

struct sip_notifier {
	struct sip_peer *peer;
	const struct sip_notifier_events *events;
	void *user;
	nta_leg_t *leg;
	struct sip_dialog dialog;
	const char *event;
	const char *contact;
	int64_t expires_ms;
	bool changed;
	struct sip_query *query;
	struct osmo_timer_list timer; /* for the next NOTIFY, or else the expiry */
};

static void schedule(struct sip_notifier *notifier)
{
	clock_timer_start(&notifier->timer,
			  notifier->changed ? 0 : notifier->expires_ms - clock_now_ms());
}

static void on_response(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_notifier *notifier = user;

	(void)sip;
	notifier->query = NULL;
	if (sip_is_success(response->status))
		schedule(notifier);
	else
		notifier->events->ended(notifier->user);
}

/*
 * Sends a NOTIFY. `ending` is the reason that ends the subscription, or NULL to go on until it
 * expires.
 */
static void notify(struct sip_notifier *notifier, const char *ending)
{
	int64_t left_s = (notifier->expires_ms - clock_now_ms() + 999) / 1000;
	struct sip_outbound request = { .method = "NOTIFY" };
	struct sip_content content = { 0 };
	void *scratch = talloc_new(NULL);

	notifier->changed = notifier->events->describe(notifier->user, scratch, &content);
	/*
	 * A subscription that has expired, such as a one-time fetch, stays open until it has had
	 * everything.
	 */
	if (notifier->changed)
		left_s = OSMO_MAX(left_s, 1);
	if (!ending && left_s <= 0)
		ending = "timeout";
	request.headers = talloc_asprintf(
		scratch, "%sEvent: %s\r\nSubscription-State: %s\r\n", notifier->contact,
		notifier->event,
		ending ? talloc_asprintf(scratch, "terminated;reason=%s", ending)
		       : talloc_asprintf(scratch, "active;expires=%d", (int)left_s));
	request.body = sip_body_encode(scratch, NULL, &content);
	if (!ending) {
		notifier->query = sip_query_send(notifier, notifier->peer, notifier->leg, &request,
						 SIP_TRANSACTION_MS, on_response, notifier);
	} else {
		sip_query_send(notifier->peer, notifier->peer, notifier->leg, &request,
			       SIP_TRANSACTION_MS, NULL, NULL);
		notifier->events->ended(notifier->user);
	}
	talloc_free(scratch);
}

static void on_timer(void *data)
{
	struct sip_notifier *notifier = data;

	if (!notifier->query)
		notify(notifier, NULL);
}

/* RFC 6665 4.2.2: the subscriber should try again at once, and so learns where it stands. */
void sip_notifier_end(struct sip_notifier *notifier)
{
	TALLOC_FREE(notifier->query);
	notify(notifier, "deactivated");
}

void sip_notifier_changed(struct sip_notifier *notifier)
{
	notifier->changed = true;
	schedule(notifier);
}

static void grant(struct sip_notifier *notifier, struct sip_inbound *inbound)
{
	const sip_expires_t *asked = inbound->sip->sip_expires;
	unsigned long expires_s =
		asked ? OSMO_MIN(asked->ex_delta, LONGEST_GRANT_S) : LONGEST_GRANT_S;

	notifier->expires_ms = clock_now_ms() + (int64_t)expires_s * 1000;
	inbound->reply = (struct sip_reply){ .status = 200 };
	inbound->headers =
		talloc_asprintf(inbound, "%sExpires: %lu\r\n", notifier->contact, expires_s);
	sip_notifier_changed(notifier);
}

static void on_request(void *notifier, struct sip_inbound *inbound)
{
	if (inbound->sip->sip_request->rq_method == sip_method_subscribe)
		grant(notifier, inbound);
	else
		sip_inbound_refuse(inbound, 405, "the method is not served in a subscription");
}

static int notifier_destroy(struct sip_notifier *notifier)
{
	osmo_timer_del(&notifier->timer);
	nta_leg_destroy(notifier->leg);
	return 0;
}

struct sip_notifier *sip_notifier_adopt(void *ctx, struct sip_peer *peer,
					struct sip_inbound *subscribe, const char *event,
					const struct sip_notifier_events *events, void *user)
{
	struct sip_notifier *notifier = talloc(ctx, struct sip_notifier);
	const sip_event_t *asked = subscribe->sip->sip_event;

	OSMO_ASSERT(notifier);
	*notifier = (struct sip_notifier){ .peer = peer,
					   .events = events,
					   .user = user,
					   .dialog = { .take = on_request, .owner = notifier },
					   .event = talloc_strdup(notifier, event),
					   .contact = sip_contact_header(notifier, peer, NULL) };
	osmo_timer_setup(&notifier->timer, on_timer, notifier);
	talloc_set_destructor(notifier, notifier_destroy);
	if (!asked || strcasecmp(asked->o_type, event) != 0)
		sip_inbound_refuse(subscribe, 489, "the event is not served here");
	else
		notifier->leg = sip_dialog_accept(subscribe, &notifier->dialog);
	if (notifier->leg)
		grant(notifier, subscribe);
	else
		TALLOC_FREE(notifier);
	return notifier;
}
