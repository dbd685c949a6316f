/*
 * The calls on a pre-established session: REFER, Connect, Disconnect and Acknowledge (TS 24.379
 * 10.1.1.2.2; TS 24.380 9.2.2). A REFER's 200 grants nothing: the Connect is the answer.
 */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/leg/pre_session.h"
#include "media/floor/mcpc_msg.h"
#include "sip/mcptt/body/id.h"
#include "sip/mcptt/session_refer.h"

/*
 * How long a server may repeat a Disconnect: T56 times C56 at their defaults (TS 24.380 11.1.4 and
 * 11.2.4).
 */
#define DISCONNECT_REPEATS_MS 6000
/*
 * How long to wait for the Disconnect once our leaving is accepted, so that the next call does not
 * take it for its own.
 */
#define DISCONNECT_WAIT_MS 500

static void become_idle(struct pre_session *pre)
{
	TALLOC_FREE(pre->refer);
	osmo_timer_del(&pre->timer);
	if (pre->state != PRE_DOWN)
		pre->state = PRE_IDLE;
}

/*
 * Notes that a Disconnect for this call may come, so that it is not taken for the answer to our
 * next REFER.
 */
static void expect_disconnect(struct pre_session *pre, const char *call)
{
	if (call != pre->call)
		OSMO_STRLCPY_ARRAY(pre->call, call);
	pre->repeats_until_ms = clock_now_ms() + DISCONNECT_REPEATS_MS;
}

/* Takes the session and the media away from the leg's call, which stays open. Returns the leg. */
static struct sip_leg *let_go(struct pre_session *pre)
{
	struct sip_leg *leg = pre->leg;

	pre->leg = NULL;
	pre->refresh_is_of_call = false;
	leg->call->session = NULL;
	leg->call->pre_session = NULL;
	TALLOC_FREE(leg->call->media);
	become_idle(pre);
	return leg;
}

static void end_call(struct pre_session *pre, const char *reason)
{
	sip_call_ended(let_go(pre), reason);
}

static void go_by_invite(struct pre_session *pre, const char *reason)
{
	struct sip_leg *leg = let_go(pre);

	leg_log(&leg->leg, LEVEL_WARNING, "call.retrying", LOG_TEXT("method", "INVITE"),
		LOG_TEXT("reason", reason));
	sip_call_invite(leg);
}

void pre_call_lost(struct pre_session *pre, const char *reason)
{
	if (pre->leg && sip_leg_is_in_call(pre->leg))
		end_call(pre, reason);
	else if (pre->leg)
		go_by_invite(pre, reason);
}

void pre_call_timed_out(struct pre_session *pre)
{
	if (pre->state == PRE_REFERRING)
		pre_session_reset(
			pre,
			"no Connect came within connect-timeout, so the bearer may be inactive");
	else if (pre->state == PRE_IN_CALL)
		sip_call_ended(
			pre->leg,
			"floor control does not answer, so the call's Disconnect may have been lost");
	else
		become_idle(pre);
}

/* The wait ends between the Floor Request's third sending and its failure, which loses the speech.
 */
void pre_call_floor_is_silent(struct pre_session *pre)
{
	clock_timer_start(&pre->timer, (int64_t)pre->system->config->floor_timers.t101_ms * 3 / 2);
}

static void take_up(struct pre_session *pre, struct sip_leg *leg)
{
	pre->leg = leg;
	leg->call->pre_session = pre;
	leg->call->session = pre->session;
	sip_call_use(leg, pre->bearer, NULL);
}

static void on_referred(void *user, const struct sip_message *response)
{
	struct pre_session *pre = user;
	const char *reason = talloc_asprintf(response, "REFER: %s", response->summary);
	int status = response->status;

	pre->refer = NULL;
	if (sip_is_success(status) && pre->state == PRE_LEAVING)
		clock_timer_start(&pre->timer, DISCONNECT_WAIT_MS);
	else if (sip_is_success(status) || pre->state == PRE_IN_CALL)
		return;
	else if (pre->state == PRE_LEAVING || response->local || status == 404 || status == 408 ||
		 status == 481)
		pre_session_reset(pre, reason);
	else
		go_by_invite(pre, reason);
}

/*
 * Returns the Resource-Priority of the REFER that starts the call. A Connect can overtake a
 * challenge to that REFER, which then goes again with no request open.
 */
static const char *priority_of_joining(void *user)
{
	struct pre_session *pre = user;
	const struct leg *leg = &pre->leg->leg;

	return pre->state == PRE_REFERRING
		       ? sip_call_mark(pre->leg)
		       : pre->system->config->resource_priority[leg->events->level(
				 leg->user, pre->leg->call->radio)];
}

