/*
 * Whether there is room for a call, by max-calls and by the processors' load, and which call gives
 * way to a more urgent one (bridging rule 7).
 */
#include <math.h>

#include "iwf/bridge/internal.h"
#include "iwf/bridge/status.h"

#define READING_MS 100
/* With fewer calls than this, refusing one more would not help. */
#define LEAST_CALLS 8
/* Speech towards the radios is decoded, which costs less than encoding. */
#define DECODING_SHARE 0.35
/* From here on speech is late, the urgent with the rest. */
#define SATURATED 0.97
/* Of the calls, how many end at each reading until it is not. */
#define SHED_ONE_IN 20
#define CALM_MS 5000

enum shortage {
	OF_SLOTS,
	OF_TIME,
	OF_SOCKETS,
};

static bool would_help(const struct talkgroup *talkgroup, enum shortage shortage)
{
	if (shortage == OF_TIME)
		return !call_is_silent(talkgroup);
	return shortage == OF_SLOTS || talkgroup->leg->holds_sockets;
}

/* Of equally urgent calls whose end would help, the oldest, and a silent one first. */
static struct talkgroup *least_urgent(const struct bridge *bridge, enum urgency below,
				      enum shortage shortage)
{
	struct talkgroup *other, *victim = NULL;
	int least = 2 * (int)below;

	llist_for_each_entry(other, &bridge->calls, call.in_bridge) {
		int rank = 2 * (int)call_urgency(other) + !call_is_silent(other);

		if (rank < least && would_help(other, shortage)) {
			least = rank;
			victim = other;
		}
	}
	return victim;
}

/* The least of the readings, so that one busy moment refuses nothing. */
static double projected_load(const struct admission *admission)
{
	double least = INFINITY, expected = 0;

	for (int i = 0; i < LOAD_READINGS; i++) {
		expected += admission->expected[i];
		least = fmin(least, admission->load[i]);
	}
	return least + expected;
}

static unsigned int count_calls(const struct bridge *bridge)
{
	enum urgency ignored;

	return bridge->call_count + bridge->sides.count_other_calls(bridge->sides.user, &ignored);
}

static bool is_limited(const struct bridge *bridge)
{
	return count_calls(bridge) >= LEAST_CALLS && bridge->config->max_load_percent < 100;
}

static bool is_overloaded(struct bridge *bridge)
{
	struct admission *admission = &bridge->admission;
	int percent = (int)(100 * projected_load(admission));

	if (!is_limited(bridge) || percent < bridge->config->max_load_percent)
		return false;
	if (!admission->overloaded)
		log_event(LEVEL_ERROR, "gateway.overloaded", LOG_NUMBER("load_percent", percent),
			  LOG_NUMBER("calls", count_calls(bridge)),
			  LOG_TEXT("effect", "normal calls are refused, and urgent ones pre-empt"));
	admission->overloaded = true;
	admission->refused_ms = clock_now_ms();
	return true;
}

static bool preempt(struct bridge *bridge, enum urgency below, enum shortage shortage,
		    const char *reason)
{
	struct talkgroup *victim = least_urgent(bridge, below, shortage);

	/* Of equally urgent calls, one with no radios goes first. */
	if (victim)
		below = call_urgency(victim) + 1;
	for (enum urgency level = URGENCY_NORMAL; shortage == OF_TIME && level < below; level++) {
		if (bridge->sides.end_other_call(bridge->sides.user, level + 1, reason)) {
			bridge->admission.preempted++;
			return true;
		}
	}
	if (!victim)
		return false;
	bridge->admission.preempted++;
	call_leave(victim, reason);
	return true;
}

static const char *refusal_for_load(struct bridge *bridge, enum urgency urgency)
{
	if (!is_overloaded(bridge))
		return NULL;
	if (urgency == URGENCY_NORMAL) {
		bridge->admission.refused++;
		return "max-load is reached";
	}
	/* Unlike a slot, a little more time can always be found for an urgent call. */
	preempt(bridge, urgency, OF_TIME,
		"pre-empted by a more urgent call, since max-load is reached");
	return NULL;
}

