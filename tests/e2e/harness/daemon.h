/*
 * Runs the real `iwf run` in a folder of its own. A test writes its files, reads its log and gives
 * it commands.
 */
#pragma once

#include <jansson.h>

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

#define DAEMON_SIP_PORT 25160
#define DAEMON_IDENTITY "sip:iwf@lmr.example.org"

/* One gateway. The world owns it. */
struct daemon {
	const char *host; /* its loopback address */
	const char *folder;
	const char *config_path;
	struct child *child; /* NULL while it is not running */
	json_t *events;	     /* an array of the log's events, as far as they have been read */
	size_t log_read;     /* how many bytes of the log that is */
};

/*
 * Makes a gateway whose iwf.conf has [gateway], [log], [sip] and [media]. The test must still give
 * it talkgroups.csv, a link and a system.
 */
struct daemon *daemon_new(void);
/* Adds `key = value` lines to a section. A key that is given again replaces the earlier one. */
void daemon_set(struct daemon *daemon, const char *section, const char *lines);

/* Writes a file in the gateway's folder. */
void daemon_write(struct daemon *daemon, const char *name, const char *text);

/* Starts the gateway, and waits until it is ready. One that has ended may be started again. */
void daemon_start(struct daemon *daemon);

/*
 * Stops the gateway with SIGTERM. It must exit with 0, and with nothing on standard error. This is
 * done to every running gateway at the end of a test.
 */
void daemon_stop(struct daemon *daemon);

/* Does the same for a test that has sent the signal itself. */
void daemon_wait_exit(struct daemon *daemon);

/* Ends the gateway with SIGKILL, as a crash would. */
void daemon_kill(struct daemon *daemon);

/* Gives the processor time that the gateway's main thread has used so far. */
double daemon_loop_cpu_ms(const struct daemon *daemon);

/* Gives the kernel's ID of the first of the gateway's threads that carry speech. */
pid_t daemon_first_worker(const struct daemon *daemon);

/*
 * Stops one thread of a gateway, as a debugger would, while the others run on; and lets it go. The
 * main thread's ID is that of the process.
 */
void daemon_hold_thread(pid_t thread);
void daemon_release_thread(pid_t thread);

/*
 * Waits for a log event that no earlier wait has returned, and returns it. After the event's name
 * come conditions on its fields: "key=value", or "key~part of the value".
 */
#define daemon_wait(daemon, ...) daemon_wait_for(daemon, WORDS(__VA_ARGS__))
json_t *daemon_wait_for(struct daemon *daemon, const char *const *pattern);

/*
 * Counts the events that match, whether a wait has returned them or not. The log is sure to be
 * complete only after daemon_stop().
 */
#define daemon_count(daemon, ...) daemon_count_of(daemon, WORDS(__VA_ARGS__))
size_t daemon_count_of(struct daemon *daemon, const char *const *pattern);

/* Starts `iwf WORDS -c iwf.conf`, and does not wait for it. */
#define daemon_command(daemon, ...) daemon_start_command(daemon, WORDS(__VA_ARGS__))
struct child *daemon_start_command(struct daemon *daemon, const char *const *words);

/* Runs `iwf status --json`, and returns its output. */
const char *daemon_status(struct daemon *daemon);

/* Gives the value at a path such as "talkgroups/0/meg" as text, or "(absent)". */
const char *daemon_json_at(const char *json, const char *path);

/* Waits until the status meets every condition, such as "radios/0/mes=true". */
#define daemon_wait_status(daemon, ...) daemon_wait_status_of(daemon, WORDS(__VA_ARGS__))
void daemon_wait_status_of(struct daemon *daemon, const char *const *conditions);
