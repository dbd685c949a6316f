/*
 * A radio link: one receiver and one transmitter, whatever the protocol. Free it with talloc, but
 * not from its own events; that unkeys the transmitter.
 */
#pragma once

#include <uv.h>

#include "lmr/link_config.h"
#include "media/dsp/audio.h"
#include "state/urgency.h"

#define LINK_NO_TALKGROUP 0
#define LINK_ID_SIZE 12
#define LINK_NAME_SIZE 64
#define LINK_MAX_PREAMBLE 128 /* frames */

/* What keeps a radio's speech from being bridged. Its frames are then silence. */
enum link_barrier {
	LINK_BARRIER_NONE,
	LINK_BARRIER_ENCRYPTED,
	LINK_BARRIER_PRIVATE,
	LINK_BARRIER_UNREADABLE, /* nothing has shown that it is not encrypted */
};

struct link_talker {
	uint32_t talkgroup;
	char radio[LINK_ID_SIZE];  /* as on the radio's label; "" if unknown */
	char name[LINK_NAME_SIZE]; /* towards the radios, for links that can show it */
	enum urgency urgency;
	enum link_barrier barrier;
};

enum link_signal_kind {
	LINK_SIGNAL_ALARM,   /* the emergency button */
	LINK_SIGNAL_COMMAND, /* one of the link's codes */
	LINK_SIGNAL_STATUS,  /* a status that is no code */
};

/* Something that a radio says outside its speech. */
struct link_signal {
	enum link_signal_kind kind;
	struct link_talker talker;
	enum link_command command;
	unsigned int status;
	bool wants_ack;
};

enum link_unkey {
	LINK_UNKEY_SIGNALLED,
	LINK_UNKEY_HANG_TIME,
	LINK_UNKEY_NEW_TALKER,
	LINK_UNKEY_TALK_LIMIT,
};

/* Whether the link's peer can be reached. */
enum link_health {
	LINK_HEALTH_UNKNOWN, /* the link has not yet found out */
	LINK_HEALTH_UP,
	LINK_HEALTH_DOWN,
};

/* Returns the health as the status shows it: "unknown", "up" or "down". */
const char *link_health_name(enum link_health health);

struct link_events {
	/* The first frame is held_ms old. Returns whether the transmission is bridged. */
	bool (*key_up)(void *user, const struct link_talker *talker, unsigned int held_ms);
	/* In mid-transmission: its radio has become known, or its urgency has risen. */
	void (*talker)(void *user, const struct link_talker *talker);
	void (*audio)(void *user, const struct audio_frame *frame);
	void (*unkey)(void *user, enum link_unkey reason, unsigned int lost_frames);
	/* A transmission that was no echo has ended before we could listen to it. May be NULL. */
	void (*missed)(void *user, const struct link_talker *talker);
	/* The last frames that were sent may not have reached the peer. May be NULL. */
	void (*unheard)(void *user, unsigned int frames);
	/* At any time, even while the link transmits or is deaf. */
	void (*signal)(void *user, const struct link_signal *signal);
	/* link_is_busy() may have turned false. */
	void (*clear)(void *user);
	void (*health)(void *user, bool up, const char *reason);
	/* A malformed or foreign datagram. */
	void (*dropped)(void *user, const struct osmo_sockaddr *from, const char *why);
};

struct link;

/* The configuration and events must outlive the link. */
int link_open(struct link **link, void *ctx, uv_loop_t *loop, const struct link_config *config,
	      const struct link_events *events, void *user);

/* Stands in for one that link_open() failed to open with this error. It is down for good. */
struct link *link_open_dead(void *ctx, const struct link_config *config, int error,
			    const struct link_events *events, void *user);

/*
 * Whether a radio is, or may be, keyed, or the link is not ready for another transmission. The
 * transmitter must not be keyed meanwhile.
 */
bool link_is_busy(const struct link *link);
bool link_is_disconnected(const struct link *link);

/* The caller paces the frames, and sends one every 20 ms for as long as it is keyed. */
void link_key(struct link *link, const struct link_talker *talker);
void link_send(struct link *link, const struct audio_frame *frame);
void link_unkey(struct link *link);

/* In mid-transmission: the talker's radio or urgency has changed. */
void link_change_talker(struct link *link, const struct link_talker *talker);

/*
 * Sound that the caller is to send ahead of speech: what announces the talker, or else what
 * acknowledges the signal. Returns the number of frames, which is 0 if the link needs none.
 */
unsigned int link_preamble(const struct link *link, const struct link_talker *talker,
			   const struct link_signal *to_acknowledge,
			   struct audio_frame frames[LINK_MAX_PREAMBLE]);

/* Acknowledges a signal if that takes no transmission. False: it takes link_preamble(). */
int link_acknowledge(struct link *link, const struct link_signal *signal);
