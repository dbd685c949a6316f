/* Waits that double, for what is tried until it works. */
#pragma once

#include <osmocom/core/utils.h>

#include "sip/message.h"
#include "state/clock.h"

#define RETRY_FIRST_MS 1000
/* While nothing answers, tries do no harm, and service must be back soon after the repair. */
#define RETRY_UNANSWERED_MS 4000
/* A refusal does not pass by itself, and repeats can lock an account. */
#define RETRY_FIRST_REFUSED_MS 15000
#define RETRY_LAST_MS 300000

static inline bool retry_is_refusal(const struct sip_message *response)
{
	return response->status >= 300 && response->status < 500 && response->status != 408 &&
	       response->status != 480;
}

/* `last_ms` is 0 before the first failure. Returns the next wait. */
static inline uint32_t retry_wait_ms(uint32_t last_ms, const struct sip_message *response)
{
	uint32_t wait_ms = OSMO_MAX(2 * last_ms, retry_is_refusal(response) ? RETRY_FIRST_REFUSED_MS
									    : RETRY_FIRST_MS);

	wait_ms =
		OSMO_MIN(wait_ms, retry_is_refusal(response) ? RETRY_LAST_MS : RETRY_UNANSWERED_MS);
	return OSMO_MAX(wait_ms, OSMO_MIN(response->retry_after_ms, RETRY_LAST_MS));
}
