/*
 * The parts of a hosted group. Its members have devices, which are what is affiliated. Its call has
 * a participant for each device in it, and the radios as one more.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/groups.h"
#include "iwf/hosting/hosting.h"
#include "iwf/mcptt/bearer.h"
#include "iwf/mcptt/system.h"
#include "media/amrwb/codec.h"
#include "media/amrwb/sender.h"
#include "sip/session.h"
#include "state/clock.h"
#include "state/rights.h"

#define HOSTING_MAX_DEVICES 8	/* of one user */
#define HOSTING_MAX_USERS 20000 /* of one group, with the radios behind its gateways */
#define HOSTING_MAX_RAISERS 64
#define HOSTING_MAX_ALERTS 1000
#define HOSTING_MAX_CANCELS 250 /* of alerts, that wait for one device */

struct hosting {
	const struct config *config;
	struct mcptt_systems *side;
	struct store *store;
	struct log_limit *dropped;
	struct capacity *capacity;
	struct group **groups;
	bool stopping;
};

/* Towards the acknowledgement of the present call. */
enum reply_state {
	REPLY_NOT_ASKED,
	REPLY_AWAITED,
	REPLY_ACKNOWLEDGED,
	REPLY_REFUSED,
};

/* A user that the group knows of: one who is affiliated, subscribed to, or in the call. */
struct user {
	struct llist_head in_group;
	struct group *group;
	const struct member_config *member;
	struct mcptt_system *system;
	const char *uri;
	const char *key;
	struct location location;
	struct llist_head devices;
	struct llist_head watchers;
	char publication_id[64];
	enum reply_state reply;
	bool required;
};

enum invitation_state {
	INVITATION_NONE, /* it is in the call, is being invited, or has chosen to stay out */
	INVITATION_OWED,
	INVITATION_REFUSED,
};

/* What is to be done about a device that is missing from the present call. */
struct invitation {
	enum invitation_state state;
	char *failure; /* why it is missing, until it is in the call; or NULL */
	struct retry retry;
	struct osmo_timer_list timer; /* until the next try; without it, that is at the next over */
};

struct device {
	struct llist_head in_user;
	struct user *user;
	char *client_id;
	bool borrowed;	      /* affiliated by us, for the present call */
	enum urgency told;    /* the group's state, as far as it knows */
	unsigned int in_call; /* participants; two while INVITEs cross */
	struct invitation invitation;
	struct llist_head notices;
	struct osmo_timer_list notice_timer;
};

/* Something urgent that a device is still owed, or has finally refused. */
struct debt {
	const struct device *device;
	const char *of;	   /* what it is, as the status names it */
	const char *alert; /* the user whose alert or cancel it is, or NULL */
	bool alert_stands;
	bool refused;
	const char *reason; /* the latest failure, or NULL */
};

typedef void hosting_debt_fn(void *user, const struct debt *debt);

/* An alert that stands on the group. */
struct group_alert {
	struct llist_head in_group;
	char user[SIP_URI_SIZE];
	char organisation[SIP_URI_SIZE];
	struct location location;
};

enum radios_state {
	RADIOS_OUT,
	RADIOS_RINGING,
	RADIOS_IN,
};

/* The leg. What the bridge asks for is done by a timer, so that no event comes inside its call. */
struct radios {
	struct leg leg;
	const struct talkgroup_config *talkgroup; /* NULL if no talkgroup is mapped to the group */
	struct osmo_timer_list timer;
	enum urgency told;
	bool synchronised;
	bool newly_mapped; /* so they have not been invited to any call that is up */

	bool has_request;
	struct leg_request request;
	char requester[SIP_URI_SIZE];
	struct llist_head alerts; /* that await their answers */

	enum radios_state state;
	enum reply_state reply;
	bool required;
	struct floor_seat *seat;
	char talker[SIP_URI_SIZE];
	bool wants_floor;
	bool request_due;
	bool release_due;
	bool has_floor;
	bool hearing;
};

struct group {
	struct hosting *hosting;
	const struct group_config *config;
	struct llist_head users;
	unsigned int user_count;
	struct radios radios;
	struct group_call *call;
	bool restored;

	enum urgency level;
	enum urgency lapsed;		    /* the state that ran out while the gateway was down */
	char *raisers[HOSTING_MAX_RAISERS]; /* of the present level, the latest last */
	unsigned int raiser_count;
	char changed_by[SIP_URI_SIZE];
	int64_t ends_at_ms;		   /* by the wall clock; 0 for never */
	struct osmo_timer_list time_limit; /* TNG2 */
	struct llist_head alerts;
};

