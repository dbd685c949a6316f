/*
 * The downlink carries the MCPTT side's speech, and our tones, to the radios. Each conversation
 * queues its own (downlink.c), and the channel's one transmitter takes them in turn
 * (transmitter.c).
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's downlink. */
void bridge_downlink_init(struct conversation *conversation);

/* Notes the MCPTT ID and the urgency of whoever talks now or next. */
void bridge_downlink_talker(struct conversation *conversation, const char *talker,
			    enum urgency urgency);

/* Adds a frame to the over that is arriving. A frame of speech starts an over if there is none. */
void bridge_downlink_audio(struct conversation *conversation, const struct audio_frame *frame,
			   enum amrwb_content content);

/* Ends the over that is arriving, and forgets its talker. `reason` is for the log, and may be NULL.
 */
void bridge_downlink_talk_ended(struct conversation *conversation, const char *reason);

/* Ends the over that is arriving, but keeps its talker, who may start another. */
void bridge_downlink_close_over(struct conversation *conversation, const char *reason);

/* Queues a tone for the radios, ahead of any speech that waits. */
void bridge_downlink_tone(struct conversation *conversation, enum tone tone);

/* Sounds the tone for a call or a state of this urgency, unless the same has just been sounded. */
void bridge_downlink_announce(struct conversation *conversation, enum urgency urgency);

/* Logs and frees the overs that are done and not on the air. */
void bridge_downlink_sweep(struct conversation *conversation);

/* Logs and drops every over, when the conversation closes. */
void bridge_downlink_close(struct conversation *conversation);

/* Readies a new channel's transmitter. */
void bridge_transmitter_init(struct channel *channel);

/* Gives the transmitter to the most urgent conversation that waits, and sends the frames that are
 * due. */
void bridge_transmitter_run(struct channel *channel);

/* Unkeys the transmitter, if it is keyed. The rest of its over stays in the queue. */
void bridge_transmitter_unkey(struct channel *channel);

/* Acknowledges a radio's alarm or code, at once if the link can, or else with the next
 * transmission. */
void bridge_transmitter_acknowledge(struct conversation *conversation,
				    const struct link_signal *signal);
