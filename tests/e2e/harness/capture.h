/*
 * Everything that gateways send during one test program, kept as pcap files for tshark to judge.
 * The peers feed it, so it needs no privileges.
 */
#pragma once

#include <stddef.h>

enum capture_kind {
	CAPTURE_SIP,
	CAPTURE_FLOOR,
	CAPTURE_AMRWB,
	CAPTURE_AMRWB_OCTET_ALIGNED,
	CAPTURE_G711,
	CAPTURE_USRP, /* tshark has no dissector for it */
	CAPTURE_KINDS,
};

void capture_add(enum capture_kind kind, const void *data, size_t length);
/* For a program whose traffic is too much to keep. */
void capture_stop(void);

/*
 * For a program's last test. Fails unless tshark decodes each packet as what it is, with none
 * malformed, and finds each "field=value" given. If $IWF_SCHEMAS names the folder of the 3GPP
 * schemas, every mcptt-info body must be valid too.
 */
#define assert_capture_decodes(...) capture_check((const char *const[]){ __VA_ARGS__, NULL })
void capture_check(const char *const *values);
