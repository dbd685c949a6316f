/* A session's life: its SDP, the requests that are not offers, and its end. */
#include "sip/session_internal.h"
#include "sip/transport/error.h"

#define INFO_PACKAGE "g.3gpp.mcptt-info"
#define PROBE_TIMEOUT_MS 4000

int sip_session_describe(struct sip_session *session, const struct sip_message *request,
			 const char **why)
{
	const struct sip_message *offer = request && request->content.sdp ? request : NULL;
	struct mcptt_sdp ours;
	char *text;
	int rc;

	if (!session->events)
		return sip_fail(-ESHUTDOWN, "the call is ending", why);
	rc = offer ? mcptt_sdp_check(offer->content.sdp, why) : 0;
	if (!rc)
		rc = session->events->describe(session->user, offer, &ours, why);
	if (rc)
		return rc;
	/* RFC 3264 8: the version goes up when, and only when, something else changes. */
	text = mcptt_sdp_encode(session, &ours, session->sdp_id, session->sdp_version);
	if (session->sdp && strcmp(text, session->sdp) != 0) {
		talloc_free(text);
		text = mcptt_sdp_encode(session, &ours, session->sdp_id, ++session->sdp_version);
	}
	talloc_free(session->sdp);
	session->sdp = text;
	return 0;
}

int sip_session_take_answer(struct sip_session *session, const struct sip_message *answer,
			    const char **why)
{
	int rc = mcptt_sdp_check(answer->content.sdp, why);

	return rc ? rc : session->events->described(session->user, answer, why);
}

static void stop_timers(struct sip_session *session)
{
	osmo_timer_del(&session->back_off);
	osmo_timer_del(&session->silence);
	osmo_timer_del(&session->session_timer);
	TALLOC_FREE(session->probe);
}

static void send_bye(struct sip_session *session)
{
	struct sip_outbound bye = { .method = "BYE" };

	session->state = SESSION_OVER;
	sip_query_send(session->peer, session->peer, session->leg, &bye, SIP_TRANSACTION_MS, NULL,
		       NULL);
}

void sip_session_end(struct sip_session *session, const char *reason)
{
	session->state = SESSION_OVER;
	stop_timers(session);
	if (session->events)
		session->events->ended(session->user, reason);
	else
		sip_session_wind_up(session);
}

void sip_session_fail(struct sip_session *session, const char *reason)
{
	if (session->state == SESSION_CONFIRMED)
		send_bye(session);
	sip_session_end(session, reason);
}

void sip_session_wind_up(struct sip_session *session)
{
	/* RFC 3261 15: no BYE before the ACK. */
	if (session->state == SESSION_CONFIRMED && !session->incoming)
		send_bye(session);
	/* An INVITE of ours may still draw a 2xx, which needs its ACK. */
	if (session->state != SESSION_CONFIRMED && !session->outgoing)
		clock_timer_start(&session->linger, 0);
}

void sip_session_release(struct sip_session *session)
{
	sip_session_release_with(session, &(struct sip_reply){ .status = 480 });
}

void sip_session_release_with(struct sip_session *session, const struct sip_reply *refusal)
{
	/* A late repeat of an INVITE that is given up could raise a state that has since been
	 * cancelled. */
	if (session->outgoing)
		sip_transport_withdraw(session->outgoing);
	if (session->state == SESSION_CALLED)
		sip_session_answer(session, refusal);
	else if (session->state == SESSION_CALLING && session->outgoing)
		nta_outgoing_cancel(session->outgoing);
	session->events = NULL;
	session->peer->unfinished++;
	stop_timers(session);
	clock_timer_start(&session->linger, SIP_TRANSACTION_MS);
	sip_session_wind_up(session);
}

/* RFC 6086 4.2.2. An INFO that names no package is taken for ours. */
static void take_info(struct sip_session *session, struct sip_inbound *inbound)
{
	const char *package = sip_message_header(inbound->sip, "Info-Package");

	if (package && strncasecmp(package, INFO_PACKAGE, strlen(INFO_PACKAGE)) != 0) {
		sip_inbound_refuse(inbound, 469, "unknown Info-Package");
		inbound->headers = "Recv-Info: " INFO_PACKAGE "\r\n";
		return;
	}
	session->events->request(session->user, inbound->message, &inbound->reply);
}

static void take_bye(struct sip_session *session, struct sip_inbound *inbound)
{
	inbound->reply = (struct sip_reply){ .status = 200 };
	if (session->state == SESSION_CALLED)
		sip_session_answer(session, &(struct sip_reply){ .status = 487 });
	session->hung_up = true;
	sip_session_end(session, "the peer sent BYE");
}

