/*
 * The uplink carries radios' speech to the MCPTT side. A radio cannot wait for the floor, so its
 * speech does (bridging rules 5 and 6). The bridge keeps the queue of overs and asks for the floor.
 * The talkpath keeps their frames, and sends an over when it is told to.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's uplink. */
void bridge_uplink_init(struct conversation *conversation);

/* Starts an over, and asks for the call that it needs. The link has held its speech for `held_ms`.
 */
void bridge_uplink_key_up(struct conversation *conversation, const struct link_talker *talker,
			  unsigned int held_ms);

/* Gives the over that is being received a radio ID or an urgency that came after its start. */
void bridge_uplink_talker_changed(struct conversation *conversation,
				  const struct link_talker *talker);

/* Raises the state that a radio has signalled, though its speech cannot be bridged. */
void bridge_uplink_urgency_only(struct conversation *conversation,
				const struct link_talker *talker);

/* Returns the first over that has, or may yet have, something to send; or NULL. */
struct talk *bridge_uplink_next(const struct conversation *conversation);

/* These two are the `emptied` and `finished` of struct talkpath_events. */
void bridge_uplink_emptied(void *user, unsigned int number);
void bridge_uplink_finished(void *user, unsigned int number, const struct talk_record *counts);

/* Ends the over that is being received. `lost` frames never reached us, and `reason` may be NULL.
 */
void bridge_uplink_unkey(struct conversation *conversation, const char *reason, unsigned int lost);

/* Returns whether this radio has speech waiting, and if so fills in how it asks for the floor. */
bool bridge_uplink_talker(const struct conversation *conversation, const char *radio,
			  struct leg_talker *talker);

/* Asks for the floor if speech waits, or asks anew, since the call or its priority has changed. */
void bridge_uplink_reconsider(struct conversation *conversation);

/* Asks for a new call for the speech that the ended call has left unsent. */
void bridge_uplink_call_ended(struct conversation *conversation);

/* Gives up this radio's speech, since no call can be made for it. */
void bridge_uplink_call_failed(struct conversation *conversation, const char *radio,
			       const char *reason);

/* Starts to send the waiting over, since the floor has been granted. */
void bridge_uplink_granted(struct conversation *conversation);

/* Takes the loss of the floor. Normal speech is dropped, and urgent speech asks again. */
void bridge_uplink_lost(struct conversation *conversation, enum floor_loss loss,
			const char *reason);

/* Logs that the floor request waits in the server's queue. */
void bridge_uplink_queued(struct conversation *conversation, unsigned int position);

/* Asks again at once for a floor that was denied, since it is now free. */
void bridge_uplink_floor_idle(struct conversation *conversation);

/* Logs and drops every over, of the downlink too, when the conversation closes. */
void bridge_uplink_close(struct conversation *conversation);
