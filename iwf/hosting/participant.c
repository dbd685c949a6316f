/* One device's SIP session in a hosted call. */
#include "iwf/hosting/internal.h"

static struct group *group_of(const struct participant *participant)
{
	return participant->call->group;
}

static const char *priority_text(const struct group *group)
{
	return group->hosting->config->resource_priority[group->level];
}

/* TS 24.379 6.3.3.1.2, 6.3.3.1.6, 6.3.3.1.7 and 6.3.3.1.15 */
static void on_compose(void *data, struct sip_invite *invite)
{
	struct participant *participant = data;
	const struct group *group = group_of(participant);
	enum urgency from = participant->device->told;
	struct mcptt_info info;

	invite->resource_priority = priority_text(group);
	if (invite->is_refresh)
		return;
	info = hosting_body_for(participant->device, participant->state == PARTICIPANT_INVITED
							     ? participant->call->caller
							     : group->changed_by);
	OSMO_STRLCPY_ARRAY(info.session_type, group->config->chat ? MCPTT_CHAT : MCPTT_PREARRANGED);
	/* A MESSAGE may have told the device what its session has not yet been told. */
	if (participant->failed.reason && from == group->level)
		from = participant->failed.from;
	info.indicators = hosting_body_indicators(from, group->level);
	/* Alerts go by MESSAGE. */
	if (info.indicators.emergency == INDICATOR_TRUE)
		info.indicators.alert = INDICATOR_FALSE;
	if (participant->call->broadcast)
		info.broadcast = INDICATOR_TRUE;
	participant->inviting_level = group->level;
	invite->has_info = true;
	invite->info = info;
}

/* A device has accepted an INVITE that we had given up, and may believe what that said. */
static void on_accepted_late(void *data, const struct mcptt_info *sent)
{
	const struct hosting *hosting = data;
	const struct group_config *config = groups_find(hosting->config, sent->calling_group);
	const struct group *group = config ? hosting->groups[config->section.index] : NULL;
	const struct user *user = group ? hosting_roster_find(group, sent->request_uri) : NULL;
	struct device *device =
		user ? hosting_roster_find_device(group, user->uri, user->member, sent->client_id)
		     : NULL;
	enum urgency said = indicators_urgency(&sent->indicators);

	if (!device || said == group->level ||
	    (!sent->indicators.emergency && !sent->indicators.imminent_peril))
		return;
	hosting_notice_state(device);
	device->told = said;
	hosting_notice_state(device);
}

static void send_invite(struct participant *participant)
{
	sip_peer_on_late_member(participant->device->user->system->peer, on_accepted_late,
				group_of(participant)->hosting);
	osmo_timer_del(&participant->failed.timer);
	participant->inviting = true;
	participant->inviting_level = group_of(participant)->level;
	sip_session_invite(participant->session);
}

/* While INVITEs cross, or after one has failed, a device can know more than its session does. */
static bool is_behind(const struct participant *participant)
{
	const struct failed_reinvite *failed = &participant->failed;
	enum urgency level = group_of(participant)->level;

	return participant->device->told != level ||
	       (participant->to_raise && level != URGENCY_NORMAL) ||
	       (failed->reason && !failed->refused && failed->from != level);
}

void hosting_participant_caught_up(struct participant *participant)
{
	osmo_timer_del(&participant->failed.timer);
	TALLOC_FREE(participant->failed.reason);
	participant->failed.retry = (struct retry){ 0 };
	hosting_notice_state_is_known(participant->device);
}

/* Sends a re-INVITE, unless the last one's back-off holds it. A new state cuts that short. */
static void reinvite(struct participant *participant)
{
	const struct failed_reinvite *failed = &participant->failed;
	enum urgency level = group_of(participant)->level;
	uint32_t held_ms = retry_held_ms(&failed->retry);

	if (osmo_timer_pending(&failed->timer) &&
	    (held_ms || participant->inviting_level == level)) {
		if (participant->device->told != level)
			hosting_notice_state(participant->device);
		return;
	}
	send_invite(participant);
}

