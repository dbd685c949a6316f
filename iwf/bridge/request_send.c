/* One try of a request: the priority machines judge and mark it, and the leg sends it. */
#include <stdio.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/request.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"
#include "iwf/config/radios.h"
#include "state/rights.h"

const char *request_name(enum priority_ask ask)
{
	static const char *const names[] = {
		[ASK_CALL] = "call",
		[ASK_PERIL] = "imminent peril",
		[ASK_EMERGENCY] = "emergency",
		[ASK_CANCEL_PERIL] = "cancel of imminent peril",
		[ASK_CANCEL_EMERGENCY] = "cancel of emergency",
	};

	return names[ask];
}

struct priority_request request_as_asked(const struct talkgroup *talkgroup,
					 const struct request *request)
{
	static const char *const causes[] = {
		[FOR_SPEECH] = "the radio keyed",
		[FOR_CODE] = "the radio's code",
		[FOR_JOINING] = "the gateway joins the call",
		[FOR_OPERATOR] = "an operator's command",
		[FOR_REPAIR] = "an answer came late, or crossed another",
	};
	bool by_radio = request->purpose != FOR_OPERATOR && request->purpose != FOR_REPAIR;

	return (struct priority_request){
		.radio = request->radio,
		.ask = request->ask,
		.rights = by_radio ? radio_rights(talkgroup->bridge->config, request->radio)
				   : RIGHTS_ALL,
		.cause = causes[request->purpose],
		.insists = request->purpose == FOR_REPAIR,
	};
}

bool request_has_speech(const struct talkgroup *talkgroup, const struct request *request)
{
	struct leg_talker talker;

	return request->purpose == FOR_SPEECH && uplink_talker(talkgroup, request->radio, &talker);
}

bool request_is_moot(const struct talkgroup *talkgroup, const struct request *request)
{
	enum call_state call = talkgroup->call.state;

	if (request->ask != ASK_CALL)
		return false;
	if (call == CALL_UP)
		return true;
	if (request->purpose == FOR_SPEECH)
		return call != CALL_RINGING && !request_has_speech(talkgroup, request);
	/* Joining is tried again only for the sake of the group's emergency or imminent peril. */
	return call == CALL_RINGING ||
	       (request->logged_ms &&
		priority_group_level(talkgroup->priority, NULL) == URGENCY_NORMAL);
}

static void finish_unsent(struct talkgroup *talkgroup, struct request *request,
			  enum priority_verdict verdict)
{
	static const char *const messages[] = {
		[VERDICT_ALREADY] = "it is already in progress",
		[VERDICT_KEPT_FOR_OTHERS] =
			"it is cancelled for this radio, and goes on for the others that raised it",
		[VERDICT_NO_RIGHT] = "the radio's Rights do not allow this",
		[VERDICT_OUTRANKED] = "the group is in emergency, which outranks imminent peril",
		[VERDICT_NOTHING_TO_CANCEL] =
			"there is nothing to cancel: the group is not in that state",
	};

	if (verdict == VERDICT_NO_RIGHT) {
		talkgroup_log(talkgroup, LEVEL_ERROR, "priority.refused",
			      LOG_TEXT("radio", radio_label(request->radio)),
			      LOG_TEXT("reason", messages[verdict]));
		downlink_tone(talkgroup, TONE_FAILURE);
	}
	if (verdict == VERDICT_NOTHING_TO_CANCEL && request->tries)
		request_finish(talkgroup, request, true, "the state has ended meanwhile");
	else if (verdict == VERDICT_NOTHING_TO_CANCEL && request->ended_locally)
		request_finish(
			talkgroup, request, true,
			request->ask == ASK_CANCEL_EMERGENCY
				? "the radio's emergency state is cleared; the group was in none"
				: "the request is taken back; the group was not in imminent peril");
	else
		request_finish(talkgroup, request,
			       verdict == VERDICT_ALREADY || verdict == VERDICT_KEPT_FOR_OTHERS,
			       messages[verdict]);
}

static void answer_locally(struct talkgroup *talkgroup, int status, const char *cause)
{
	requests_answered(talkgroup,
			  &(struct leg_answer){ .priority = { .status = status, .cause = cause },
						.unanswered = true });
}

struct priority_marking requests_mark(struct talkgroup *talkgroup)
{
	struct priority_marking marking = priority_group_mark(talkgroup->priority);
	struct request_try *try = &talkgroup->requests.open->latest;

