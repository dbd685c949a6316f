/* Finds the leg that an INVITE or a MESSAGE outside a dialog is for, or refuses the request. */
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/leg/legs_internal.h"
#include "sip/mcptt/body/id.h"

/*
 * Finds the leg that a receipt is for: the last to have sent a cancel for its user. Returns NULL if
 * none awaits one.
 */
static struct sip_leg *find_by_receipt(struct legs *legs, const struct sip_message *request)
{
	struct sip_leg *latest = NULL;

	for (unsigned int i = 0; i < legs->config->talkgroup_count; i++) {
		struct sip_leg *leg = legs->all[i];
		char user[SIP_URI_SIZE];

		if (!leg || leg->receipt_due_ms <= clock_now_ms() ||
		    !mcptt_system_sent(leg->system, request))
			continue;
		/* It may be another cancel's receipt, so it cannot stand in for a missing 2xx. */
		if (leg->cancel && request->content.info->indicators.emergency != INDICATOR_TRUE)
			continue;
		radio_to_system_user(legs->config, leg->system->settings, leg->receipt_radio, user);
		if (mcptt_id_equal(user, request->content.info->request_uri) &&
		    (!latest || leg->receipt_due_ms > latest->receipt_due_ms))
			latest = leg;
	}
	if (latest)
		latest->receipt_due_ms = 0;
	return latest;
}

/*
 * Finds the leg that a request is for, or NULL. The group is named in the body, never in From or
 * To, and one system cannot speak for another's groups.
 */
static struct sip_leg *find_leg(struct legs *legs, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct talkgroup_config *talkgroup = talkgroups_find_group(
		legs->config, *info->calling_group ? info->calling_group : info->request_uri);

	if (talkgroup && !talkgroup->hosted &&
	    mcptt_system_sent(legs_of_talkgroup(legs, talkgroup)->system, request))
		return legs_of_talkgroup(legs, talkgroup);
	if (*info->calling_group)
		return NULL;
	if (info->indicators.emergency_received)
		return find_by_receipt(legs, request);
	/* An alert's receipt names only its user, so any leg of the system can take it. */
	for (unsigned int i = 0; info->alert_received && i < legs->config->talkgroup_count; i++) {
		if (legs->all[i] && mcptt_system_sent(legs->all[i]->system, request))
			return legs->all[i];
	}
	return NULL;
}

static bool lacks_tls(const struct legs *legs, const struct sip_message *request)
{
	for (unsigned int i = 0; i < legs->config->system_count; i++) {
		if (mcptt_system_sent(legs->of_system[i]->system, request))
			return false;
	}
	return true;
}

static bool is_group_call(const struct mcptt_info *info)
{
	return !*info->session_type || !strcmp(info->session_type, MCPTT_PREARRANGED) ||
	       !strcmp(info->session_type, MCPTT_CHAT);
}

void legs_take_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct legs *legs = user;
	const struct mcptt_info *info = request->content.info;
	bool invite = !strcmp(request->method, "INVITE");
	struct sip_leg *leg = info ? find_leg(legs, request) : NULL;

	if (sip_reply_is_refusal(reply)) {
		/* It is malformed, and the reply says how. */
	} else if (legs->stopping) {
		*reply = (struct sip_reply){ .status = 503, .why = "the gateway is stopping" };
	} else if (lacks_tls(legs, request)) {
		*reply = (struct sip_reply){ .status = 403,
					     .why = "this system's requests must come over TLS" };
	} else if (!info) {
		*reply = (struct sip_reply){ .status = invite ? 400 : 415,
					     .why = "there is no mcptt-info body" };
	} else if (invite && !is_group_call(info)) {
		*reply = (struct sip_reply){ .status = 403,
					     .warning = WARNING_NOT_ALLOWED,
					     .why = "the gateway bridging only group calls" };
	} else if (!invite &&
		   (leg || info->indicators.emergency_received || info->alert_received)) {
		*reply = (struct sip_reply){ .status = 200 };
	} else if (!leg) {
		*reply = (struct sip_reply){
			.status = 404,
			.warning = WARNING_NO_SUCH_GROUP,
			.why = talloc_asprintf(request,
					       "no talkgroup of this system is mapped to '%s'",
					       info->calling_group),
		};
	} else {
		sip_leg_take_invite(leg, inbound, request, reply);
	}

	/* What the request says of the group's state counts, even if the request was refused. */
	if (leg && !legs->stopping) {
		sip_peer_seen(leg->system->peer);
		sip_leg_announce(leg, invite ? BY_INVITE : BY_MESSAGE, request);
	}
}
