/*
 * The objects of the media path. Each has a part that only the main thread touches, and a part that
 * only its worker does. The worker's functions are declared here, and call one another thus:
 *
 *   path.c (the receiver) -> uplink.c -> hub.c -> stream.c           radios to MCPTT
 *   stream.c -> hub.c -> downlink.c <-> transmitter.c                MCPTT to radios
 *
 * talkpath.c holds the commands to a talkpath. over.c calls nothing else in the folder.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "iwf/talkpath/hub.h"
#include "iwf/talkpath/over.h"
#include "media/amrwb/codec.h"
#include "media/amrwb/receiver.h"
#include "media/amrwb/sender.h"
#include "media/rtp/pacer.h"
#include "state/clock.h"

#define TRANSMITTER_MAX_ACKS 16

/* A path's one transmitter. */
struct transmitter {
	struct llist_head waiting;    /* the talkpaths whose downlink holds something */
	struct talkpath *owner;	      /* the one that has the transmitter, or NULL */
	struct over *over;	      /* what that one is sending */
	struct link_talker announced; /* the talker that the link has been told of, for that over */
	struct pacer pacer;
	unsigned int lead_in_frames; /* the frames of silence that are still to go first */
	/* A data burst ahead of the speech. It has room for LINK_MAX_PREAMBLE frames. */
	struct audio_frame *preamble;
	unsigned int preamble_sent;
	unsigned int preamble_count;
	struct link_signal acks[TRANSMITTER_MAX_ACKS]; /* the signals that wait for an answer */
	unsigned int ack_count;
	bool filling; /* the last frame was silence that stood in for late speech */
	int64_t keyed_ms;
	int64_t speech_sent_ms;
	struct osmo_timer_list timer;
};

struct path {
	struct worker_object base;
	struct talk_limits limits; /* constant */

	/* The main thread's. */
	const struct path_events *events;
	void *user;
	bool has_link;
	const struct link *opened; /* `link`, once the worker has opened it */
	unsigned int question;	   /* the number of the event that is being delivered */

	/* Either thread's. */
	atomic_bool bridges_unnamed;
	atomic_bool transmitting;
	atomic_uint drops_in_flight; /* `dropped` events that are not yet delivered */
	atomic_uint drops_untold;    /* datagrams that were dropped with no event */

	/* The worker's. */
	struct link_config config;
	struct link *link; /* or NULL */
	int open_error;
	bool link_is_down;
	bool radio_keyed;
	/*
	 * Each `key_up` or `talker` event asks the main thread whose the speech is. Until that has
	 * answered, the frames are kept here, in an over with the question's number.
	 */
	struct over_queue unclaimed;
	unsigned int questions;
	struct llist_head receiving; /* the talkpaths that the keyed radio's speech goes to */
	struct transmitter transmitter;
};

/* Where an uplink's frames go: a hub, or a test's stand-in for one. */
struct uplink_sink {
	void (*audio)(void *user, const struct audio_frame *frame);
	void (*end)(void *user); /* the over has been sent to its end */
	void *user;
};

/* The radios' speech on its way to the hub. */
struct talkpath_uplink {
	struct over_queue queue;
	struct over *receiving;	   /* the over whose radio is talking now, or NULL */
	struct llist_head in_path; /* in the path's `receiving`, while there is one */
	struct over *sending;	   /* the over that has the floor, or NULL */
	struct uplink_sink sink;   /* all NULL while there is no hub */
	struct pacer pacer;
	struct osmo_timer_list timer;
};

/* The hub's speech, and our tones, on their way to the radios. */
struct talkpath_downlink {
	struct over_queue queue;
	struct over *arriving; /* the over whose talker is talking now, or NULL */
	struct llist_head
		in_path;       /* in the transmitter's `waiting`, while the queue has anything */
	struct talker *talker; /* whoever talks now or next, or NULL */
};

struct talkpath {
	struct worker_object base;

	/* The main thread's. */
	const struct talkpath_events *events;
	void *user;
	struct path *home; /* the path that it was last put on */
	struct hub *hub;   /* the hub that is joined to it, or NULL */
	struct talkpath_standing told;
	bool used; /* it may hold speech, since it has been sent a command for that */

	/* The main thread clears it ahead of its command to hold, so no frame follows a revoke. */
	atomic_bool has_floor;

	/* The worker's. */
	struct path *path; /* NULL while it moves */
	struct talkpath_standing standing;
	struct talkpath_uplink uplink;
	struct talkpath_downlink downlink;
};

struct hub {
	struct worker_object base;
	enum hub_kind kind; /* constant */

	/* The main thread's. */
	hub_radios_fn *radios_began;
	void *user;
	struct talkpath *joined; /* or NULL */
	struct llist_head open_streams;

