/*
 * The answers that the bridge awaits for its radios' alerts and cancels on a hosted group. An alert
 * counts as accepted once one member's system has accepted it.
 */
#pragma once

#include "iwf/hosting/group.h"

struct radio_alert;

/* Starts to wait. `answered` is called once, unless what this returns is freed before that. */
struct radio_alert *hosting_radio_alert_new(struct group *group, const struct leg_alert *alert,
					    leg_answer_fn *answered, void *user);

/* Sets the answer that is given after `wait_ms`, in place of any other. `cause` is a constant. */
void hosting_radio_alert_answer(struct radio_alert *pending, uint32_t wait_ms, int status,
				const char *cause);

/* Answers the alert of this user with success, if it waits: a member's system has accepted it. */
void hosting_radio_alert_delivered(struct group *group, const char *user);