void hosting_participant_inform(struct participant *participant)
{
	if (participant->state == PARTICIPANT_INVITED) {
		/* It may ring for long, and may believe our INVITE or our last MESSAGE. */
		hosting_notice_state(participant->device);
		participant->device->told = participant->inviting_level;
		hosting_notice_state(participant->device);
	} else if (participant->state == PARTICIPANT_JOINED && !participant->inviting &&
		   is_behind(participant)) {
		reinvite(participant);
	}
}

static void on_retry_due(void *participant)
{
	hosting_participant_inform(participant);
}

void hosting_participant_visit(const struct participant *participant, hosting_debt_fn *visit,
			       void *user)
{
	const struct failed_reinvite *failed = &participant->failed;
	bool is_owed = participant->state >= PARTICIPANT_ANSWERED && is_behind(participant);

	if (is_owed || (failed->reason && failed->from != group_of(participant)->level))
		visit(user, &(struct debt){ .device = participant->device,
					    .of = "re-invite",
					    .refused = !is_owed,
					    .reason = failed->reason });
}

static void take_part(struct participant *participant)
{
	struct user *user = participant->device->user;

	if (participant != participant->call->originator && user->reply != REPLY_ACKNOWLEDGED &&
	    (user->reply || !participant->call->originator ||
	     participant->call->originator->device->user != user))
		user->reply = REPLY_ACKNOWLEDGED;
	hosting_log(group_of(participant), LEVEL_DEBUG, "member.joined",
		    LOG_TEXT("user", participant->user));
	hosting_invitation_forget(participant->device);
	hosting_floor_seat(participant);
	hosting_call_review(participant->call);
}

/* Whether another participant comes from the same gateway. */
static bool has_sibling(const struct participant *participant)
{
	const struct participant *other;

	for_each_participant(other, participant->call) {
		if (other != participant && other->member == participant->member)
			return true;
	}
	return false;
}

/* How an invitation has failed. */
struct failure {
	struct retry_outcome outcome;
	const char *reason;
	bool declined; /* by the user, so that it is not to be repeated */
	/* A gateway that is affiliated for each of its radios takes one INVITE, and no more. */
	bool is_in_already;
};

/* Ends a participant whose invitation has failed, and decides whether it is invited again. */
static void be_absent(struct participant *participant, struct failure failure)
{
	struct device *device = participant->device;
	struct user *user = device->user;
	struct group_call *call = participant->call;
	int status = failure.outcome.unanswered ? 480 : failure.outcome.status;
	bool was_awaited = user->reply == REPLY_AWAITED;
	bool is_served = failure.is_in_already && has_sibling(participant);

	if (user->required && was_awaited && status >= 400 && status != 401 && status != 407)
		call->last_refusal = status;
	hosting_log(call->group,
		    failure.is_in_already || device->invitation.failure ? LEVEL_DEBUG : LEVEL_INFO,
		    "member.absent", LOG_TEXT("user", user->uri),
		    LOG_TEXT("reason", failure.reason));
	hosting_participant_free(participant, NULL);
	if (failure.is_in_already && user->reply == REPLY_AWAITED)
		user->reply = REPLY_NOT_ASKED;
	if (device->in_call || is_served)
		hosting_invitation_forget(device);
	else
		hosting_invitation_failed(device,
					  failure.declined ? (struct retry_outcome){ .status = 603 }
							   : failure.outcome,
					  failure.reason);
	/* An urgent call is not abandoned for a "not now" while there is time to try again. */
	if (was_awaited && !call->proceeding && call->group->config->ack.abandon &&
	    !failure.outcome.unanswered && osmo_timer_pending(&device->invitation.timer))
		user->reply = REPLY_AWAITED;
}

static struct failure failure_of(const struct participant *participant,
				 const struct sip_message *response)
{
	return (struct failure){ .outcome = sip_message_outcome(response),
				 .reason = response->summary,
				 .declined = sip_message_has_warning(response, WARNING_DECLINED),
				 .is_in_already = response->status == 486 &&
						  participant->member->type == MEMBER_GATEWAY &&
						  !sip_message_has_warning(
							  response, WARNING_TOO_MANY_CALLS) };
}

