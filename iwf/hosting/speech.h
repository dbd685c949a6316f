/* Carries a hosted call's speech from the talker to the other participants and to the radios. */
#pragma once

#include "iwf/hosting/call.h"

/* Gives a new call its decoder. */
void hosting_speech_open(struct group_call *call);

/* Connects a participant's new bearer to the call. Floor control datagrams go to `on_floor`. */
void hosting_speech_attach(struct participant *participant, udp_receive_fn *on_floor);

/* Sends 20 ms of a radio's speech to the participants. The radios must have the floor. */
void hosting_speech_from_radios(struct group_call *call, const struct audio_frame *frame);

/* Sends on what is left of the present over, and tells the radios that it has ended. */
void hosting_speech_end_over(struct group_call *call);
