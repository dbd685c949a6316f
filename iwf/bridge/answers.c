/* Decides what follows a try of a request: its end, another try at once, or one after a wait. */
#include <stdio.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/request.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"

/* The tries that may follow one another with no wait, since the failure was not the peer's answer.
 */
#define MAX_QUICK_TRIES 3
/* The longest wait between tries while a radio's speech is kept (bridging rule 7). */
#define SPEECH_RETRY_MS 1000
/* After this many "not now" from the peer, kept speech also asks for a normal call. */
#define DEFERRALS_BEFORE_PLAIN_CALL 3
/* A radio or an operator is told once a request will have been on its way for this long. */
#define WARN_AFTER_MS 2000
#define REMINDER_MS 30000
/* How long anything but an emergency is tried: after this, it would mislead more than it told. */
#define OWED_LIMIT_MS 600000

void bridge_requests_answered(struct conversation *conversation, const struct leg_answer *answer)
{
	struct request *request = conversation->requests.open;
	struct priority_answer judged = answer->priority;
	bool starts = request->latest.method == BY_INVITE;

	request->latest.leg_owes_answer = false;
	request->latest.outcome = leg_answer_outcome(answer);
	judged.not_now = retry_judge(request->latest.outcome) == RETRY_NOT_NOW;
	request->latest.restated =
		indicators_urgency(&judged.indicators) != URGENCY_NORMAL || judged.blames_user;
	OSMO_STRLCPY_ARRAY(request->reason, answer->priority.cause);
	if (starts)
		bridge_call_answered(conversation, answer);
	priority_group_answer(conversation->priority, &judged);
	if (starts && !sip_is_success(answer->priority.status))
		bridge_call_forget(conversation);
	bridge_uplink_reconsider(conversation);
}

void bridge_requests_call_ended(struct conversation *conversation, const char *reason)
{
	struct request *request = conversation->requests.open;

	if (request && request->latest.leg_owes_answer && request->latest.method != BY_MESSAGE) {
		request->latest.leg_owes_answer = false;
		request->latest.outcome = (struct retry_outcome){ .unanswered = true };
		OSMO_STRLCPY_ARRAY(request->reason, reason);
	}
	priority_group_call_ended(conversation->priority);
}

/* Calls the leg off, when the machines have stopped waiting for its answer. */
static void abandon(struct conversation *conversation, struct request *request,
		    enum priority_outcome outcome)
{
	const char *system = conversation->config->system->section.name;
	struct request_try *try = &request->latest;
	bool timed_out = outcome == OUTCOME_TIMED_OUT;
	struct leg *leg = conversation->leg;
	/* A re-INVITE that could not even be sent in all that time shows a call that is stuck. */
	bool call_survives = !leg->ops->abandon(leg) && !(timed_out && try->method == BY_REINVITE);

	try->leg_owes_answer = false;
	try->outcome = (struct retry_outcome){ .status = timed_out ? 408 : 0,
					       .unanswered = outcome != OUTCOME_REFUSED };
	try->restated = outcome == OUTCOME_REFUSED;
	snprintf(request->reason, sizeof(request->reason),
		 timed_out ? "no answer from system '%s' within answer-timeout"
		 : outcome == OUTCOME_OVERTAKEN
			 ? "system '%s' was slow, and a more urgent request could not wait"
			 : "system '%s' says that the state goes on",
		 system);
	if (try->method == BY_INVITE) {
		leg->ops->end(leg);
		bridge_call_answered(
			conversation,
			&(struct leg_answer){
				.priority = { .status = 408, .cause = request->reason } });
		bridge_call_forget(conversation);
	} else if (!call_survives) {
		bridge_call_leave(conversation,
				  timed_out ? "a re-INVITE was not answered within answer-timeout"
					    : request->reason);
	}
}

/* Puts the request back as if it were new, for the next step of its way. */
static void start_over(struct conversation *conversation, struct request *request)
{
	request->tries = 0;
	request->due_ms = 0;
	bridge_request_enqueue(conversation, request);
}

