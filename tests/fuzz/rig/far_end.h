/*
 * The far end of the gateway's SIP port. It fills in what mutation could never guess, in lines of
 * a message that start with `$`:
 *
 *   $via            a Via with a new branch
 *   $same-via       the Via of our latest INVITE
 *   $answer METHOD  the Via, From, To, Call-ID and CSeq of a response to the latest such request
 *   $dialog METHOD  the From, To and Call-ID of a request in the dialog that the method last used
 *   $length         the Content-Length
 *
 * A bare line feed becomes CRLF.
 */
#pragma once

#include "tests/fuzz/rig/fuzz.h"

struct far_end;

/* Free it with talloc. */
struct far_end *far_end_new(void *ctx, const char *host);

void far_end_send(struct far_end *peer, struct bytes message, bool over_tcp);

/* Reads what the gateway has sent, and asserts that it is well formed. */
void far_end_listen(struct far_end *peer);

/* To the port of this kind of media in the gateway's latest SDP: "audio" or "application". */
void far_end_send_media(struct far_end *peer, const char *kind, const void *data, size_t length);
void far_end_send_radio(struct far_end *peer, const void *data, size_t length);
