/* One device's SIP session in a hosted call. */
#include "iwf/hosting/internal.h"

static struct group *group_of(const struct participant *participant)
{
	return participant->call->group;
}

static const char *priority_text(const struct group *group)
{
	return group->host->config->resource_priority[group->level];
}

/* TS 24.379 6.3.3.1.2, 6.3.3.1.6, 6.3.3.1.7 and 6.3.3.1.15 */
static void on_compose(void *data, struct sip_invite *invite)
{
	struct participant *participant = data;
	const struct group *group = group_of(participant);
	struct mcptt_info info;

	invite->resource_priority = priority_text(group);
	if (invite->is_refresh)
		return;
	info = group_info_for(participant->device, participant->state == PARTICIPANT_INVITED
							   ? participant->call->caller
							   : group->changed_by);
	OSMO_STRLCPY_ARRAY(info.session_type, group->config->chat ? MCPTT_CHAT : MCPTT_PREARRANGED);
	info.indicators = group_indicators(participant->device->told, group->level);
	/* Alerts go by MESSAGE. */
	if (info.indicators.emergency == INDICATOR_TRUE)
		info.indicators.alert = INDICATOR_FALSE;
	if (participant->call->broadcast)
		info.broadcast = INDICATOR_TRUE;
	participant->inviting_level = group->level;
	invite->has_info = true;
	invite->info = info;
}

static void send_invite(struct participant *participant)
{
	participant->inviting = true;
	participant->inviting_level = group_of(participant)->level;
	sip_session_invite(participant->session);
}

/* While INVITEs cross, a device can know the state and still have a session below it. */
static bool is_behind(const struct participant *participant)
{
	enum urgency level = group_of(participant)->level;

	return participant->device->told != level ||
	       (participant->to_raise && level != URGENCY_NORMAL);
}

void participant_inform(struct participant *participant)
{
	if (participant->state == PARTICIPANT_INVITED) {
		/* It may ring for long, and may believe our INVITE or our last MESSAGE. */
		notice_state(participant->device);
		participant->device->told = participant->inviting_level;
		notice_state(participant->device);
	} else if (participant->state == PARTICIPANT_JOINED && !participant->inviting &&
		   is_behind(participant)) {
		send_invite(participant);
	}
}

static void take_part(struct participant *participant)
{
	struct user *user = participant->device->user;

	if (participant != participant->call->originator && user->reply != REPLY_ACKNOWLEDGED &&
	    (user->reply || !participant->call->originator ||
	     participant->call->originator->device->user != user))
		user->reply = REPLY_ACKNOWLEDGED;
	group_log(group_of(participant), LEVEL_DEBUG, "member.joined",
		  LOG_TEXT("user", participant->user));
	floor_seat(participant);
	group_call_review(participant->call);
}

static void be_absent(struct participant *participant, int status, const char *reason)
{
	struct user *user = participant->device->user;
	struct group_call *call = participant->call;
	/* A gateway that is affiliated for each of its radios takes one INVITE, and is busy for the
	 * rest. */
	bool is_there = status == 486 && participant->member->type == MEMBER_GATEWAY;

	if (user->required && user->reply == REPLY_AWAITED && status >= 400 && status != 401 &&
	    status != 407)
		call->last_refusal = status;
	group_log(call->group, is_there ? LEVEL_DEBUG : LEVEL_INFO, "member.absent",
		  LOG_TEXT("user", user->uri), LOG_TEXT("reason", reason));
	participant_free(participant, NULL);
	if (is_there && user->reply == REPLY_AWAITED)
		user->reply = REPLY_NOT_ASKED;
}

/*
 * It is invited to the next over, or it would miss all that is said while others keep the call up.
 * That over has begun if it left with the floor and another was waiting.
 */
static void drop_out(struct participant *participant, const char *reason, bool is_there)
{
	struct group_call *call = participant->call;
	struct device *device = participant->device;
	bool was_talking = participant == call->talking;

	if (participant->state == PARTICIPANT_INVITED)
		be_absent(participant, 480, reason);
	else
		participant_leave(participant, reason);
	device->dropped_out = call->has_drop_outs = true;
	if (is_there || (was_talking && *call->talker))
		group_call_bring_back(call);
}

/* One that has just affiliated again is known to be there, so need not wait for the next over. */
static void lose(void *data, const char *reason)
{
	struct participant *participant = data;

	drop_out(participant, reason, participant->doubted);
}

