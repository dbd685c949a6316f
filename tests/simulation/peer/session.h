/*
 * The participating function's side of a pre-established session: Connect, Disconnect and their
 * repeats (TS 24.380 9.3.2). While the session carries a call, its dialog has that call's group.
 */
#pragma once

#include "tests/simulation/peer/dialogs.h"

/* What the identity of each call on a session begins with. */
#define SESSION_CALL_PREFIX "sip:call-"

/* Answers the INVITE that sets a session up. It replaces any earlier one. */
void session_accept(struct incoming *incoming);

/* The session that a REFER names, or NULL. */
struct dialog *session_named_by(const struct message *refer);

/* The session, if there is one that carries no call. */
struct dialog *session_find_idle(void);

/* Puts a call on the session. `warning` may be NULL. */
void session_connect(struct dialog *dialog, int group, const char *caller, const char *warning);

/* Ends the session's call, or with `refuses` turns a REFER down. */
void session_disconnect(struct dialog *dialog, bool refuses);

/* Ends the call that a REFER with method=BYE names, if the session still carries it. */
void session_leave(struct dialog *dialog, const struct message *refer);

void session_take_acknowledge(struct dialog *dialog, bool accepted);

/* Whether a Connect waits for its Acknowledge, so that the call is not up yet. */
bool session_is_connecting(const struct dialog *dialog);
