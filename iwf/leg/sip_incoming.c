/* What the controlling function starts: calls, and news of the group's state. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

#include "iwf/config/radios.h"
#include "iwf/leg/media_plane.h"
#include "iwf/leg/sip_leg.h"
#include "iwf/mcptt/media_check.h"
#include "iwf/mcptt/precedence.h"
#include "sip/mcptt/body/id.h"

/* How long after refusing an INVITE a probe may show that it was a new call. */
#define MISSED_CALL_WINDOW_MS 4000

/*
 * Returns what a request says of the group's state. A MESSAGE that raises a new alert ends nothing:
 * some clients spell out false for all that a request is not, and a server may pass that on.
 */
static struct indicators state_meant(const struct sip_leg *leg, enum indicator_method method,
				     const struct mcptt_info *info)
{
	struct indicators said = info->indicators;

	if (method != BY_MESSAGE || said.alert != INDICATOR_TRUE ||
	    info->alert_received == INDICATOR_TRUE ||
	    leg->leg.events->has_alert(leg->leg.user, info->calling_user))
		return said;
	if (said.emergency == INDICATOR_FALSE)
		said.emergency = INDICATOR_ABSENT;
	if (said.imminent_peril == INDICATOR_FALSE)
		said.imminent_peril = INDICATOR_ABSENT;
	return said;
}

void sip_leg_announce(struct sip_leg *leg, enum indicator_method method,
		      const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	char cause[SIP_URI_SIZE + 32];
	struct indicators said;

	if (!info)
		return;
	said = state_meant(leg, method, info);
	snprintf(cause, sizeof(cause), "%s%s from %s",
		 method == BY_REINVITE && !strcmp(request->method, "INVITE") ? "re-" : "",
		 request->method,
		 *info->calling_user ? info->calling_user : leg->system->settings->section.name);
	sip_alert_take(leg, method, request, cause);
	/* An alert's receipt need not be about this leg's group at all. */
	if (!info->alert_received || info->indicators.emergency_received || *info->calling_group)
		leg->leg.events->announced(leg->leg.user, method, &said, cause);
}

/*
 * Says whether an INVITE is for the call that we are in already. The controlling function invites
 * each affiliated user, so it may invite us to the call that we started, or once for each radio.
 * Any other INVITE is newer than our call, and replaces it.
 */
static bool is_same_call(const struct sip_leg *leg, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct sip_call *call = leg->call;

	if (!call)
		return false;
	if (call->state == SIP_CALL_CALLING)
		return mcptt_id_equal(info->calling_user, call->user);
	return !strcmp(request->contact, call->focus) &&
	       !mcptt_id_equal(info->request_uri, call->user);
}

static void refuse(struct sip_reply *reply, int status, enum mcptt_warning warning, const char *why)
{
	*reply = (struct sip_reply){ .status = status, .warning = warning, .why = why };
}

/* Says whether we can take an INVITE, and sets the refusal if not (TS 24.379 10.1.1.3.2). */
static bool is_acceptable(const struct sip_leg *leg, const struct sip_message *request,
			  struct sip_reply *reply)
{
	const struct mcptt_sdp *offer = request->content.sdp;
	const char *why;

	if (!request->from_focus && !leg->system->account)
		refuse(reply, 403, WARNING_NO_ISFOCUS, "the Contact lacks isfocus");
	else if (offer && (mcptt_sdp_check(offer, &why) ||
			   media_check_sdp(request, leg->system, offer, &why)))
		refuse(reply, 488, WARNING_NONE, why);
	else if (is_same_call(leg, request))
		refuse(reply, 486, WARNING_NONE, "the gateway is already in this group's call");
	else if (leg->leg.events->link_is_down(leg->leg.user))
		refuse(reply, 480, WARNING_NONE, LEG_LINK_DOWN);
	else
		return true;
	return false;
}

/*
 * Says whether a call waits for a person (TS 24.379 10.1.1.2.1.2). Unless the INVITE asks for that,
 * an urgent call never does.
 */
static bool is_to_ring(const struct sip_leg *leg, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	enum commencement asked = request->answer_mode
					  ? request->answer_mode
					  : mcptt_commencement_parse(info->commencement_mode);

	if (asked)
		return asked == COMMENCEMENT_MANUAL;
	return leg->talkgroup->manual_answer &&
	       indicators_urgency(&info->indicators) == URGENCY_NORMAL;
}

void sip_call_invited(struct sip_leg *leg, const struct leg_invitation *invitation)
{
	leg->call->state = invitation->rings ? SIP_CALL_RINGING : SIP_CALL_UP;
	leg->leg.events->invited(leg->leg.user, invitation);
	if (!invitation->rings)
		media_plane_start(leg->call->media);
}

void sip_call_pick_up(struct leg *base)
{
	struct sip_call *call = container_of(base, struct sip_leg, leg)->call;

	call->state = SIP_CALL_UP;
	sip_session_answer(call->session, &(struct sip_reply){ .status = 200 });
	base->events->picked_up(base->user);
	media_plane_start(call->media);
}

static void accept_call(struct sip_leg *leg, struct sip_inbound *inbound,
			const struct sip_message *request, struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	const char *no_room;
	struct leg_invitation invitation = { .caller = info->calling_user,
					     .resource_priority = request->resource_priority,
					     .reference = request->call_id,
					     .urgency = indicators_urgency(&info->indicators),
					     .broadcast = info->broadcast == INDICATOR_TRUE,
					     .rings = is_to_ring(leg, request) };
	struct sip_call *call = leg->call;

	invitation.precedence = urgency_max(
		invitation.urgency, precedence_of(leg->system->config, request->resource_priority));
	if (call)
		sip_call_ended(leg,
			       call->state != SIP_CALL_CALLING
				       ? "a new INVITE for the group replaced it"
				       : "the MCPTT system's INVITE crossed ours, and was taken");
	if (leg->leg.events->make_room(leg->leg.user, invitation.precedence, &no_room)) {
		refuse(reply, 486, WARNING_TOO_MANY_CALLS, no_room);
		return;
	}
	sip_call_open(leg, invitation.broadcast);
	if (sip_call_use_own(leg, NULL, capacity_claim_of_caller(invitation.precedence))) {
		sip_call_close(leg);
		refuse(reply, 500, WARNING_NONE, "no media port can be opened");
		return;
	}
	call = leg->call;
	call->session = sip_session_adopt(leg->system->peer, inbound, &sip_call_events, leg);
	if (!call->session) {
		sip_call_close(leg);
		return;
	}
	OSMO_STRLCPY_ARRAY(call->user, info->request_uri);
	OSMO_STRLCPY_ARRAY(call->focus, request->contact);
	radio_from_user(leg->system->config, call->user, call->radio);
	if (invitation.rings)
		sip_session_ring(call->session);
	else
		sip_session_answer(call->session, &(struct sip_reply){ .status = 200 });
	sip_call_invited(leg, &invitation);
}

void sip_leg_take_invite(struct sip_leg *leg, struct sip_inbound *inbound,
			 const struct sip_message *request, struct sip_reply *reply)
{
	/* Every check comes first, since accepting ends the call that we hold. */
	if (is_acceptable(leg, request, reply) && !sip_session_check(inbound)) {
		accept_call(leg, inbound, request, reply);
	} else if (reply->status == 486 && sip_leg_is_in_call(leg)) {
		/* The call that we hold may be one that the peer has forgotten. */
		leg->call->missed_call_until_ms = clock_now_ms() + MISSED_CALL_WINDOW_MS;
		sip_session_probe(leg->call->session);
	}
}
