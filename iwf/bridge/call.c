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
	struct talkgroup *talkgroup = data;

	/* With the link down the call would only be left again. Its return brings us back here. */
	if (talkgroup->call.state == CALL_IDLE && !talkgroup_link_is_down(talkgroup))
		requests_for_joining(talkgroup);
}

void call_rejoin_now(struct talkgroup *talkgroup)
{
	unsigned int index = talkgroup_index(talkgroup->bridge->config, talkgroup->config);

	talkgroup->call.rejoin_ms = FIRST_REJOIN_MS;
	if (bridge_call_stays_joined(talkgroup))
		clock_timer_start(&talkgroup->call.rejoin_timer,
				  (index % JOIN_SPREAD + 1) * JOIN_SPACING_MS);
}

static bool is_silent(const struct talkgroup *talkgroup)
{
	return llist_empty(&talkgroup->uplink.queue.overs) && !talkgroup->downlink.hearing;
}

static void on_leave_due(void *data)
{
	struct talkgroup *talkgroup = data;

	if (talkgroup->call.leave_reason)
		call_leave(talkgroup, talkgroup->call.leave_reason);
	else if (is_silent(talkgroup) && !talkgroup->requests.open)
		call_leave(talkgroup, "nobody spoke for idle-time");
	else
		call_used(talkgroup);
}

void call_init(struct talkgroup *talkgroup)
{
	struct call *call = &talkgroup->call;

	osmo_timer_setup(&call->leave_timer, on_leave_due, talkgroup);
	osmo_timer_setup(&call->rejoin_timer, on_rejoin_due, talkgroup);
	ringing_init(talkgroup);
	call_rejoin_now(talkgroup);
}

enum urgency call_urgency(const struct talkgroup *talkgroup)
{
	const struct over *over = over_queue_next(&talkgroup->uplink.queue);
	enum urgency urgency = urgency_max(priority_group_level(talkgroup->priority, NULL),
					   talkgroup->call.precedence);

	if (talkgroup->call.state == CALL_SETTING_UP)
		urgency = urgency_max(urgency, talkgroup->call.level);
	return over ? urgency_max(urgency, over->urgency) : urgency;
}

void call_begin(struct talkgroup *talkgroup, const char *radio, bool broadcast)
{
	struct call *call = &talkgroup->call;

	call->state = CALL_SETTING_UP;
	call->incoming = !radio;
	call->broadcast = broadcast;
	call->began_ms = clock_now_ms();
	OSMO_STRLCPY_ARRAY(call->radio, radio);
	snprintf(call->id, sizeof(call->id), "%06x-%u", talkgroup->bridge->run_id,
		 ++talkgroup->bridge->calls_made);
}

static struct capacity_use on_use_asked(void *user)
{
	const struct talkgroup *talkgroup = user;

	return (struct capacity_use){ .urgency = call_urgency(talkgroup),
				      .talking = !is_silent(talkgroup),
				      .holds = CAPACITY_SLOT | CAPACITY_TIME |
					       (talkgroup->leg->holds_sockets ? CAPACITY_SOCKETS
									      : 0) };
}

static void on_preempted(void *user, const char *reason)
{
	call_leave(user, reason);
}

void call_take_slot(struct talkgroup *talkgroup, enum urgency level)
{
	static const struct capacity_call_ops ops = { on_use_asked, on_preempted };
	struct capacity *capacity = talkgroup->bridge->sides.capacity;

	talkgroup->call.level = level;
	capacity_enter(capacity, &talkgroup->call.slot, &ops, talkgroup);
	capacity_expect(capacity, talkgroup->call.incoming ? CAPACITY_DECODING : CAPACITY_ENCODING);
}

void call_forget(struct talkgroup *talkgroup)
{
	struct call *call = &talkgroup->call;

	capacity_leave(&call->slot);
	osmo_timer_del(&call->leave_timer);
	ringing_stop(talkgroup);
	call->leave_reason = NULL;
	call->precedence = URGENCY_NORMAL;
	if (call->state == CALL_UP && clock_now_ms() - call->began_ms > LAST_REJOIN_MS)
		call->rejoin_ms = FIRST_REJOIN_MS;
	call->state = CALL_IDLE;
	if (bridge_call_stays_joined(talkgroup)) {
		clock_timer_start(&call->rejoin_timer, call->rejoin_ms);
		call->rejoin_ms = retry_double_ms(call->rejoin_ms, FIRST_REJOIN_MS, LAST_REJOIN_MS);
	}
}

