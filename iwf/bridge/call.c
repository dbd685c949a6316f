/* A conversation's call: its state, its slot, and when the gateway joins and leaves by itself. */
#include <stdio.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"
#include "iwf/config/talkgroups.h"

#define FIRST_REJOIN_MS 1000
#define LAST_REJOIN_MS 60000
/* Chat groups are joined one after another at start-up, and not all in one instant. */
#define JOIN_SPACING_MS 10
#define JOIN_SPREAD 500

static void on_rejoin_due(void *data)
{
	struct conversation *conversation = data;

	/* With the link down the call would only be left again. Its return brings us back here. */
	if (conversation->call.state == CALL_IDLE && !bridge_link_is_down(conversation))
		bridge_requests_for_joining(conversation);
}

void bridge_call_rejoin_now(struct conversation *conversation)
{
	unsigned int index = talkgroup_index(conversation->bridge->config, conversation->config);

	conversation->call.rejoin_ms = FIRST_REJOIN_MS;
	if (bridge_call_stays_joined(conversation))
		clock_timer_start(&conversation->call.rejoin_timer,
				  (index % JOIN_SPREAD + 1) * JOIN_SPACING_MS);
}

static bool is_silent(const struct conversation *conversation)
{
	return llist_empty(&conversation->uplink.talks) && !conversation->downlink.arriving;
}

static void on_leave_due(void *data)
{
	struct conversation *conversation = data;

	if (conversation->call.leave_reason)
		bridge_call_leave(conversation, conversation->call.leave_reason);
	else if (is_silent(conversation) && !conversation->requests.open)
		bridge_call_leave(conversation, "nobody spoke for idle-time");
	else
		bridge_call_used(conversation);
}

void bridge_call_init(struct conversation *conversation)
{
	struct call *call = &conversation->call;

	osmo_timer_setup(&call->leave_timer, on_leave_due, conversation);
	osmo_timer_setup(&call->rejoin_timer, on_rejoin_due, conversation);
	bridge_ringing_init(conversation);
	bridge_call_rejoin_now(conversation);
}

enum urgency bridge_call_urgency(const struct conversation *conversation)
{
	const struct talk *talk = bridge_uplink_next(conversation);
	enum urgency urgency = urgency_max(priority_group_level(conversation->priority, NULL),
					   conversation->call.precedence);

	if (conversation->call.state == CALL_SETTING_UP)
		urgency = urgency_max(urgency, conversation->call.level);
	return talk ? urgency_max(urgency, talk->record.talker.urgency) : urgency;
}

void bridge_call_begin(struct conversation *conversation, const char *radio, bool broadcast)
{
	struct call *call = &conversation->call;

	call->state = CALL_SETTING_UP;
	call->incoming = !radio;
	call->broadcast = broadcast;
	call->began_ms = clock_now_ms();
	OSMO_STRLCPY_ARRAY(call->radio, radio);
	snprintf(call->id, sizeof(call->id), "%06x-%u", conversation->bridge->run_id,
		 ++conversation->bridge->calls_made);
	bridge_downlink_update(conversation);
}

static struct capacity_use on_use_asked(void *user)
{
	const struct conversation *conversation = user;

	return (struct capacity_use){ .urgency = bridge_call_urgency(conversation),
				      .talking = !is_silent(conversation),
				      .holds = CAPACITY_SLOT | CAPACITY_TIME |
					       (conversation->leg->holds_sockets ? CAPACITY_SOCKETS
										 : 0) };
}

static void on_preempted(void *user, const char *reason)
{
	bridge_call_leave(user, reason);
}

void bridge_call_take_slot(struct conversation *conversation, enum urgency level)
{
	static const struct capacity_call_ops ops = { on_use_asked, on_preempted };
	struct capacity *capacity = conversation->bridge->sides.capacity;

	conversation->call.level = level;
	capacity_enter(capacity, &conversation->call.slot, &ops, conversation);
	capacity_expect(capacity,
			conversation->call.incoming ? CAPACITY_DECODING : CAPACITY_ENCODING);
}

void bridge_call_forget(struct conversation *conversation)
{
	struct call *call = &conversation->call;

	capacity_leave(&call->slot);
	osmo_timer_del(&call->leave_timer);
	bridge_ringing_stop(conversation);
	call->leave_reason = NULL;
	call->precedence = URGENCY_NORMAL;
	bridge_downlink_update(conversation);
	if (call->state == CALL_UP && clock_now_ms() - call->began_ms > LAST_REJOIN_MS)
		call->rejoin_ms = FIRST_REJOIN_MS;
	call->state = CALL_IDLE;
	if (bridge_call_stays_joined(conversation)) {
		clock_timer_start(&call->rejoin_timer, call->rejoin_ms);
		call->rejoin_ms = retry_double_ms(call->rejoin_ms, FIRST_REJOIN_MS, LAST_REJOIN_MS);
	}
}

