/* A link under test, with its peer on a loopback socket and a record of its events. */
#pragma once

#include "lmr/link.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define RIG_HANG_MS 300
#define RIG_DEAF_MS 400
#define RIG_MAX_FRAMES 5000

/* The link, its peer, and what the link has reported. */
struct rig {
	void *ctx;
	uv_loop_t loop;
	struct link_config config; /* change it before rig_open() */
	struct link *link;
	int peer; /* the peer's socket */

	/* Counts of the events, and what the last unkey and the last key-up said. */
	unsigned int keys, unkeys, clears, ups, downs, drops, lost, held_ms;
	struct link_talker talker; /* as last reported */
	enum link_unkey unkey_reason;
	char health_reason[160];
	char drop_reason[160];
	size_t count; /* of the frames in `heard` */
	struct audio_frame heard[RIG_MAX_FRAMES];
};

extern struct rig rig;

#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)
/* Prepares the configuration, the loop and the peer's socket, for RIG_TEST. */
int rig_setup(void **state);

/* Frees everything, and fails if a handle or a timer is left. */
int rig_teardown(void **state);

/* Opens the link with this protocol, and runs its first timers. */
void rig_open(enum link_type type);

/*
 * Opens a socket on a free port of that loopback address, and gives its address. The caller closes
 * it.
 */
int rig_socket(const char *host, struct osmo_sockaddr *address);

/* Waits until a datagram has reached the link, and lets the link handle it. */
void rig_deliver(void);

/* Sends a datagram to the link from that socket, and lets the link handle it. */
void rig_send(int from, const void *data, size_t length);

/* Waits for the next datagram that the link sent to its peer, and returns its length. */
size_t rig_receive(uint8_t *out, size_t size);

/* Whether a datagram is waiting at the peer. */
bool rig_peer_has_mail(void);

/* Sends the link a USRP packet from the peer. */
void rig_usrp(uint32_t sequence, bool key, uint8_t type, const void *body, size_t length);

/* Sends the link the USRP metadata that names a talker. */
void rig_usrp_info(uint32_t sequence, uint32_t radio, uint32_t talkgroup);

/*
 * Sends the link an RTP packet whose payload is one octet repeated. 0x80 in `type` is the marker.
 */
void rig_rtp(int from, uint8_t type, uint32_t ssrc, uint16_t sequence, uint32_t timestamp,
	     uint8_t octet, size_t length);
