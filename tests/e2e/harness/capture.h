/*
 * Keeps what gateways send to the test peers during one program, and has tshark and the XML schemas
 * judge it. The peers hand over each packet, so no privileges are needed. Every program that has
 * kept a packet ends with a test that calls capture_check(); the program need not list it.
 */
#pragma once

#include <stddef.h>

/* The protocol that tshark must find in a packet. */
enum capture_kind {
	CAPTURE_SIP,
	CAPTURE_FLOOR,
	CAPTURE_AMRWB,
	CAPTURE_AMRWB_OCTET_ALIGNED,
	CAPTURE_G711,
	CAPTURE_USRP, /* tshark has no dissector for it */
	CAPTURE_KINDS,
};

/* Keeps a copy of one datagram, or of one whole SIP message from a stream. */
void capture_add(enum capture_kind kind, const void *data, size_t length);

/* Keeps nothing from now on. The soak tests call it, since their traffic is too much to keep. */
void capture_stop(void);

/*
 * Fails the test unless tshark decodes each packet kept so far as its protocol, with no warning,
 * and finds each "field=value" in at least one. Every priority-state body must be valid too, and
 * so must every mcptt-info and location body if $IWF_SCHEMAS names the folder of the 3GPP schemas.
 * A program calls this in its last test only if it wants to look for values.
 */
#define assert_capture_decodes(...) capture_check((const char *const[]){ __VA_ARGS__, NULL })
void capture_check(const char *const *values);