static void log_outgoing(struct conversation *conversation, bool started, int status,
			 const char *reason, const char *reference)
{
	const struct call *call = &conversation->call;

	bridge_log(conversation, started ? LEVEL_INFO : LEVEL_ERROR,
		   started ? "call.started" : "call.failed", LOG_TEXT("direction", "outgoing"),
		   LOG_TEXT("radio", bridge_radio_label(call->radio)),
		   LOG_TEXT("system", conversation->config->system->section.name),
		   LOG_TEXT("resource_priority",
			    conversation->bridge->config->resource_priority[call->level]),
		   LOG_TEXT("type", call->broadcast		 ? "broadcast"
				    : conversation->config->chat ? "chat"
								 : NULL),
		   LOG_NUMBER("setup_ms", clock_now_ms() - call->began_ms),
		   LOG_NUMBER_IF(status, "status", status), LOG_TEXT("reason", reason),
		   LOG_TEXT("sip_call_id", reference));
}

void bridge_call_answered(struct conversation *conversation, const struct leg_answer *answer)
{
	bool started = sip_is_success(answer->priority.status);

	log_outgoing(conversation, started, answer->priority.status,
		     started ? NULL : answer->priority.cause, answer->reference);
	if (!started)
		return;
	conversation->call.state = CALL_UP;
	bridge_call_used(conversation);
}

void bridge_call_picked_up(struct conversation *conversation)
{
	bridge_ringing_stop(conversation);
	conversation->call.state = CALL_UP;
	bridge_call_used(conversation);
}

void bridge_call_invited(struct conversation *conversation, const struct leg_invitation *invitation)
{
	const char *priority = invitation->resource_priority;
	enum urgency urgency = urgency_max(invitation->urgency,
					   priority_group_level(conversation->priority, NULL));

	bridge_call_begin(conversation, NULL, invitation->broadcast);
	bridge_call_take_slot(conversation, invitation->urgency);
	conversation->call.precedence = invitation->precedence;
	bridge_downlink_update(conversation);
	bridge_log(conversation, LEVEL_INFO, invitation->rings ? "call.ringing" : "call.started",
		   LOG_TEXT("direction", "incoming"),
		   LOG_TEXT("user", *invitation->caller ? invitation->caller : NULL),
		   LOG_TEXT("system", conversation->config->system->section.name),
		   LOG_TEXT("resource_priority", *priority ? priority : NULL),
		   LOG_TEXT("type", invitation->broadcast ? "broadcast" : NULL),
		   LOG_TEXT("sip_call_id", invitation->reference));
	if (!invitation->rings)
		bridge_call_picked_up(conversation);
	if (!invitation->rings || urgency != URGENCY_NORMAL)
		bridge_downlink_announce(conversation, urgency);
	if (invitation->rings)
		bridge_ringing_start(conversation);
	/* The caller is the likeliest first talker, should speech overtake its Floor Taken. */
	bridge_downlink_talker(conversation, invitation->caller, invitation->urgency);
}

void bridge_call_ended(struct conversation *conversation, const char *reason)
{
	struct call *call = &conversation->call;

	bridge_log(conversation, LEVEL_INFO, "call.ended",
		   LOG_TEXT("direction", call->incoming ? "incoming" : "outgoing"),
		   LOG_NUMBER("duration_ms", clock_now_ms() - call->began_ms),
		   LOG_TEXT("reason", reason));
	/* The leg's call is gone, so nothing below may ask it for the floor. */
	call->state = CALL_ENDING;
	bridge_requests_call_ended(conversation, reason);
	bridge_call_forget(conversation);
	bridge_downlink_talk_ended(conversation, "the call ended");
	bridge_uplink_call_ended(conversation);
}

void bridge_call_leave(struct conversation *conversation, const char *reason)
{
	if (conversation->call.state == CALL_IDLE)
		return;
	conversation->leg->ops->end(conversation->leg);
	bridge_call_ended(conversation, reason);
}

void bridge_call_leave_soon(struct conversation *conversation, const char *reason)
{
	conversation->call.leave_reason = reason;
	clock_timer_start(&conversation->call.leave_timer, 0);
}