/*
 * Returns the Resource-Priority of the REFER that leaves a call. A reload may have removed its leg.
 */
static const char *priority_of_leaving(void *user)
{
	const struct pre_session *pre = user;
	const struct sip_leg *leg = system_legs_find(pre->legs, pre->left_group);
	enum urgency level = leg && leg->leg.events
				     ? leg->leg.events->level(leg->leg.user, pre->left_radio)
				     : URGENCY_NORMAL;

	return pre->system->config->resource_priority[level];
}

int pre_call_start(struct pre_session *pre, struct sip_leg *leg)
{
	const struct mcptt_system *system = pre->system;

	/* A chat group that stays joined would keep the session from every other call. */
	if (pre->state != PRE_IDLE ||
	    (leg->talkgroup->chat && system->settings->chat_join == CHAT_JOIN_ALWAYS))
		return -EBUSY;
	take_up(pre, leg);
	pre->state = PRE_REFERRING;
	pre->refer = sip_session_refer_in(pre->session, priority_of_joining, &leg->call->info,
					  on_referred, pre);
	clock_timer_start(&pre->timer, system->settings->connect_timeout_ms);
	return 0;
}

/*
 * TS 24.379 6.2.4.2. If no REFER can name the call, or a re-INVITE is open, the whole session is
 * ended instead.
 */
void pre_call_leave(struct pre_session *pre)
{
	bool by_name = pre->state == PRE_IN_CALL && sip_uri_is_valid(pre->call) &&
		       !sip_session_withdraw(pre->session);

	OSMO_STRLCPY_ARRAY(pre->left_group, pre->leg->talkgroup->group);
	OSMO_STRLCPY_ARRAY(pre->left_radio, pre->leg->call->radio);
	let_go(pre);
	if (!by_name) {
		pre_session_reset(pre, "a call was left while a request for it was open");
		return;
	}
	pre->state = PRE_LEAVING;
	expect_disconnect(pre, pre->call);
	pre->refer = sip_session_refer_out(pre->session, priority_of_leaving, pre->call,
					   on_referred, pre);
}

static void acknowledge(struct pre_session *pre, enum mcpc_reason reason)
{
	const struct negotiation *negotiation = &pre->bearer->negotiation;
	uint8_t packet[MCPC_ACK_SIZE];

	mcpc_ack_encode(packet,
			negotiation->floor.has_floor_ssrc ? negotiation->floor.floor_ssrc
							  : pre->ssrc,
			reason);
	udp_send(pre->bearer->sockets.floor, packet, sizeof(packet),
		 &negotiation->theirs.floor_address);
}

static void refuse(struct pre_session *pre, const struct mcpc_msg *msg, enum mcpc_reason reason,
		   const char *why)
{
	acknowledge(pre, reason);
	if (pre->state < PRE_IN_CALL)
		expect_disconnect(pre, msg->session);
	if (log_limit_pass(pre->system->dropped))
		log_event(LEVEL_WARNING, "session.refused",
			  LOG_TEXT("system", pre->system->settings->section.name),
			  LOG_TEXT("group", msg->group), LOG_TEXT("reason", why));
}

/* Accepts a Connect. The Acknowledge goes first, since floor control may not start before it. */
static void enter_call(struct pre_session *pre, const struct mcpc_msg *msg)
{
	acknowledge(pre, MCPC_ACCEPTED);
	osmo_timer_del(&pre->timer);
	pre->state = PRE_IN_CALL;
	pre->retry_ms = 0;
	pre->repeats_until_ms = 0;
	OSMO_STRLCPY_ARRAY(pre->call, msg->session);
	OSMO_STRLCPY_ARRAY(pre->leg->call->focus, msg->session);
}

static void take_answer(struct pre_session *pre, const struct mcpc_msg *msg)
{
	struct leg_answer answer = {
		.priority = { .status = 200,
			      .cause = "Connect",
			      .info_pending = !strncmp(msg->warning, "149", 3) },
		.reference = msg->session,
	};

	enter_call(pre, msg);
	sip_call_answered(pre->leg, &answer);
	if (pre->leg && !strncmp(msg->warning, "111", 3))
		sip_absence_take_warning(pre->leg);
}

