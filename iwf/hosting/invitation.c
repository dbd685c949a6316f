#include "iwf/hosting/invitation.h"

#include "iwf/hosting/call.h"
#include "iwf/hosting/debt.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/participant.h"

static bool is_urgent(const struct device *device)
{
	return device->user->group->level != URGENCY_NORMAL;
}

static void enter(struct device *device, enum invitation_state state)
{
	struct group_call *call = device->user->group->call;
	struct invitation *invitation = &device->invitation;

	if (call)
		call->missing +=
			(state == INVITATION_OWED) - (invitation->state == INVITATION_OWED);
	invitation->state = state;
	osmo_timer_del(&invitation->timer);
}

static void keep_reason(struct device *device, const char *reason)
{
	talloc_free(device->invitation.failure);
	device->invitation.failure = talloc_strdup(device, reason);
}

static void on_due(void *data)
{
	struct device *device = data;

	hosting_call_invite(device->user->group->call, device);
}

static void try_again_in(struct device *device, uint32_t wait_ms)
{
	osmo_timer_del(&device->invitation.timer);
	osmo_timer_setup(&device->invitation.timer, on_due, device);
	clock_timer_start(&device->invitation.timer, wait_ms);
}

void hosting_invitation_taken_up(struct device *device)
{
	enter(device, INVITATION_NONE);
}

void hosting_invitation_forget(struct device *device)
{
	enter(device, INVITATION_NONE);
	device->invitation.retry = (struct retry){ 0 };
	TALLOC_FREE(device->invitation.failure);
}

/* Notes that the device's INVITE or session has failed, and plans the next try if there is one. */
static void plan_next_try(struct device *device, struct retry_outcome outcome, const char *reason)
{
	struct invitation *invitation = &device->invitation;
	uint32_t wait_ms;

	keep_reason(device, reason);
	if (retry_judge(outcome) == RETRY_FINAL) {
		enter(device, INVITATION_REFUSED);
		return;
	}
	enter(device, INVITATION_OWED);
	wait_ms = retry_urgent_wait_ms(&invitation->retry, outcome);
	if (is_urgent(device))
		try_again_in(device, wait_ms);
}

void hosting_invitation_hurry(struct device *device)
{
	uint32_t held_ms = retry_held_ms(&device->invitation.retry);

	if (device->invitation.state != INVITATION_OWED)
		return;
	if (held_ms)
		try_again_in(device, held_ms);
	else
		on_due(device);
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
		plan_next_try(device,
			      failure.declined ? (struct retry_outcome){ .status = 603 }
					       : failure.outcome,
			      failure.reason);
	/* An urgent call is not abandoned for a "not now" while there is time to try again. */
	if (was_awaited && call->phase != PHASE_PROCEEDING && call->group->config->ack.abandon &&
	    !failure.outcome.unanswered && osmo_timer_pending(&device->invitation.timer))
		user->reply = REPLY_AWAITED;
}

void hosting_invitation_refused(struct participant *participant, const struct sip_message *response)
{
	bool is_busy_gateway =
		response->status == 486 && participant->member->type == MEMBER_GATEWAY;

	be_absent(participant,
		  (struct failure){ .outcome = sip_message_outcome(response),
				    .reason = response->summary,
				    .declined = sip_message_has_warning(response, WARNING_DECLINED),
				    .is_in_already = is_busy_gateway &&
						     !sip_message_has_warning(
							     response, WARNING_TOO_MANY_CALLS) });
}

void hosting_invitation_unanswered(struct participant *participant, const char *reason)
{
	be_absent(participant, (struct failure){ .outcome.unanswered = true, .reason = reason });
}

/* Ends a participant whose device is to come back: by the retry policy, or at the next over. */
static void leave_to_return(struct participant *participant, const char *reason, bool is_lost)
{
	struct group_call *call = participant->call;
	struct device *device = participant->device;
	bool was_talking = participant == call->talking;

	hosting_participant_leave(participant, reason);
	if (device->in_call)
		return;
	if (is_lost) {
		plan_next_try(device, (struct retry_outcome){ .unanswered = true }, reason);
	} else {
		keep_reason(device, reason);
		enter(device, INVITATION_OWED);
	}
	/* If it left with the floor and another was waiting, the next over has already begun. */
	if (was_talking && *call->talker)
		hosting_invitation_hurry(device);
}

void hosting_invitation_await_over(struct participant *participant, const char *reason)
{
	leave_to_return(participant, reason, false);
}

void hosting_invitation_lost(void *data, const char *reason)
{
	struct participant *participant = data;
	struct device *device = participant->device;
	bool has_just_affiliated = participant->probed;

	if (participant->state == PARTICIPANT_INVITED)
		hosting_invitation_unanswered(participant, reason);
	else
		leave_to_return(participant, reason, true);
	if (has_just_affiliated)
		hosting_invitation_hurry(device);
}

void hosting_invitation_visit(const struct device *device, hosting_debt_fn *visit, void *user)
{
	const struct invitation *invitation = &device->invitation;

	if (invitation->failure && is_urgent(device))
		visit(user, &(struct debt){ .device = device,
					    .of = "invitation",
					    .refused = invitation->state == INVITATION_REFUSED,
					    .reason = invitation->failure });
}
