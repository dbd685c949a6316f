/* Session timers (RFC 4028). They run even if the peer has none, so that no dead call stays. */
#include "sip/session_internal.h"

#define MIN_INTERVAL_S 90
#define MAX_INTERVAL_S 86400
/* A 2xx cannot be refused, so one that breaks the minimum is obeyed down to this. */
#define LEAST_OBEYED_S 2

static void start(struct sip_session *session)
{
	int64_t interval_ms = (int64_t)session->interval_s * 1000;

	session->refresh_wanted = false;
	/*
	 * The side that refreshes does so at half time, and the other gives up just before the end
	 * (section 10).
	 */
	clock_timer_start(&session->session_timer,
			  session->we_refresh ? interval_ms / 2
					      : interval_ms - OSMO_MIN(32000, interval_ms / 3));
}

static void on_session_timer(void *data)
{
	struct sip_session *session = data;

	if (session->state != SESSION_CONFIRMED)
		return;
	if (!session->we_refresh) {
		sip_session_fail(session, "the session expired: the peer did not refresh it");
	} else if (session->refresh_wanted || (session->outgoing && session->outgoing_is_refresh)) {
		sip_session_fail(session, "the session expired: our refresh was not answered");
	} else {
		start(session);
		session->refresh_wanted = true;
		sip_session_send_wanted(session);
	}
}

void sip_session_timer_init(struct sip_session *session)
{
	session->interval_s = session->peer->config.session_expires_ms / 1000;
	session->min_interval_s = MIN_INTERVAL_S;
	osmo_timer_setup(&session->session_timer, on_session_timer, session);
}

char *sip_session_timer_request_headers(void *ctx, const struct sip_session *session)
{
	const char *refresher = session->we_refresh ? ";refresher=uac" : ";refresher=uas";

	/* TS 24.379 6.3.2.1.3: the first INVITE names no refresher. */
	return talloc_asprintf(ctx, "Session-Expires: %lu%s\r\nMin-SE: %lu\r\n",
			       OSMO_MAX(session->interval_s, session->min_interval_s),
			       session->state == SESSION_CONFIRMED ? refresher : "",
			       session->min_interval_s);
}

char *sip_session_timer_response_headers(void *ctx, const struct sip_session *session)
{
	if (session->state != SESSION_CONFIRMED)
		return talloc_strdup(ctx, "");
	return talloc_asprintf(ctx, "%sSession-Expires: %lu;refresher=%s\r\n",
			       session->peer_has_timers ? "Require: timer\r\n" : "",
			       session->interval_s, session->we_refresh ? "uas" : "uac");
}

static bool supports_timers(const sip_t *request)
{
	return sip_has_feature(request->sip_supported, "timer") ||
	       sip_has_feature(request->sip_require, "timer");
}

void sip_session_timer_check(struct sip_inbound *inbound)
{
	const sip_session_expires_t *expires = inbound->sip->sip_session_expires;

	if (expires && expires->x_delta < MIN_INTERVAL_S && supports_timers(inbound->sip)) {
		sip_inbound_refuse(inbound, 422, "the session interval is under 90 s");
		inbound->headers = "Min-SE: " OSMO_STRINGIFY_VAL(MIN_INTERVAL_S) "\r\n";
	}
}

/*
 * Section 9. If the request leaves the choice to us, the side nearer the client refreshes (TS
 * 24.379 6.2.3.1.1).
 */
void sip_session_timer_take_request(struct sip_session *session, const sip_t *request)
{
	const sip_session_expires_t *expires = request->sip_session_expires;
	unsigned long least_s = request->sip_min_se ? request->sip_min_se->min_delta : 0;
	unsigned long interval_s = expires ? expires->x_delta : session->interval_s;

	session->min_interval_s =
		OSMO_MIN(OSMO_MAX(session->min_interval_s, least_s), MAX_INTERVAL_S);
	session->interval_s =
		OSMO_MIN(OSMO_MAX(interval_s, session->min_interval_s), MAX_INTERVAL_S);
	session->peer_has_timers = supports_timers(request);
	if (expires && expires->x_refresher && session->peer_has_timers)
		session->we_refresh = !strcasecmp(expires->x_refresher, "uas");
	else
		session->we_refresh = !session->name || !session->peer_has_timers;
	start(session);
}

/* Section 7.2 */
void sip_session_timer_take_response(struct sip_session *session, const sip_t *response)
{
	const sip_session_expires_t *expires = response->sip_session_expires;

	if (expires)
		session->interval_s =
			OSMO_MIN(OSMO_MAX(expires->x_delta, LEAST_OBEYED_S), MAX_INTERVAL_S);
	session->we_refresh =
		!expires || !expires->x_refresher || strcasecmp(expires->x_refresher, "uas") != 0;
	start(session);
}

/* Section 7.3 */
bool sip_session_timer_raise(struct sip_session *session, const sip_t *response)
{
	unsigned long least_s = response->sip_min_se ? response->sip_min_se->min_delta : 0;

	if (least_s <= OSMO_MAX(session->interval_s, session->min_interval_s) ||
	    least_s > MAX_INTERVAL_S)
		return false;
	session->interval_s = session->min_interval_s = least_s;
	return true;
}

/* The refresh was refused, so the peer is there. Try again well before its timer runs out. */
void sip_session_timer_retry(struct sip_session *session)
{
	clock_timer_start(&session->session_timer, (int64_t)session->interval_s * 1000 / 8);
}