enum participant_state {
	PARTICIPANT_TO_INVITE,
	PARTICIPANT_INVITED,
	PARTICIPANT_CALLING,  /* its INVITE awaits our answer */
	PARTICIPANT_ANSWERED, /* our 200 awaits its ACK */
	PARTICIPANT_JOINED,
};

/* A re-INVITE of ours that has failed, while no later one has got through. */
struct failed_reinvite {
	char *reason;	   /* NULL if there is none */
	bool refused;	   /* finally */
	enum urgency from; /* the state that the session was left in */
	struct retry retry;
	struct osmo_timer_list timer;
};

struct participant {
	struct llist_head in_call;
	struct group_call *call;
	struct device *device;
	char user[SIP_URI_SIZE]; /* a radio's, when the device is its gateway */
	const struct member_config *member;
	enum participant_state state;
	struct sip_session *session;
	bool wants_floor; /* implicitly */
	bool inviting;	  /* an INVITE or re-INVITE of ours is open, at this level: */
	enum urgency inviting_level;
	bool probed;		/* its device has affiliated again, so may have restarted */
	bool to_raise;		/* its own INVITE was below the group's priority */
	struct indicators owed; /* in an INFO, after the ACK */
	char *owed_alert;	/* the user whose alert that INFO speaks of */
	struct failed_reinvite failed;

	struct bearer *bearer;
	struct amrwb_sender *sender;
	bool transcoded; /* in the present over */
	unsigned int
		awaited_modes; /* a bit for the mode of the frame that is being encoded for it */
	struct floor_seat *seat;
	struct osmo_timer_list release_timer;
	bool release_wants_ack;
};

struct group_call {
	struct capacity_call room;
	struct group *group;
	char name[32]; /* in the MCPTT session identity, and the log */
	char caller[SIP_URI_SIZE];
	struct participant *originator; /* NULL for the radios, or once it has left */
	bool by_radios;
	bool originator_left;
	bool broadcast;
	bool full;
	int missing;	 /* devices whose invitation is owed */
	bool over_began; /* since the last review */
	int64_t began_ms;
	struct llist_head participants;
	unsigned int participant_count;

	struct ack_setup setup;
	bool proceeding;
	bool wait_logged;
	bool caller_told;
	unsigned int absent_told;
	int last_refusal;
	struct osmo_timer_list review;
	struct osmo_timer_list invite_timer;
	struct osmo_timer_list settle_timer;
	struct osmo_timer_list time_limit; /* TNG3 */

	struct floor_server *floor;
	char talker[SIP_URI_SIZE];   /* or "" */
	struct participant *talking; /* NULL for the radios */
	struct amrwb_receiver *receiver;
	struct amrwb_encoder *encoders[AMRWB_MODES];
};

/* Who a request comes from. */
struct sender {
	const char *user;
	const char *client_id;
	const struct member_config *member;
	struct device *device; /* NULL while not affiliated */
};

#define for_each_user(each, group) llist_for_each_entry(each, &(group)->users, in_group)
#define for_each_device(each, user) llist_for_each_entry(each, &(user)->devices, in_user)
#define for_each_participant(each, call) llist_for_each_entry(each, &(call)->participants, in_call)

/* hosting.c: makes the groups whose places in the list are empty, as the store has them. */
void hosting_add_groups(struct hosting *hosting);

/* group.c */
struct group *hosting_group_new(struct hosting *hosting, const struct group_config *config);
void hosting_log_write(const struct group *group, enum log_level level, const char *event,
		       const struct log_field *fields, size_t count);
#define hosting_log(group, level, event, ...) \
	hosting_log_write(group, level, event, LOG_FIELDS(__VA_ARGS__))
/* These tell everyone who does not know yet. `knows` is the device that asked, or NULL. */
void hosting_priority_raise(struct group *group, enum urgency level, const char *by,
			    struct device *knows);
void hosting_priority_lower(struct group *group, const char *by, const char *cause,
			    struct device *knows);
/* For a restored state whose time limit has passed. Tells nobody. */
void hosting_priority_end_lapsed(struct group *group);
bool hosting_group_was_raised_by(const struct group *group, const char *user);
/* What tells someone who knows of `from` that the state is now `to`. */
struct indicators hosting_body_indicators(enum urgency from, enum urgency to);
/* How a body that goes to a member starts. */
struct mcptt_info hosting_body_for(const struct device *device, const char *from_user);

/* saved.c */
void hosting_restore_group(struct group *group, const json_t *row);
void hosting_restore_user(struct group *group, const json_t *row);
void hosting_persist_group(const struct group *group);
void hosting_persist_user(const struct user *user);

