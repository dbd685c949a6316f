/*
 * Says whose speech a hosted call's hub passes on, and to whom. The hub itself carries it, on a
 * worker, from the talker to the other participants and to the radios.
 */
#pragma once

#include "iwf/hosting/call.h"

/* Gives a new call its hub. */
void hosting_speech_open(struct group_call *call);

/* Gives a participant's new bearer a stream in the hub. Floor control datagrams go to `on_floor`.
 */
void hosting_speech_attach(struct participant *participant, udp_receive_fn *on_floor);

/* Tells a participant's stream whether it now talks or listens, and what SDP has agreed. */
void hosting_speech_update(struct participant *participant);

/*
 * Ends the present over, and passes on the speech of `next` from now on. NULL stands for the radios
 * or for nobody.
 */
void hosting_speech_change_talker(struct group_call *call, struct participant *next);

/* Returns when speech was last passed on. */
int64_t hosting_speech_last_ms(const struct group_call *call);
