/*
 * The parts of the bridge. A talkgroup has a call, a queue of requests, an uplink (radios to MCPTT)
 * and a downlink; a channel is a link, which its talkgroups share.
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
	struct priority_domain domain;
	struct channel **channels;
	struct talkgroup **talkgroups;
	uint32_t run_id;
	unsigned int calls_made;
	struct store *store;
	struct alerts *alerts;
	bool running; /* not while stored states are taken up, nor while talkgroups close */
	const char *closing_reason;
};

enum call_state {
	CALL_IDLE,
	CALL_SETTING_UP,
	CALL_RINGING,
	CALL_UP,
};

struct call {
	enum call_state state;
	char id[CALL_ID_SIZE]; /* of the last call, once that has ended */
	struct capacity_call slot;
	bool incoming;
	bool broadcast;
	enum urgency level;	 /* of our INVITE */
	enum urgency precedence; /* that the MCPTT side gives it by Resource-Priority */
	char radio[RADIO_ID_SIZE];
	int64_t began_ms;
	const char *leave_reason;
	struct osmo_timer_list leave_timer;
	uint32_t rejoin_ms;
	struct osmo_timer_list rejoin_timer;
	bool has_rung;
	struct osmo_timer_list ring_timer;
};

/* A talkgroup's requests (request.h). */
struct requests {
	struct llist_head waiting; /* for their first or next try, the most urgent first */
	struct request *open;	   /* the one whose try awaits its answer, or NULL */
	struct llist_head refused; /* raises and cancels that failed for good, the latest first */
	struct osmo_timer_list timer;
};

/* What a talkgroup remembers of its link's health (link_watch.c). */
struct link_watch {
	bool was_down;
	struct osmo_timer_list grace; /* it runs while speech goes to a link that is down */
	int64_t rejoin_until_ms;      /* after a call was left for that */
};

enum uplink_state {
	UPLINK_IDLE,
	UPLINK_ASKING,
	UPLINK_SENDING,
	UPLINK_WAITING_TO_ASK,
};

struct uplink {
	struct over_queue queue;
	enum uplink_state state;
	struct over *current; /* whom the floor is asked for */
	struct over *keyed;   /* who is talking now */
	struct pacer pacer;
	struct osmo_timer_list timer;
};

struct downlink {
	struct over_queue queue;
	struct llist_head in_channel; /* while the queue holds anything */
	struct over *hearing;
	char talker[SIP_URI_SIZE];
	enum urgency talker_urgency;
	enum tone announced;
	int64_t announced_ms;
};

struct talkgroup {
	struct bridge *bridge;
	const struct talkgroup_config *config;
	struct channel *channel;
	struct leg *leg;
	struct priority_domain own_domain; /* where we are a client: MES stays on the talkgroup */
	struct priority_group *priority;
	struct call call;
	struct requests requests;
	struct uplink uplink;
	struct llist_head in_receiving; /* of its channel, while a radio's speech comes to it */
	struct downlink downlink;
	struct link_watch link_watch;
	struct osmo_timer_list save_timer;
};

#define MAX_WAITING_ACKS 16

struct channel {
	struct bridge *bridge;
	const struct link_section *section;
	struct link *link;
	int open_error;
	enum link_health health;
	struct log_limit dropped;
	struct log_limit unbridged;

	bool radio_keyed;
	struct link_talker talker;   /* the radio that is keyed, or was last */
	struct llist_head receiving; /* the talkgroups that its speech goes to */

	struct llist_head waiting; /* downlinks */
	struct talkgroup *transmitting;
	struct over *over;
	struct link_talker announced; /* to the link, for that over */
	struct pacer pacer;
	unsigned int lead_in_frames;
	struct audio_frame *preamble; /* LINK_MAX_PREAMBLE frames, once the link has needed any */
	unsigned int preamble_sent;
	unsigned int preamble_count;
	struct link_signal acks[MAX_WAITING_ACKS];
	unsigned int ack_count;
	bool filling;
	int64_t keyed_ms;
	int64_t speech_sent_ms;
	struct osmo_timer_list timer;
};

