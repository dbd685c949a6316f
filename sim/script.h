/*
 * Runs the steps that follow a simulator's options, one after another, inside the event loop. A
 * step is a word and, for some, one argument. The word "-" reads further steps from standard input.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sip/transport/loop.h"

enum sim_exit {
	SIM_DONE,
	SIM_FAILED,
	SIM_USAGE,
};

struct script;

struct script_step {
	const char *name;
	const char *argument; /* its name in the help, or NULL if it takes none */
	const char *help;
	/* Must lead to script_next() or script_fail(), now or later. */
	void (*run)(void *user, const char *argument);
};

/* `steps` ends with a NULL name. Returns NULL, after saying why, if a word is not a step. */
struct script *script_new(void *ctx, const struct script_step *steps, char *const *words,
			  void *user);

/* With no steps at all it runs until SIGINT or SIGTERM. */
enum sim_exit script_run(struct script *script, struct sip_loop *loop);

void script_next(struct script *script);
__attribute__((format(printf, 2, 3))) void script_fail(struct script *script, const char *format,
						       ...);

/* Fails the step unless it is done within the time. `what` must outlive the step. */
void script_expect(struct script *script, unsigned int seconds, const char *what);
/* Lifts that limit, for a step that goes on. */
void script_expect_nothing(struct script *script);

void script_print_steps(const struct script_step *steps);

/* One line of the account on standard output. */
__attribute__((format(printf, 1, 2))) void sim_say(const char *format, ...);

/* Says what is wrong with the command line. */
__attribute__((format(printf, 1, 2))) enum sim_exit sim_complain(const char *format, ...);
