/* Writes log events with the fields that name a hosted group, its talkgroup and its call. */
#pragma once

#include "iwf/hosting/internal.h"

/* Logs an event about the group. hosting_log() takes the fields as arguments. */
void hosting_log_write(const struct group *group, enum log_level level, const char *event,
		       const struct log_field *fields, size_t count);
#define hosting_log(group, level, event, ...) \
	hosting_log_write(group, level, event, LOG_FIELDS(__VA_ARGS__))

/* Logs that a packet for one of the group's participants was dropped, within the log's limit. */
void hosting_log_dropped(const struct group *group, const struct osmo_sockaddr *from,
			 const char *why);
