/*
 * The objects that the files of the bridge share. A conversation is one bridged talkgroup at run
 * time. It has a call, a queue of requests, an uplink (radios to MCPTT) and a downlink (MCPTT to
 * radios). A channel is one link, which the conversations on it share.
 *
 * Calls run down this list, but for the third line, whose files call one another:
 *
 *   bridge.c, reload.c, status.c           own and read the whole bridge
 *   conversation.c, channel.c, signals.c      take the events of the leg and of the link; persist.c
 *   requests.h, call.h, uplink.h           decide: a request starts a call, and speech needs both
 *   downlink.h                             queues speech and tones, and drives the transmitter
 *   log.h, over.h                          call nothing else in the bridge
 *
 * An event may not end the call or free the object that reports it. So a handler that wants that
 * starts a timer of 0 ms, and the work is done later in the same turn of the loop.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/bridge/bridge.h"
#include "iwf/bridge/over.h"
#include "media/rtp/pacer.h"
#include "state/clock.h"

struct bridge {
	const struct config *config;
	struct bridge_sides sides;
	struct priority_domain domain;	     /* shares each radio's MES among its talkgroups */
	struct channel **channels;	     /* in the order of the configuration's links */
	struct conversation **conversations; /* in the order of the configuration's talkgroups */
	uint32_t run_id;		     /* with calls_made, it makes a call's ID for the log */
	unsigned int calls_made;
	struct store *store;
	struct alerts *alerts;
	bool running; /* false at start, at stop and during a reload, when nothing may be
			 transmitted */
	const char *closing_reason; /* what the log says of the calls and overs that closing ends */
};

enum call_state {
	CALL_IDLE,
	CALL_SETTING_UP, /* our INVITE awaits its answer */
	CALL_RINGING,	 /* the MCPTT side's call waits for a radio or an operator */
	CALL_UP,
	CALL_ENDING, /* the leg's call is gone, and the conversation is being told */
};

/* A conversation's MCPTT call. */
struct call {
	enum call_state state;
	char id[CALL_ID_SIZE]; /* its name in the log; it stays after the call has ended */
	struct capacity_call slot;
	bool incoming; /* the MCPTT side started it */
	bool broadcast;
	enum urgency level;	   /* the Resource-Priority level of our INVITE */
	enum urgency precedence;   /* the rank that the MCPTT side's Resource-Priority gives it */
	char radio[RADIO_ID_SIZE]; /* the radio that started it */
	int64_t began_ms;
	const char *leave_reason;	    /* set once it is to be left as soon as that is safe */
	struct osmo_timer_list leave_timer; /* for that, and for idle-time */
	uint32_t rejoin_ms;		    /* the next wait before a chat group is joined again */
	struct osmo_timer_list rejoin_timer;
	bool has_rung; /* the ring tone has been queued for this call */
	struct osmo_timer_list ring_timer;
};

/* A conversation's requests (request.h). */
struct requests {
	struct llist_head waiting; /* for their first or next try, the most urgent first */
	struct request *open;	   /* the one whose try awaits its answer, or NULL */
	struct llist_head refused; /* raises and cancels that failed for good, the latest first */
	struct osmo_timer_list timer;
};

/* What a conversation remembers of its link's health (link_watch.c). */
struct link_watch {
	bool was_down;
	struct osmo_timer_list grace; /* it runs while speech goes to a link that is down */
	int64_t rejoin_until_ms;      /* a call that was left for that is joined again until then */
};

enum uplink_state {
	UPLINK_IDLE,
	UPLINK_ASKING, /* for the floor */
	UPLINK_SENDING,
	UPLINK_WAITING_TO_ASK, /* the floor was denied or taken away */
};

/* The radios' speech on its way to the MCPTT side. */
struct uplink {
	struct over_queue queue;
	enum uplink_state state;
	struct over *current; /* the over that has the floor or asks for it, or NULL */
	struct over *keyed;   /* the over whose radio is talking now, or NULL */
	struct pacer pacer;
	struct osmo_timer_list timer;
};

/* The MCPTT side's speech, and our tones, on their way to the radios. */
struct downlink {
	struct over_queue queue;
	struct llist_head
		in_channel;	   /* in the channel's `waiting`, while the queue holds anything */
	struct over *hearing;	   /* the over that is arriving now, or NULL */
	char talker[SIP_URI_SIZE]; /* the MCPTT ID of whoever talks now or next */
	enum urgency talker_urgency;
	enum tone announced; /* the latest tone for a call or a state, so that one event sounds once
			      */
	int64_t announced_ms;
};

struct conversation {
	struct bridge *bridge;
	const struct talkgroup_config *config; /* its row in the talkgroups file */
	struct channel *channel;
	struct leg *leg;
	struct priority_domain
		own_domain; /* for a client, whose radios' MES stays on the talkgroup */
	struct priority_group *priority;
	struct call call;
	struct requests requests;
	struct uplink uplink;
	struct llist_head
		in_receiving; /* in its channel's list, while a radio's speech comes to it */
	struct downlink downlink;
	struct link_watch link_watch;
	struct osmo_timer_list save_timer;
};

#define MAX_WAITING_ACKS 16

struct channel {
	struct bridge *bridge;
	const struct link_section *section;
	struct link *link;
	int open_error; /* why the link could not be opened at a reload, or 0 */
	enum link_health health;
	struct log_limit dropped;
	struct log_limit unbridged;

	/* The receiver. */
	bool radio_keyed;
	struct link_talker talker;   /* the radio that is keyed, or was last */
	struct llist_head receiving; /* the conversations that its speech goes to */

	/* The transmitter. */
	struct llist_head waiting;	   /* the conversations whose downlink holds something */
	struct conversation *transmitting; /* the one that has the transmitter, or NULL */
	struct over *over;		   /* what that one is sending */
	struct link_talker announced; /* the talker that the link has been told of, for that over */
	struct pacer pacer;
	unsigned int lead_in_frames; /* the frames of silence that are still to go first */
	struct audio_frame
		*preamble; /* a data burst ahead of the speech: LINK_MAX_PREAMBLE frames */
	unsigned int preamble_sent;
	unsigned int preamble_count;
	struct link_signal acks[MAX_WAITING_ACKS]; /* the signals that wait to be acknowledged */
	unsigned int ack_count;
	bool filling; /* the last frame was silence that stood in for late speech */
	int64_t keyed_ms;
	int64_t speech_sent_ms;
	struct osmo_timer_list timer;
};

/* Whether the link to a conversation's radios is known to be down. */
static inline bool bridge_link_is_down(const struct conversation *conversation)
{
	const struct channel *channel = conversation->channel;

	return channel->health == LINK_HEALTH_DOWN && !link_needs_traffic(channel->link);
}

/* Has the conversation's row in the store written again, later in this turn of the loop. */
static inline void bridge_persist_soon(struct conversation *conversation)
{
	clock_timer_start(&conversation->save_timer, 0);
}
