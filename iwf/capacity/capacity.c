#include "iwf/capacity/capacity.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/log/log.h"
#include "state/clock.h"

/* The load is read this often, and judged by this many of the latest readings. */
#define READING_MS 100
#define READINGS 3
/* With fewer calls than this, refusing one more would not help, so the load is not watched. */
#define LEAST_CALLS 8
/* What decoding a stream costs, as a share of encoding one. */
#define DECODING_SHARE 0.35
/* From this load on all speech is late, the urgent with the rest. */
#define SATURATED 0.97
/* While the processors are saturated, one call in this many is ended at each reading. */
#define SHED_ONE_IN 20
/* The overload is over once the load has been under max-load for this long. */
#define CALM_MS 5000

struct capacity {
	const struct config *config;
	struct capacity_meter meter;
	struct llist_head calls; /* the oldest first */

	double load[READINGS];	      /* the latest first */
	double expected[READINGS];    /* the cost of the calls that entered after each reading */
	struct osmo_timer_list timer; /* takes the readings, while there are LEAST_CALLS */
	bool overloaded;
	int64_t over_limit_ms; /* when the load was last seen to reach max-load */

	uint64_t refused;
	uint64_t preempted;
};

#define for_each_call(each, capacity) llist_for_each_entry(each, &(capacity)->calls, in_list)

static unsigned int count_holders(const struct capacity *capacity, enum capacity_resource resource)
{
	const struct capacity_call *call;
	unsigned int count = 0;

	for_each_call(call, capacity)
		count += !!(call->ops->use(call->user).holds & resource);
	return count;
}

/* Whether the end of a call would give the claim what it lacks. A silent call takes no time. */
static bool would_help(struct capacity_use use, enum capacity_resource lacking)
{
	return (use.holds & lacking) && (use.talking || lacking != CAPACITY_TIME);
}

/*
 * A call gives way to a more urgent claim, and a silent call also to an equally urgent talker. A
 * normal claim ends nothing, or each new call would cut off another in a pause between its overs.
 */
static bool must_give_way(struct capacity_use use, struct capacity_claim claim)
{
	if (use.urgency != claim.urgency)
		return use.urgency < claim.urgency;
	return claim.urgency != URGENCY_NORMAL && claim.talker != CAPACITY_NO_TALKER &&
	       !use.talking;
}

/* Whether call `a` is ended in preference to the older call `b`. */
static bool goes_before(struct capacity_use a, struct capacity_use b,
			enum capacity_resource lacking)
{
	bool a_has_slot = a.holds & CAPACITY_SLOT, b_has_slot = b.holds & CAPACITY_SLOT;

	if (a.urgency != b.urgency)
		return a.urgency < b.urgency;
	/*
	 * For time, a call with no radios goes first. For sockets a bridged call does, since the
	 * end of a hosted call puts out all of its members.
	 */
	if (a_has_slot != b_has_slot)
		return lacking == CAPACITY_TIME ? b_has_slot : a_has_slot;
	return !a.talking && b.talking;
}

/* Ends the call that is first in line to give way. Returns 0, or -ENOENT if none has to. */
static int preempt(struct capacity *capacity, struct capacity_claim claim,
		   enum capacity_resource lacking, const char *reason)
{
	struct capacity_call *call, *victim = NULL;
	struct capacity_use least = { 0 };

	for_each_call(call, capacity) {
		struct capacity_use use = call->ops->use(call->user);

		if (call != claim.own && would_help(use, lacking) && must_give_way(use, claim) &&
		    (!victim || goes_before(use, least, lacking))) {
			victim = call;
			least = use;
		}
	}
	if (!victim)
		return -ENOENT;
	capacity->preempted++;
	victim->ops->end(victim->user, reason);
	return 0;
}

/* Takes the least of the readings, so that one busy moment refuses nothing. */
static double projected_load(const struct capacity *capacity)
{
	double least = INFINITY, expected = 0;

	for (int i = 0; i < READINGS; i++) {
		expected += capacity->expected[i];
		least = fmin(least, capacity->load[i]);
	}
	return least + expected;
}

/* Compares the load with max-load, and logs the start of an overload. */
static bool has_reached_max_load(struct capacity *capacity)
{
	int percent = (int)(100 * projected_load(capacity));
	int limit = capacity->config->max_load_percent;
	unsigned int calls;

	if (limit >= 100 || percent < limit)
		return false;
	calls = count_holders(capacity, CAPACITY_TIME);
	if (calls < LEAST_CALLS)
		return false;
	if (!capacity->overloaded)
		log_event(LEVEL_ERROR, "gateway.overloaded", LOG_NUMBER("load_percent", percent),
			  LOG_NUMBER("calls", calls),
			  LOG_TEXT("effect", "normal calls are refused, and urgent ones pre-empt"));
	capacity->overloaded = true;
	capacity->over_limit_ms = clock_now_ms();
	return true;
}

static int refuse(struct capacity *capacity, const char *limit, const char **why)
{
	capacity->refused++;
	*why = limit;
	return -EBUSY;
}

int capacity_claim_time(struct capacity *capacity, struct capacity_claim claim, const char **why)
{
	if (!has_reached_max_load(capacity))
		return 0;
	if (claim.urgency == URGENCY_NORMAL)
		return refuse(capacity, "max-load is reached", why);
	/* A little more time can always be found for an urgent call, even if none gives way. */
	preempt(capacity, claim, CAPACITY_TIME,
		"pre-empted by a more urgent call, since max-load is reached");
	return 0;
}