/* roster.c */
/* NULL if the group is full. */
struct user *hosting_roster_user(struct group *group, const char *uri,
				 const struct member_config *member);
struct user *hosting_roster_find(const struct group *group, const char *uri);
/* The device that a request from this user and client comes from, or NULL. */
struct device *hosting_roster_find_device(const struct group *group, const char *user,
					  const struct member_config *member,
					  const char *client_id);
/* Whether `other` is the user itself or, for a gateway, one of its radios. */
bool hosting_roster_answers_for(const struct group *group, const char *user,
				const struct member_config *member, const char *other);
/* Tells nobody. NULL if the user has too many. */
struct device *hosting_roster_add_device(struct user *user, const char *client_id);
/* Affiliates the sender if it is not yet. False, with the refusal set, if there is no room. */
bool hosting_roster_affiliate(struct group *group, struct sender *sender, struct sip_reply *reply);
/* Tells a device that has just affiliated of the state, and invites it to any call. */
void hosting_call_catch_up(struct device *device);
int hosting_roster_count_affiliated(const struct group *group);
void hosting_roster_changed(struct user *user);
/* Ends the user's calls and subscriptions, and gives up the requests that are open to it. */
void hosting_affiliation_eject(struct user *user, const char *reason);
/* That, and its affiliations too. */
void hosting_affiliation_remove(struct user *user, const char *reason);
void hosting_roster_return_borrowed(struct group *group);
void hosting_affiliation_take_publish(struct group *group, const struct sender *sender,
				      const struct sip_message *request, struct sip_reply *reply);
void hosting_affiliation_take_subscribe(struct group *group, const struct sender *sender,
					struct sip_inbound *inbound, struct sip_reply *reply);

/* notices.c */
void hosting_notices_init(struct device *device);
void hosting_notices_close(struct device *device);
void hosting_notices_save_cancels(const struct device *device, json_t *cancels);
void hosting_notices_offer_again(struct device *device);
void hosting_notices_start_over(struct device *device);
void hosting_notices_visit(const struct device *device, hosting_debt_fn *visit, void *user);
void hosting_notice_state(struct device *device);
void hosting_notice_state_is_known(struct device *device);
void hosting_notice_receipt(const struct sender *sender, const char *alert_user,
			    struct indicators said);
void hosting_notice_alert(struct device *device, const struct group_alert *alert, bool stands,
			  const char *by);
void hosting_notice_alert_is_known(struct device *device, const struct group_alert *alert,
				   bool stands, const char *by);

/* invitation.c */
void hosting_invitation_init(struct device *device);
void hosting_invitation_taken_up(struct device *device);
void hosting_invitation_forget(struct device *device);
void hosting_invitation_failed(struct device *device, struct retry_outcome outcome,
			       const char *reason);
void hosting_invitation_await_over(struct device *device, const char *reason);
void hosting_invitation_hurry(struct device *device);
void hosting_invitation_visit(const struct device *device, hosting_debt_fn *visit, void *user);

/* alerts.c */
struct group_alert *hosting_group_find_alert(const struct group *group, const char *user);
/* `from` is the device that it came from, or NULL for the radios. False if there are too many. */
bool hosting_alert_raise(struct group *group, const struct group_alert *alert,
			 const struct device *from);
void hosting_alert_cancel(struct group *group, const char *user, const char *by,
			  const struct device *from);
void hosting_alerts_tell(struct device *device);

/* admission.c: each sets the refusal and returns false, or leaves the reply alone. */
bool hosting_check_sender(struct group *group, const struct sip_message *request,
			  struct sender *sender, struct sip_reply *reply);
bool hosting_check_offer(const struct sip_message *request, struct sip_reply *reply);
bool hosting_check_media(const struct group *group, const struct sender *sender,
			 const struct sip_message *request, struct sip_reply *reply);
bool hosting_check_session(const struct group *group, const struct sip_message *request,
			   struct sip_reply *reply);
bool hosting_check_priority(const struct group *group, const struct sender *sender,
			    const struct sip_message *request, struct sip_reply *reply);
bool hosting_check_place(struct group *group, struct sender *sender,
			 const struct sip_message *request, struct sip_reply *reply);
bool hosting_may_cancel_alert(const struct group *group, const struct sender *sender,
			      const struct mcptt_info *info);

/* requests.c */
void hosting_requests_take_invite(struct group *group, struct sip_inbound *inbound,
				  const struct sip_message *invite, struct sip_reply *reply);
/* `inbound` is NULL inside a call. */
void hosting_requests_take_message(struct group *group, struct sip_inbound *inbound,
				   const struct sip_message *request, struct sip_reply *reply);
