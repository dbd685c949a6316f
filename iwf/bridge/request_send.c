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

const char *bridge_request_name(enum priority_ask ask)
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

struct priority_request bridge_request_as_asked(const struct conversation *conversation,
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
		.rights = by_radio ? radio_rights(conversation->bridge->config, request->radio)
				   : RIGHTS_ALL,
		.cause = causes[request->purpose],
		.insists = request->purpose == FOR_REPAIR || request->follows_cancel,
	};
}

bool bridge_request_has_speech(const struct conversation *conversation,
			       const struct request *request)
{
	struct leg_talker talker;

	return request->purpose == FOR_SPEECH &&
	       bridge_uplink_talker(conversation, request->radio, &talker);
}

bool bridge_request_is_moot(const struct conversation *conversation, const struct request *request)
{
	enum call_state call = conversation->call.state;

	if (request->ask != ASK_CALL)
		return false;
	if (call == CALL_UP)
		return true;
	if (request->purpose == FOR_SPEECH)
		return call != CALL_RINGING && !bridge_request_has_speech(conversation, request);
	/* Joining is tried again only for the sake of the group's emergency or imminent peril. */
	return call == CALL_RINGING ||
	       (request->logged_ms &&
		priority_group_level(conversation->priority, NULL) == URGENCY_NORMAL);
}

static void finish_unsent(struct conversation *conversation, struct request *request,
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
		bridge_log(conversation, LEVEL_ERROR, "priority.refused",
			   LOG_TEXT("radio", bridge_radio_label(request->radio)),
			   LOG_TEXT("reason", messages[verdict]));
		bridge_downlink_tone(conversation, TONE_FAILURE);
	}
	if (verdict == VERDICT_NOTHING_TO_CANCEL && request->tries)
		bridge_request_finish(conversation, request, true, "the state has ended meanwhile");
	else if (verdict == VERDICT_NOTHING_TO_CANCEL && request->ended_locally)
		bridge_request_finish(
			conversation, request, true,
			request->ask == ASK_CANCEL_EMERGENCY
				? "the radio's emergency state is cleared; the group was in none"
				: "the request is taken back; the group was not in imminent peril");
	else
		bridge_request_finish(conversation, request,
				      verdict == VERDICT_ALREADY ||
					      verdict == VERDICT_KEPT_FOR_OTHERS,
				      messages[verdict]);
}

static void answer_locally(struct conversation *conversation, int status, const char *cause)
{
	bridge_requests_answered(conversation, &(struct leg_answer){ .priority = { .status = status,
										   .cause = cause },
								     .unanswered = true });
}

struct priority_marking bridge_requests_mark(struct conversation *conversation)
{
	struct priority_marking marking = priority_group_mark(conversation->priority);
	struct request_try *try = &conversation->requests.open->latest;

	try->level = marking.level;
	if (try->method == BY_INVITE)
		conversation->call.level = marking.level;
	return marking;
}

static void log_requested(struct conversation *conversation, const struct request *request)
{
	const struct request_try *try = &request->latest;
	const char *priority = conversation->bridge->config->resource_priority[try->level];

	bridge_log(conversation, LEVEL_INFO, "priority.requested",
		   LOG_TEXT("radio", bridge_radio_label(request->radio)),
		   LOG_TEXT("request", bridge_request_name(try->ask)),
		   LOG_TEXT("method", try->method == BY_INVITE	  ? "INVITE"
				      : try->method == BY_MESSAGE ? "MESSAGE"
								  : "re-INVITE"),
		   LOG_TEXT("resource_priority", try->method == BY_MESSAGE ? NULL : priority));
}

