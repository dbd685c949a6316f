/* The far end of a radio link, USRP or G.711 RTP, with packets built here octet by octet. */
#pragma once

#include "tests/e2e/harness/daemon.h"
#include "tests/e2e/harness/peers/voice.h"

enum radio_protocol {
	RADIO_USRP,
	RADIO_PCMU,
	RADIO_PCMA,
};

struct radio_peer {
	enum radio_protocol protocol;
	int fd;
	struct sockaddr_in gateway;

	const struct wav_clip *saying; /* NULL while it is not talking */
	size_t said;		       /* how many frames of that it has sent */
	int64_t due_ms;		       /* when the next one leaves */
	uint32_t sequence;

	struct heard heard; /* the speech that the gateway has sent */
	/* Only with USRP: what the gateway has said of its transmissions. */
	bool keyed;
	unsigned int unkeys;
	uint32_t talker;
	uint32_t talkgroup;
};

/* Opens a peer, and adds its [link] section to the gateway. The world owns it. */
struct radio_peer *radio_peer_new(struct daemon *daemon, const char *link,
				  enum radio_protocol protocol);
/* Starts a transmission, which goes on at speaking pace while the test waits for anything. */
void radio_peer_talk(struct radio_peer *radio, uint32_t id, uint32_t talkgroup,
		     const struct wav_clip *clip);

/* Waits until the whole clip has been sent. */
void radio_peer_wait_said(struct radio_peer *radio);

/* Waits for the gateway's next unkey. Only USRP has those. */
void radio_peer_wait_unkey(struct radio_peer *radio);