/* A participant that left with the floor has let another's over begin, which it would miss. */
static void leave_to_return(struct participant *participant, const char *reason, bool is_lost)
{
	struct group_call *call = participant->call;
	struct device *device = participant->device;
	bool was_talking = participant == call->talking;

	hosting_participant_leave(participant, reason);
	if (device->in_call)
		return;
	if (is_lost)
		hosting_invitation_failed(device, (struct retry_outcome){ .unanswered = true },
					  reason);
	else
		hosting_invitation_await_over(device, reason);
	if (was_talking && *call->talker)
		hosting_invitation_hurry(device);
}

/* Ends a session that has failed. A device that has just affiliated again is invited at once. */
static void lose(void *data, const char *reason)
{
	struct participant *participant = data;
	struct device *device = participant->device;
	bool is_there = participant->probed;

	if (participant->state == PARTICIPANT_INVITED)
		be_absent(participant,
			  (struct failure){ .outcome.unanswered = true, .reason = reason });
	else
		leave_to_return(participant, reason, true);
	if (is_there)
		hosting_invitation_hurry(device);
}

static void take_invite_answer(struct participant *participant, const struct sip_message *response)
{
	struct device *device = participant->device;

	if (response->local) {
		lose(participant, response->summary);
		return;
	}
	if (!sip_is_success(response->status)) {
		be_absent(participant, failure_of(participant, response));
		return;
	}
	participant->to_raise = participant->inviting_level < group_of(participant)->level;
	/* A first INVITE can tell of a state, but cannot end one. */
	if (participant->inviting_level >= device->told)
		device->told = participant->inviting_level;
	if (participant->inviting_level != URGENCY_NORMAL)
		hosting_notice_state_is_known(device);
	participant->state = PARTICIPANT_JOINED;
	take_part(participant);
	hosting_participant_inform(participant);
}

/* Whether or not the re-INVITE is to go again, a MESSAGE tells the device of the state meanwhile.
 */
static void take_failed_reinvite(struct participant *participant,
				 const struct sip_message *response)
{
	struct failed_reinvite *failed = &participant->failed;
	struct retry_outcome outcome = sip_message_outcome(response);
	struct device *device = participant->device;
	bool is_first = !failed->reason;

	if (is_first)
		failed->from = participant->to_raise ? URGENCY_NORMAL : device->told;
	talloc_free(failed->reason);
	failed->reason = talloc_strdup(participant, response->summary);
	failed->refused = retry_judge(outcome) == RETRY_FINAL;
	participant->to_raise = false;
	if (!failed->refused)
		clock_timer_start(&failed->timer, retry_urgent_wait_ms(&failed->retry, outcome));
	if (is_first || device->told != group_of(participant)->level)
		hosting_notice_state(device);
}

static void on_answered(void *data, const struct sip_message *response)
{
	struct participant *participant = data;
	bool was_withdrawn = response->local && response->status == 491;

	participant->inviting = false;
	if (participant->state == PARTICIPANT_INVITED) {
		take_invite_answer(participant, response);
		return;
	}
	if (sip_is_success(response->status)) {
		participant->device->told = participant->inviting_level;
		participant->to_raise = false;
		hosting_participant_caught_up(participant);
	} else if (!was_withdrawn) {
		take_failed_reinvite(participant, response);
	}
	hosting_participant_inform(participant);
}

static bool on_still_wanted(void *participant)
{
	return is_behind(participant);
}

static enum indicator indicator_of(bool is_so)
{
	return is_so ? INDICATOR_TRUE : INDICATOR_FALSE;
}