static void hand_to_leg(struct conversation *conversation, const struct request *request)
{
	bool starts = request->latest.method == BY_INVITE;
	struct leg_talker talker;
	bool talks = starts && bridge_uplink_talker(conversation, request->radio, &talker);
	struct leg_request out = { request->latest.method, request->radio,
				   bridge_requests_mark(conversation),
				   starts && conversation->call.broadcast, talks ? &talker : NULL };
	const char *refusal;
	char why[128];
	int rc;

	if (starts) {
		struct capacity_claim claim = {
			.urgency = talks ? talker.urgency : out.marking.level,
			.talker = talks ? CAPACITY_RADIO_TALKS : CAPACITY_NO_TALKER
		};

		if (capacity_claim_slot(conversation->bridge->sides.capacity, claim, &refusal)) {
			answer_locally(conversation, 503, refusal);
			return;
		}
		bridge_call_take_slot(conversation, out.marking.level);
	}
	if (request->latest.ask != ASK_CALL)
		log_requested(conversation, request);
	rc = conversation->leg->ops->request(conversation->leg, &out);
	if (rc) {
		snprintf(why, sizeof(why), "no media port can be opened: %s", strerror(-rc));
		answer_locally(conversation, 500, why);
	}
}

static enum indicator_method method_for(const struct conversation *conversation,
					const struct request *request)
{
	if (conversation->call.state == CALL_UP)
		return BY_REINVITE;
	return priority_ask_cancels(request->ask) && !request->needs_call ? BY_MESSAGE : BY_INVITE;
}

/* A repair speaks for the group. It must not put a radio back into an emergency that it has left.
 */
static void open_in_machines(struct conversation *conversation, const struct request *request,
			     const struct priority_request *asked)
{
	struct priority_roster *roster = priority_group_roster(conversation->priority);
	bool had_mes = priority_roster_get(roster, request->radio).mes;

	priority_group_open(conversation->priority, asked);
	if (request->purpose == FOR_REPAIR && asked->ask == ASK_EMERGENCY && !had_mes)
		priority_roster_clear_mes(roster, request->radio, asked->cause);
}

void bridge_request_send(struct conversation *conversation, struct request *request)
{
	struct priority_request asked = bridge_request_as_asked(conversation, request);
	enum priority_verdict verdict;

	if (request->purpose != FOR_JOINING && method_for(conversation, request) == BY_INVITE)
		bridge_ringing_answer(conversation,
				      request->purpose == FOR_OPERATOR ? NULL : request->radio);
	asked.method = method_for(conversation, request);
	verdict = priority_group_judge(conversation->priority, &asked);

	/* Whatever becomes of its urgency, the speech needs a call. */
	if (verdict != VERDICT_SEND && request->purpose == FOR_SPEECH) {
		bridge_persist_soon(conversation);
		request->ask = asked.ask = ASK_CALL;
		verdict = VERDICT_SEND;
	}
	if (verdict != VERDICT_SEND) {
		finish_unsent(conversation, request, verdict);
		return;
	}
	if (bridge_request_is_moot(conversation, request)) {
		bridge_request_finish(conversation, request, true, NULL);
		return;
	}
	/* False in a first INVITE cancels nothing, so the call is made first, and the cancel
	 * follows. */
	if (priority_ask_cancels(asked.ask) && asked.method == BY_INVITE)
		asked.ask = ASK_CALL;
	if (asked.method == BY_INVITE)
		bridge_call_begin(conversation, request->radio,
				  bridge_request_has_speech(conversation, request) &&
					  (asked.rights & RIGHT_BROADCAST) &&
					  conversation->config->call_type == CALL_TYPE_BROADCAST);
	request->restores_peril |=
		!request->tries && asked.ask == ASK_CANCEL_EMERGENCY &&
		priority_group_is_in(conversation->priority, URGENCY_IMMINENT_PERIL);
	request->tries++;
	request->latest = (struct request_try){ .ask = asked.ask,
						.method = asked.method,
						.sent_ms = clock_now_ms(),
						.leg_owes_answer = true };
	conversation->requests.open = request;
	open_in_machines(conversation, request, &asked);
	hand_to_leg(conversation, request);
}