static void take_invitation(struct pre_session *pre, struct sip_leg *leg,
			    const struct mcpc_msg *msg)
{
	const char *no_room;
	struct leg_invitation invitation = { .caller = msg->inviting_user,
					     .resource_priority = "",
					     .reference = msg->session };

	if (leg->leg.events->link_is_down(leg->leg.user)) {
		refuse(pre, msg, MCPC_NOT_ACCEPTED, LEG_LINK_DOWN);
		return;
	}
	invitation.precedence = leg->leg.events->level(leg->leg.user, NULL);
	if (leg->call)
		sip_call_ended(
			leg,
			"the MCPTT system connected the group's call on the pre-established session");
	if (leg->leg.events->make_room(leg->leg.user, invitation.precedence, &no_room)) {
		refuse(pre, msg, MCPC_BUSY, no_room);
		return;
	}
	become_idle(pre);
	sip_call_open(leg, false);
	take_up(pre, leg);
	OSMO_STRLCPY_ARRAY(leg->call->user, pre->system->settings->user);
	enter_call(pre, msg);
	sip_call_invited(leg, &invitation);
}

static bool is_anothers(const struct pre_session *pre, const struct mcpc_msg *msg)
{
	return *msg->inviting_user &&
	       !mcptt_id_equal(msg->inviting_user, pre->system->settings->user);
}

static void take_connect(struct pre_session *pre, const struct mcpc_msg *msg)
{
	struct sip_leg *leg = *msg->group ? system_legs_find(pre->legs, msg->group) : pre->leg;

	if (pre->state >= PRE_IN_CALL && !strcmp(msg->session, pre->call)) {
		acknowledge(pre, MCPC_ACCEPTED);
	} else if (msg->is_private || !leg) {
		refuse(pre, msg, MCPC_NOT_ACCEPTED,
		       "no talkgroup of this system is mapped to the call's group");
	} else if (pre->state == PRE_REFERRING && leg == pre->leg && !is_anothers(pre, msg)) {
		take_answer(pre, msg);
	} else if (leg != pre->leg && sip_leg_is_in_call(leg)) {
		refuse(pre, msg, MCPC_BUSY, "the gateway is already in this group's call");
	} else if (pre->state == PRE_IN_CALL && sip_session_withdraw(pre->session)) {
		/* The answer to that re-INVITE would be taken for the new call's. */
		refuse(pre, msg, MCPC_BUSY, "a re-INVITE for the call before it is still open");
		pre_session_reset(pre, "another call was connected while a re-INVITE was open");
	} else {
		/*
		 * The server has given the session to this call, so any call of ours on it is gone.
		 */
		if (pre->leg == leg)
			end_call(pre, "the MCPTT system's own call took its place");
		pre_call_lost(pre, "the MCPTT system connected another call on the session");
		take_invitation(pre, leg, msg);
	}
}

/*
 * A Disconnect in place of the Connect may refuse the call, end it after a lost Connect, or belong
 * to another call. So the call goes by INVITE, whose answer tells what a Disconnect cannot.
 */
static void take_disconnect(struct pre_session *pre, const struct mcpc_msg *msg)
{
	bool of_latest = !strcmp(msg->session, pre->call);
	char reason[96] = "the peer sent Disconnect";

	acknowledge(pre, MCPC_ACCEPTED);
	if (pre->state == PRE_REFERRING ? of_latest && clock_now_ms() < pre->repeats_until_ms
					: pre->state == PRE_IDLE || (!of_latest && *msg->session))
		return;
	expect_disconnect(pre, msg->session);
	if (msg->cause != MCPC_NO_CAUSE)
		snprintf(reason, sizeof(reason), "the peer sent Disconnect with cause %d: %s",
			 msg->cause, mcpc_cause_name(msg->cause));

	if (msg->cause == MCPC_BEARER_FAILED || msg->cause == MCPC_BEARER_FAILED_IN_CALL ||
	    (pre->state == PRE_IN_CALL && sip_session_withdraw(pre->session)))
		pre_session_reset(pre, reason);
	else if (pre->state == PRE_IN_CALL)
		end_call(pre, reason);
	else if (pre->state == PRE_REFERRING)
		go_by_invite(pre, reason);
	else
		become_idle(pre);
}

void pre_call_control(void *user, const uint8_t *data, size_t length)
{
	struct pre_session *pre = user;
	struct mcpc_msg msg;
	int rc = 0;

	/* Any packet shows that floor control is there. */
	if (pre->state == PRE_IN_CALL)
		osmo_timer_del(&pre->timer);
	while (length && rc != -EBADMSG && pre->state >= PRE_IDLE) {
		rc = mcpc_msg_decode(&msg, &data, &length);
		if (!rc && msg.type == MCPC_CONNECT)
			take_connect(pre, &msg);
		else if (!rc)
			take_disconnect(pre, &msg);
	}
}
