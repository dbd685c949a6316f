#include "iwf/hosting/requests.h"

#include <errno.h>

#include "iwf/hosting/ack_wait.h"
#include "iwf/hosting/alerts.h"
#include "iwf/hosting/bodies.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/priority.h"
#include "iwf/hosting/request_checks.h"
#include "iwf/hosting/roster.h"
#include "iwf/hosting/telling.h"
#include "iwf/mcptt/precedence.h"
#include "state/rights.h"

/* Affiliates the sender, if it is not yet. Returns 0, or -ENOSPC with the refusal in the reply. */
static int affiliate(struct group *group, struct sender *sender, struct sip_reply *reply)
{
	struct user *user;

	if (sender->device)
		return 0;
	user = hosting_roster_user(group, sender->user, sender->member);
	sender->device = user ? hosting_roster_add_device(user, sender->client_id) : NULL;
	if (!sender->device) {
		*reply = HOSTING_NO_ROOM_TO_AFFILIATE;
		return -ENOSPC;
	}
	hosting_roster_changed(user);
	hosting_alerts_tell(sender->device);
	return 0;
}

static void note_location(struct group *group, const struct sender *sender,
			  const struct sip_message *request)
{
	const struct location *location = request->content.location;
	struct user *user = location && location->known
				    ? hosting_roster_user(group, sender->user, sender->member)
				    : NULL;

	if (user) {
		user->location = *location;
		hosting_persist_user(user);
	}
}

/* Returns the user whose alert a request speaks of. */
static const char *alert_user(const struct sender *sender, const struct mcptt_info *info)
{
	return *info->originated_by && info->indicators.alert == INDICATOR_FALSE
		       ? info->originated_by
		       : sender->user;
}

static int raise_alert(struct group *group, const struct sender *sender,
		       const struct sip_message *request)
{
	const char *organisation = request->content.info->organisation;
	const struct user *user = hosting_roster_find(group, sender->user);
	struct group_alert alert = { .location = user ? user->location : (struct location){ 0 } };

	OSMO_STRLCPY_ARRAY(alert.user, sender->user);
	OSMO_STRLCPY_ARRAY(alert.organisation, organisation);
	if (!(sender->member->rights & RIGHT_ALERT))
		return -EPERM;
	return hosting_alert_raise(group, &alert, sender->device);
}

static int cancel_alert(struct group *group, const struct sender *sender,
			const struct mcptt_info *info)
{
	const char *user = alert_user(sender, info);

	if (hosting_group_find_alert(group, user) && !hosting_may_cancel_alert(group, sender, info))
		return -EPERM;
	hosting_alert_cancel(group, user, sender->user, sender->device);
	return 0;
}

/*
 * Changes the group's state and alerts as the request asks. Returns the indicators for what was not
 * granted, which an INFO must then tell the sender (TS 24.379 6.3.3.1.18).
 */
static struct indicators apply(struct group *group, const struct sender *sender,
			       const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct indicators *said = &info->indicators;
	/*
	 * The sender of a MESSAGE is told too if it is in the call, to change its session's
	 * priority.
	 */
	struct device *knows = !strcmp(request->method, "MESSAGE") && sender->device->in_call
				       ? NULL
				       : sender->device;
	struct indicators owed = { 0 };

	if (said->imminent_peril == INDICATOR_TRUE && group->level == URGENCY_EMERGENCY)
		owed = hosting_body_indicators(URGENCY_IMMINENT_PERIL, URGENCY_EMERGENCY);
	else if (indicators_urgency(said) != URGENCY_NORMAL)
		hosting_priority_raise(group, indicators_urgency(said), sender->user, knows);
	else if ((said->emergency && group->level == URGENCY_EMERGENCY) ||
		 (said->imminent_peril && group->level == URGENCY_IMMINENT_PERIL))
		hosting_priority_lower(group, sender->user, "cancelled", knows);

	if (said->alert == INDICATOR_TRUE && raise_alert(group, sender, request)) {
		owed.emergency = owed.emergency ? owed.emergency : said->emergency;
		owed.alert = INDICATOR_FALSE;
	} else if (said->alert == INDICATOR_FALSE && cancel_alert(group, sender, info)) {
		owed.alert = INDICATOR_TRUE;
	}
	return owed;
}

static void promise_info(struct participant *participant, struct indicators owed, const char *user)
{
	participant->owed = owed;
	talloc_free(participant->owed_alert);
	participant->owed_alert = talloc_strdup(participant, user);
}

/*
 * Ends the earlier sessions of a device that has called again, and so has lost them. An INVITE of
 * ours that has crossed its own is left to finish.
 */
static void drop_stale(struct group_call *call, const struct device *device,
		       struct participant *fresh)
{
	struct participant *participant, *next;