int capacity_claim_slot(struct capacity *capacity, struct capacity_claim claim, const char **why)
{
	unsigned int calls = count_holders(capacity, CAPACITY_SLOT);

	if (calls < (unsigned int)capacity->config->max_calls)
		return capacity_claim_time(capacity, claim, why);
	if (!preempt(capacity, claim, CAPACITY_SLOT,
		     "pre-empted by a more urgent call, since max-calls is reached"))
		return 0;
	if (!capacity_claim_is_absolute(claim))
		return refuse(capacity, "max-calls is reached", why);
	log_event(LEVEL_WARNING, "gateway.overbooked", LOG_TEXT("limit", "max-calls"),
		  LOG_TEXT("effect", "a radio's emergency call goes through above the limit"));
	return capacity_claim_time(capacity, claim, why);
}

void capacity_free_sockets(struct capacity *capacity, struct capacity_claim claim)
{
	preempt(capacity, claim, CAPACITY_SOCKETS,
		"pre-empted by a more urgent call, since media ports or descriptors have run out");
}

/*
 * Ends some of the calls that are less urgent than the most urgent talker. Calls that were silent
 * when they were let in may all be talking now.
 */
static void shed(struct capacity *capacity)
{
	unsigned int to_end = count_holders(capacity, CAPACITY_TIME) / SHED_ONE_IN + 1;
	struct capacity_claim most = { .urgency = URGENCY_NORMAL };
	const struct capacity_call *call;

	for_each_call(call, capacity) {
		struct capacity_use use = call->ops->use(call->user);

		if (would_help(use, CAPACITY_TIME))
			most.urgency = urgency_max(most.urgency, use.urgency);
	}
	for (; to_end; to_end--)
		preempt(capacity, most, CAPACITY_TIME,
			"ended for a more urgent call, since the processors are saturated");
}

static void on_reading_due(void *data)
{
	struct capacity *capacity = data;
	bool saturated = true;
	unsigned int calls;

	for (int i = READINGS - 1; i > 0; i--) {
		capacity->load[i] = capacity->load[i - 1];
		capacity->expected[i] = capacity->expected[i - 1];
	}
	capacity->load[0] = capacity->meter.read(capacity->meter.user);
	capacity->expected[0] = 0;
	for (int i = 0; i < READINGS; i++)
		saturated &= capacity->load[i] >= SATURATED;
	if (saturated && has_reached_max_load(capacity))
		shed(capacity);
	calls = count_holders(capacity, CAPACITY_TIME);
	if (capacity->overloaded && !has_reached_max_load(capacity) &&
	    clock_now_ms() - capacity->over_limit_ms >= CALM_MS) {
		capacity->overloaded = false;
		log_event(LEVEL_INFO, "gateway.relieved", LOG_NUMBER("calls", calls));
	}
	if (calls >= LEAST_CALLS || capacity->overloaded)
		clock_timer_start(&capacity->timer, READING_MS);
}

static void start_readings(struct capacity *capacity)
{
	/* What the meter has gathered since it was last read is stale, and is thrown away. */
	capacity->meter.read(capacity->meter.user);
	for (int i = 0; i < READINGS; i++) {
		capacity->load[i] = LEAST_CALLS * capacity->meter.stream_cost;
		capacity->expected[i] = 0;
	}
	clock_timer_start(&capacity->timer, READING_MS);
}

void capacity_expect(struct capacity *capacity, enum capacity_work work)
{
	if (count_holders(capacity, CAPACITY_TIME) < LEAST_CALLS)
		return;
	if (!osmo_timer_pending(&capacity->timer))
		start_readings(capacity);
	capacity->expected[0] +=
		capacity->meter.stream_cost * (work == CAPACITY_DECODING ? DECODING_SHARE : 1);
}

void capacity_enter(struct capacity *capacity, struct capacity_call *call,
		    const struct capacity_call_ops *ops, void *user)
{
	OSMO_ASSERT(!call->ops);
	call->ops = ops;
	call->user = user;
	llist_add_tail(&call->in_list, &capacity->calls);
}

void capacity_leave(struct capacity_call *call)
{
	if (call->ops)
		llist_del(&call->in_list);
	call->ops = NULL;
}

bool capacity_is_overloaded(const struct capacity *capacity)
{
	return capacity->overloaded;
}

struct capacity_load capacity_read_load(struct capacity *capacity)
{
	/* While the timer runs, a reading out of turn would shorten the one that it takes next. */
	double ratio = osmo_timer_pending(&capacity->timer)
			       ? projected_load(capacity)
			       : capacity->meter.read(capacity->meter.user);

	return (struct capacity_load){ .ratio = ratio,
				       .limit = capacity->config->max_load_percent / 100.0,
				       .refused = capacity->refused,
				       .preempted = capacity->preempted };
}

static int capacity_destroy(struct capacity *capacity)
{
	osmo_timer_del(&capacity->timer);
	return 0;
}

struct capacity *capacity_new(void *ctx, const struct config *config,
			      const struct capacity_meter *meter)
{
	struct capacity *capacity = talloc_zero(ctx, struct capacity);

	OSMO_ASSERT(capacity);
	capacity->config = config;
	capacity->meter = *meter;
	INIT_LLIST_HEAD(&capacity->calls);
	osmo_timer_setup(&capacity->timer, on_reading_due, capacity);
	talloc_set_destructor(capacity, capacity_destroy);
	return capacity;
}
