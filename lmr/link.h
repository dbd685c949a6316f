/*
 * A radio link: one channel's receiver and transmitter, whatever the protocol. The link reports
 * what radios send through its events, and its user keys it and gives it frames to transmit. Free
 * it with talloc, but not from its own events. Freeing it unkeys the transmitter.
 */
#pragma once

#include <uv.h>

#include "lmr/link_config.h"
#include "media/dsp/audio.h"
#include "state/urgency.h"

/* The talkgroup number of a transmission that names none. */
#define LINK_NO_TALKGROUP 0
#define LINK_ID_SIZE 12
#define LINK_NAME_SIZE 64
#define LINK_MAX_PREAMBLE 128 /* frames */

/* What keeps a radio's speech from being bridged. The link then reports its frames as silence. */
enum link_barrier {
	LINK_BARRIER_NONE,
	LINK_BARRIER_ENCRYPTED,
	LINK_BARRIER_PRIVATE,	 /* it is a private call between two radios */
	LINK_BARRIER_UNREADABLE, /* nothing has shown that it is not encrypted */
};

/* Who is talking, in either direction. */
struct link_talker {
	uint32_t talkgroup;	   /* its number, or LINK_NO_TALKGROUP */
	char radio[LINK_ID_SIZE];  /* the ID as on the radio's label; "" if unknown */
	char name[LINK_NAME_SIZE]; /* shown to the radios, on links that can do so */
	enum urgency urgency;	   /* what the transmission itself signals */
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
	struct link_talker talker; /* the radio that sent it, and on which talkgroup */
	enum link_command command; /* for LINK_SIGNAL_COMMAND */
	unsigned int status;	   /* for LINK_SIGNAL_STATUS: its number */
	bool wants_ack;		   /* the radio repeats it until it is acknowledged */
};

/* Why a radio's over has ended. */
enum link_unkey {
	LINK_UNKEY_SIGNALLED,  /* the peer, or the radio's trailing ID, said so */
	LINK_UNKEY_HANG_TIME,  /* no speech came for hang-time */
	LINK_UNKEY_NEW_TALKER, /* another radio took over */
	LINK_UNKEY_TALK_LIMIT, /* it lasted for talk-limit */
};

/* Whether the link's peer can be reached. */
enum link_health {
	LINK_HEALTH_UNKNOWN, /* the link has not yet found out */
	LINK_HEALTH_UP,
	LINK_HEALTH_DOWN,
};

/* Returns the health as the status shows it: "unknown", "up" or "down". */
const char *link_health_name(enum link_health health);

/* What a link tells its user. An over is one key_up, its audio, and one unkey. */
struct link_events {
	/*
	 * A radio has begun an over, whose first frame is held_ms old. Returns whether an over that
	 * names no talkgroup is bridged, and so stays one over if it names one later.
	 */
	bool (*key_up)(void *user, const struct link_talker *talker, unsigned int held_ms);
	/* In mid-over, the radio has become known or its urgency has risen. */
	void (*talker)(void *user, const struct link_talker *talker);
	/* Brings the over's next frame. */
	void (*audio)(void *user, const struct audio_frame *frame);
	/* The over has ended. The network lost this many of its frames. */
	void (*unkey)(void *user, enum link_unkey reason, unsigned int lost_frames);
	/* A radio talked and finished while the link transmitted or was deaf. May be NULL. */
	void (*missed)(void *user, const struct link_talker *talker);
	/* The last frames that the link transmitted may not have reached the peer. May be NULL. */
	void (*unheard)(void *user, unsigned int frames);
	/* A radio has sent a signal. It may come at any time, even while the link transmits. */
	void (*signal)(void *user, const struct link_signal *signal);
	/* The channel may have become free: ask link_is_busy(). */
	void (*clear)(void *user);
	/* The peer has become reachable, or has stopped being so. `reason` is for the log. */
	void (*health)(void *user, bool up, const char *reason);
	/* A datagram was dropped, because it was malformed or came from a stranger. */
	void (*dropped)(void *user, const struct osmo_sockaddr *from, const char *why);
};

struct link;

/*
 * Opens a link with the driver that the configuration names. Returns 0 or a negative errno. `ctx`
 * owns the link. The configuration and the events must outlive it. Nothing is sent and no event
 * comes before the loop runs, so a link can be opened and freed as a trial.
 */
int link_open(struct link **link, void *ctx, uv_loop_t *loop, const struct link_config *config,
	      const struct link_events *events, void *user);

/*
 * Makes a link that is down for good, to stand in for one that link_open() failed to open with this
 * error. It reports that error as its health. `ctx` owns it.
 */
struct link *link_open_dead(void *ctx, const struct link_config *config, int error,
			    const struct link_events *events, void *user);

/*
 * Whether the transmitter must not be keyed now: a radio is or may be keyed, or the link is not
 * ready for another transmission. Any thread may ask.
 */
bool link_is_busy(const struct link *link);

/* Whether the link has no peer to transmit to. Such a link is also busy. Any thread may ask. */
bool link_is_disconnected(const struct link *link);

/*
 * Whether the link is down because its last packet could not be sent, though there is a route. Only
 * sending again can show that the fault is over, so such a link must still be given calls. Any
 * thread may ask.
 */
bool link_needs_traffic(const struct link *link);

/* Keys the transmitter for this talker, first ending any transmission that is under way. */
void link_key(struct link *link, const struct link_talker *talker);

/*
 * Transmits a frame. The caller keeps the pace, and sends one frame every 20 ms for as long as the
 * link is keyed.
 */
void link_send(struct link *link, const struct audio_frame *frame);

/* Unkeys the transmitter, if it is keyed. */
void link_unkey(struct link *link);

/* Tells the link that the radio ID or the urgency of what it transmits has changed. */
void link_change_talker(struct link *link, const struct link_talker *talker);

/*
 * Writes the sound that the caller is to transmit ahead of speech. That is the acknowledgement of
 * `to_acknowledge` or, if that is NULL, the announcement of the talker. Returns the number of
 * frames, which is 0 if the link needs none.
 */
unsigned int link_preamble(const struct link *link, const struct link_talker *talker,
			   const struct link_signal *to_acknowledge,
			   struct audio_frame frames[LINK_MAX_PREAMBLE]);

/*
 * Acknowledges a signal without a transmission. Returns 0, or -ENOTSUP if the caller must transmit
 * the acknowledgement that link_preamble() makes.
 */
int link_acknowledge(struct link *link, const struct link_signal *signal);
