/*
 * Catches what sofia-sip prints: its complaints, and while a trace is on, every message. The
 * library has one log, so this holds for the whole process.
 */
#pragma once

#include <stdbool.h>

/* Sends sofia-sip's complaints to `output`, in place of standard error. NULL drops them. */
void sip_library_log_redirect(void (*output)(const char *text));

/* One SIP message in a trace. */
struct sip_traced {
	bool sent;	  /* we sent it; false if we received it */
	const char *peer; /* the other end, such as "udp/[192.0.2.1]:5060" */
	const char *text; /* the message, with "\n" after each line and its secrets masked */
};

/* Receives a traced message, which is valid only during the call. */
typedef void sip_trace_fn(const struct sip_traced *message);
