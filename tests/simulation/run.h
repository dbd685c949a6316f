/* Runs a plan in a process of its own, so that a crash is a result, and no run affects the next. */
#pragma once

#include "tests/simulation/plan.h"

/* The numbers are those of docs/testing.md. */
enum invariant {
	INVARIANT_NONE,
	INVARIANT_ALERTS,
	INVARIANT_AGREEMENT,
	INVARIANT_PRIORITY,
	INVARIANT_IDLE,
	INVARIANT_LAST_WORD,
	INVARIANT_ALIVE,
};

/* How much of a run is printed. */
enum run_detail {
	DETAIL_NONE,
	DETAIL_STORY,	 /* the steps, and the messages about calls, states and alerts */
	DETAIL_LOG,	 /* also the gateway's log and every other message */
	DETAIL_MESSAGES, /* also the whole text of each message */
};

struct run_result {
	enum invariant broken;
	char reason[400];
	unsigned int steps;   /* that were played */
	unsigned int checked; /* requests whose Resource-Priority was checked */
	uint64_t digest;      /* of all that the gateway sent, and when */
};

struct run_result run_plan(const struct plan *plan, enum run_detail detail);

/* Takes steps and faults out of a failing plan for as long as it breaks the same invariant. */
void run_shrink(struct plan *plan, enum invariant broken);

/* Prints why the plan fails, its trace, and the command that replays it. */
void run_explain(const struct plan *plan, const char *simulator);