static void take_grant(struct conversation *conversation, struct request *request,
		       bool as_emergency)
{
	const struct request_try *try = &request->latest;
	char message[2 * SIP_URI_SIZE];

	if (try->ask != request->ask && request->replaced) {
		bridge_request_drop_replaced(conversation, request);
		return;
	}
	if (try->ask != request->ask) {
		start_over(conversation, request);
		return;
	}
	if (try->method == BY_MESSAGE)
		snprintf(message, sizeof(message), "%s accepted: %s",
			 bridge_request_name(request->ask), request->reason);
	else
		snprintf(message, sizeof(message), "%s accepted%s: %s, Resource-Priority %s",
			 bridge_request_name(request->ask),
			 as_emergency ? " as an emergency, which the group is in" : "",
			 request->reason,
			 conversation->bridge->config->resource_priority[try->level]);
	if (request->restores_peril)
		bridge_request_restore_state(conversation, URGENCY_IMMINENT_PERIL);
	/* Nobody can tell which came first at the peer, so saying it once more makes both agree. */
	if (try->crossed && !request->replaced && !as_emergency)
		bridge_request_enqueue(
			conversation,
			bridge_request_new(conversation, FOR_REPAIR, request->radio, request->ask));
	bridge_request_finish(conversation, request, true, message);
}

static void log_failure(struct conversation *conversation, const struct request *request,
			const char *message, const char *effect)
{
	int status = request->latest.outcome.status;

	if (request->ask != ASK_CALL)
		bridge_log(conversation, LEVEL_ERROR, "priority.refused",
			   LOG_TEXT("radio", bridge_radio_label(request->radio)),
			   LOG_NUMBER_IF(status, "status", status), LOG_TEXT("reason", message),
			   LOG_TEXT("effect", effect));
}

/* Sounds the failure tone for a radio that has no speech waiting, whose fate would tell it. */
static void warn_radio(struct conversation *conversation, const struct request *request)
{
	bool by_radio = request->purpose == FOR_CODE ||
			(request->purpose == FOR_SPEECH && request->ask != ASK_CALL);

	if (by_radio && !request->warned && !bridge_request_has_speech(conversation, request) &&
	    conversation->bridge->running)
		bridge_downlink_tone(conversation, TONE_FAILURE);
}

/* Whether it cancels only a request that was never confirmed, so that the peer may have nothing to
 * end. */
static bool is_precaution(const struct conversation *conversation, const struct request *request)
{
	return priority_ask_cancels(request->ask) &&
	       !priority_group_is_in(conversation->priority, priority_ask_state(request->ask));
}

void bridge_request_fail(struct conversation *conversation, struct request *request,
			 const char *reason)
{
	bool has_speech = bridge_request_has_speech(conversation, request);
	char message[2 * SIP_URI_SIZE], radio[RADIO_ID_SIZE];

	snprintf(message, sizeof(message), "%s %s: %s%s", bridge_request_name(request->ask),
		 request->latest.outcome.unanswered ? "failed" : "refused", reason,
		 sip_is_success(request->latest.outcome.status)
			 ? ", and then the MCPTT system said otherwise"
			 : "");
	log_failure(conversation, request, message, NULL);
	warn_radio(conversation, request);
	OSMO_STRLCPY_ARRAY(radio, request->radio);
	if (has_speech && request->ask != ASK_CALL)
		bridge_requests_for_speech(conversation, radio, URGENCY_NORMAL);
	else if (has_speech && conversation->call.state != CALL_UP)
		bridge_uplink_call_failed(conversation, radio, message);
	bridge_request_refuse(conversation, request, message);
}

bool bridge_request_is_too_old(const struct conversation *conversation,
			       const struct request *request)
{
	uint32_t limit_ms = request->ask == ASK_EMERGENCY
				    ? conversation->bridge->config->mes_time_limit_ms
				    : OWED_LIMIT_MS;

	return limit_ms != CLOCK_NEVER && clock_now_ms() - request->asked_ms >= limit_ms;
}

/* Whether the request is urgent, and young enough for another try after "not now". */
static bool is_still_owed(const struct conversation *conversation, const struct request *request)
{
	struct leg_talker talker;

	if (request->ask == ASK_CALL && request->purpose == FOR_SPEECH)
		return bridge_uplink_talker(conversation, request->radio, &talker) &&
		       talker.urgency != URGENCY_NORMAL;
	if (request->ask == ASK_CALL &&
	    priority_group_level(conversation->priority, NULL) == URGENCY_NORMAL)
		return false;
	return !bridge_request_is_too_old(conversation, request);
}

