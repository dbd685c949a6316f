/*
 * A notice is a MESSAGE that tells one device of the group's state or of an alert, or that confirms
 * a MESSAGE of its own. Each is sent under the retry policy until it is accepted or finally
 * refused.
 */
#pragma once

#include "iwf/hosting/debt.h"
#include "iwf/hosting/roster.h"

/* The most cancels of alerts that wait for one device. */
#define HOSTING_MAX_CANCELS 250

/* Prepares a new device, and lets go of one that is being freed. */
void hosting_notices_init(struct device *device);
void hosting_notices_close(struct device *device);

/* Tells the device the group's state, as that is when the MESSAGE leaves, and updates `told`. */
void hosting_notice_state(struct device *device);

/* The same, for a device that may believe this other state as well as the one that it was told. */
void hosting_notice_state_instead_of(struct device *device, enum urgency believed);

/* Notes that the device has learnt the state in its call, so an earlier refusal no longer shows. */
void hosting_notice_state_is_known(struct device *device);

/* Tells the device that an alert stands, or that the user `by` has cancelled it. */
void hosting_notice_alert(struct device *device, const struct group_alert *alert, bool stands,
			  const char *by);

/* Notes that the device itself raised or cancelled the alert, so any older word is not sent. */
void hosting_notice_alert_is_known(struct device *device, const struct group_alert *alert,
				   bool stands, const char *by);

/*
 * Confirms a MESSAGE that had these indicators, once its effect is on disk. `alert_user` is the
 * user whose alert it spoke of.
 */
void hosting_notice_receipt(const struct sender *sender, const char *alert_user,
			    struct indicators said);

/* Sends again what the device had finally refused, since it has affiliated anew. */
void hosting_notices_offer_again(struct device *device);

/*
 * Gives up the MESSAGEs that are on their way, and sends all again: the device's system is going.
 */
void hosting_notices_start_over(struct device *device);

/* Shows `visit` each notice that is still owed, or was refused. */
void hosting_notices_visit(const struct device *device, hosting_debt_fn *visit, void *user);