const char *admission_refusal(struct bridge *bridge, enum urgency urgency)
{
	if (bridge->call_count < (unsigned int)bridge->config->max_calls)
		return refusal_for_load(bridge, urgency);
	if (preempt(bridge, urgency, OF_SLOTS,
		    "pre-empted by a more urgent call, since max-calls is reached"))
		return NULL;
	bridge->admission.refused++;
	return "max-calls is reached";
}

bool bridge_free_sockets(struct bridge *bridge, enum urgency below, const char *reason)
{
	return preempt(bridge, below, OF_SOCKETS, reason);
}

/* Calls that were silent when they were let in may all be talking now. */
static void shed(struct bridge *bridge)
{
	enum urgency most;
	unsigned int calls =
		bridge->call_count + bridge->sides.count_other_calls(bridge->sides.user, &most);
	struct talkgroup *talkgroup;

	llist_for_each_entry(talkgroup, &bridge->calls, call.in_bridge) {
		if (!call_is_silent(talkgroup))
			most = urgency_max(most, call_urgency(talkgroup));
	}
	for (unsigned int left = calls / SHED_ONE_IN + 1; left; left--)
		preempt(bridge, most, OF_TIME,
			"ended for a more urgent call, since the processors are saturated");
}

static void on_reading_due(void *data)
{
	struct bridge *bridge = data;
	struct admission *admission = &bridge->admission;
	bool saturated = is_limited(bridge);

	for (int i = LOAD_READINGS - 1; i > 0; i--) {
		admission->load[i] = admission->load[i - 1];
		admission->expected[i] = admission->expected[i - 1];
	}
	admission->load[0] = bridge->sides.read_load(bridge->sides.user);
	admission->expected[0] = 0;
	for (int i = 0; i < LOAD_READINGS; i++)
		saturated &= admission->load[i] >= SATURATED;
	if (saturated && is_overloaded(bridge))
		shed(bridge);
	if (admission->overloaded && !is_overloaded(bridge) &&
	    clock_now_ms() - admission->refused_ms >= CALM_MS) {
		admission->overloaded = false;
		log_event(LEVEL_INFO, "gateway.relieved", LOG_NUMBER("calls", count_calls(bridge)));
	}
	if (count_calls(bridge) >= LEAST_CALLS || admission->overloaded)
		clock_timer_start(&admission->timer, READING_MS);
}

static void expect(struct bridge *bridge, unsigned int calls, double streams)
{
	struct admission *admission = &bridge->admission;

	if (calls < LEAST_CALLS)
		return;
	if (!osmo_timer_pending(&admission->timer)) {
		/* What the meter has gathered since it was last read is stale. */
		bridge->sides.read_load(bridge->sides.user);
		for (int i = 0; i < LOAD_READINGS; i++) {
			admission->load[i] = LEAST_CALLS * bridge->sides.stream_cost;
			admission->expected[i] = 0;
		}
		clock_timer_start(&admission->timer, READING_MS);
	}
	admission->expected[0] += bridge->sides.stream_cost * streams;
}

void admission_note_call(const struct talkgroup *talkgroup)
{
	expect(talkgroup->bridge, count_calls(talkgroup->bridge),
	       talkgroup->call.incoming ? DECODING_SHARE : 1);
}

const char *bridge_admit_other_call(struct bridge *bridge, enum urgency urgency)
{
	const char *refusal = refusal_for_load(bridge, urgency);

	if (!refusal)
		expect(bridge, count_calls(bridge) + 1, DECODING_SHARE);
	return refusal;
}

bool bridge_is_overloaded(const struct bridge *bridge)
{
	return bridge->admission.overloaded;
}

struct bridge_load bridge_read_load(struct bridge *bridge)
{
	const struct admission *admission = &bridge->admission;

	/* While the timer runs, a reading out of turn would shorten the one that it takes next. */
	return (struct bridge_load){ .ratio = osmo_timer_pending(&admission->timer)
						      ? projected_load(admission)
						      : bridge->sides.read_load(bridge->sides.user),
				     .limit = bridge->config->max_load_percent / 100.0,
				     .refused = admission->refused,
				     .preempted = admission->preempted };
}

void admission_init(struct bridge *bridge)
{
	osmo_timer_setup(&bridge->admission.timer, on_reading_due, bridge);
}