/* bridge.c */
/* Both follow the configuration, and the second fills the places that are empty. */
void bridge_make_lists(struct bridge *bridge);
void bridge_add_talkgroups(struct bridge *bridge);
/* NULL for NULL. */
struct talkgroup *bridge_talkgroup(const struct bridge *bridge, const struct talkgroup_config *row);

/* talkgroup.c */
struct talkgroup *talkgroup_new(struct bridge *bridge, const struct talkgroup_config *config,
				struct leg *leg);
/* `call` may be NULL. */
void talkgroup_write_log(const struct talkgroup *talkgroup, const char *call, enum log_level level,
			 const char *event, const struct log_field *fields, size_t count);
#define talkgroup_log(talkgroup, level, event, ...) \
	talkgroup_write_log(talkgroup, call_id(talkgroup), level, event, LOG_FIELDS(__VA_ARGS__))
/* Whether the link to the radios is known to be down. */
bool talkgroup_link_is_down(const struct talkgroup *talkgroup);
const char *radio_label(const char *radio);

/* talk_log.c: an over's lines, in either direction. */
void talk_log_started(struct talkgroup *talkgroup, struct over *over);
void talk_log_waiting(struct talkgroup *talkgroup, struct over *over, const char *reason);
void talk_log_denied(struct talkgroup *talkgroup, struct over *over, const char *reason, bool kept);
void talk_log_finished(struct talkgroup *talkgroup, struct over *over);

/* call.c */
void call_init(struct talkgroup *talkgroup);
/* NULL while there is no call. */
const char *call_id(const struct talkgroup *talkgroup);
bool call_is_silent(const struct talkgroup *talkgroup);
void call_begin(struct talkgroup *talkgroup, const char *radio, bool broadcast);
void call_take_slot(struct talkgroup *talkgroup, enum urgency level);
void call_forget(struct talkgroup *talkgroup);
void call_answered(struct talkgroup *talkgroup, const struct leg_answer *answer);
void call_invited(struct talkgroup *talkgroup, const struct leg_invitation *invitation);
void call_picked_up(struct talkgroup *talkgroup);
void call_ended(struct talkgroup *talkgroup, const char *reason);
void call_leave(struct talkgroup *talkgroup, const char *reason);
/* Safe inside a leg's event. */
void call_leave_soon(struct talkgroup *talkgroup, const char *reason);
/* An over has finished, so the call's idle time starts again. */
void call_used(struct talkgroup *talkgroup);
/* The most urgent of the group's state, the call's precedence, and what it is asked to carry. */
enum urgency call_urgency(const struct talkgroup *talkgroup);
void call_rejoin_now(struct talkgroup *talkgroup);

/* ringing.c */
void ringing_init(struct talkgroup *talkgroup);
void ringing_start(struct talkgroup *talkgroup);
void ringing_stop(struct talkgroup *talkgroup);
/* By a radio, or for NULL an operator. False if nothing rings. */
bool ringing_answer(struct talkgroup *talkgroup, const char *radio);

/* requests.c */
void requests_init(struct talkgroup *talkgroup);
void requests_for_speech(struct talkgroup *talkgroup, const char *radio, enum urgency urgency);
void requests_for_code(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask);
void requests_for_joining(struct talkgroup *talkgroup);
void requests_for_operator(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask,
			   bridge_done_fn *done, void *user);
/* Lets the queue follow what the MCPTT side has just said of the group, before the machines do. */
void requests_announced(struct talkgroup *talkgroup, enum indicator_method method,
			const struct indicators *said);
/* The group has entered or left this state, so the refusals that concern it are history. */
void requests_state_changed(struct talkgroup *talkgroup, enum urgency state);
/* Makes both sides agree again, after the peer has accepted a request that was given up. */
void requests_accepted_late(struct talkgroup *talkgroup, const char *radio,
			    const struct indicators *sent);
/* Returns the marking of the open request, which is leaving now. */
struct priority_marking requests_mark(struct talkgroup *talkgroup);
/* Brings each waiting try forward, as far as the peer's Retry-After allows. */
void requests_retry_now(struct talkgroup *talkgroup);
void requests_close(struct talkgroup *talkgroup);

