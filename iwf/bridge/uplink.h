/*
 * The uplink carries radios' speech to the MCPTT side. A radio cannot wait for the floor, so its
 * speech does, in a queue of overs (bridging rules 5 and 6).
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's uplink. */
void uplink_init(struct talkgroup *talkgroup);

/* Starts an over, and asks for the call that it needs. The link has held its speech for `held_ms`.
 */
void uplink_key_up(struct talkgroup *talkgroup, const struct link_talker *talker,
		   unsigned int held_ms);

/* Gives the over that is being received a radio ID or an urgency that came after its start. */
void uplink_talker_changed(struct talkgroup *talkgroup, const struct link_talker *talker);

/* Raises the state that a radio has signalled, though its speech cannot be bridged. */
void uplink_urgency_only(struct talkgroup *talkgroup, const struct link_talker *talker);

/* Adds a frame to the over that is being received. */
void uplink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame);

/* Ends the over that is being received. `lost` frames never reached us, and `reason` may be NULL.
 */
void uplink_unkey(struct talkgroup *talkgroup, const char *reason, unsigned int lost);

/* Returns whether this radio has speech waiting, and if so fills in how it asks for the floor. */
bool uplink_talker(const struct talkgroup *talkgroup, const char *radio, struct leg_talker *talker);

/* Asks for the floor if speech waits, or asks anew, since the call or its priority has changed. */
void uplink_reconsider(struct talkgroup *talkgroup);

/* Asks for a new call for the speech that the ended call has left unsent. */
void uplink_call_ended(struct talkgroup *talkgroup);

/* Gives up this radio's speech, since no call can be made for it. */
void uplink_call_failed(struct talkgroup *talkgroup, const char *radio, const char *reason);

/* Starts to send the waiting over, since the floor has been granted. */
void uplink_granted(struct talkgroup *talkgroup);

/* Takes the loss of the floor. Normal speech is dropped, and urgent speech asks again. */
void uplink_lost(struct talkgroup *talkgroup, enum floor_loss loss, const char *reason);

/* Logs that the floor request waits in the server's queue. */
void uplink_queued(struct talkgroup *talkgroup, unsigned int position);

/* Asks again at once for a floor that was denied, since it is now free. */
void uplink_floor_idle(struct talkgroup *talkgroup);

/* Logs and drops every over, when the conversation closes. */
void uplink_close(struct talkgroup *talkgroup);
