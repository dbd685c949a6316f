/* Emergency alerts and their cancels as MESSAGEs, both ways (TS 24.379 12.1). */
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/leg/sip_leg.h"
#include "sip/mcptt/id.h"

struct pending {
	struct sip_leg *leg;
	struct sip_query *query;
	leg_answer_fn *answered;
	void *user;
	bool before_sign_in; /* its refusal then says nothing of the alert */
};

static int pending_destroy(struct pending *pending)
{
	talloc_free(pending->query);
	return 0;
}

static void on_response(void *user, const struct sip_message *response)
{
	struct pending done = *(struct pending *)user;
	struct leg_answer answer = sip_leg_answer(done.leg, response);

	answer.unanswered |= done.before_sign_in && !sip_is_success(response->status);
	((struct pending *)user)->query = NULL;
	talloc_free(user);
	done.answered(done.user, &answer);
}

/* 12.1.1.1 as a client; 12.1.2.1 to a group's controlling function; 6.3.3.1.11 to a single user. */
static void fill_info(struct mcptt_info *info, const struct sip_leg *leg,
		      const struct leg_alert *alert)
{
	/* 12.1.1.2: another user's alert is cancelled in our own name. */
	bool for_another = !alert->stands && !alert->radio;
	bool as_server = leg->system->settings->attach == ATTACH_SERVER;

	*info = (struct mcptt_info){ .indicators.alert =
					     alert->stands ? INDICATOR_TRUE : INDICATOR_FALSE };
	OSMO_STRLCPY_ARRAY(info->request_uri,
			   alert->to_user ? alert->to_user : leg->talkgroup->group);
	if (as_server)
		OSMO_STRLCPY_ARRAY(info->calling_user,
				   for_another ? leg->system->config->identity : alert->user);
	if (alert->to_user)
		OSMO_STRLCPY_ARRAY(info->calling_group, alert->group);
	if (for_another)
		OSMO_STRLCPY_ARRAY(info->originated_by, alert->user);
	if (alert->stands && as_server)
		OSMO_STRLCPY_ARRAY(info->organisation, alert->organisation);
	members_client_id(&leg->members, alert->radio ? alert->radio : "", info->client_id);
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

/* 12.1.1.3. A receipt holds alert-ind too, so it is looked for first. */
void sip_alert_take(struct sip_leg *leg, const struct sip_message *request, const char *cause)
{
	const struct mcptt_info *info = request->content.info;
	const struct indicators *said = &info->indicators;
	const char *system = leg->system->settings->peer.uri;
	struct leg_alert alert = { .stands = said->alert == INDICATOR_TRUE,
				   .user = info->calling_user,
				   .organisation = info->organisation,
				   .is_receipt = info->alert_received == INDICATOR_TRUE,
				   .by = mcptt_id_is_valid(info->calling_user) ? info->calling_user
									       : system,
				   .cause = cause };

	/* Beside emergency-ind true, false only means "no new alert". */
	if (!said->alert ||
	    (!alert.is_receipt && !alert.stands && said->emergency == INDICATOR_TRUE))
		return;
	if (alert.is_receipt)
		alert.user = info->request_uri;
	else if (!alert.stands && *info->originated_by)
		alert.user = info->originated_by;
	/* An alert that names nobody is still an alert. */
	if (!mcptt_id_is_valid(alert.user))
		alert.user = system;
	if (request->content.location)
		alert.location = *request->content.location;
	leg->leg.events->alert(leg->leg.user, &alert);
}
