#include "tests/simulation/stage.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/gateway/rig/gateway.h"
#include "tests/simulation/sockets.h"

#define FNV_PRIME 0x100000001b3ULL

struct appointment {
	struct appointment *next;
	int64_t due_ms;
	void (*act)(void *subject);
	void *subject;
};

void *world;

static struct run_result *result;
static enum run_detail shown;
static int64_t began_ms;
static struct appointment *agenda; /* the soonest first, and equals in the order of their making */

void stage_open(struct run_result *to, enum run_detail detail)
{
	world = talloc_new(NULL);
	result = to;
	shown = detail;
	began_ms = gateway_rig_now_ms();
}

int64_t stage_now_ms(void)
{
	return gateway_rig_now_ms() - began_ms;
}

void stage_after(unsigned int ms, void (*act)(void *subject), void *subject)
{
	struct appointment *made = malloc(sizeof(*made)), **place = &agenda;
	int64_t due_ms = stage_now_ms() + ms;

	OSMO_ASSERT(made);
	while (*place && (*place)->due_ms <= due_ms)
		place = &(*place)->next;
	*made = (struct appointment){ *place, due_ms, act, subject };
	*place = made;
}

static bool keep_appointment(void)
{
	struct appointment due;

	if (!agenda || agenda->due_ms > stage_now_ms())
		return false;
	due = *agenda;
	free(agenda);
	agenda = due.next;
	due.act(due.subject);
	return true;
}

/* The gateway finishes with each packet before it gets the next, so no two can race. */
void stage_pass(unsigned int ms)
{
	int64_t until_ms = stage_now_ms() + ms;

	for (;;) {
		int64_t wake_ms = stage_now_ms() + gateway_rig_settle();

		sockets_take_touched();
		if (sockets_read())
			continue;
		while (!sockets_are_touched() && keep_appointment())
			;
		if (sockets_are_touched())
			continue;
		if (stage_now_ms() == until_ms)
			return;
		if (agenda)
			wake_ms = OSMO_MIN(wake_ms, agenda->due_ms);
		gateway_rig_advance(OSMO_MIN(wake_ms, until_ms) - stage_now_ms());
	}
}

bool stage_shows(enum run_detail detail)
{
	return shown >= detail;
}

void stage_print(const char *format, ...)
{
	va_list arguments;

	printf("%4lld.%03lld ", (long long)stage_now_ms() / 1000, (long long)stage_now_ms() % 1000);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	putchar('\n');
	fflush(stdout);
}

void stage_digest(const void *data, size_t length)
{
	uint64_t digest = (result->digest ^ (uint64_t)stage_now_ms()) * FNV_PRIME;

	for (size_t i = 0; i < length; i += sizeof(uint64_t)) {
		uint64_t word = 0;

		memcpy(&word, (const char *)data + i, OSMO_MIN(sizeof(word), length - i));
		digest = (digest ^ word ^ digest >> 29) * FNV_PRIME;
	}
	result->digest = digest;
}

void stage_fail(enum invariant invariant, const char *reason)
{
	stage_trace(DETAIL_STORY, "FAILED: %s", reason);
	result->broken = invariant;
	OSMO_STRLCPY_ARRAY(result->reason, reason);
	_exit(0);
}
