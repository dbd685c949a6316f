/*
 * The downlink carries the MCPTT side's speech, and our tones, to the radios. Each conversation
 * queues its own (downlink.c), and the channel's one transmitter takes them in turn
 * (transmitter.c).
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's downlink. */
void downlink_init(struct talkgroup *talkgroup);

/* Notes the MCPTT ID and the urgency of whoever talks now or next. */
void downlink_talker(struct talkgroup *talkgroup, const char *talker, enum urgency urgency);

/* Adds a frame to the over that is arriving. A frame of speech starts an over if there is none. */
void downlink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame,
		    enum amrwb_content content);

/* Ends the over that is arriving, and forgets its talker. `reason` is for the log, and may be NULL.
 */
void downlink_talk_ended(struct talkgroup *talkgroup, const char *reason);

/* Ends the over that is arriving, but keeps its talker, who may start another. */
void downlink_close_over(struct talkgroup *talkgroup, const char *reason);

/* Queues a tone for the radios, ahead of any speech that waits. */
void downlink_tone(struct talkgroup *talkgroup, enum tone tone);

/* Sounds the tone for a call or a state of this urgency, unless the same has just been sounded. */
void downlink_announce(struct talkgroup *talkgroup, enum urgency urgency);

/* Logs and frees the overs that are done and not on the air. */
void downlink_sweep(struct talkgroup *talkgroup);

/* Logs and drops every over, when the conversation closes. */
void downlink_close(struct talkgroup *talkgroup);

/* Readies a new channel's transmitter. */
void transmitter_init(struct channel *channel);

/* Gives the transmitter to the most urgent conversation that waits, and sends the frames that are
 * due. */
void transmitter_run(struct channel *channel);

/* Unkeys the transmitter, if it is keyed. The rest of its over stays in the queue. */
void transmitter_unkey(struct channel *channel);

/* Acknowledges a radio's alarm or code, at once if the link can, or else with the next
 * transmission. */
void transmitter_acknowledge(struct talkgroup *talkgroup, const struct link_signal *signal);
