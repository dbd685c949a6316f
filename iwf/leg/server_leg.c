/* The leg's own requests, and its call once that is up. */
#include "iwf/leg/server_leg.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/leg/media_plane.h"
#include "state/clock.h"

/* The speech is buffered meanwhile. After this the call is tried whether affiliated or not. */
#define AFFILIATION_WAIT_MS 1000
#define RECEIPT_WAIT_MS 30000

static struct server_leg *server_leg_of(struct leg *leg)
{
	return container_of(leg, struct server_leg, leg);
}

static const char *priority_text(const struct server_leg *leg, enum urgency level)
{
	return leg->system->config->resource_priority[level];
}

struct leg_answer server_answer(const struct sip_message *response)
{
	const struct mcptt_info *info = response->content.info;
	return (struct leg_answer){
		.priority = { .status = response->status,
			      .info_pending =
				      sip_message_has_warning(response, WARNING_INFO_PENDING),
			      .indicators = info ? info->indicators : (struct indicators){ 0 },
			      .cause = response->summary },
		.unanswered = response->local,
		.reference = response->call_id,
	};
}

static void report_answer(struct server_leg *leg, const struct sip_message *response)
{
	struct leg_answer answer = server_answer(response);

	leg->leg.events->answered(leg->leg.user, &answer);
}

static void send_first_invite(void *data)
{
	struct server_leg *leg = data;
	struct server_call *call = leg->call;

	osmo_timer_del(&call->affiliation_wait);
	call->session = sip_session_new(leg->system->peer, &server_session_events, leg);
	sip_session_invite(call->session, priority_text(leg, call->level), &call->info);
}

static void on_affiliation_settled(void *user, const char *radio)
{
	struct server_leg *leg = user;

	if (leg->call && osmo_timer_pending(&leg->call->affiliation_wait) &&
	    (!*radio || !strcmp(radio, leg->call->radio)))
		send_first_invite(leg);
}

/* A controlling function that has restarted has forgotten us, and may say so before OPTIONS does.
 */
static bool affiliate_and_retry(struct server_leg *leg, const struct sip_message *response)
{
	struct server_call *call = leg->call;

	if (call->reaffiliated || !sip_message_has_warning(response, WARNING_NOT_AFFILIATED) ||
	    !members_renew(&leg->members, call->radio))
		return false;
	leg_log(&leg->leg, LEVEL_WARNING, "call.retrying", LOG_NUMBER("status", response->status),
		LOG_TEXT("reason", response->summary));
	call->reaffiliated = true;
	sip_session_release(call->session);
	call->session = NULL;
	clock_timer_start(&call->affiliation_wait, AFFILIATION_WAIT_MS);
	return true;
}

static void on_answered(void *user, const struct sip_message *response)
{
	struct server_leg *leg = user;
	struct server_call *call = leg->call;

	if (!call->up && !sip_is_success(response->status)) {
		if (affiliate_and_retry(leg, response))
			return;
		server_call_close(leg);
	} else if (!call->up) {
		call->up = true;
		OSMO_STRLCPY_ARRAY(call->focus, response->contact);
	}
	report_answer(leg, response);
	/* Only now, so that the bridge has said whether it still wants the floor. */
	if (leg->call)
		media_plane_start(leg->call->media);
}

static bool on_describe(void *user, const struct mcptt_sdp *offer, struct mcptt_sdp *ours)
{
	return media_plane_describe(((struct server_leg *)user)->call->media, offer, ours);
}

static bool on_described(void *user, const struct mcptt_sdp *answer)
{
	return media_plane_described(((struct server_leg *)user)->call->media, answer);
}

static void on_acknowledged(void *user)
{
	media_plane_start(((struct server_leg *)user)->call->media);
}

static bool on_still_wanted(void *user)
{
	struct leg *leg = user;

	return leg->events->still_wanted(leg->user);
}

static const char *on_refresh_priority(void *user)
{
	struct server_leg *leg = user;

	return priority_text(leg, leg->leg.events->level(leg->leg.user, leg->call->radio));
}

/* Like a first INVITE, it can tell of a state but cannot end one. */
static void on_refreshed(void *user, const struct sip_message *response)
{
	struct leg *leg = user;

	if (response->content.info)
		leg->events->announced(leg->user, CARRIER_INVITE,
				       &response->content.info->indicators,
				       "the answer to a session refresh");
}

static void on_request(void *user, const struct sip_message *request, struct sip_reply *reply)
{
	struct server_leg *leg = user;
	enum indicator_carrier carrier = CARRIER_REINVITE;

	if (!strcmp(request->method, "INFO"))
		carrier = CARRIER_INFO;
	else if (!strcmp(request->method, "MESSAGE"))
		carrier = CARRIER_MESSAGE;
	/* TS 24.379 6.3.3.1.8. Two levels may share a value, so it tells nothing of the group's
	 * state. */
	else if (!strcmp(request->method, "UPDATE") && *request->resource_priority &&
		 !leg->call->up && sip_is_success(reply->status))
		leg_log(&leg->leg, LEVEL_INFO, "call.corrected",
			LOG_TEXT("resource_priority", request->resource_priority));
	server_leg_announce(leg, carrier, request);
}

static void on_ended(void *user, const char *reason)
{
	struct server_leg *leg = user;

	server_call_close(leg);
	leg->leg.events->ended(leg->leg.user, reason);
}

const struct sip_session_events server_session_events = {
	.describe = on_describe,
	.described = on_described,
	.answered = on_answered,
	.still_wanted = on_still_wanted,
	.refresh_priority = on_refresh_priority,
	.refreshed = on_refreshed,
	.request = on_request,
	.acknowledged = on_acknowledged,
	.ended = on_ended,
};

