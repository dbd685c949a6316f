/* What sofia-sip prints: its complaints, and while a trace is on, every message. One per process.
 */
#pragma once

#include "sip/stack.h"

/* Sends the complaints here, in place of standard error. With NULL they are dropped. */
void sip_library_log_redirect(void (*output)(const char *text));

struct sip_traced {
	bool sent;
	const char *peer; /* "udp/[192.0.2.1]:5060" */
	const char *text; /* with "\n" after each line, and secrets masked */
};

/* Shows each message to `output`. NULL ends that. */
void sip_stack_trace(struct sip_stack *stack, void (*output)(const struct sip_traced *message));
