/* What the bridge asks of a SIP leg, and where each request goes. */
#include "iwf/leg/sip_leg.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/leg/media_plane.h"

static struct sip_leg *sip_leg_of(struct leg *leg)
{
	return container_of(leg, struct sip_leg, leg);
}

/* Writes a request's mcptt-info body (TS 24.379 10.1.1.2.1.1, 10.1.1.3.1.1 and 12.1.1.5). */
static void fill_info(struct mcptt_info *info, const struct sip_leg *leg,
		      const struct leg_request *request)
{
	*info = (struct mcptt_info){ .indicators = request->marking.indicators };
	if (request->method != BY_MESSAGE)
		OSMO_STRLCPY_ARRAY(info->session_type,
				   leg->talkgroup->chat ? MCPTT_CHAT : MCPTT_PREARRANGED);
	if (request->broadcast)
		info->broadcast = INDICATOR_TRUE;
	OSMO_STRLCPY_ARRAY(info->request_uri, leg->talkgroup->group);
	info->draft = leg->system->settings->draft_bodies && request->method != BY_MESSAGE;
	/* A client does not name the calling user: its participating function does. */
	if (!leg->system->account)
		radio_to_user(leg->system->config, request->radio, info->calling_user);
	affiliations_client_id(&leg->affiliations, request->radio, info->client_id);
}

static int leg_request(struct leg *base, const struct leg_request *request)
{
	struct sip_leg *leg = sip_leg_of(base);
	struct mcptt_info info;

	fill_info(&info, leg, request);
	if (request->method == BY_INVITE)
		return sip_call_start(leg, request, &info);
	if (request->method == BY_REINVITE)
		sip_call_change(leg, &info);
	else
		sip_cancel_send(leg, request->radio, &info);
	return 0;
}

static int leg_abandon(struct leg *base)
{
	struct sip_leg *leg = sip_leg_of(base);

	if (leg->cancel) {
		sip_cancel_abandon(leg);
		return 0;
	}
	return sip_leg_is_in_call(leg) ? sip_session_withdraw(leg->call->session) : -EBUSY;
}

/* Sends an INFO with our own "proceed" element, which only another iwf understands. */
static int leg_proceed(struct leg *leg, const char *radio)
{
	const struct sip_call *call = sip_leg_of(leg)->call;

	(void)radio;
	if (!call || call->state != SIP_CALL_CALLING || call->pre_session || !call->session)
		return -ENOENT;
	return sip_session_send_info(call->session, &(struct mcptt_info){ .proceed = true });
}

static void leg_end(struct leg *leg)
{
	sip_call_close(sip_leg_of(leg));
}

static void leg_radio_seen(struct leg *leg, const char *radio)
{
	affiliations_radio_seen(&sip_leg_of(leg)->affiliations, radio);
}

static void leg_floor_request(struct leg *leg, const struct leg_talker *talker)
{
	media_plane_floor_request(sip_leg_of(leg)->call->media, talker);
}

static void leg_floor_release(struct leg *leg)
{
	media_plane_floor_release(sip_leg_of(leg)->call->media);
}

struct sip_leg *sip_leg_new(struct system_legs *siblings, const struct talkgroup_config *talkgroup)
{
	static const struct leg_ops ops = {
		.request = leg_request,
		.abandon = leg_abandon,
		.answer = sip_call_pick_up,
		.proceed = leg_proceed,
		.end = leg_end,
		.alert = sip_alert_send,
		.radio_seen = leg_radio_seen,
		.floor_request = leg_floor_request,
		.floor_release = leg_floor_release,
	};
	struct mcptt_system *system = siblings->system;
	struct sip_leg *leg = talloc_zero(system, struct sip_leg);

	OSMO_ASSERT(leg);
	leg->leg.ops = &ops;
	leg->system = system;
	leg->siblings = siblings;
	leg->talkgroup = talkgroup;
	affiliations_init(&leg->affiliations, &system->affiliations, talkgroup,
			  sip_call_affiliation_settled, leg);
	return leg;
}