/* Tells the log, and before long the radio or the operator, that the request is not through yet. */
static void report_delay(struct conversation *conversation, struct request *request,
			 bool is_last_word)
{
	char failure[2 * SIP_URI_SIZE], message[3 * SIP_URI_SIZE];

	snprintf(failure, sizeof(failure), "%s failed: %s", bridge_request_name(request->ask),
		 request->reason);
	if (!request->logged_ms || clock_now_ms() - request->logged_ms >= REMINDER_MS) {
		request->logged_ms = clock_now_ms();
		log_failure(conversation, request, failure, "it is being tried again");
	}
	if (request->warned ||
	    (!is_last_word && request->due_ms - request->asked_ms < WARN_AFTER_MS))
		return;
	if (is_precaution(conversation, request)) {
		bridge_request_tell_operator(
			request, true,
			"it is cancelled here. The MCPTT system may have had the request, so it is being told too");
	} else {
		snprintf(message, sizeof(message), "%s; it is being tried again", failure);
		bridge_request_tell_operator(request, false, message);
		warn_radio(conversation, request);
	}
	request->warned = !bridge_request_has_speech(conversation, request);
}

static void postpone(struct conversation *conversation, struct request *request)
{
	struct retry_outcome outcome = request->latest.outcome;
	uint32_t wait_ms = retry_urgent_wait_ms(&request->retry, outcome);
	bool has_speech = bridge_request_has_speech(conversation, request);
	bool has_twin = bridge_request_find_twin(conversation, request);
	char radio[RADIO_ID_SIZE];

	if (has_speech)
		wait_ms = OSMO_MAX(OSMO_MIN(wait_ms, SPEECH_RETRY_MS),
				   retry_held_ms(&request->retry));
	request->due_ms = clock_now_ms() + wait_ms;
	request->deferrals += !outcome.unanswered;
	report_delay(conversation, request, has_twin);
	OSMO_STRLCPY_ARRAY(radio, request->radio);
	/* A peer that keeps putting off the urgency may yet carry the speech without it. */
	if (has_speech && request->ask != ASK_CALL && !outcome.unanswered &&
	    request->deferrals % DEFERRALS_BEFORE_PLAIN_CALL == 0)
		bridge_requests_for_speech(conversation, radio, URGENCY_NORMAL);
	if (has_twin)
		bridge_request_finish(conversation, request, false, NULL);
	else
		bridge_request_enqueue(conversation, request);
}

/* Whether the try failed for a cause on our side of the wire, which is gone with the try. */
static bool may_go_at_once(const struct request *request, enum priority_outcome outcome)
{
	if (request->tries >= MAX_QUICK_TRIES)
		return false;
	return outcome == OUTCOME_STALE_VIEW || outcome == OUTCOME_CALL_ENDED ||
	       (outcome == OUTCOME_TIMED_OUT && request->latest.method == BY_REINVITE) ||
	       (outcome == OUTCOME_OVERTAKEN && !priority_ask_cancels(request->ask));
}

/*
 * Whether the peer may have refused only the way that the cancel came. Not every server takes one
 * by MESSAGE, least of all of imminent peril (TS 24.379 10.1.6), but all take a re-INVITE.
 */
static bool may_take_it_in_a_call(const struct request *request)
{
	const struct request_try *try = &request->latest;

	return try->method == BY_MESSAGE && !try->restated &&
	       !sip_is_success(try->outcome.status) &&
	       (request->ask == ASK_CANCEL_PERIL || try->outcome.status != 403);
}

static void take_failure(struct conversation *conversation, struct request *request,
			 enum priority_outcome outcome)
{
	bool passes = outcome != OUTCOME_REFUSED && outcome != OUTCOME_STALE_VIEW;

	if (request->replaced && passes) {
		bridge_request_drop_replaced(conversation, request);
	} else if (may_go_at_once(request, outcome)) {
		bridge_request_enqueue(conversation, request);
	} else if (passes && is_still_owed(conversation, request)) {
		postpone(conversation, request);
	} else if (!passes && is_precaution(conversation, request)) {
		bridge_request_finish(conversation, request, true,
				      "it is cancelled here, and the group is not in that state");
	} else if (!passes && !request->replaced && may_take_it_in_a_call(request)) {
		request->needs_call = true;
		start_over(conversation, request);
	} else {
		bridge_request_fail(conversation, request, request->reason);
	}
}

void bridge_requests_settled(struct conversation *conversation, enum priority_outcome outcome)
{
	struct request *request = conversation->requests.open;

	conversation->requests.open = NULL;
	clock_timer_start(&conversation->requests.timer, 0);
	if (request->latest.leg_owes_answer)
		abandon(conversation, request, outcome);
	if (outcome == OUTCOME_GRANTED || outcome == OUTCOME_GRANTED_AS_EMERGENCY)
		take_grant(conversation, request, outcome == OUTCOME_GRANTED_AS_EMERGENCY);
	else
		take_failure(conversation, request, outcome);
}