bool sip_session_was_hung_up(const struct sip_session *session)
{
	return session->hung_up;
}

static void on_request(void *owner, struct sip_inbound *inbound)
{
	struct sip_session *session = owner;
	sip_method_t method = inbound->sip->sip_request->rq_method;

	sip_peer_seen(session->peer);
	if (method == sip_method_bye && session->state != SESSION_OVER)
		take_bye(session, inbound);
	else if (session->state == SESSION_OVER || !session->events || method == sip_method_cancel)
		sip_inbound_refuse(inbound, 481, "the call or the transaction has ended");
	else if (method == sip_method_invite)
		sip_session_take_invite(session, inbound);
	else if (method == sip_method_update)
		sip_session_take_update(session, inbound);
	else if (method == sip_method_info)
		take_info(session, inbound);
	else if (method == sip_method_message)
		session->events->request(session->user, inbound->message, &inbound->reply);
	else if (method != sip_method_options)
		sip_inbound_refuse(inbound, 405, "the method is not served in a call");
}

void sip_session_use_leg(struct sip_session *session, nta_leg_t *leg)
{
	talloc_free_children(session->on_leg);
	nta_leg_destroy(session->leg);
	session->leg = leg;
	session->dialog.remote_cseq = 0;
}

int sip_session_send_info(struct sip_session *session, const struct mcptt_info *info)
{
	bool has_dialog = session->leg && nta_leg_get_rtag(session->leg);
	void *scratch = talloc_new(NULL);
	struct sip_outbound request = {
		.method = "INFO",
		.headers =
			"Info-Package: " INFO_PACKAGE "\r\nContent-Disposition: Info-Package\r\n",
		.body = sip_body_encode(scratch, NULL, &(struct sip_content){ .info = info })
	};

	if (has_dialog)
		sip_query_send(session->on_leg, session->peer, session->leg, &request,
			       SIP_TRANSACTION_MS, NULL, NULL);
	talloc_free(scratch);
	return has_dialog ? 0 : -ENOTCONN;
}

static void on_probe_done(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_session *session = user;

	(void)sip;
	session->probe = NULL;
	if (response->status == 481 && session->events->forgotten) {
		session->state = SESSION_OVER;
		stop_timers(session);
		session->events->forgotten(session->user, SESSION_FORGOTTEN);
	} else if (response->status == 481) {
		sip_session_end(session, SESSION_FORGOTTEN);
	} else if (response->status == 408 || response->local) {
		sip_session_fail(session, response->summary);
	}
}

void sip_session_probe(struct sip_session *session)
{
	struct sip_outbound request = { .method = "OPTIONS" };

	if (session->state == SESSION_CALLING)
		sip_session_expect_response(session);
	else if (session->state == SESSION_CONFIRMED && !session->probe)
		session->probe = sip_query_send(session, session->peer, session->leg, &request,
						PROBE_TIMEOUT_MS, on_probe_done, session);
}

static void on_lingered(void *data)
{
	talloc_free(data);
}

static void on_back_off_over(void *data)
{
	sip_session_send_wanted(data);
}

static int session_destroy(struct sip_session *session)
{
	session->peer->unfinished -= !session->events;
	stop_timers(session);
	osmo_timer_del(&session->linger);
	if (session->outgoing)
		nta_outgoing_destroy(session->outgoing);
	nta_incoming_destroy(session->incoming);
	nta_leg_destroy(session->leg);
	return 0;
}

struct sip_session *sip_session_new(struct sip_peer *peer, const struct sip_session_events *events,
				    void *user)
{
	struct sip_session *session = talloc_zero(peer, struct sip_session);
	char name[17];

	OSMO_ASSERT(session);
	session->peer = peer;
	session->events = events;
	session->user = user;
	session->dialog = (struct sip_dialog){ .take = on_request, .owner = session };
	session->on_leg = talloc_new(session);
	sip_random_text(name, sizeof(name));
	session->name = peer->stack->is_focus ? talloc_strdup(session, name) : NULL;
	if (events->focus)
		session->name = talloc_strdup(session, events->focus(user));
	session->contact = sip_contact_header(session, peer, session->name);
	session->sdp_id = sip_random_below(INT32_MAX);
	session->sdp_version = 1;
	osmo_timer_setup(&session->linger, on_lingered, session);
	osmo_timer_setup(&session->back_off, on_back_off_over, session);
	osmo_timer_setup(&session->silence, sip_session_on_silence, session);
	sip_session_timer_init(session);
	talloc_set_destructor(session, session_destroy);
	return session;
}
