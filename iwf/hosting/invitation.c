/*
 * When a device that is missing from its group's call is invited again. While the group is in an
 * emergency or imminent peril that is by the retry policy, and otherwise at the next over.
 */
#include "iwf/hosting/internal.h"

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

void hosting_invitation_init(struct device *device)
{
	osmo_timer_setup(&device->invitation.timer, on_due, device);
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

void hosting_invitation_failed(struct device *device, struct retry_outcome outcome,
			       const char *reason)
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
		clock_timer_start(&invitation->timer, wait_ms);
}

void hosting_invitation_await_over(struct device *device, const char *reason)
{
	keep_reason(device, reason);
	enter(device, INVITATION_OWED);
}

void hosting_invitation_hurry(struct device *device)
{
	uint32_t held_ms = retry_held_ms(&device->invitation.retry);

	if (device->invitation.state != INVITATION_OWED)
		return;
	if (held_ms)
		clock_timer_start(&device->invitation.timer, held_ms);
	else
		on_due(device);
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
