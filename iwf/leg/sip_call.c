/* A SIP leg's call: its first INVITE, what happens in its session, and its end. */
#include "iwf/leg/sip_leg.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/leg/media_plane.h"
#include "iwf/leg/pre_session.h"
#include "iwf/leg/sip_answer.h"
#include "iwf/mcptt/precedence.h"
#include "state/clock.h"

/*
 * How long an INVITE waits for its radio's affiliation, with the speech buffered. Then it leaves
 * anyway.
 */
#define AFFILIATION_WAIT_MS 1000

/* Returns the claim with which a call of ours asks for its sockets. */
static struct capacity_claim claim_of(const struct sip_call *call)
{
	return (struct capacity_claim){
		.urgency = call->talker.radio ? call->talker.urgency : call->level,
		.talker = call->talker.radio ? CAPACITY_RADIO_TALKS : CAPACITY_NO_TALKER
	};
}

static const char *priority_text(const struct sip_leg *leg, enum urgency level)
{
	return leg->system->config->resource_priority[level];
}

void sip_call_answered(struct sip_leg *leg, const struct leg_answer *answer)
{
	if (sip_is_success(answer->priority.status))
		leg->call->state = SIP_CALL_UP;
	else if (leg->call->state != SIP_CALL_UP)
		sip_call_close(leg);
	leg->leg.events->answered(leg->leg.user, answer);
	/* The media starts last, once the bridge has said whether it still wants the floor. */
	if (leg->call)
		media_plane_start(leg->call->media);
}

void sip_call_invite(struct sip_leg *leg)
{
	struct sip_call *call = leg->call;
	int rc = call->bearer ? 0
			      : sip_call_use_own(leg, call->talker.radio ? &call->talker : NULL,
						 claim_of(call));
	char why[128];

	if (rc) {
		snprintf(why, sizeof(why), "no media port can be opened: %s", strerror(-rc));
		sip_call_answered(leg,
				  &(struct leg_answer){ .priority = { .status = 500, .cause = why },
							.unanswered = true });
		return;
	}
	call->before_sign_in = mcptt_system_awaits_sign_in(leg->system);
	call->session = sip_session_new(leg->system->peer, &sip_call_events, leg);
	sip_session_invite(call->session);
}

static void send_first_invite(void *data)
{
	struct sip_leg *leg = data;

	osmo_timer_del(&leg->call->affiliation_wait);
	sip_call_invite(leg);
}

void sip_call_affiliation_settled(void *user, const char *radio)
{
	struct sip_leg *leg = user;

	if (leg->call && osmo_timer_pending(&leg->call->affiliation_wait) &&
	    (!*radio || !strcmp(radio, leg->call->radio)))
		send_first_invite(leg);
}

/*
 * Affiliates and schedules the INVITE again, once, if it was refused as "not affiliated". That
 * happens when the controlling function has restarted between two probes. Returns whether it will
 * be retried.
 */
static bool affiliate_and_retry(struct sip_leg *leg, const struct sip_message *response)
{
	struct sip_call *call = leg->call;

	if (call->reaffiliated || !sip_message_has_warning(response, WARNING_NOT_AFFILIATED) ||
	    affiliations_renew(&leg->affiliations, call->radio))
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
	struct sip_leg *leg = user;
	struct sip_call *call = leg->call;
	struct indicators sent = call->info.indicators;
	bool is_first = call->state != SIP_CALL_UP;
	struct leg_answer answer;

	if (is_first && !sip_is_success(response->status) && affiliate_and_retry(leg, response))
		return;
	if (is_first)
		OSMO_STRLCPY_ARRAY(call->focus, response->contact);
	answer = sip_answer_read(leg->system, response);
	answer.unanswered |= is_first && call->before_sign_in && !sip_is_success(response->status);
	sip_call_answered(leg, &answer);
	/*
	 * The peer accepted with an unusable SDP. The call has failed, but the state that it asked
	 * for holds.
	 */
	if (response->was_accepted)
		leg->leg.events->announced(leg->leg.user, BY_INFO, &sent, response->summary);
	if (!leg->call || !sip_is_success(response->status))
		return;
	sip_absence_take_list(leg, response->content.info);
	if (sip_message_has_warning(response, WARNING_PROCEEDED_WITHOUT))
		sip_absence_take_warning(leg);
}

