/*
 * Tells the radios, once in a call, that the call went ahead without some of the group's users
 * (TS 22.179 6.2.1.1). It only reports to the bridge, and never acts on the call.
 */
#pragma once

#include "sip/mcptt/body/info.h"
#include "state/clock.h"

struct sip_leg;

/* What one call has learnt of who is missing. The call stops the timer when it closes. */
struct sip_absence {
	enum {
		ABSENCE_UNKNOWN,
		ABSENCE_ONLY_OURS, /* all who are listed as missing are the gateway's own */
		ABSENCE_TOLD,	   /* the radios have been told */
	} state;
	struct osmo_timer_list wait; /* for a list of users to follow Warning 111 */
};

/* Prepares the leg's new call. */
void sip_absence_init(struct sip_leg *leg);

/* Takes the list of missing users from an mcptt-info body of the call, which may be NULL. */
void sip_absence_take_list(struct sip_leg *leg, const struct mcptt_info *info);

/* Takes Warning 111, which names nobody. The radios are told unless a list follows soon. */
void sip_absence_take_warning(struct sip_leg *leg);
