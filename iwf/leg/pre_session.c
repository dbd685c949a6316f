/* Keeps the pre-established session up, and passes what comes in its dialog to the call on it. */
#include "iwf/leg/pre_session.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "sip/retry.h"

#define LAST_RETRY_MS 60000

static void drop_dialog(struct pre_session *pre)
{
	TALLOC_FREE(pre->refer);
	if (pre->session)
		sip_session_release(pre->session);
	pre->session = NULL;
	pre->state = PRE_DOWN;
	osmo_timer_del(&pre->timer);
}

void pre_session_reset(struct pre_session *pre, const char *reason)
{
	if (pre->state >= PRE_IDLE && clock_now_ms() - pre->up_ms > LAST_RETRY_MS)
		pre->retry_ms = 0;
	log_event(LEVEL_WARNING, "session.down",
		  LOG_TEXT("system", pre->system->settings->section.name),
		  LOG_TEXT("reason", reason));
	drop_dialog(pre);
	pre_call_lost(pre, reason);
	pre->retry_ms = retry_double_ms(pre->retry_ms, RETRY_ROUTINE_FIRST_MS, LAST_RETRY_MS);
	clock_timer_start(&pre->timer, pre->retry_ms);
}

static int on_describe(void *user, const struct sip_message *offer, struct mcptt_sdp *ours,
		       const char **why)
{
	return bearer_describe(((struct pre_session *)user)->bearer, offer, ours, why);
}

static int on_described(void *user, const struct sip_message *answer, const char **why)
{
	return bearer_described(((struct pre_session *)user)->bearer, answer, why);
}

static void on_answered(void *user, const struct sip_message *response)
{
	struct pre_session *pre = user;

	if (pre->state == PRE_IN_CALL) {
		sip_call_events.answered(pre->leg, response);
	} else if (pre->state != PRE_SETTING_UP) {
		/* It answers the re-INVITE of a call that has ended. */
	} else if (!sip_is_success(response->status)) {
		mcptt_system_refused(pre->system, response);
		pre_session_reset(pre, talloc_asprintf(response, "INVITE: %s", response->summary));
	} else if (!address_is_set(&pre->bearer->negotiation.theirs.floor_address)) {
		pre_session_reset(pre, "the answer has no floor control, which call control needs");
	} else {
		pre->state = PRE_IDLE;
		pre->up_ms = clock_now_ms();
		osmo_timer_del(&pre->timer);
		log_event(LEVEL_INFO, "session.up",
			  LOG_TEXT("system", pre->system->settings->section.name),
			  LOG_TEXT("sip_call_id", response->call_id));
	}
}

static bool on_still_wanted(void *user)
{
	struct pre_session *pre = user;

	return pre->state == PRE_IN_CALL && sip_call_events.still_wanted(pre->leg);
}

static void on_compose(void *user, struct sip_invite *invite)
{
	struct pre_session *pre = user;

	if (pre->state == PRE_IN_CALL)
		sip_call_events.compose(pre->leg, invite);
	else
		invite->resource_priority = pre->system->config->resource_priority[URGENCY_NORMAL];
	pre->refresh_is_of_call = pre->state == PRE_IN_CALL;
}

static void on_refreshed(void *user, const struct sip_message *response)
{
	struct pre_session *pre = user;

	if (pre->state == PRE_IN_CALL && pre->refresh_is_of_call)
		sip_call_events.refreshed(pre->leg, response);
}

/* News of a group's state can come before the Connect of its call. */
static void on_request(void *user, const struct sip_message *request, struct sip_reply *reply)
{
	struct pre_session *pre = user;
	const struct mcptt_info *info = request->content.info;
	struct sip_leg *leg = info && *info->calling_group
				      ? system_legs_find(pre->legs, info->calling_group)
				      : pre->leg;

	if (leg)
		sip_call_events.request(leg, request, reply);
}

static void on_ended(void *user, const char *reason)
{
	pre_session_reset(user, reason);
}

/* Opens the bearer, and sends the session's INVITE (TS 24.379 8.2.1). */
static void set_up(struct pre_session *pre)
{
	static const struct sip_session_events events = {
		.describe = on_describe,
		.described = on_described,
		.answered = on_answered,
		.still_wanted = on_still_wanted,
		.compose = on_compose,
		.refreshed = on_refreshed,
		.request = on_request,
		.ended = on_ended,
	};
	const struct mcptt_system *system = pre->system;
	char why[128];
	int rc;

	TALLOC_FREE(pre->bearer);
	rc = bearer_open(&pre->bearer, pre, system,
			 (struct capacity_claim){ .urgency = URGENCY_NORMAL });
	if (rc) {
		snprintf(why, sizeof(why), "no media port can be opened: %s", strerror(-rc));
		pre_session_reset(pre, why);
		return;
	}
	pre->bearer->control = pre_call_control;
	pre->bearer->control_user = pre;
	pre->state = PRE_SETTING_UP;
	pre->repeats_until_ms = 0;
	uv_random(NULL, NULL, &pre->ssrc, sizeof(pre->ssrc), 0, NULL);
	pre->session = sip_session_new(system->peer, &events, pre);
	sip_session_aim(pre->session, system->settings->pre_established);
	sip_session_invite(pre->session);
	clock_timer_start(&pre->timer, system->config->priority_timers.answer_ms);
}

static void on_timer(void *data)
{
	struct pre_session *pre = data;

	/* While the gateway is not signed in, the session waits: the next sign-in renews it. */
	if (pre->state == PRE_DOWN && account_is_signed_in(pre->system->account))
		set_up(pre);
	else if (pre->state == PRE_SETTING_UP)
		pre_session_reset(pre, "its INVITE was not answered within answer-timeout");
	else if (pre->state != PRE_DOWN)
		pre_call_timed_out(pre);
}

void pre_session_renew(struct pre_session *pre)
{
	pre->retry_ms = 0;
	if (pre->state == PRE_DOWN)
		set_up(pre);
	else
		sip_session_probe(pre->session);
}

const char *pre_session_state_name(const struct pre_session *pre)
{
	if (pre->state < PRE_IDLE)
		return "down";
	return pre->state == PRE_IDLE ? "up" : "in-use";
}

void pre_session_close(struct pre_session *pre)
{
	drop_dialog(pre);
	talloc_free(pre);
}

static int pre_session_destroy(struct pre_session *pre)
{
	osmo_timer_del(&pre->timer);
	return 0;
}

struct pre_session *pre_session_new(const struct system_legs *legs)
{
	struct pre_session *pre = talloc_zero(legs->system, struct pre_session);

	OSMO_ASSERT(pre);
	pre->system = legs->system;
	pre->legs = legs;
	osmo_timer_setup(&pre->timer, on_timer, pre);
	talloc_set_destructor(pre, pre_session_destroy);
	return pre;
}