void sip_call_accepted_late(void *siblings, const struct mcptt_info *sent)
{
	struct sip_leg *leg = system_legs_find(siblings, sent->request_uri);
	char radio[RADIO_ID_SIZE];

	if (!leg || !leg->leg.events)
		return;
	radio_from_user(leg->system->config, sent->calling_user, radio);
	leg->leg.events->accepted_late(leg->leg.user, radio, &sent->indicators);
}

static int on_describe(void *user, const struct sip_message *offer, struct mcptt_sdp *ours,
		       const char **why)
{
	return bearer_describe(((struct sip_leg *)user)->call->bearer, offer, ours, why);
}

static int on_described(void *user, const struct sip_message *answer, const char **why)
{
	return bearer_described(((struct sip_leg *)user)->call->bearer, answer, why);
}

static void on_acknowledged(void *user)
{
	media_plane_start(((struct sip_leg *)user)->call->media);
}

static bool on_still_wanted(void *user)
{
	struct leg *leg = user;

	return leg->events->still_wanted(leg->user);
}

const char *sip_call_mark(struct sip_leg *leg)
{
	struct priority_marking marking = leg->leg.events->mark(leg->leg.user);

	leg->call->info.indicators = marking.indicators;
	leg->call->level = marking.level;
	return priority_text(leg, marking.level);
}

static void on_compose(void *user, struct sip_invite *invite)
{
	struct sip_leg *leg = user;

	if (invite->is_refresh) {
		invite->resource_priority = priority_text(
			leg, leg->leg.events->mark_refresh(leg->leg.user, leg->call->radio));
		return;
	}
	invite->resource_priority = sip_call_mark(leg);
	invite->has_info = true;
	invite->info = leg->call->info;
}

static void on_refreshed(void *user, const struct sip_message *response)
{
	struct sip_leg *leg = user;
	struct leg_answer answer = sip_answer_read(leg->system, response);

	answer.priority.not_now = answer.unanswered;
	answer.priority.cause =
		talloc_asprintf(response, "the answer to a session refresh: %s", response->summary);
	leg->leg.events->refreshed(leg->leg.user, &answer.priority);
}

static void on_request(void *user, const struct sip_message *request, struct sip_reply *reply)
{
	struct sip_leg *leg = user;
	enum indicator_method method = BY_REINVITE;

	if (!strcmp(request->method, "INFO"))
		method = BY_INFO;
	else if (!strcmp(request->method, "MESSAGE"))
		method = BY_MESSAGE;
	/*
	 * An UPDATE corrects our Resource-Priority (TS 24.379 6.3.3.1.8). Two levels may share a
	 * value, so it tells nothing of the group's state.
	 */
	else if (!strcmp(request->method, "UPDATE") && *request->resource_priority && leg->call &&
		 leg->call->state != SIP_CALL_UP && sip_is_success(reply->status))
		leg_log(&leg->leg, LEVEL_INFO, "call.corrected",
			LOG_TEXT("resource_priority", request->resource_priority));
	if (leg->call)
		sip_absence_take_list(leg, request->content.info);
	if (method == BY_REINVITE && *request->resource_priority && leg->call)
		leg->leg.events->ranked(leg->leg.user, precedence_of(leg->system->config,
								     request->resource_priority));
	sip_leg_announce(leg, method, request);
}

void sip_call_ended(struct sip_leg *leg, const char *reason)
{
	sip_call_close(leg);
	leg->leg.events->ended(leg->leg.user, reason);
}

/* A call that a fault has ended probably goes on without us. In an urgent state we must be in it.
 */
static void on_ended(void *user, const char *reason)
{
	struct sip_leg *leg = user;
	bool by_fault = sip_leg_is_in_call(leg) && !sip_session_was_hung_up(leg->call->session);

	sip_call_ended(leg, reason);
	if (by_fault && leg->leg.events->level(leg->leg.user, NULL) != URGENCY_NORMAL)
		leg->leg.events->missed(leg->leg.user);
}

/*
 * Ends a call that the peer has forgotten. An INVITE that we have just refused because of it was a
 * new call, which we missed.
 */
static void on_forgotten(void *user, const char *reason)
{
	struct sip_leg *leg = user;
	bool missed = clock_now_ms() < leg->call->missed_call_until_ms;

	sip_call_ended(leg, reason);
	if (missed)
		leg->leg.events->missed(leg->leg.user);
}

