/*
 * The bridge's part in carrying the MCPTT side's speech, and our tones, to the radios. It names the
 * talkers, asks for the tones and writes the log. The talkpath queues and transmits them.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Returns what the transmitter needs to know of the conversation, as that stands now. */
struct talkpath_standing bridge_downlink_standing(const struct conversation *conversation);

/* Tells the talkpath of any change in the group's state, the call's rank or the row. */
void bridge_downlink_update(struct conversation *conversation);

/* Notes the MCPTT ID and the urgency of whoever talks now or next. */
void bridge_downlink_talker(struct conversation *conversation, const char *talker,
			    enum urgency urgency);

/*
 * Ends the over that is arriving, and forgets its talker. `reason` is a constant for the log, or
 * NULL.
 */
void bridge_downlink_talk_ended(struct conversation *conversation, const char *reason);

/* Queues a tone for the radios, ahead of any speech that waits. */
void bridge_downlink_tone(struct conversation *conversation, enum tone tone);

/* Sounds the tone for a call or a state of this urgency, unless the same has just been sounded. */
void bridge_downlink_announce(struct conversation *conversation, enum urgency urgency);

/* Takes the talkpath's news of an over. It is the `news` of struct talkpath_events. */
void bridge_downlink_take_news(void *user, enum talkpath_news news, const struct talk_record *talk,
			       uint32_t other);
