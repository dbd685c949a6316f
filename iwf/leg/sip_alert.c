/* Emergency alerts and their cancels as MESSAGEs, both ways (TS 24.379 12.1). */
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/leg/sip_answer.h"
#include "iwf/leg/sip_leg.h"
#include "sip/mcptt/body/id.h"

/* A MESSAGE that has had no answer. */
struct pending {
	struct sip_leg *leg;
	struct sip_query *query;
	leg_answer_fn *answered;
	void *user;
	bool before_sign_in; /* so a refusal is for lack of a sign-in, and is not final */
};

static int pending_destroy(struct pending *pending)
{
	talloc_free(pending->query);
	return 0;
}

static void on_response(void *user, const struct sip_message *response)
{
	struct pending done = *(struct pending *)user;
	struct leg_answer answer = sip_answer_read(done.leg->system, response);

	answer.unanswered |= done.before_sign_in && !sip_is_success(response->status);
	((struct pending *)user)->query = NULL;
	talloc_free(user);
	done.answered(done.user, &answer);
}

/*
 * Writes the body of an alert or a cancel: by 12.1.1.1 as a client, by 12.1.2.1 to a group's
 * controlling function, and by 6.3.3.1.11 to a single user.
 */
static void fill_info(struct mcptt_info *info, const struct sip_leg *leg,
		      const struct leg_alert *alert)
{
	/* 12.1.1.2: another user's alert is cancelled in our own name. */
	bool for_another = !alert->stands && !alert->radio;
	bool as_server = leg->system->settings->attach == ATTACH_SERVER;

	*info = (struct mcptt_info){ .indicators.alert =
					     alert->stands ? INDICATOR_TRUE : INDICATOR_FALSE };
	OSMO_STRLCPY_ARRAY(info->request_uri, alert->to_user ? alert->to_user : alert->group);
	if (as_server)
		OSMO_STRLCPY_ARRAY(info->calling_user,
				   for_another ? leg->system->config->identity : alert->user);
	if (alert->to_user)
		OSMO_STRLCPY_ARRAY(info->calling_group, alert->group);
	if (for_another)
		OSMO_STRLCPY_ARRAY(info->originated_by, alert->user);
	if (alert->stands && as_server)
		OSMO_STRLCPY_ARRAY(info->organisation, alert->organisation);
	affiliations_client_id(&leg->affiliations, alert->radio ? alert->radio : "",
			       info->client_id);
	/* A radio that is a client of its own keeps the client ID that goes with its alert's name.
	 */
	if (alert->radio && leg->system->settings->affiliation == AFFILIATE_PER_RADIO)
		mcptt_id_client_uuid(info->client_id, alert->user);
}

void *sip_alert_send(struct leg *base, const struct leg_alert *alert, leg_answer_fn *answered,
		     void *user)
{
	struct sip_leg *leg = container_of(base, struct sip_leg, leg);
	struct pending *pending = talloc(leg, struct pending);
	struct mcptt_info info;
	struct sip_content content = { .info = &info,
				       .location = alert->stands ? &alert->location : NULL };

	OSMO_ASSERT(pending);
	fill_info(&info, leg, alert);
	*pending = (struct pending){
		leg, sip_peer_message(leg->system->peer, &content, on_response, pending), answered,
		user, mcptt_system_awaits_sign_in(leg->system)
	};
	talloc_set_destructor(pending, pending_destroy);
	return pending;
}

/* The kinds of request in which alert-ind has a meaning of its own. */
enum request_kind {
	KIND_FIRST_INVITE,
	KIND_REINVITE,
	KIND_UPDATE,
	KIND_REFRESH, /* a re-INVITE or an UPDATE that says just what the one before it said */
	KIND_INFO,
	KIND_MESSAGE,
};

/* Returns a request's kind, and notes what an INVITE says so that its refresh can be told. */
static enum request_kind kind_of(struct sip_leg *leg, enum indicator_method method,
				 const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct indicators *said = &info->indicators;
	struct sip_call *call = leg->call;
	bool is_same = false;

	if (method == BY_INFO || method == BY_MESSAGE)
		return method == BY_INFO ? KIND_INFO : KIND_MESSAGE;
	if (call) {
		is_same = said->alert == call->last_said.alert &&
			  said->emergency == call->last_said.emergency &&
			  said->imminent_peril == call->last_said.imminent_peril &&
			  (!strcmp(info->calling_user, call->last_said_by) ||
			   mcptt_id_equal(info->calling_user, call->last_said_by));
		call->last_said = *said;
		OSMO_STRLCPY_ARRAY(call->last_said_by, info->calling_user);
	}
	if (method == BY_INVITE)
		return KIND_FIRST_INVITE;
	if (is_same)
		return KIND_REFRESH;
	return strcmp(request->method, "UPDATE") ? KIND_REINVITE : KIND_UPDATE;
}

/*
 * Says whether alert-ind false cancels an alert. Many clients spell it out whenever they raise
 * none, and then it means only "no new alert".
 */
static bool is_cancel(const struct mcptt_info *info, enum request_kind kind, bool in_emergency)
{
	const struct indicators *said = &info->indicators;

	/* A call's start, and a step up to an emergency, end nothing (10.1.1.2.1.2, 6.2.8.1.1). */
	if (kind == KIND_FIRST_INVITE || said->emergency == INDICATOR_TRUE)
		return false;
	/* It names the alert, or goes with the end of the group's emergency (10.1.1.2.1.6). */
	if (*info->originated_by || (said->emergency == INDICATOR_FALSE && in_emergency))
		return true;
	if (kind == KIND_MESSAGE)
		return said->imminent_peril != INDICATOR_TRUE;
	return kind == KIND_REINVITE && !said->imminent_peril;
}

/* Says whether alert-ind true raises an alert. A refresh may repeat one that has been cancelled. */
static bool is_raise(const struct mcptt_info *info, enum request_kind kind, bool in_emergency)
{
	return kind != KIND_REFRESH || !in_emergency ||
	       info->indicators.emergency != INDICATOR_TRUE;
}

void sip_alert_take(struct sip_leg *leg, enum indicator_method method,
		    const struct sip_message *request, const char *cause)
{
	const struct mcptt_info *info = request->content.info;
	const char *system = leg->system->settings->peer.uri;
	bool in_emergency = leg->leg.events->level(leg->leg.user, NULL) == URGENCY_EMERGENCY;
	enum request_kind kind = kind_of(leg, method, request);
	struct leg_alert alert = { .stands = info->indicators.alert == INDICATOR_TRUE,
				   .user = info->calling_user,
				   .organisation = info->organisation,
				   .group = info->calling_group,
				   .is_receipt = info->alert_received == INDICATOR_TRUE,
				   .by = mcptt_id_is_valid(info->calling_user) ? info->calling_user
									       : system,
				   .cause = cause };

	/* An INFO's alert-ind answers one in our INVITE (6.2.8.1.13), and we send alerts by
	 * MESSAGE. */
	if (!info->indicators.alert || kind == KIND_INFO)
		return;
	/* A receipt holds alert-ind too, so it is looked for first (12.1.1.3). */
	if (alert.is_receipt)
		alert.user = info->request_uri;
	else if (alert.stands ? !is_raise(info, kind, in_emergency)
			      : !is_cancel(info, kind, in_emergency))
		return;
	else if (!alert.stands && *info->originated_by)
		alert.user = info->originated_by;
	/* An alert that names nobody is still an alert. */
	if (!mcptt_id_is_valid(alert.user))
		alert.user = system;
	if (request->content.location)
		alert.location = *request->content.location;
	leg->leg.events->alert(leg->leg.user, &alert);
}
