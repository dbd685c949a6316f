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
 *   downlink.h                             names the MCPTT side's talkers, and asks for tones
 *   log.h                                  calls nothing else in the bridge
 *
 * The bridge decides, and never sees a frame. The speech is on a worker (iwf/talkpath/), where a
 * channel has its path and a conversation has its talkpath.
 *
 * An event may not end the call or free the object that reports it. So a handler that wants that
 * starts a timer of 0 ms, and the work is done later in the same turn of the loop.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/bridge/bridge.h"
#include "iwf/talkpath/talkpath.h"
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
	bool running;		    /* false at start, at stop and during a reload */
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
	char id[TALK_CALL_SIZE]; /* its name in the log; it stays after the call has ended */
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
	bool raised_last[URGENCY_COUNT]; /* by state: our side's last word on it was a raise */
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
	UPLINK_CLOSING,	       /* the conversation is being closed */
};

/* How far a radio's over has come. */
enum talk_state {
	TALK_WANTED,	/* it has speech to send, or may yet have */
	TALK_DISCARDED, /* it has been given up */
	TALK_EMPTIED,	/* its last frame has been sent */
};

/* A radio's over, as the bridge sees it. The talkpath has its frames. */
struct talk {
	struct llist_head in_queue;
	unsigned int number; /* by which the talkpath knows it */
	enum talk_state state;
	struct talk_record record;
	enum urgency signalled;	  /* the urgency that the link itself gave it */
	unsigned int ended_calls; /* the calls that ended while it was being sent */
	bool wait_logged;
	bool denial_logged;
};

/* The radios' speech on its way to the MCPTT side. */
struct uplink {
	struct llist_head talks; /* the most urgent first, and else in order of arrival */
	unsigned int talks_made;
	enum uplink_state state;
	struct talk *current;	      /* the over that has the floor or asks for it, or NULL */
	struct talk *keyed;	      /* the over whose radio is talking now, or NULL */
	struct osmo_timer_list timer; /* until it asks again for a floor that was lost */
};

/* The MCPTT side's speech, and our tones, on their way to the radios. */
struct downlink {
	bool arriving; /* an over is arriving now */
	char *talker;  /* the MCPTT ID of whoever talks now or next, or NULL */
	/* The latest tone for a call or a state, so that one event sounds once. */
	enum tone announced;
	int64_t announced_ms;
};

struct conversation {
	struct bridge *bridge;
	const struct talkgroup_config *config; /* its row in the talkgroups file */
	struct channel *channel;
	struct leg *leg;
	struct talkpath *talkpath; /* carries its speech */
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

struct channel {
	struct bridge *bridge;
	const struct link_section *section;
	struct path *path; /* the link itself, on its worker */
	int open_error;	   /* why the link could not be opened at a reload, or 0 */
	enum link_health health;
	struct log_limit dropped;
	struct log_limit unbridged;

	struct link_talker talker;   /* the radio that is keyed, or was last */
	struct llist_head receiving; /* the conversations that its speech goes to */
};

/* Whether the link to a conversation's radios is known to be down. */
static inline bool bridge_link_is_down(const struct conversation *conversation)
{
	const struct channel *channel = conversation->channel;

	return channel->health == LINK_HEALTH_DOWN && !path_needs_traffic(channel->path);
}

/* Has the conversation's row in the store written again, later in this turn of the loop. */
static inline void bridge_persist_soon(struct conversation *conversation)
{
	clock_timer_start(&conversation->save_timer, 0);
}
