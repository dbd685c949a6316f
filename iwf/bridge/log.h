/* Writes the bridge's log lines, each with the call, the talkgroup and the link that it is about.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Returns a radio's ID as the log and the status show it: "unidentified" if it has none. */
const char *bridge_radio_label(const char *radio);

/* Returns the ID of the conversation's call, or NULL while there is none. */
const char *bridge_call_id(const struct conversation *conversation);

/* Logs an event about a conversation. `call` is the ID of the call concerned, or NULL. */
void bridge_write_log(const struct conversation *conversation, const char *call,
		      enum log_level level, const char *event, const struct log_field *fields,
		      size_t count);

/* Logs an event about a conversation and its present call. */
#define bridge_log(conversation, level, event, ...)                                \
	bridge_write_log(conversation, bridge_call_id(conversation), level, event, \
			 LOG_FIELDS(__VA_ARGS__))

/* Which way an over goes. */
enum talk_way {
	TALK_FROM_RADIO,
	TALK_TO_RADIOS,
};

/* Logs that an over has begun to be sent. */
void bridge_log_talk_started(struct conversation *conversation, enum talk_way way,
			     const struct talk_record *talk);

/* Logs why an over has to wait. */
void bridge_log_talk_waiting(struct conversation *conversation, enum talk_way way,
			     const struct talk_record *talk, const char *reason);

/* Logs why an over may not be sent, and whether its speech is kept for another try. */
void bridge_log_talk_denied(struct conversation *conversation, enum talk_way way,
			    const struct talk_record *talk, const char *reason, bool kept);

/* Logs the end of an over, and any of its speech that was dropped. */
void bridge_log_talk_finished(struct conversation *conversation, enum talk_way way,
			      const struct talk_record *talk);
