/* A link under test, with its peer on a loopback socket and a record of its events. */
#pragma once

#include "lmr/link.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define RIG_HANG_MS 300
#define RIG_DEAF_MS 400
#define RIG_MAX_FRAMES 5000

struct rig {
	void *ctx;
	uv_loop_t loop;
	struct link_config config; /* change it before rig_open() */
	struct link *link;
	int peer;

	unsigned int keys, unkeys, clears, ups, downs, drops, lost, held_ms;
	struct link_talker talker;
	enum link_unkey unkey_reason;
	char health_reason[160];
	char drop_reason[160];
	size_t count;
	struct audio_frame heard[RIG_MAX_FRAMES];
};

extern struct rig rig;

#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)
int rig_setup(void **state);
int rig_teardown(void **state);

void rig_open(enum link_type type);

/* A socket on a free port of that loopback address. The caller closes it. */
int rig_socket(const char *host, struct osmo_sockaddr *address);

/* Waits until a datagram has reached the link, and lets the link handle it. */
void rig_deliver(void);
void rig_send(int from, const void *data, size_t length);

/* Waits for the next datagram that the link sent to its peer. */
size_t rig_receive(uint8_t *out, size_t size);
bool rig_peer_has_mail(void);

/* A USRP packet from the peer. */
void rig_usrp(uint32_t sequence, bool key, uint8_t type, const void *body, size_t length);
void rig_usrp_info(uint32_t sequence, uint32_t radio, uint32_t talkgroup);

/* An RTP packet whose payload is one octet repeated. 0x80 in `type` is the marker. */
void rig_rtp(int from, uint8_t type, uint32_t ssrc, uint16_t sequence, uint32_t timestamp,
	     uint8_t octet, size_t length);
