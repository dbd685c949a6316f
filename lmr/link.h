/*
 * A radio link: one receiver and one transmitter, whatever the protocol. Free it with talloc, but
 * not from its own events; that unkeys the transmitter.
 */
#pragma once

#include <uv.h>

#include "lmr/link_config.h"
#include "media/audio.h"
#include "state/urgency.h"

#define LINK_NO_TALKGROUP 0
#define LINK_ID_SIZE 12
#define LINK_NAME_SIZE 64

struct link_talker {
	uint32_t talkgroup;
	char radio[LINK_ID_SIZE];  /* as on the radio's label; "" if unknown */
	char name[LINK_NAME_SIZE]; /* towards the radios, for links that can show it */
	enum urgency urgency;
};

enum link_unkey {
	LINK_UNKEY_SIGNALLED,
	LINK_UNKEY_HANG_TIME,
	LINK_UNKEY_NEW_TALKER,
	LINK_UNKEY_TALK_LIMIT,
};

struct link_events {
	/* The first frame is held_ms old. Returns whether the transmission is bridged. */
	bool (*key_up)(void *user, const struct link_talker *talker, unsigned int held_ms);
	void (*audio)(void *user, const struct audio_frame *frame);
	void (*unkey)(void *user, enum link_unkey reason, unsigned int lost_frames);
	/* link_is_busy() has turned false. */
	void (*clear)(void *user);
	void (*health)(void *user, bool up, const char *reason);
	/* A malformed or foreign datagram. */
	void (*dropped)(void *user, const struct osmo_sockaddr *from, const char *why);
};

struct link;

/* The configuration and events must outlive the link. */
int link_open(struct link **link, void *ctx, uv_loop_t *loop, const struct link_config *config,
	      const struct link_events *events, void *user);

/* Whether a radio is, or may be, keyed. The transmitter must not be keyed meanwhile. */
bool link_is_busy(const struct link *link);

/* The caller paces the frames, and sends one every 20 ms for as long as it is keyed. */
void link_key(struct link *link, const struct link_talker *talker);
void link_send(struct link *link, const struct audio_frame *frame);
void link_unkey(struct link *link);
