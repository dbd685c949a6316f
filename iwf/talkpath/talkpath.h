/*
 * A talkpath carries one talkgroup's speech both ways, on the worker of the talkgroup's path. The
 * uplink keeps the radios' overs until it is told to send one to the call's hub. The downlink
 * queues the hub's speech, and our tones, for the path's transmitter. Everything here is for the
 * main thread. The owner numbers the uplink's overs, and a command for one that has gone is
 * ignored.
 */
#pragma once

#include "iwf/talkpath/path.h"
#include "media/dsp/tone.h"

/* What has become of an over from the MCPTT side. */
enum talkpath_news {
	TALKPATH_ARRIVING,	  /* its first frame has come */
	TALKPATH_ARRIVED,	  /* no more frames will come */
	TALKPATH_WAITS_FOR_RADIO, /* one is keyed on the link */
	TALKPATH_WAITS_FOR_LINK,  /* that is down */
	TALKPATH_WAITS_FOR_OTHER, /* another talkgroup has the transmitter */
	TALKPATH_STARTED,	  /* it has the transmitter, for the first time */
	TALKPATH_CUT,		  /* it has reached the link's talk-limit */
	TALKPATH_FINISHED,	  /* all of it has been transmitted or dropped */
};

/* What a talkpath tells its owner. */
struct talkpath_events {
	/* The last frame of a radio's over has been sent. `finished` follows at speaking pace. */
	void (*emptied)(void *user, unsigned int number);
	/* A radio's over has ended, and has gone. The record has its counts of frames. */
	void (*finished)(void *user, unsigned int number, const struct talk_record *record);
	/* Brings news of the downlink. `other` is the talkgroup of TALKPATH_WAITS_FOR_OTHER. */
	void (*news)(void *user, enum talkpath_news news, const struct talk_record *record,
		     uint32_t other);
};

/* What the transmitter needs to know of a talkgroup, to name it and to rank it against others. */
struct talkpath_standing {
	uint32_t number;	   /* the talkgroup's, on the link */
	enum urgency level;	   /* the group's state */
	enum urgency precedence;   /* the rank that its call's Resource-Priority gives it */
	char call[TALK_CALL_SIZE]; /* the ID of its call */
};

/* When a tone is played. */
enum talkpath_when {
	TALKPATH_NEXT,	  /* ahead of any speech that waits */
	TALKPATH_AT_ONCE, /* in the middle of the over that is being transmitted, if there is one */
	TALKPATH_IF_IDLE, /* only if the downlink has nothing else */
};

struct talkpath;

/* Makes a talkpath on this path. */
struct talkpath *talkpath_new(struct path *path, const struct talkpath_standing *standing,
			      const struct talkpath_events *events, void *user);

/* Updates the talkgroup's standing. It costs nothing if that has not changed. */
void talkpath_stand(struct talkpath *talkpath, const struct talkpath_standing *standing);

/*
 * Makes an over of the speech that the path's present `key_up` or `talker` event is about. The over
 * ends when the radio unkeys.
 */
void talkpath_take(struct talkpath *talkpath, unsigned int number, enum urgency urgency,
		   int64_t began_ms);

/* Raises an over's urgency, which decides whose frames stay when the buffer is full. */
void talkpath_raise(struct talkpath *talkpath, unsigned int number, enum urgency urgency);

/* Starts to send an over to the hub, at speaking pace. */
void talkpath_send(struct talkpath *talkpath, unsigned int number);

/* Stops sending. The rest of the over is kept. */
void talkpath_hold(struct talkpath *talkpath);

/* Drops an over's speech, and what is still to come. The radios hear the tone after the unkey. */
void talkpath_discard(struct talkpath *talkpath, unsigned int number, enum tone tone);

/* Names whoever talks now or next on the MCPTT side. */
void talkpath_name_talker(struct talkpath *talkpath, const struct talker *talker);

/*
 * Ends the over that is arriving from the MCPTT side, and forgets its talker. `reason` is a
 * constant for the log, or NULL.
 */
void talkpath_end_talk(struct talkpath *talkpath, const char *reason);

/* Plays a tone to the radios. */
void talkpath_play(struct talkpath *talkpath, enum tone tone, enum talkpath_when when);

/* Stops this tone, whether it is playing or waits to. */
void talkpath_stop_tone(struct talkpath *talkpath, enum tone tone);

/* Acknowledges a radio's signal: at once if the link can, or else with the next transmission. */
void talkpath_acknowledge(struct talkpath *talkpath, const struct link_signal *signal);

/*
 * Moves the talkpath to another path, with its hub and the speech that waits. An over that it was
 * receiving ends there. It may wait for the old path's worker.
 */
void talkpath_move(struct talkpath *talkpath, struct path *path);

/*
 * Drops all the speech in both directions, for this constant reason. It waits for the worker, and
 * delivers the talkpath's last events before it returns.
 */
void talkpath_flush(struct talkpath *talkpath, const char *reason);

/* Closes the talkpath. No event follows. */
void talkpath_close(struct talkpath *talkpath);