	try->level = marking.level;
	if (try->method == BY_INVITE)
		talkgroup->call.level = marking.level;
	return marking;
}

static void log_requested(struct talkgroup *talkgroup, const struct request *request)
{
	const struct request_try *try = &request->latest;
	const char *priority = talkgroup->bridge->config->resource_priority[try->level];

	talkgroup_log(talkgroup, LEVEL_INFO, "priority.requested",
		      LOG_TEXT("radio", radio_label(request->radio)),
		      LOG_TEXT("request", request_name(try->ask)),
		      LOG_TEXT("method", try->method == BY_INVITE    ? "INVITE"
					 : try->method == BY_MESSAGE ? "MESSAGE"
								     : "re-INVITE"),
		      LOG_TEXT("resource_priority", try->method == BY_MESSAGE ? NULL : priority));
}

static void hand_to_leg(struct talkgroup *talkgroup, const struct request *request)
{
	bool starts = request->latest.method == BY_INVITE;
	struct leg_talker talker;
	bool talks = starts && uplink_talker(talkgroup, request->radio, &talker);
	struct leg_request out = { request->latest.method, request->radio, requests_mark(talkgroup),
				   starts && talkgroup->call.broadcast, talks ? &talker : NULL };
	const char *refusal;
	char why[128];
	int rc;

	if (starts) {
		struct capacity_claim claim = {
			.urgency = talks ? talker.urgency : out.marking.level,
			.talker = talks ? CAPACITY_RADIO_TALKS : CAPACITY_NO_TALKER
		};

		if (capacity_claim_slot(talkgroup->bridge->sides.capacity, claim, &refusal)) {
			answer_locally(talkgroup, 503, refusal);
			return;
		}
		call_take_slot(talkgroup, out.marking.level);
	}
	if (request->latest.ask != ASK_CALL)
		log_requested(talkgroup, request);
	rc = talkgroup->leg->ops->request(talkgroup->leg, &out);
	if (rc) {
		snprintf(why, sizeof(why), "no media port can be opened: %s", strerror(-rc));
		answer_locally(talkgroup, 500, why);
	}
}

static enum indicator_method method_for(const struct talkgroup *talkgroup,
					const struct request *request)
{
	if (talkgroup->call.state == CALL_UP)
		return BY_REINVITE;
	return priority_ask_cancels(request->ask) && !request->needs_call ? BY_MESSAGE : BY_INVITE;
}

void request_send(struct talkgroup *talkgroup, struct request *request)
{
	struct priority_request asked = request_as_asked(talkgroup, request);
	enum priority_verdict verdict;

	if (request->purpose != FOR_JOINING && method_for(talkgroup, request) == BY_INVITE)
		ringing_answer(talkgroup, request->purpose == FOR_OPERATOR ? NULL : request->radio);
	asked.method = method_for(talkgroup, request);
	verdict = priority_group_judge(talkgroup->priority, &asked);

	/* Whatever becomes of its urgency, the speech needs a call. */
	if (verdict != VERDICT_SEND && request->purpose == FOR_SPEECH) {
		saved_priority_changed(talkgroup);
		request->ask = asked.ask = ASK_CALL;
		verdict = VERDICT_SEND;
	}
	if (verdict != VERDICT_SEND) {
		finish_unsent(talkgroup, request, verdict);
		return;
	}
	if (request_is_moot(talkgroup, request)) {
		request_finish(talkgroup, request, true, NULL);
		return;
	}
	/* False in a first INVITE cancels nothing, so the call is made first, and the cancel
	 * follows. */
	if (priority_ask_cancels(asked.ask) && asked.method == BY_INVITE)
		asked.ask = ASK_CALL;
	if (asked.method == BY_INVITE)
		call_begin(talkgroup, request->radio,
			   request_has_speech(talkgroup, request) &&
				   (asked.rights & RIGHT_BROADCAST) &&
				   talkgroup->config->call_type == CALL_TYPE_BROADCAST);
	request->tries++;
	request->latest = (struct request_try){ .ask = asked.ask,
						.method = asked.method,
						.sent_ms = clock_now_ms(),
						.leg_owes_answer = true };
	talkgroup->requests.open = request;
	priority_group_open(talkgroup->priority, &asked);
	hand_to_leg(talkgroup, request);
}
