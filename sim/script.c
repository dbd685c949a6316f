#include "sim/script.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "state/clock.h"

#define INPUT_POLL_MS 10
#define MAX_WAIT_S 86400

struct script {
	const struct script_step *steps;
	char *const *words;
	void *user;
	struct sip_loop *loop;
	enum sim_exit status;
	bool endless;
	struct osmo_timer_list next;
	struct osmo_timer_list deadline;
	const char *expected;
	uv_signal_t signals[2];
	size_t length;
	char line[1024];
};

static const struct script_step wait_step = { "wait", "SECONDS", "Do nothing for that long", NULL };

__attribute__((format(printf, 3, 0))) static void print_line(FILE *out, const char *prefix,
							     const char *format, va_list arguments)
{
	char line[1024];

	vsnprintf(line, sizeof(line), format, arguments);
	for (char *c = line; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == 0x7f)
			*c = '?';
	}
	fprintf(out, "%s%s\n", prefix, line);
	fflush(out);
}

void sim_say(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_line(stdout, "", format, arguments);
	va_end(arguments);
}

enum sim_exit sim_complain(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_line(stderr, "iwf-sim: ", format, arguments);
	va_end(arguments);
	return SIM_USAGE;
}

void script_fail(struct script *script, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_line(stderr, "iwf-sim: ", format, arguments);
	va_end(arguments);
	script->status = SIM_FAILED;
	sip_loop_stop(script->loop);
}

void script_next(struct script *script)
{
	osmo_timer_del(&script->deadline);
	clock_timer_start(&script->next, 0);
}

void script_expect(struct script *script, unsigned int seconds, const char *what)
{
	script->expected = what;
	clock_timer_start(&script->deadline, seconds * 1000);
}

void script_expect_nothing(struct script *script)
{
	osmo_timer_del(&script->deadline);
}

static void on_deadline(void *data)
{
	struct script *script = data;

	script_fail(script, "gave up waiting for %s", script->expected);
}

/* Says what is wrong, and returns NULL, if the words are no step. */
static const struct script_step *find_step(const struct script_step *steps, const char *name,
					   const char *argument)
{
	const struct script_step *step = strcmp(name, wait_step.name) ? steps : &wait_step;

	while (step->name && strcmp(step->name, name) != 0)
		step++;
	if (!step->name)
		sim_complain("unknown step '%s'; --help lists them", name);
	else if (step->argument && !argument)
		sim_complain("the step '%s' needs %s", name, step->argument);
	else
		return step;
	return NULL;
}

static void run_step(struct script *script, const struct script_step *step, const char *argument)
{
	double seconds;
	char *end;

	if (step != &wait_step) {
		step->run(script->user, argument);
		return;
	}
	seconds = strtod(argument, &end);
	if (end == argument || (*end && strcmp(end, "s") != 0) ||
	    !(seconds >= 0 && seconds <= MAX_WAIT_S))
		script_fail(script, "wait: '%s' is not a number of seconds", argument);
	else
		clock_timer_start(&script->next, (int64_t)(seconds * 1000));
}

/* Reads a step from standard input and runs it. Returns 0, or -ENODATA at the end of the input. */
static int take_input(struct script *script)
{
	char *argument = script->line, *name, c = '\0';
	const struct script_step *step;

	while (c != '\n') {
		if (poll(&(struct pollfd){ .fd = STDIN_FILENO, .events = POLLIN }, 1, 0) < 1) {
			clock_timer_start(&script->next, INPUT_POLL_MS);
			return 0;
		}
		if (read(STDIN_FILENO, &c, 1) != 1 && (c = '\n', !script->length))
			return -ENODATA;
		if (c != '\n' && c != '\r' && script->length < sizeof(script->line) - 1)
			script->line[script->length++] = c;
	}
	script->line[script->length] = '\0';
	script->length = 0;
	name = strsep(&argument, " ");
	/* A slip at the keyboard does not end the session. */
	step = *name ? find_step(script->steps, name, argument) : NULL;
	if (step)
		run_step(script, step, argument);
	else
		script_next(script);
	return 0;
}

static void on_next(void *data)
{
	struct script *script = data;
	const struct script_step *step;

	if (*script->words && !strcmp(*script->words, "-")) {
		if (!take_input(script))
			return;
		script->words++;
		script_next(script);
	} else if (*script->words) {
		step = find_step(script->steps, script->words[0], script->words[1]);
		script->words += step->argument ? 2 : 1;
		run_step(script, step, script->words[-1]);
	} else if (!script->endless) {
		sip_loop_stop(script->loop);
	}
}

static void on_signal(uv_signal_t *handle, int number)
{
	(void)number;
	sip_loop_stop(handle->data);
}

struct script *script_new(void *ctx, const struct script_step *steps, char *const *words,
			  void *user)
{
	struct script *script;

	for (char *const *word = words; *word; word++) {
		const struct script_step *step =
			strcmp(*word, "-") ? find_step(steps, word[0], word[1]) : NULL;

		if (!step && strcmp(*word, "-") != 0)
			return NULL;
		word += step && step->argument;
	}
	script = talloc_zero(ctx, struct script);
	OSMO_ASSERT(script);
	script->steps = steps;
	script->words = words;
	script->user = user;
	script->endless = !*words;
	osmo_timer_setup(&script->next, on_next, script);
	osmo_timer_setup(&script->deadline, on_deadline, script);
	return script;
}

enum sim_exit script_run(struct script *script, struct sip_loop *loop)
{
	static const int numbers[] = { SIGINT, SIGTERM };

	/* The loop closes the signal handles, so they must last until it is freed. */
	script->loop = loop;
	talloc_steal(loop, script);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		uv_signal_init(sip_loop_uv(loop), &script->signals[i]);
		script->signals[i].data = loop;
		uv_signal_start(&script->signals[i], on_signal, numbers[i]);
	}
	script_next(script);
	sip_loop_run(loop);
	osmo_timer_del(&script->next);
	osmo_timer_del(&script->deadline);
	return script->status;
}

static void print_step(const struct script_step *step)
{
	char form[32];

	snprintf(form, sizeof(form), "%s %s", step->name, step->argument ? step->argument : "");
	printf("  %-24s%s\n", form, step->help);
}

void script_print_steps(const struct script_step *steps)
{
	puts("\nSteps, run in order. With none it serves until interrupted.");
	for (; steps->name; steps++)
		print_step(steps);
	print_step(&wait_step);
	print_step(&(struct script_step){ "-", NULL, "Read steps from standard input, one a line",
					  NULL });
}
