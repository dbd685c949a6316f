/* Writes the bridge's log lines, each with the call, the talkgroup and the link that it is about.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Returns a radio's ID as the log and the status show it: "unidentified" if it has none. */
const char *radio_label(const char *radio);

/* Returns the ID of the conversation's call, or NULL while there is none. */
const char *call_id(const struct talkgroup *talkgroup);

/* Logs an event about a conversation. `call` is the ID of the call concerned, or NULL. */
void talkgroup_write_log(const struct talkgroup *talkgroup, const char *call, enum log_level level,
			 const char *event, const struct log_field *fields, size_t count);

/* Logs an event about a conversation and its present call. */
#define talkgroup_log(talkgroup, level, event, ...) \
	talkgroup_write_log(talkgroup, call_id(talkgroup), level, event, LOG_FIELDS(__VA_ARGS__))

/* Logs that an over has begun to be sent, unless that is logged already. */
void talk_log_started(struct talkgroup *talkgroup, struct over *over);

/* Logs why an over has to wait, once for each over. */
void talk_log_waiting(struct talkgroup *talkgroup, struct over *over, const char *reason);

/* Logs why an over may not be sent, and whether its speech is kept for another try. */
void talk_log_denied(struct talkgroup *talkgroup, struct over *over, const char *reason, bool kept);

/* Logs the end of an over, and any of its speech that was dropped. */
void talk_log_finished(struct talkgroup *talkgroup, struct over *over);
