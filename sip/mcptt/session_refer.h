/*
 * The REFER requests by which a client joins and leaves group calls on a pre-established session
 * (TS 24.379 10.1.1.2.2.1 and 6.2.4.2). The session must be up. `priority` is asked for the
 * Resource-Priority each time that the REFER leaves, and `done` brings the final response.
 */
#pragma once

#include "sip/session.h"

/* Asks to join the call of the group that `info` names. Returns the open request. */
struct sip_query *sip_session_refer_in(struct sip_session *session, sip_priority_fn *priority,
				       const struct mcptt_info *info, sip_response_fn *done,
				       void *user);

/* Leaves the call that has this MCPTT session identity, and keeps the session. Returns likewise. */
struct sip_query *sip_session_refer_out(struct sip_session *session, sip_priority_fn *priority,
					const char *call, sip_response_fn *done, void *user);