static void log_outgoing(struct talkgroup *talkgroup, bool started, int status, const char *reason,
			 const char *reference)
{
	const struct call *call = &talkgroup->call;

	talkgroup_log(talkgroup, started ? LEVEL_INFO : LEVEL_ERROR,
		      started ? "call.started" : "call.failed", LOG_TEXT("direction", "outgoing"),
		      LOG_TEXT("radio", radio_label(call->radio)),
		      LOG_TEXT("system", talkgroup->config->system->section.name),
		      LOG_TEXT("resource_priority",
			       talkgroup->bridge->config->resource_priority[call->level]),
		      LOG_TEXT("type", call->broadcast		 ? "broadcast"
				       : talkgroup->config->chat ? "chat"
								 : NULL),
		      LOG_NUMBER("setup_ms", clock_now_ms() - call->began_ms),
		      LOG_NUMBER_IF(status, "status", status), LOG_TEXT("reason", reason),
		      LOG_TEXT("sip_call_id", reference));
}

void call_answered(struct talkgroup *talkgroup, const struct leg_answer *answer)
{
	bool started = sip_is_success(answer->priority.status);

	log_outgoing(talkgroup, started, answer->priority.status,
		     started ? NULL : answer->priority.cause, answer->reference);
	if (!started)
		return;
	talkgroup->call.state = CALL_UP;
	call_used(talkgroup);
}

void call_picked_up(struct talkgroup *talkgroup)
{
	ringing_stop(talkgroup);
	talkgroup->call.state = CALL_UP;
	call_used(talkgroup);
}

void call_invited(struct talkgroup *talkgroup, const struct leg_invitation *invitation)
{
	const char *priority = invitation->resource_priority;
	enum urgency urgency =
		urgency_max(invitation->urgency, priority_group_level(talkgroup->priority, NULL));

	call_begin(talkgroup, NULL, invitation->broadcast);
	call_take_slot(talkgroup, invitation->urgency);
	talkgroup->call.precedence = invitation->precedence;
	talkgroup_log(talkgroup, LEVEL_INFO, invitation->rings ? "call.ringing" : "call.started",
		      LOG_TEXT("direction", "incoming"),
		      LOG_TEXT("user", *invitation->caller ? invitation->caller : NULL),
		      LOG_TEXT("system", talkgroup->config->system->section.name),
		      LOG_TEXT("resource_priority", *priority ? priority : NULL),
		      LOG_TEXT("type", invitation->broadcast ? "broadcast" : NULL),
		      LOG_TEXT("sip_call_id", invitation->reference));
	if (!invitation->rings)
		call_picked_up(talkgroup);
	if (!invitation->rings || urgency != URGENCY_NORMAL)
		downlink_announce(talkgroup, urgency);
	if (invitation->rings)
		ringing_start(talkgroup);
	/* The caller is the likeliest first talker, should speech overtake its Floor Taken. */
	downlink_talker(talkgroup, invitation->caller, invitation->urgency);
}

void call_ended(struct talkgroup *talkgroup, const char *reason)
{
	struct call *call = &talkgroup->call;

	talkgroup_log(talkgroup, LEVEL_INFO, "call.ended",
		      LOG_TEXT("direction", call->incoming ? "incoming" : "outgoing"),
		      LOG_NUMBER("duration_ms", clock_now_ms() - call->began_ms),
		      LOG_TEXT("reason", reason));
	/* The leg's call is gone, so nothing below may ask it for the floor. */
	call->state = CALL_ENDING;
	requests_call_ended(talkgroup, reason);
	call_forget(talkgroup);
	downlink_talk_ended(talkgroup, "the call ended");
	uplink_call_ended(talkgroup);
}

void call_leave(struct talkgroup *talkgroup, const char *reason)
{
	if (talkgroup->call.state == CALL_IDLE)
		return;
	talkgroup->leg->ops->end(talkgroup->leg);
	call_ended(talkgroup, reason);
}

void call_leave_soon(struct talkgroup *talkgroup, const char *reason)
{
	talkgroup->call.leave_reason = reason;
	clock_timer_start(&talkgroup->call.leave_timer, 0);
}