	llist_for_each_entry_safe(participant, next, &call->participants, in_call) {
		if (participant->device != device || participant == fresh ||
		    participant->state == PARTICIPANT_INVITED)
			continue;
		if (participant == call->originator)
			call->originator = fresh;
		hosting_participant_free(participant, NULL);
	}
}

static enum indicator unless_false(enum indicator indicator)
{
	return indicator == INDICATOR_FALSE ? INDICATOR_ABSENT : indicator;
}

/*
 * Returns what a request's indicators ask for. Some clients spell out false for all that a request
 * is not, so false is kept only where it means "cancel".
 */
static struct indicators asked_by(const struct group *group, enum indicator_method method,
				  struct indicators said)
{
	bool raises = indicators_urgency(&said) != URGENCY_NORMAL ||
		      (method == BY_MESSAGE && said.alert == INDICATOR_TRUE);
	bool ends_peril = said.imminent_peril && group->level == URGENCY_IMMINENT_PERIL;

	/* The sender of a first INVITE may know nothing of the group's state. */
	if (raises || method == BY_INVITE)
		return (struct indicators){ .emergency = unless_false(said.emergency),
					    .alert = unless_false(said.alert),
					    .imminent_peril = unless_false(said.imminent_peril) };
	/* TS 24.379 10.1.1.2.1.4: a re-INVITE cancels an alert only together with an emergency. */
	if (ends_peril || (method == BY_REINVITE && !said.emergency))
		said.alert = unless_false(said.alert);
	return said;
}

/* Returns a copy of the request that has only the indicators which ask for something. */
static const struct sip_message *as_meant(const struct group *group, enum indicator_method method,
					  const struct sip_message *request)
{
	struct sip_message *copy;
	struct mcptt_info *info;

	if (!request->content.info)
		return request;
	copy = talloc_memdup(request, request, sizeof(*request));
	info = talloc_memdup(request, request->content.info, sizeof(*info));
	OSMO_ASSERT(copy && info);
	info->indicators = asked_by(group, method, info->indicators);
	copy->content.info = info;
	return copy;
}

void hosting_requests_take_invite(struct group *group, struct sip_inbound *inbound,
				  const struct sip_message *invite, struct sip_reply *reply)
{
	const struct sip_message *request = as_meant(group, BY_INVITE, invite);
	const struct mcptt_info *info = request->content.info;
	struct participant *participant;
	struct group_call *call;
	struct sender sender;
	bool starts;

	if (hosting_check_offer(request, reply) ||
	    hosting_check_sender(group, request, &sender, reply) ||
	    hosting_check_media(group, &sender, request, reply) ||
	    hosting_check_session(group, request, reply) ||
	    hosting_check_priority(group, &sender, request, reply) ||
	    hosting_check_place(group, &sender, request, reply) || affiliate(group, &sender, reply))
		return;
	note_location(group, &sender, request);
	starts = !group->call;
	call = starts ? hosting_call_open(group, sender.user, info->broadcast == INDICATOR_TRUE)
		      : group->call;
	participant = hosting_participant_new(call, sender.device);
	OSMO_STRLCPY_ARRAY(participant->user, sender.user);
	participant->member = sender.member;
	if (hosting_participant_adopt(participant, inbound, indicators_urgency(&info->indicators),
				      reply)) {
		if (starts)
			hosting_call_close(call, reply->why);
		return;
	}
	drop_stale(call, sender.device, participant);
	if (starts) {
		call->originator = participant;
		capacity_expect(group->hosting->capacity, CAPACITY_DECODING);
		hosting_call_start(call);
	}
	promise_info(participant, apply(group, &sender, request), sender.user);
	/* The session has the priority of its INVITE, whatever the device has been told before. */
	sender.device->told = precedence_of(group->hosting->config, request->resource_priority);
	if (!strcmp(request->resource_priority,
		    group->hosting->config->resource_priority[group->level]))
		sender.device->told = group->level;
	if (starts)
		hosting_ack_start(call);
	else if (participant != call->originator || call->phase == PHASE_PROCEEDING)
		hosting_participant_accept(participant, WARNING_NONE);
	else
		sip_session_ring(participant->session);
	hosting_call_review(call);
}