/* link_watch.c */
void link_watch_init(struct talkgroup *talkgroup);
/* Notes that an MCPTT user's speech has begun, which the link may be unable to carry. */
void link_watch_speech(struct talkgroup *talkgroup);
/* Acts on the link's health, if that has changed: for one talkgroup, or for all on a channel. */
void link_watch_follow(struct talkgroup *talkgroup);
void link_watch_channel_changed(struct channel *channel);

/* answers.c */
void requests_answered(struct talkgroup *talkgroup, const struct leg_answer *answer);
void requests_settled(struct talkgroup *talkgroup, enum priority_outcome outcome);
void requests_call_ended(struct talkgroup *talkgroup, const char *reason);

/* uplink.c */
void uplink_init(struct talkgroup *talkgroup);
void uplink_key_up(struct talkgroup *talkgroup, const struct link_talker *talker,
		   unsigned int held_ms);
void uplink_talker_changed(struct talkgroup *talkgroup, const struct link_talker *talker);
/* A radio whose speech cannot be bridged has signalled an urgency. */
void uplink_urgency_only(struct talkgroup *talkgroup, const struct link_talker *talker);
void uplink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame);
void uplink_unkey(struct talkgroup *talkgroup, const char *reason, unsigned int lost);
/* The wish for the floor of this radio's waiting speech. False if it has none. */
bool uplink_talker(const struct talkgroup *talkgroup, const char *radio, struct leg_talker *talker);
/* The call has come up, or its priority has changed. */
void uplink_reconsider(struct talkgroup *talkgroup);
void uplink_call_ended(struct talkgroup *talkgroup);
/* Gives up this radio's speech, since no call can be made for it. */
void uplink_call_failed(struct talkgroup *talkgroup, const char *radio, const char *reason);
void uplink_granted(struct talkgroup *talkgroup);
void uplink_lost(struct talkgroup *talkgroup, enum floor_loss loss, const char *reason);
void uplink_queued(struct talkgroup *talkgroup, unsigned int position);
void uplink_floor_idle(struct talkgroup *talkgroup);
void uplink_close(struct talkgroup *talkgroup);

/* downlink.c */
void downlink_init(struct talkgroup *talkgroup);
void downlink_talker(struct talkgroup *talkgroup, const char *talker, enum urgency urgency);
void downlink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame,
		    enum amrwb_content content);
void downlink_talk_ended(struct talkgroup *talkgroup, const char *reason);
/* Ends the over that is coming in. The same talker may start another. */
void downlink_close_over(struct talkgroup *talkgroup, const char *reason);
void downlink_tone(struct talkgroup *talkgroup, enum tone tone);
/* The tone for a call, or for a group's state, of this urgency. */
void downlink_announce(struct talkgroup *talkgroup, enum urgency urgency);
/* Logs and frees the overs that are done and not on the air. */
void downlink_sweep(struct talkgroup *talkgroup);
void downlink_close(struct talkgroup *talkgroup);

/* channel.c */
/* Free it with talloc, once no talkgroup is on it. */
struct channel *channel_new(struct bridge *bridge, const struct link_section *section);
/* `config` is the section's, but for a trial. */
int channel_open_link(struct channel *channel, const struct link_config *config);
/* Takes the talkgroup off its channel, and ends what it was hearing or sending there. */
void channel_drop_talkgroup(struct talkgroup *talkgroup, const char *reason);

/* transmitter.c */
void transmitter_init(struct channel *channel);
/* Looks at what waits, and sends what is due. */
void transmitter_run(struct channel *channel);
void transmitter_unkey(struct channel *channel);
void transmitter_acknowledge(struct talkgroup *talkgroup, const struct link_signal *signal);

/* signals.c */
void signals_take(struct channel *channel, const struct link_signal *signal);
/*
 * Takes a talker who names no bridged talkgroup, if that is an emergency. Returns the talkgroup
 * that is to have the speech, or NULL if there is none. The emergency itself is never dropped.
 */
struct talkgroup *signals_divert_talker(struct channel *channel, const struct link_talker *talker);
struct alerts_host signals_alerts_host(struct bridge *bridge);

/* saved_priority.c */
void saved_priority_restore(struct talkgroup *talkgroup);
void saved_priority_changed(struct talkgroup *talkgroup);
void saved_priority_close(struct talkgroup *talkgroup);