void hosting_requests_take_in_call(struct participant *participant,
				   const struct sip_message *request, struct sip_reply *reply);

/* call.c */
struct group_call *hosting_call_open(struct group *group, const char *caller, bool broadcast);
/* Returns the claim with which the call asks for sockets for one more participant. */
struct capacity_claim hosting_call_claim(const struct group_call *call);
/* Invites whoever is to be invited. */
void hosting_call_start(struct group_call *call);
/* Brings a device that is outside the call into it. False if it is not to be invited. */
bool hosting_call_invite(struct group_call *call, struct device *device);
/* Those who dropped out are invited again. */
void hosting_call_bring_back(struct group_call *call);
/* Finds out whether the device still knows its part in the call, and invites it again if not. */
void hosting_call_probe(struct group_call *call, const struct device *device);
/* Something has changed. What follows is decided by a timer, and may be the end of the call. */
void hosting_call_review(void *call);
/* For a request that comes before that timer. True if the call has now ended. */
bool hosting_call_end_if_over(struct group_call *call);
void hosting_call_level_changed(struct group_call *call);
void hosting_call_close(struct group_call *call, const char *reason);

/* setup.c */
void hosting_ack_start(struct group_call *call);
bool hosting_ack_is_required(const struct user *user);
void hosting_ack_note_invited(struct user *user);
void hosting_ack_note_refused(struct user *user);
/* It may end the call. */
void hosting_ack_review(struct group_call *call);
bool hosting_ack_convert(struct group_call *call, const char *by);

/* participant.c */
struct participant *hosting_participant_new(struct group_call *call, struct device *device);
void hosting_participant_invite(struct participant *participant);
/* False, with the refusal set and the participant freed, if the INVITE cannot be taken. */
bool hosting_participant_adopt(struct participant *participant, struct sip_inbound *inbound,
			       enum urgency urgency, struct sip_reply *reply);
void hosting_participant_accept(struct participant *participant, enum mcptt_warning warning);
/* Tells it the group's state, if it does not know that and can be told now. */
void hosting_participant_inform(struct participant *participant);
void hosting_participant_visit(const struct participant *participant, hosting_debt_fn *visit,
			       void *user);
/* Forgets a re-INVITE that failed, since the session is now at the group's state. */
void hosting_participant_caught_up(struct participant *participant);
/* `refusal` answers its INVITE if that is still open, and may be NULL. */
void hosting_participant_free(struct participant *participant, const struct sip_reply *refusal);
void hosting_participant_leave(struct participant *participant, const char *reason);

/* floor.c */
void hosting_floor_open(struct group_call *call);
void hosting_floor_mark(struct group_call *call);
void hosting_floor_seat(struct participant *participant);
void hosting_floor_seat_radios(struct group_call *call);
void hosting_floor_take_datagram(void *participant, const uint8_t *data, size_t length,
				 const struct osmo_sockaddr *from);
void hosting_floor_release_now(void *participant);

/* speech.c */
void hosting_speech_open(struct group_call *call);
void hosting_speech_attach(struct participant *participant);
void hosting_speech_from_radios(struct group_call *call, const struct audio_frame *frame);
void hosting_speech_end_over(struct group_call *call);
void hosting_speech_drop(const struct participant *participant, const struct osmo_sockaddr *from,
			 const char *why);

/* radios.c */
void hosting_radios_init(struct group *group);
/* Gives the leg to a talkgroup that is new to it. */
void hosting_radios_map(struct group *group, const struct talkgroup_config *talkgroup);
/* The leg's events, or NULL if there is nobody to tell. */
const struct leg_events *hosting_group_radio_events(const struct group *group);
void hosting_radios_invite(struct group_call *call, bool to_acknowledge);
/* Radios that max-calls has kept out of the call, or put out of it, come in if there is now room.
 */
void hosting_radios_bring_back(struct group_call *call);
/* Whether the radios are in the call, and their link is known to be down. */
bool hosting_radios_are_unreachable(const struct group *group);
void hosting_radios_pick_up(struct group_call *call);
void hosting_radios_inform(struct group *group);
void hosting_radios_take_floor_msg(struct group *group, const struct floor_msg *msg);
void hosting_radios_call_ended(struct group *group, const char *reason, bool abandoned);

/* radio_alerts.c */
void *hosting_alert_from_radios(struct leg *leg, const struct leg_alert *alert,
				leg_answer_fn *answered, void *user);
/* A member's system has accepted this user's alert. */
void hosting_radio_alert_delivered(struct group *group, const char *user);
