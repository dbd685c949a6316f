/* What follows the answer to a request, or the lack of one: another try, or its end. */
#include <stdio.h>

#include "iwf/bridge/request.h"

#define MAX_TRIES 3

void requests_answered(struct talkgroup *talkgroup, const struct leg_answer *answer)
{
	struct request *request = talkgroup->requests.open;
	bool starts = request->carrier == CARRIER_INVITE;

	request->leg_owes_answer = false;
	request->status = answer->priority.status;
	request->unanswered = answer->unanswered;
	OSMO_STRLCPY_ARRAY(request->answer, answer->priority.cause);
	if (starts)
		call_answered(talkgroup, answer);
	priority_group_answer(talkgroup->priority, &answer->priority);
	if (starts && !sip_is_success(answer->priority.status))
		call_forget(talkgroup);
	uplink_reconsider(talkgroup);
}

void requests_call_ended(struct talkgroup *talkgroup, const char *reason)
{
	struct request *request = talkgroup->requests.open;

	if (request && request->leg_owes_answer && request->carrier != CARRIER_MESSAGE) {
		request->leg_owes_answer = false;
		request->status = 0;
		OSMO_STRLCPY_ARRAY(request->answer, reason);
	}
	priority_group_call_ended(talkgroup->priority);
}

/* The machines have stopped waiting, though the leg has not. */
static void give_up(struct talkgroup *talkgroup, struct request *request,
		    enum priority_outcome outcome)
{
	const char *system = talkgroup->config->system->section.name;
	bool timed_out = outcome == OUTCOME_TIMED_OUT;
	struct leg *leg = talkgroup->leg;
	/* A re-INVITE that could not even be sent in all that time shows a call that is stuck. */
	bool call_survives =
		leg->ops->abandon(leg) && !(timed_out && request->carrier == CARRIER_REINVITE);

	request->leg_owes_answer = false;
	request->unanswered = timed_out;
	request->status = timed_out ? 408 : 0;
	snprintf(request->answer, sizeof(request->answer),
		 timed_out ? "no answer from system '%s' within answer-timeout"
		 : outcome == OUTCOME_OVERTAKEN
			 ? "system '%s' was slow, and a more urgent request could not wait"
			 : "system '%s' says that the emergency goes on",
		 system);
	if (request->carrier == CARRIER_INVITE) {
		leg->ops->end(leg);
		call_answered(talkgroup,
			      &(struct leg_answer){
				      .priority = { .status = 408, .cause = request->answer } });
		call_forget(talkgroup);
	} else if (!call_survives) {
		call_leave(talkgroup, timed_out
					      ? "a re-INVITE was not answered within answer-timeout"
					      : request->answer);
	}
}

static void finish_granted(struct talkgroup *talkgroup, struct request *request, bool as_emergency)
{
	char message[2 * SIP_URI_SIZE];

	if (request->carrier == CARRIER_MESSAGE)
		snprintf(message, sizeof(message), "%s accepted: %s", ask_traits[request->ask].name,
			 request->answer);
	else
		snprintf(message, sizeof(message), "%s accepted%s: %s, Resource-Priority %s",
			 ask_traits[request->ask].name,
			 as_emergency ? " as an emergency, which the group is in" : "",
			 request->answer,
			 talkgroup->bridge->config->resource_priority[request->level]);
	request_finish(request, true, message);
}

static void finish_refused(struct talkgroup *talkgroup, struct request *request)
{
	bool has_call = talkgroup->call.state == CALL_UP;
	bool contradicted = sip_is_success(request->status);
	struct leg_talker talker;
	char message[2 * SIP_URI_SIZE];

	snprintf(message, sizeof(message), "%s %s: %s%s", ask_traits[request->ask].name,
		 request->unanswered ? "failed" : "refused", request->answer,
		 contradicted ? ", and then the MCPTT system said otherwise" : "");
	if (request->ask != ASK_CALL)
		talkgroup_log(talkgroup, LEVEL_ERROR, "priority.refused",
			      LOG_TEXT("radio", radio_label(request->radio)),
			      LOG_NUMBER_IF(request->status, "status", request->status),
			      LOG_TEXT("reason", message));

	if (request->purpose == FOR_SPEECH && request->ask != ASK_CALL && !request->unanswered) {
		request->ask = ASK_CALL;
		request_enqueue(talkgroup, request);
		return;
	}
	if ((request->purpose == FOR_CODE ||
	     (request->purpose == FOR_SPEECH && request->ask != ASK_CALL &&
	      !uplink_talker(talkgroup, request->radio, &talker))) &&
	    talkgroup->bridge->running)
		downlink_tone(talkgroup, TONE_FAILURE);
	if (request->purpose == FOR_SPEECH && !has_call)
		uplink_call_failed(talkgroup, request->radio, message, request->unanswered);
	request_finish(request, false, message);
}

static bool is_to_be_tried_again(const struct request *request, enum priority_outcome outcome)
{
	bool cancels = ask_traits[request->ask].cancels;

	if (request->tries >= MAX_TRIES)
		return false;
	/* An upgrade's speech has gone in the call as it was, so no redial would ask again. */
	if (request->unanswered && request->carrier == CARRIER_REINVITE)
		return !cancels && request->purpose != FOR_OPERATOR;
	return outcome == OUTCOME_STALE_VIEW || outcome == OUTCOME_CALL_ENDED ||
	       (outcome == OUTCOME_OVERTAKEN && !cancels);
}

void requests_settled(struct talkgroup *talkgroup, enum priority_outcome outcome)
{
	struct request *request = talkgroup->requests.open;

	talkgroup->requests.open = NULL;
	clock_timer_start(&talkgroup->requests.timer, 0);
	if (request->leg_owes_answer)
		give_up(talkgroup, request, outcome);

	if (outcome == OUTCOME_GRANTED || outcome == OUTCOME_GRANTED_AS_EMERGENCY)
		finish_granted(talkgroup, request, outcome == OUTCOME_GRANTED_AS_EMERGENCY);
	else if (is_to_be_tried_again(request, outcome))
		request_enqueue(talkgroup, request);
	else
		finish_refused(talkgroup, request);
}
