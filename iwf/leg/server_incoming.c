/* What the controlling function starts: calls, and news of the group's state. */
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

#include "iwf/config/radios.h"
#include "iwf/leg/media_plane.h"
#include "iwf/leg/negotiation.h"
#include "iwf/leg/server_leg.h"

void server_leg_announce(struct server_leg *leg, enum indicator_carrier carrier,
			 const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	char cause[SIP_URI_SIZE + 32];

	if (!info)
		return;
	snprintf(cause, sizeof(cause), "%s%s from %s",
		 carrier == CARRIER_REINVITE && !strcmp(request->method, "INVITE") ? "re-" : "",
		 request->method,
		 *info->calling_user ? info->calling_user : leg->system->settings->section.name);
	if (carrier != CARRIER_INFO)
		server_alert_take(leg, request, cause);
	/* An alert's receipt need not be about this leg's group at all. */
	if (!info->alert_received || info->indicators.emergency_received || *info->calling_group)
		leg->leg.events->announced(leg->leg.user, carrier, &info->indicators, cause);
}

/*
 * The controlling function invites each affiliated member, so it may invite us to the call that we
 * started, or once for each radio. Any other INVITE is newer than what we hold, and replaces it.
 */
static bool is_same_call(const struct server_leg *leg, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct server_call *call = leg->call;

	if (!call)
		return false;
	if (!call->up)
		return sip_uri_equal(info->calling_user, call->user);
	return !strcmp(request->contact, call->focus) &&
	       !sip_uri_equal(info->request_uri, call->user);
}

static enum urgency urgency_of(const struct indicators *indicators)
{
	if (indicators->emergency == INDICATOR_TRUE)
		return URGENCY_EMERGENCY;
	return indicators->imminent_peril == INDICATOR_TRUE ? URGENCY_IMMINENT_PERIL
							    : URGENCY_NORMAL;
}

static void refuse(struct sip_reply *reply, int status, enum mcptt_warning warning, const char *why)
{
	*reply = (struct sip_reply){ .status = status, .warning = warning, .why = why };
}

/* TS 24.379 10.1.1.3.2 */
static bool is_acceptable(const struct server_leg *leg, const struct sip_message *request,
			  struct sip_reply *reply)
{
	const struct mcptt_sdp *offer = request->content.sdp;

	if (!request->from_focus)
		refuse(reply, 403, WARNING_NO_ISFOCUS, "the Contact lacks isfocus");
	else if (offer && !offer->format_count)
		refuse(reply, 488, WARNING_NONE, "the offer has no AMR-WB speech that we can use");
	else if (offer && !negotiation_can_reach(&leg->system->ports->address, offer))
		refuse(reply, 488, WARNING_NONE, "the offer's media address cannot be reached");
	else if (is_same_call(leg, request))
		refuse(reply, 486, WARNING_NONE, "the gateway is already in this group's call");
	else
		return true;
	return false;
}

static void accept_call(struct server_leg *leg, struct sip_inbound *inbound,
			const struct sip_message *request, struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct leg_invitation invitation = { .caller = info->calling_user,
					     .resource_priority = request->resource_priority,
					     .reference = request->call_id,
					     .urgency = urgency_of(&info->indicators),
					     .broadcast = info->broadcast == INDICATOR_TRUE };
	struct server_call *call = leg->call;

	if (call) {
		const char *reason =
			call->up ? "a new INVITE for the group replaced it"
				 : "the MCPTT system's INVITE crossed ours, and was taken";

		server_call_close(leg);
		leg->leg.events->ended(leg->leg.user, reason);
	}
	if (!leg->leg.events->admit(leg->leg.user, invitation.urgency)) {
		refuse(reply, 486, WARNING_TOO_MANY_CALLS, "max-calls is reached");
		return;
	}
	if (server_call_open(leg, invitation.broadcast, NULL)) {
		refuse(reply, 500, WARNING_NONE, "no media port can be opened");
		return;
	}
	call = leg->call;
	call->session = sip_session_adopt(leg->system->peer, inbound, &server_session_events, leg);
	if (!call->session) {
		server_call_close(leg);
		return;
	}
	call->up = true;
	OSMO_STRLCPY_ARRAY(call->user, info->request_uri);
	OSMO_STRLCPY_ARRAY(call->focus, request->contact);
	radio_from_user(leg->system->config, call->user, call->radio);
	sip_session_answer(call->session, &(struct sip_reply){ .status = 200 });
	leg->leg.events->invited(leg->leg.user, &invitation);
	media_plane_start(call->media);
}

void server_leg_take_invite(struct server_leg *leg, struct sip_inbound *inbound,
			    const struct sip_message *request, struct sip_reply *reply)
{
	/* Every check comes first, since accepting ends the call that we hold. */
	if (is_acceptable(leg, request, reply) && sip_session_check(inbound))
		accept_call(leg, inbound, request, reply);
}