/* Serves a re-INVITE. */
static void take_change(struct participant *participant, const struct sip_message *request,
			struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct group *group = participant->call->group;
	struct sender sender = { participant->user, "", participant->member, participant->device };
	struct indicators owed;

	/*
	 * TS 24.379 6.4: a refresh or a cancel may repeat mc_implicit_request, and does not mean
	 * it.
	 */
	if (!info || indicators_urgency(&info->indicators) == URGENCY_NORMAL)
		participant->wants_floor = false;
	/* A gateway's radios share one session, so each request may name another user. */
	if (info && *info->calling_user) {
		const struct member_config *member =
			groups_find_member(group->config, info->calling_user);

		if (!member || member->system != participant->member->system) {
			*reply = (struct sip_reply){
				.status = 403,
				.warning = WARNING_NOT_A_MEMBER,
				.why = "the calling user is not in the members file"
			};
			return;
		}
		sender.user = info->calling_user;
		sender.member = member;
	}
	if (hosting_check_priority(group, &sender, request, reply) || !info)
		return;
	note_location(group, &sender, request);
	participant->state = PARTICIPANT_ANSWERED;
	owed = apply(group, &sender, request);
	/*
	 * An INFO may still wait for an ACK that this request has overtaken. Only a request with
	 * indicators replaces that INFO.
	 */
	if (info->indicators.emergency || info->indicators.imminent_peril || info->indicators.alert)
		promise_info(participant, owed, alert_user(&sender, info));
	if (!strcmp(request->resource_priority,
		    group->hosting->config->resource_priority[group->level])) {
		participant->device->told = group->level;
		participant->to_raise = false;
		hosting_tell_caught_up(participant);
	} else if (indicators_urgency(&info->indicators) != URGENCY_NORMAL) {
		participant->to_raise = true;
	}
	if (participant->owed.emergency || participant->owed.alert)
		reply->warning = WARNING_INFO_PENDING;
}

void hosting_requests_take_in_call(struct participant *participant,
				   const struct sip_message *request, struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct group_call *call = participant->call;

	if (!sip_is_success(reply->status))
		return;
	if (!strcmp(request->method, "INVITE"))
		take_change(participant, as_meant(call->group, BY_REINVITE, request), reply);
	else if (!strcmp(request->method, "MESSAGE"))
		hosting_requests_take_message(call->group, NULL, request, reply);
	else if (info && info->proceed && participant != call->originator)
		*reply = (struct sip_reply){ .status = 403,
					     .why = "only the caller may let the call proceed" };
	else if (info && info->proceed)
		hosting_ack_convert(call, participant->user);
}

static void refuse_alert(const struct sip_message *request, enum indicator stands,
			 struct sip_reply *reply)
{
	struct mcptt_info refusal = { .indicators.alert = stands };

	*reply = (struct sip_reply){
		.status = 403,
		.info = talloc_memdup(request, &refusal, sizeof(refusal)),
		.why = "the member's Rights do not allow this alert or cancel, or too many alerts stand"
	};
}

/* Accepts an alert's MESSAGE even if the disk failed, since the members have been told of it. */
static void on_alert_stored(void *deferred, const char *trouble)
{
	(void)trouble;
	sip_deferred_reply(deferred, &(struct sip_reply){ .status = 200 });
}

/*
 * Holds the 200 until the alert or cancel is on disk. The sender stops trying at the 200, so a
 * crash after that must not undo it.
 */
static void accept_once_stored(struct group *group, struct sip_inbound *inbound)
{
	struct sip_deferred *deferred = sip_inbound_defer(group, inbound);

	store_sync(group->hosting->store, deferred, on_alert_stored, deferred);
}

/* TS 24.379 12.1.3. A MESSAGE with no indicator only reports a location. */
void hosting_requests_take_message(struct group *group, struct sip_inbound *inbound,
				   const struct sip_message *message, struct sip_reply *reply)
{
	const struct sip_message *request = as_meant(group, BY_MESSAGE, message);
	struct indicators said, owed;
	struct sender sender;
	bool is_new;

	if (hosting_check_sender(group, request, &sender, reply) ||
	    hosting_check_priority(group, &sender, request, reply))
		return;
	note_location(group, &sender, request);
	*reply = (struct sip_reply){ .status = 200 };
	said = request->content.info->indicators;
	if (!said.alert && !said.emergency && !said.imminent_peril)
		return;
	if (said.alert == INDICATOR_TRUE && !said.emergency && !said.imminent_peril &&
	    !(sender.member->rights & RIGHT_ALERT)) {
		refuse_alert(request, INDICATOR_FALSE, reply);
		return;
	}
	is_new = !sender.device;
	if (affiliate(group, &sender, reply))
		return;
	owed = apply(group, &sender, request);
	/* Its receipt says how the alert stands, even where false has cancelled nothing. */
	said.alert = message->content.info->indicators.alert;
	if (inbound && said.alert && !owed.alert)
		accept_once_stored(group, inbound);
	/* The sender asked for imminent peril in an emergency, and may believe that it got it. */
	if (owed.imminent_peril)
		hosting_notice_state_instead_of(sender.device, URGENCY_IMMINENT_PERIL);
	/*
	 * TS 24.379 12.1.3.2: if the change of state was granted, the MESSAGE is accepted, and only
	 * its receipt says that the alert was refused.
	 */
	if (owed.alert && !said.emergency && !said.imminent_peril)
		refuse_alert(request, owed.alert, reply);
	else if (said.alert || said.emergency == INDICATOR_FALSE)
		hosting_notice_receipt(&sender, alert_user(&sender, request->content.info), said);
	if (is_new && (sender.device->told != group->level || group->call))
		hosting_call_catch_up(sender.device);
}
