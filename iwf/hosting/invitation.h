/*
 * Decides when a device that is missing from its group's call is invited again. While the group is
 * in an emergency or imminent peril that is by the retry policy, and otherwise at the next over.
 */
#pragma once

#include "iwf/hosting/debt.h"

enum invitation_state {
	/* The device is in the call, is being invited, or has chosen to stay out. */
	INVITATION_NONE,
	INVITATION_OWED,
	INVITATION_REFUSED, /* finally */
};

/* One device's invitation to the present call. It starts as all zeros. */
struct invitation {
	enum invitation_state state;
	char *failure; /* why the device is missing, until it is in the call; or NULL */
	struct retry retry;
	struct osmo_timer_list timer; /* until the next try; without it, that is at the next over */
};

/*
 * Each of these four frees a participant, and decides whether and when its device is invited again.
 */

/* Its first INVITE has drawn this refusal. */
void hosting_invitation_refused(struct participant *participant,
				const struct sip_message *response);

/* Its first INVITE could not be sent, or has drawn no answer. */
void hosting_invitation_unanswered(struct participant *participant, const char *reason);

/*
 * Its session has failed. A device that has just affiliated again is invited at once. `data` is the
 * participant.
 */
void hosting_invitation_lost(void *data, const char *reason);

/* It has hung up, but is to be invited at the next over. */
void hosting_invitation_await_over(struct participant *participant, const char *reason);

/* Invites the device now if it is owed that, or else as soon as its Retry-After allows. */
void hosting_invitation_hurry(struct device *device);

/* Notes that an INVITE is about to go to the device. The back-off is kept, in case that fails. */
void hosting_invitation_taken_up(struct device *device);

/* Clears all of it, since the device is in the call or is no longer to be. */
void hosting_invitation_forget(struct device *device);

/* Shows `visit` the invitation, if the call is urgent and it has failed. */
void hosting_invitation_visit(const struct device *device, hosting_debt_fn *visit, void *user);