static void on_answered(void *data, const struct sip_message *response)
{
	struct participant *participant = data;
	struct device *device = participant->device;
	bool first = participant->state == PARTICIPANT_INVITED;

	participant->inviting = false;
	if (first && !sip_is_success(response->status)) {
		if (response->local)
			lose(participant, response->summary);
		else
			be_absent(participant, response->status, response->summary);
		return;
	}
	if (response->status != 491)
		participant->to_raise =
			first && participant->inviting_level < group_of(participant)->level;
	/* A first INVITE can tell of a state, but cannot end one. */
	if (sip_is_success(response->status) &&
	    (!first || participant->inviting_level >= device->told))
		device->told = participant->inviting_level;
	else if (!first && response->status != 491)
		notice_state(device);
	if (first) {
		participant->state = PARTICIPANT_JOINED;
		take_part(participant);
	}
	participant_inform(participant);
}

static bool on_still_wanted(void *data)
{
	const struct participant *participant = data;
	enum urgency level = group_of(participant)->level;

	return participant->inviting_level == level && is_behind(participant);
}

static void on_acknowledged(void *data)
{
	struct participant *participant = data;

	participant->state = PARTICIPANT_JOINED;
	if (participant->owed.emergency || participant->owed.alert)
		sip_session_send_info(participant->session,
				      &(struct mcptt_info){ .indicators = participant->owed });
	participant->owed = (struct indicators){ 0 };
	if (participant->wants_floor)
		floor_server_receive(participant->seat,
				     &(struct floor_msg){ .type = FLOOR_REQUEST });
	participant->wants_floor = false;
	participant_inform(participant);
	group_call_review(participant->call);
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
	requests_take_in_call(data, request, reply);
}

/* A gateway has nobody to decide that it leaves, or that it comes back. */
static void on_ended(void *data, const char *reason)
{
	struct participant *participant = data;

	if (participant->member->type == MEMBER_GATEWAY)
		drop_out(participant, reason, false);
	else
		participant_leave(participant, reason);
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
	struct host *host = group_of(participant)->host;
	struct capacity_claim claim = group_call_claim(participant->call);

	claim.urgency = urgency_max(claim.urgency, asked);
	if (claim.talker == CAPACITY_NO_TALKER)
		claim.talker = capacity_claim_of_caller(asked).talker;
	if (bearer_open(&participant->bearer, participant,
			mcptt_side_system(host->side, participant->member->system), claim))
		return false;
	participant->bearer->negotiation.highest_priority = OSMO_MAX(
		participant->bearer->negotiation.highest_priority, participant->member->priority);
	speech_attach(participant);
	return true;
}

void participant_invite(struct participant *participant)
{
	const struct mcptt_system *system = participant->device->user->system;

	if (!open_media(participant, URGENCY_NORMAL)) {
		be_absent(participant, 0, "no media port can be opened");
		return;
	}
	/* It is tried all the same, but nobody waits for it. */
	if (!strcmp(system->state, "down") && participant->device->user->reply == REPLY_AWAITED) {
		participant->device->user->reply = REPLY_REFUSED;
		group_call_review(participant->call);
	}
	participant->state = PARTICIPANT_INVITED;
	participant->session = sip_session_new(system->peer, &events, participant);
	send_invite(participant);
}

bool participant_adopt(struct participant *participant, struct sip_inbound *inbound,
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
	participant_free(participant, NULL);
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
	participant->to_raise =
		(remedies & LATE_BY_REINVITE) || group_was_raised_by(group, participant->user);
	if (participant->to_raise)
		return;
	if (remedies & LATE_BY_RESPONSE)
		device->told = group->level;
	else
		notice_state(device);
}

void participant_accept(struct participant *participant, enum mcptt_warning warning)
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

void participant_free(struct participant *participant, const struct sip_reply *refusal)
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
	osmo_timer_del(&participant->release_timer);
	llist_del(&participant->in_call);
	call->participant_count--;
	device->in_call--;
	talloc_free(participant);
	setup_note_refused(device->user);
	if (!device->in_call && device->told != call->group->level)
		notice_state(device);
	group_call_review(call);
}

void participant_leave(struct participant *participant, const char *reason)
{
	group_log(group_of(participant), LEVEL_INFO, "member.left",
		  LOG_TEXT("user", participant->user), LOG_TEXT("reason", reason));
	participant_free(participant, NULL);
}

struct participant *participant_new(struct group_call *call, struct device *device)
{
	struct participant *participant = talloc_zero(call, struct participant);

	OSMO_ASSERT(participant);
	participant->call = call;
	participant->device = device;
	participant->member = device->user->member;
	OSMO_STRLCPY_ARRAY(participant->user, device->user->uri);
	osmo_timer_setup(&participant->release_timer, floor_release_now, participant);
	llist_add_tail(&participant->in_call, &call->participants);
	call->participant_count++;
	device->in_call++;
	return participant;
}
