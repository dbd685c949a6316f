/*
 * Runs the steps that follow a simulator's options, one after another, inside the event loop. A
 * step is a word and, for some, one argument. The word "-" reads further steps from standard input.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sip/transport/loop.h"

/* The exit status of iwf-sim. */
enum sim_exit {
	SIM_DONE,
	SIM_FAILED, /* a step failed */
	SIM_USAGE,  /* the command line is wrong */
};

struct script;

/* One kind of step. */
struct script_step {
	const char *name;
	const char *argument; /* its name in the help, or NULL if it takes none */
	const char *help;
	/* Starts the step. That must lead to script_next() or script_fail(), now or later. */
	void (*run)(void *user, const char *argument);
};

/*
 * Makes a script of these words, owned by `ctx`. The list of steps ends with a NULL name. Returns
 * NULL, after saying why, if a word is not a step.
 */
struct script *script_new(void *ctx, const struct script_step *steps, char *const *words,
			  void *user);

/*
 * Runs the loop until the last step has ended, and returns the exit status. With no steps at all it
 * runs until SIGINT or SIGTERM.
 */
enum sim_exit script_run(struct script *script, struct sip_loop *loop);

/* Ends the present step, so that the next one starts. */
void script_next(struct script *script);

/* Says why the present step failed, and stops the script. */
__attribute__((format(printf, 2, 3))) void script_fail(struct script *script, const char *format,
						       ...);

/*
 * Makes the present step fail unless it ends within this time. `what` names what it waits for, and
 * must outlive the step.
 */
void script_expect(struct script *script, unsigned int seconds, const char *what);

/* Lifts the time limit that script_expect() has set. */
void script_expect_nothing(struct script *script);

/* Prints the steps, as part of a role's help. */
void script_print_steps(const struct script_step *steps);

/* Prints one line about what has happened, on standard output. */
__attribute__((format(printf, 1, 2))) void sim_say(const char *format, ...);

/* Prints what is wrong, on standard error. Returns SIM_USAGE. */
__attribute__((format(printf, 1, 2))) enum sim_exit sim_complain(const char *format, ...);
