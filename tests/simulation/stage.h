/*
 * What every part of one run shares: the agenda of things to come, the passing of time, the trace
 * and the verdict. A run has a process to itself, so its parts keep their state in statics, and
 * nothing that is allocated from `world` is freed before the end.
 */
#pragma once

#include "tests/e2e/harness/peers/sip_text.h"
#include "tests/simulation/run.h"

#define PRINTF_LIKE(at) __attribute__((format(printf, at, at + 1)))

/* Begins a run, which writes its result into `to`. */
void stage_open(struct run_result *to, enum run_detail detail);

/* The time since the run began. */
int64_t stage_now_ms(void);

/* Calls `act` after this long. There is no cancelling: `act` looks whether it is still needed. */
void stage_after(unsigned int ms, void (*act)(void *subject), void *subject);

/* Lets the gateway, if there is one, and everything else run for this long. */
void stage_pass(unsigned int ms);

/* Adds a line to the trace, if the run shows that much detail. */
#define stage_trace(detail, ...) (stage_shows(detail) ? stage_print(__VA_ARGS__) : (void)0)
bool stage_shows(enum run_detail detail);
PRINTF_LIKE(1) void stage_print(const char *format, ...);

/* Adds what the gateway has sent, and the time, to the run's digest. */
void stage_digest(const void *data, size_t length);

/* Ends the run as a failure. */
__attribute__((noreturn)) void stage_fail(enum invariant invariant, const char *reason);