	/* Either thread's: how many commands are on their way that add a listener. */
	atomic_uint listeners_coming;

	/* The worker writes these, and the main thread reads them. */
	_Atomic int64_t received_ms;
	_Atomic int64_t sent_ms;

	/* The worker's. */
	struct talkpath *talkpath; /* or NULL */
	struct llist_head streams;
	struct amrwb_receiver *receiver;	     /* decodes the talker's stream */
	struct amrwb_encoder *encoders[AMRWB_MODES]; /* for the present over, made when needed */
	bool radios_told; /* `radios_began` has been sent for the present over */
};

struct stream {
	struct worker_object base;
	struct hub *hub; /* this and the next are constant */
	struct udp_loan *loan;

	/* The main thread's. */
	const struct stream_events *events;
	void *user;
	struct llist_head in_open;
	struct stream_settings told;

	/* Either thread's. */
	atomic_uint drops_untold; /* faulty packets for which `held` had no room */

	/* The worker's. */
	struct llist_head in_hub;
	struct stream_settings settings;
	struct udp_socket *socket; /* NULL while it moves */
	struct amrwb_sender *sender;
	struct llist_head held; /* the packets that wait for the main thread's word */
	unsigned int held_count;
	unsigned int held_total; /* it numbers them */
	bool began_told;	 /* `began` has been sent for the present over */
	bool transcoded;	 /* it cannot take the present over's frames as they are */
};

/* Readies a new talkpath's uplink. */
void uplink_init(struct talkpath *talkpath, struct talk_limits limits);

/* Starts an over with the frames that the path has kept for this question. */
void uplink_take(struct talkpath *talkpath, unsigned int question, unsigned int number,
		 enum urgency urgency, int64_t began_ms);

/* Adds a frame to the over that is being received. */
void uplink_put(struct talkpath *talkpath, const struct audio_frame *frame);

/* Ends the over that is being received, if there is one. */
void uplink_stop_receiving(struct talkpath *talkpath);

/* Starts to send this over, or stops sending if `over` is NULL. */
void uplink_send(struct talkpath *talkpath, struct over *over);

/* Sends the frames that are due, and reports and frees the overs that are done. */
void uplink_run(void *data);

/* Reports and frees every over. */
void uplink_flush(struct talkpath *talkpath);

/* Readies a new talkpath's downlink. */
void downlink_init(struct talkpath *talkpath, struct talk_limits limits);

/* Sends the main thread news of an over. */
void downlink_report(struct talkpath *talkpath, enum talkpath_news news, const struct over *over);

/* Notes whoever talks now or next, or forgets them if that is NULL. */
void downlink_name_talker(struct talkpath *talkpath, const struct talker *talker);

/* Adds a frame to the over that is arriving. A frame of speech starts an over if there is none. */
void downlink_put(struct talkpath *talkpath, const struct audio_frame *frame,
		  enum amrwb_content content);

/* Ends the over that is arriving, but keeps its talker, who may start another. */
void downlink_close_over(struct talkpath *talkpath, const char *reason);

/* Queues a tone for the radios, ahead of any speech that waits. */
void downlink_queue_tone(struct talkpath *talkpath, enum tone tone);

/* Reports and frees the overs that are done and not on the air. */
void downlink_sweep(struct talkpath *talkpath);

/* Sweeps the downlink, and has the transmitter see to what is left. */
void downlink_run(void *data);

/* Reports and frees every over. The talkpath must have left its path. */
void downlink_flush(struct talkpath *talkpath, const char *reason);

/* Readies a new path's transmitter. */
void transmitter_init(struct path *path);

/* Gives the transmitter to the most urgent talkpath that waits, and sends the frames that are due.
 */
void transmitter_run(void *data);

/* Does that later in this round, for a caller that may be inside one of the link's events. */
void transmitter_run_soon(struct path *path);

/* Unkeys the transmitter, if it is keyed. The rest of its over stays in the queue. */
void transmitter_unkey(struct path *path);

/* Does the work of talkpath_acknowledge(). */
void transmitter_acknowledge(struct talkpath *talkpath, const struct link_signal *signal);

/* Takes a packet that has come through a stream's gate. */
void hub_take(struct stream *source, const struct rtp_packet *packet,
	      const struct amrwb_payload *payload);

/* Starts to receive on the stream's socket, or stops, when the stream moves between workers. */
void stream_watch(struct stream *stream, bool watch);

/* Starts or stops all that ties a hub to its worker's loop: its sockets and its timers. */
void hub_watch(struct hub *hub, bool watch);

/* Gives a hub that is not watched, and its streams, another worker. It is for the main thread. */
void hub_set_worker(struct hub *hub, struct worker *worker);