const struct sip_session_events sip_call_events = {
	.describe = on_describe,
	.described = on_described,
	.answered = on_answered,
	.still_wanted = on_still_wanted,
	.compose = on_compose,
	.refreshed = on_refreshed,
	.request = on_request,
	.acknowledged = on_acknowledged,
	.ended = on_ended,
	.forgotten = on_forgotten,
};

static void on_floor_server_silent(struct leg *leg)
{
	const struct sip_call *call = container_of(leg, struct sip_leg, leg)->call;

	if (call->pre_session)
		pre_call_floor_is_silent(call->pre_session);
	sip_session_probe(call->session);
}

void sip_call_open(struct sip_leg *leg, bool broadcast)
{
	struct sip_call *call = talloc_zero(leg, struct sip_call);

	OSMO_ASSERT(call && !leg->call);
	call->broadcast = broadcast;
	osmo_timer_setup(&call->affiliation_wait, send_first_invite, leg);
	leg->call = call;
	sip_absence_init(leg);
}

void sip_call_use(struct sip_leg *leg, struct bearer *bearer, const struct leg_talker *implicit)
{
	struct media_plane_setup setup = { .config = leg->system->config,
					   .system = leg->system->settings,
					   .reorder_wait_ms =
						   leg->talkgroup->link->link.jitter_buffer_ms,
					   .bearer = bearer,
					   .workers = leg->system->workers,
					   .dropped = leg->system->dropped,
					   .leg = &leg->leg,
					   .floor_server_silent = on_floor_server_silent,
					   .broadcast = leg->call->broadcast,
					   .implicit = implicit };

	leg->call->media = media_plane_new(leg->call, &setup);
}

int sip_call_use_own(struct sip_leg *leg, const struct leg_talker *implicit,
		     struct capacity_claim claim)
{
	int rc = bearer_open(&leg->call->bearer, leg->call, leg->system, claim);

	leg->leg.holds_sockets = !rc;
	if (!rc)
		sip_call_use(leg, leg->call->bearer, implicit);
	return rc;
}

void sip_call_close(struct sip_leg *leg)
{
	static const struct sip_reply declined = { .status = 480, .warning = WARNING_DECLINED };
	struct sip_call *call = leg->call;

	if (!call)
		return;
	if (call->pre_session)
		pre_call_leave(call->pre_session);
	leg->call = NULL;
	leg->leg.holds_sockets = false;
	osmo_timer_del(&call->affiliation_wait);
	osmo_timer_del(&call->absence.wait);
	if (call->session)
		sip_session_release_with(call->session, &declined);
	talloc_free(call->media);
	talloc_free(call);
}

int sip_call_start(struct sip_leg *leg, const struct leg_request *request,
		   const struct mcptt_info *info)
{
	/* An urgent caller is affiliated by the call itself (10.1.1.4.2). */
	bool may_wait = request->marking.level == URGENCY_NORMAL;
	struct mcptt_system *system = leg->system;
	struct sip_call *call;
	int rc;

	sip_call_open(leg, request->broadcast);
	call = leg->call;
	call->info = *info;
	call->level = request->marking.level;
	OSMO_STRLCPY_ARRAY(call->radio, request->radio);
	radio_to_system_user(system->config, system->settings, call->radio, call->user);
	if (request->talker)
		call->talker = (struct leg_talker){ call->radio, request->talker->urgency,
						    request->talker->level };
	if (leg->siblings->pre_session && !pre_call_start(leg->siblings->pre_session, leg))
		return 0;

	rc = sip_call_use_own(leg, request->talker, claim_of(call));
	if (rc) {
		sip_call_close(leg);
		return rc;
	}
	affiliations_radio_seen(&leg->affiliations, request->radio);
	if (may_wait && (affiliations_is_new(&leg->affiliations, request->radio) ||
			 mcptt_system_awaits_sign_in(system)))
		clock_timer_start(&call->affiliation_wait, AFFILIATION_WAIT_MS);
	else
		sip_call_invite(leg);
	return 0;
}

void sip_call_change(struct sip_leg *leg, const struct mcptt_info *info)
{
	leg->call->info = *info;
	sip_session_invite(leg->call->session);
}