/* Sends the INFO that Warning 149 promised, with each of its indicators as things stand now. */
static void send_promised_info(struct participant *participant)
{
	const struct group *group = group_of(participant);
	struct mcptt_info info = { 0 };

	if (participant->owed.emergency)
		info.indicators.emergency = indicator_of(group->level == URGENCY_EMERGENCY);
	if (participant->owed.imminent_peril)
		info.indicators.imminent_peril =
			indicator_of(group->level == URGENCY_IMMINENT_PERIL);
	if (participant->owed.alert)
		info.indicators.alert =
			indicator_of(hosting_group_find_alert(group, participant->owed_alert));
	sip_session_send_info(participant->session, &info);
}

static void on_acknowledged(void *data)
{
	struct participant *participant = data;

	participant->state = PARTICIPANT_JOINED;
	if (participant->owed.emergency || participant->owed.alert)
		send_promised_info(participant);
	participant->owed = (struct indicators){ 0 };
	if (participant->wants_floor)
		floor_server_receive(participant->seat,
				     &(struct floor_msg){ .type = FLOOR_REQUEST });
	participant->wants_floor = false;
	hosting_participant_inform(participant);
	hosting_call_review(participant->call);
}

/* An implicit request is accepted in SDP, and granted by Floor Granted (TS 24.380 14.3.5). */
static const char *on_describe(void *data, const struct sip_message *offer, struct mcptt_sdp *ours)
{
	struct participant *participant = data;
	const char *why = bearer_describe(participant->bearer, offer, ours);

	if (offer && !why)
		participant->wants_floor = ours->floor.implicit_request =
			offer->content.sdp->floor.implicit_request;
	return why;
}

static const char *on_described(void *data, const struct sip_message *answer)
{
	return bearer_described(((struct participant *)data)->bearer, answer);
}

static void on_request(void *data, const struct sip_message *request, struct sip_reply *reply)
{
	hosting_requests_take_in_call(data, request, reply);
}

/* A user who hangs up stays out. A gateway has nobody to decide that it comes back. */
static void on_ended(void *data, const char *reason)
{
	struct participant *participant = data;

	if (participant->state != PARTICIPANT_CALLING &&
	    !sip_session_was_hung_up(participant->session))
		lose(participant, reason);
	else if (participant->member->type == MEMBER_GATEWAY)
		leave_to_return(participant, reason, false);
	else
		hosting_participant_leave(participant, reason);
}

static const char *on_focus(void *data)
{
	return ((struct participant *)data)->call->name;
}

static const struct sip_session_events events = {
	.describe = on_describe,
	.described = on_described,
	.answered = on_answered,
	.still_wanted = on_still_wanted,
	.compose = on_compose,
	.request = on_request,
	.acknowledged = on_acknowledged,
	.ended = on_ended,
	.focus = on_focus,
	.forgotten = lose,
};

static bool open_media(struct participant *participant, enum urgency asked)
{
	struct hosting *hosting = group_of(participant)->hosting;
	struct capacity_claim claim = hosting_call_claim(participant->call);

	claim.urgency = urgency_max(claim.urgency, asked);
	if (claim.talker == CAPACITY_NO_TALKER)
		claim.talker = capacity_claim_of_caller(asked).talker;
	if (bearer_open(&participant->bearer, participant,
			mcptt_systems_find(hosting->side, participant->member->system), claim))
		return false;
	participant->bearer->negotiation.highest_priority = OSMO_MAX(
		participant->bearer->negotiation.highest_priority, participant->member->priority);
	hosting_speech_attach(participant);
	return true;
}

void hosting_participant_invite(struct participant *participant)
{
	const struct mcptt_system *system = participant->device->user->system;

	if (!open_media(participant, URGENCY_NORMAL)) {
		be_absent(participant, (struct failure){ .outcome.unanswered = true,
							 .reason = "no media port can be opened" });
		return;
	}
	/* It is tried all the same, but nobody waits for it. */
	if (!strcmp(system->state, "down") && participant->device->user->reply == REPLY_AWAITED) {
		participant->device->user->reply = REPLY_REFUSED;
		hosting_call_review(participant->call);
	}
	participant->state = PARTICIPANT_INVITED;
	participant->session = sip_session_new(system->peer, &events, participant);
	send_invite(participant);
}