static void on_doubt(struct leg *leg)
{
	sip_session_probe(server_leg_of(leg)->call->session);
}

int server_call_open(struct server_leg *leg, bool broadcast, const struct leg_talker *implicit)
{
	struct server_call *call = talloc_zero(leg, struct server_call);
	struct media_plane_setup setup = { .config = leg->system->config,
					   .talkgroup = leg->talkgroup,
					   .ports = leg->system->ports,
					   .dropped = leg->system->dropped,
					   .leg = &leg->leg,
					   .doubt = on_doubt,
					   .broadcast = broadcast,
					   .implicit = implicit };
	int rc;

	OSMO_ASSERT(call && !leg->call);
	osmo_timer_setup(&call->affiliation_wait, send_first_invite, leg);
	rc = media_plane_open(&call->media, call, &setup);
	if (rc)
		talloc_free(call);
	else
		leg->call = call;
	return rc;
}

void server_call_close(struct server_leg *leg)
{
	struct server_call *call = leg->call;

	if (!call)
		return;
	leg->call = NULL;
	osmo_timer_del(&call->affiliation_wait);
	if (call->session)
		sip_session_release(call->session);
	talloc_free(call);
}

/* TS 24.379 10.1.1.3.1.1 and 12.1.1.5 */
static void fill_info(struct mcptt_info *info, const struct server_leg *leg,
		      const struct leg_request *request)
{
	*info = (struct mcptt_info){ .indicators = request->marking.indicators };
	if (request->carrier != CARRIER_MESSAGE)
		OSMO_STRLCPY_ARRAY(info->session_type,
				   leg->talkgroup->chat ? MCPTT_CHAT : MCPTT_PREARRANGED);
	if (request->broadcast)
		info->broadcast = INDICATOR_TRUE;
	OSMO_STRLCPY_ARRAY(info->request_uri, leg->talkgroup->group);
	radio_to_user(leg->system->config, request->radio, info->calling_user);
	members_client_id(&leg->members, request->radio, info->client_id);
}

static int start_call(struct server_leg *leg, const struct leg_request *request,
		      const struct mcptt_info *info)
{
	/* An urgent caller is affiliated by the call itself (10.1.1.4.2). */
	bool may_wait = request->marking.level == URGENCY_NORMAL;
	int rc = server_call_open(leg, request->broadcast, request->talker);

	if (rc)
		return rc;
	leg->call->info = *info;
	leg->call->level = request->marking.level;
	OSMO_STRLCPY_ARRAY(leg->call->radio, request->radio);
	OSMO_STRLCPY_ARRAY(leg->call->user, info->calling_user);
	members_heard(&leg->members, request->radio);
	if (may_wait && members_is_new(&leg->members, request->radio))
		clock_timer_start(&leg->call->affiliation_wait, AFFILIATION_WAIT_MS);
	else
		send_first_invite(leg);
	return 0;
}

static void on_message_answered(void *user, const struct sip_message *response)
{
	struct server_leg *leg = user;

	leg->message = NULL;
	report_answer(leg, response);
}

static int leg_request(struct leg *base, const struct leg_request *request)
{
	struct server_leg *leg = server_leg_of(base);
	struct mcptt_info info;

	fill_info(&info, leg, request);
	if (request->carrier == CARRIER_INVITE)
		return start_call(leg, request, &info);
	if (request->carrier == CARRIER_REINVITE) {
		sip_session_invite(leg->call->session, priority_text(leg, request->marking.level),
				   &info);
		return 0;
	}
	OSMO_STRLCPY_ARRAY(leg->receipt_radio, request->radio);
	leg->receipt_due_ms = clock_now_ms() + RECEIPT_WAIT_MS;
	leg->message = sip_peer_message(leg->system->peer, &(struct sip_content){ .info = &info },
					on_message_answered, leg);
	return 0;
}

static bool leg_abandon(struct leg *base)
{
	struct server_leg *leg = server_leg_of(base);

	if (leg->message) {
		TALLOC_FREE(leg->message);
		return true;
	}
	return leg->call && leg->call->up && sip_session_withdraw(leg->call->session);
}

static void leg_end(struct leg *leg)
{
	server_call_close(server_leg_of(leg));
}

static void leg_heard(struct leg *leg, const char *radio)
{
	members_heard(&server_leg_of(leg)->members, radio);
}

static void leg_floor_request(struct leg *leg, const struct leg_talker *talker)
{
	media_plane_floor_request(server_leg_of(leg)->call->media, talker);
}

static void leg_floor_release(struct leg *leg)
{
	media_plane_floor_release(server_leg_of(leg)->call->media);
}

static void leg_audio(struct leg *leg, const struct audio_frame *frame)
{
	media_plane_audio(server_leg_of(leg)->call->media, frame);
}

struct server_leg *server_leg_new(struct server_system *system,
				  const struct talkgroup_config *talkgroup)
{
	static const struct leg_ops ops = {
		.request = leg_request,
		.abandon = leg_abandon,
		.end = leg_end,
		.alert = server_alert_send,
		.heard = leg_heard,
		.floor_request = leg_floor_request,
		.floor_release = leg_floor_release,
		.audio = leg_audio,
	};
	struct server_leg *leg = talloc_zero(system, struct server_leg);

	OSMO_ASSERT(leg);
	leg->leg.ops = &ops;
	leg->system = system;
	leg->talkgroup = talkgroup;
	members_init(&leg->members, &system->members, talkgroup, on_affiliation_settled, leg);
	return leg;
}
