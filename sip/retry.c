#include "sip/retry.h"

#include <osmocom/core/utils.h>

#include "state/clock.h"

/* While nothing answers, tries do no harm, and service must be back soon after the repair. */
#define ROUTINE_NOT_NOW_LAST_MS 4000
#define ROUTINE_REFUSED_FIRST_MS 15000

enum passes {
	NEVER,
	ALWAYS,
	WITH_RETRY_AFTER, /* RFC 3261 20.33: the header field makes the refusal a passing one */
};

/* Whether a failure passes by itself. The first row that fits counts; with none, it is final. */
static const struct {
	int from, to;
	enum passes passes;
} failures[] = {
	{ 404, 404, WITH_RETRY_AFTER }, /* Not Found */
	{ 408, 408, ALWAYS },		/* Request Timeout */
	{ 413, 413, WITH_RETRY_AFTER }, /* Request Entity Too Large */
	{ 429, 429, ALWAYS },		/* what some proxies say to too many requests */
	{ 480, 480, ALWAYS },		/* Temporarily Unavailable */
	{ 486, 486, ALWAYS },		/* Busy Here */
	{ 491, 491, ALWAYS },		/* Request Pending */
	{ 501, 501, NEVER },		/* Not Implemented */
	{ 505, 505, NEVER },		/* Version Not Supported */
	{ 513, 513, NEVER },		/* Message Too Large */
	{ 500, 599, ALWAYS },		/* every other failure of a server or a proxy */
	{ 600, 600, ALWAYS },		/* Busy Everywhere */
	{ 603, 603, WITH_RETRY_AFTER }, /* Decline */
};

enum retry_verdict retry_judge(struct retry_outcome outcome)
{
	if (outcome.unanswered)
		return RETRY_NOT_NOW;
	if (outcome.status / 100 == 2)
		return RETRY_ACCEPTED;
	for (size_t i = 0; i < ARRAY_SIZE(failures); i++) {
		if (outcome.status < failures[i].from || outcome.status > failures[i].to)
			continue;
		if (failures[i].passes == WITH_RETRY_AFTER)
			return outcome.after_ms ? RETRY_NOT_NOW : RETRY_FINAL;
		return failures[i].passes == ALWAYS ? RETRY_NOT_NOW : RETRY_FINAL;
	}
	return RETRY_FINAL;
}

uint32_t retry_double_ms(uint32_t wait_ms, uint32_t first_ms, uint32_t last_ms)
{
	return OSMO_MIN(OSMO_MAX(2 * wait_ms, first_ms), last_ms);
}

/* Returns the longer of the back-off and the peer's Retry-After. */
static uint32_t obey(struct retry *retry, uint32_t after_ms)
{
	retry->not_before_ms = after_ms ? clock_now_ms() + after_ms : 0;
	return OSMO_MAX(retry->backoff_ms, after_ms);
}

uint32_t retry_urgent_wait_ms(struct retry *retry, struct retry_outcome outcome)
{
	retry->backoff_ms =
		retry_double_ms(retry->backoff_ms, RETRY_URGENT_FIRST_MS, RETRY_URGENT_LAST_MS);
	return obey(retry, OSMO_MIN(outcome.after_ms, RETRY_URGENT_MAX_AFTER_MS));
}

uint32_t retry_routine_wait_ms(struct retry *retry, struct retry_outcome outcome)
{
	bool refused = retry_judge(outcome) == RETRY_FINAL;

	retry->backoff_ms = retry_double_ms(
		retry->backoff_ms, refused ? ROUTINE_REFUSED_FIRST_MS : RETRY_ROUTINE_FIRST_MS,
		refused ? RETRY_ROUTINE_LAST_MS : ROUTINE_NOT_NOW_LAST_MS);
	return obey(retry, OSMO_MIN(outcome.after_ms, RETRY_ROUTINE_LAST_MS));
}

uint32_t retry_held_ms(const struct retry *retry)
{
	return OSMO_MAX(retry->not_before_ms - clock_now_ms(), 0);
}