bool hosting_participant_adopt(struct participant *participant, struct sip_inbound *inbound,
			       enum urgency urgency, struct sip_reply *reply)
{
	participant->state = PARTICIPANT_CALLING;
	if (open_media(participant, urgency))
		participant->session = sip_session_adopt(participant->device->user->system->peer,
							 inbound, &events, participant);
	else
		*reply = (struct sip_reply){ .status = 500, .why = "no media port can be opened" };
	if (participant->session)
		return true;
	hosting_participant_free(participant, NULL);
	return false;
}

/* A caller who does not know the group's state is told in the ways that late-emergency lists. */
static void tell_late(struct participant *participant, struct sip_reply *reply,
		      struct mcptt_info *info)
{
	const struct group *group = group_of(participant);
	unsigned int remedies = group->config->late_remedies;
	struct device *device = participant->device;

	if (device->told >= group->level)
		return;
	if (remedies & LATE_BY_RESPONSE) {
		info->group_state = group->level;
		reply->info = info;
		reply->resource_priority = priority_text(group);
	}
	/* It asked for the state itself, so only its Resource-Priority is wrong (6.3.3.1.8). */
	participant->to_raise = (remedies & LATE_BY_REINVITE) ||
				hosting_group_was_raised_by(group, participant->user);
	if (participant->to_raise)
		return;
	if (remedies & LATE_BY_RESPONSE)
		device->told = group->level;
	else
		hosting_notice_state(device);
}

void hosting_participant_accept(struct participant *participant, enum mcptt_warning warning)
{
	struct sip_reply reply = { .status = 200, .warning = warning };
	struct mcptt_info info = { 0 };

	if (participant->owed.emergency || participant->owed.alert)
		*(warning ? &reply.second_warning : &reply.warning) = WARNING_INFO_PENDING;
	tell_late(participant, &reply, &info);
	participant->state = PARTICIPANT_ANSWERED;
	sip_session_answer(participant->session, &reply);
	take_part(participant);
}

void hosting_participant_free(struct participant *participant, const struct sip_reply *refusal)
{
	struct group_call *call = participant->call;
	struct device *device = participant->device;

	if (participant->seat)
		floor_server_leave(participant->seat);
	if (participant->session)
		sip_session_release_with(participant->session,
					 refusal ? refusal : &(struct sip_reply){ .status = 480 });
	if (participant == call->originator) {
		call->originator = NULL;
		call->originator_left = true;
	}
	/* The device may yet take an INVITE that is on its way, and believe what that says. */
	if (participant->inviting && participant->state != PARTICIPANT_INVITED &&
	    participant->inviting_level != call->group->level) {
		hosting_notice_state(device);
		device->told = participant->inviting_level;
	}
	osmo_timer_del(&participant->release_timer);
	osmo_timer_del(&participant->failed.timer);
	llist_del(&participant->in_call);
	call->participant_count--;
	device->in_call--;
	talloc_free(participant);
	hosting_ack_note_refused(device->user);
	if (!device->in_call && device->told != call->group->level)
		hosting_notice_state(device);
	hosting_call_review(call);
}

void hosting_participant_leave(struct participant *participant, const char *reason)
{
	hosting_log(group_of(participant), LEVEL_INFO, "member.left",
		    LOG_TEXT("user", participant->user), LOG_TEXT("reason", reason));
	hosting_participant_free(participant, NULL);
}

struct participant *hosting_participant_new(struct group_call *call, struct device *device)
{
	struct participant *participant = talloc_zero(call, struct participant);

	OSMO_ASSERT(participant);
	participant->call = call;
	participant->device = device;
	participant->member = device->user->member;
	OSMO_STRLCPY_ARRAY(participant->user, device->user->uri);
	osmo_timer_setup(&participant->release_timer, hosting_floor_release_now, participant);
	osmo_timer_setup(&participant->failed.timer, on_retry_due, participant);
	llist_add_tail(&participant->in_call, &call->participants);
	call->participant_count++;
	device->in_call++;
	return participant;
}
