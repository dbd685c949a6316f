/* The real `iwf run`, in a folder of its own: its files, its log and its commands. */
#pragma once

#include <jansson.h>

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

#define DAEMON_SIP_PORT 25160
#define DAEMON_IDENTITY "sip:iwf@lmr.example.org"

struct daemon {
	const char *host;
	const char *folder;
	const char *config_path;
	struct child *child; /* NULL while it is not running */
	json_t *events;
	size_t log_read;
};

/* Has [gateway], [log], [sip] and [media] set, and talkgroups.csv named. */
struct daemon *daemon_new(void);
/* Adds `key = value` lines to a section. A key that is given again replaces the earlier one. */
void daemon_set(struct daemon *daemon, const char *section, const char *lines);
void daemon_write(struct daemon *daemon, const char *name, const char *text);

/* Returns once it is ready. It may be started again after either way of ending. */
void daemon_start(struct daemon *daemon);
/* SIGTERM, and the exit status must be 0. Done for every daemon at the end of a test. */
void daemon_stop(struct daemon *daemon);
/* The second half of that, for a test that has sent the signal itself. */
void daemon_wait_exit(struct daemon *daemon);
void daemon_kill(struct daemon *daemon);
/* The CPU time so far of the thread that carries speech. */
double daemon_loop_cpu_ms(const struct daemon *daemon);

/*
 * Waits for an event that no earlier wait has taken. After its name come conditions on its fields:
 * "key=value", or "key~part of the value".
 */
#define daemon_wait(daemon, ...) daemon_wait_for(daemon, WORDS(__VA_ARGS__))
json_t *daemon_wait_for(struct daemon *daemon, const char *const *pattern);
/* Counts taken events too. The log is complete only after daemon_stop(). */
#define daemon_count(daemon, ...) daemon_count_of(daemon, WORDS(__VA_ARGS__))
size_t daemon_count_of(struct daemon *daemon, const char *const *pattern);

/* Starts `iwf WORDS -c iwf.conf`. */
#define daemon_command(daemon, ...) daemon_start_command(daemon, WORDS(__VA_ARGS__))
struct child *daemon_start_command(struct daemon *daemon, const char *const *words);

/* The output of `iwf status --json`, and a value in it as text: "talkgroups/0/meg". */
const char *daemon_status(struct daemon *daemon);
const char *json_at(const char *json, const char *path);

/* Waits until the status meets every condition, such as "radios/0/mes=true". */
#define daemon_wait_status(daemon, ...) daemon_wait_status_of(daemon, WORDS(__VA_ARGS__))
void daemon_wait_status_of(struct daemon *daemon, const char *const *conditions);
