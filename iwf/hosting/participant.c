#include "iwf/hosting/participant.h"

#include <errno.h>

#include "iwf/hosting/ack_wait.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/floor.h"
#include "iwf/hosting/invitation.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/requests.h"
#include "iwf/hosting/speech.h"
#include "iwf/hosting/telling.h"
#include "iwf/mcptt/system.h"

static struct group *group_of(const struct participant *participant)
{
	return participant->call->group;
}

/*
 * Counts a participant that has joined as its user's acknowledgement, unless that is the caller,
 * and seats it at the floor.
 */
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

static void take_invite_answer(struct participant *participant, const struct sip_message *response)
{
	struct device *device = participant->device;

	if (response->local) {
		hosting_invitation_lost(participant, response->summary);
		return;
	}
	if (!sip_is_success(response->status)) {
		hosting_invitation_refused(participant, response);
		return;
	}
	participant->to_raise = participant->inviting_level < group_of(participant)->level;
	/* A first INVITE can tell of a state, but cannot end one. */
	if (participant->inviting_level >= device->told)
		device->told = participant->inviting_level;
	/* An INVITE for imminent peril may have arrived after the MESSAGE that told of the
	 * emergency. */
	else if (participant->inviting_level != URGENCY_NORMAL)
		hosting_notice_state_instead_of(device, participant->inviting_level);
	if (participant->inviting_level != URGENCY_NORMAL)
		hosting_notice_state_is_known(device);
	participant->state = PARTICIPANT_JOINED;
	take_part(participant);
	hosting_tell_state(participant);
}

static void on_answered(void *data, const struct sip_message *response)
{
	struct participant *participant = data;

	participant->inviting = false;
	if (participant->state == PARTICIPANT_INVITED)
		take_invite_answer(participant, response);
	else
		hosting_tell_take_answer(participant, response);
}

static void on_acknowledged(void *data)
{
	struct participant *participant = data;

	participant->state = PARTICIPANT_JOINED;
	if (participant->owed.emergency || participant->owed.alert)
		hosting_tell_promised_info(participant);
	participant->owed = (struct indicators){ 0 };
	if (participant->wants_floor)
		floor_server_receive(participant->seat,
				     &(struct floor_msg){ .type = FLOOR_REQUEST });
	participant->wants_floor = false;
	hosting_tell_state(participant);
	hosting_call_review(participant->call);
}

/* An implicit request is accepted in SDP, and granted by Floor Granted (TS 24.380 14.3.5). */
static int on_describe(void *data, const struct sip_message *offer, struct mcptt_sdp *ours,
		       const char **why)
{
	struct participant *participant = data;
	int rc = bearer_describe(participant->bearer, offer, ours, why);

	if (offer && !rc)
		participant->wants_floor = ours->floor.implicit_request =
			offer->content.sdp->floor.implicit_request;
	return rc;
}

static int on_described(void *data, const struct sip_message *answer, const char **why)
{
	return bearer_described(((struct participant *)data)->bearer, answer, why);
}

static void on_request(void *data, const struct sip_message *request, struct sip_reply *reply)
{
	hosting_requests_take_in_call(data, request, reply);
}

/*
 * Takes the end of a session. A user who hangs up stays out. A gateway is invited again, since no
 * person there decides to rejoin.
 */
static void on_ended(void *data, const char *reason)
{
	struct participant *participant = data;

	if (participant->state != PARTICIPANT_CALLING &&
	    !sip_session_was_hung_up(participant->session))
		hosting_invitation_lost(participant, reason);
	else if (participant->member->type == MEMBER_GATEWAY)
		hosting_invitation_await_over(participant, reason);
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
	.still_wanted = hosting_tell_is_wanted,
	.compose = hosting_tell_compose,
	.request = on_request,
	.acknowledged = on_acknowledged,
	.ended = on_ended,
	.focus = on_focus,
	.forgotten = hosting_invitation_lost,
};

/* Opens the participant's sockets, for a request of this urgency. Returns 0 or a negative errno. */
static int open_media(struct participant *participant, enum urgency asked)
{
	struct hosting *hosting = group_of(participant)->hosting;
	struct capacity_claim claim = hosting_call_claim(participant->call);
	int rc;

	claim.urgency = urgency_max(claim.urgency, asked);
	if (claim.talker == CAPACITY_NO_TALKER)
		claim.talker = capacity_claim_of_caller(asked).talker;
	rc = bearer_open(&participant->bearer, participant,
			 mcptt_systems_find(hosting->systems, participant->member->system), claim);
	if (rc)
		return rc;
	participant->bearer->negotiation.highest_priority = OSMO_MAX(
		participant->bearer->negotiation.highest_priority, participant->member->priority);
	hosting_speech_attach(participant, hosting_floor_take_datagram);
	return 0;
}

void hosting_participant_invite(struct participant *participant)
{
	const struct mcptt_system *system = participant->device->user->system;

	if (open_media(participant, URGENCY_NORMAL)) {
		hosting_invitation_unanswered(participant, "no media port can be opened");
		return;
	}
	/*
	 * A member whose system is down is invited all the same, but the call does not wait for it.
	 */
	if (system->health == MCPTT_SYSTEM_DOWN &&
	    participant->device->user->reply == REPLY_AWAITED) {
		participant->device->user->reply = REPLY_REFUSED;
		hosting_call_review(participant->call);
	}
	participant->state = PARTICIPANT_INVITED;
	participant->session = sip_session_new(system->peer, &events, participant);
	hosting_tell_invite(participant);
}

int hosting_participant_adopt(struct participant *participant, struct sip_inbound *inbound,
			      enum urgency urgency, struct sip_reply *reply)
{
	participant->state = PARTICIPANT_CALLING;
	if (!open_media(participant, urgency))
		participant->session = sip_session_adopt(participant->device->user->system->peer,
							 inbound, &events, participant);
	else
		*reply = (struct sip_reply){ .status = 500, .why = "no media port can be opened" };
	if (participant->session)
		return 0;
	hosting_participant_free(participant, NULL);
	return -ECONNREFUSED;
}

void hosting_participant_accept(struct participant *participant, enum mcptt_warning warning)
{
	struct sip_reply reply = { .status = 200, .warning = warning };
	struct mcptt_info info = { 0 };

	if (participant->owed.emergency || participant->owed.alert)
		*(warning ? &reply.second_warning : &reply.warning) = WARNING_INFO_PENDING;
	hosting_tell_late_caller(participant, &reply, &info);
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
	/* An outdated INVITE that the device has not accepted may have been the last word it got.
	 */
	if (participant->inviting_level != call->group->level &&
	    (participant->state == PARTICIPANT_INVITED
		     ? participant->inviting_level != URGENCY_NORMAL
		     : participant->inviting))
		hosting_notice_state_instead_of(device, participant->inviting_level);
	if (participant->stream)
		stream_close(participant->stream);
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
	hosting_tell_init(participant);
	llist_add_tail(&participant->in_call, &call->participants);
	call->participant_count++;
	device->in_call++;
	return participant;
}
