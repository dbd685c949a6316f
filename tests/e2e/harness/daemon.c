#include "tests/e2e/harness/daemon.h"

#include <errno.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

/* Set on an event once a wait has returned it. */
#define TAKEN "(taken)"

static const char *log_path(const struct daemon *daemon)
{
	return textf("%s/events.log", daemon->folder);
}

static void read_log(struct daemon *daemon)
{
	char *path = talloc_asprintf(NULL, "%s/events.log", daemon->folder);
	const char *text = world_read(path, path), *end;

	while ((end = strchr(text + daemon->log_read, '\n'))) {
		const char *line = text + daemon->log_read;
		json_t *event = json_loadb(line, end - line, JSON_REJECT_DUPLICATES, NULL);

		if (!json_object_get(event, "time") || !json_object_get(event, "level") ||
		    !json_object_get(event, "event"))
			world_fail("not an event: %.*s", (int)(end - line), line);
		json_array_append_new(daemon->events, event);
		daemon->log_read = end + 1 - text;
	}
	talloc_free(path);
}

static void finish(void *self)
{
	if (((struct daemon *)self)->child)
		daemon_stop(self);
}

static void explain(void *self)
{
	const struct daemon *daemon = self;

	printf("--- the log of the gateway at %s\n%s%s", daemon->host,
	       world_read(world, log_path(daemon)), daemon->child ? child_err(daemon->child) : "");
}

static int daemon_destroy(struct daemon *daemon)
{
	json_decref(daemon->events);
	return 0;
}

struct daemon *daemon_new(void)
{
	static const struct actor actor = { .finish = finish, .explain = explain };
	struct daemon *daemon = talloc_zero(world, struct daemon);

	daemon->host = world_new_host();
	daemon->folder = world_path(daemon->host);
	daemon->config_path = textf("%s/iwf.conf", daemon->folder);
	daemon->events = json_array();
	talloc_set_destructor(daemon, daemon_destroy);
	assert_int_equal(mkdir(daemon->folder, 0700), 0);
	daemon_set(daemon, "gateway",
		   "identity = " DAEMON_IDENTITY
		   "\ntalkgroups = talkgroups.csv\nstate-dir = state");
	daemon_set(daemon, "log", "to = events.log\nformat = json");
	daemon_set(daemon, "sip", textf("listen = %s:%u", daemon->host, DAEMON_SIP_PORT));
	daemon_set(daemon, "media", "ports = 26000-26099");
	world_add(&actor, daemon);
	return daemon;
}

static void set_line(struct daemon *daemon, const char *section, const char *line)
{
	const char *heading = textf("[%s]\n", section);
	char *text = world_read(world, daemon->config_path), *start, *end, *old;

	if (!strstr(text, heading))
		text = textf("%s%s", text, heading);
	start = strstr(text, heading) + strlen(heading) - 1;
	end = strstr(start, "\n[") ? strstr(start, "\n[") : strrchr(text, '\n');
	old = strstr(start, textf("\n%.*s", (int)strcspn(line, "=") + 1, line));
	start = old && old < end ? old : end;
	world_write(daemon->config_path, textf("%.*s\n%s%s", (int)(start - text), text, line,
					       start == end ? end : strchr(start + 1, '\n')));
}

void daemon_set(struct daemon *daemon, const char *section, const char *lines)
{
	char *rest = talloc_strdup(world, lines), *line;

	while ((line = strsep(&rest, "\n")))
		set_line(daemon, section, line);
}

void daemon_write(struct daemon *daemon, const char *name, const char *text)
{
	world_write(textf("%s/%s", daemon->folder, name), text);
}

struct child *daemon_start_command(struct daemon *daemon, const char *const *words)
{
	const char *argv[16] = { textf("%s/iwf", child_bin_folder()) };
	size_t count = 1;

	while (*words && count < ARRAY_SIZE(argv) - 3)
		argv[count++] = *words++;
	argv[count++] = "-c";
	argv[count] = daemon->config_path;
	return child_start(argv);
}

void daemon_start(struct daemon *daemon)
{
	assert_null(daemon->child);
	daemon->child = daemon_command(daemon, "run");
	daemon_wait(daemon, "gateway.ready");
}

void daemon_stop(struct daemon *daemon)
{
	child_signal(daemon->child, SIGTERM);
	daemon_wait_exit(daemon);
}

void daemon_wait_exit(struct daemon *daemon)
{
	assert_int_equal(child_wait(daemon->child), 0);
	daemon_wait(daemon, "gateway.stopping");
	assert_string_equal(child_err(daemon->child), "");
	daemon->child = NULL;
}

double daemon_loop_cpu_ms(const struct daemon *daemon)
{
	char path[64], *text;
	double ms;

	snprintf(path, sizeof(path), "/proc/%d/task/%d/schedstat", daemon->child->pid,
		 daemon->child->pid);
	text = world_read(NULL, path);
	ms = strtod(text, NULL) / 1e6;
	talloc_free(text);
	assert_true(ms > 0);
	return ms;
}

pid_t daemon_first_worker(const struct daemon *daemon)
{
	const char *tasks = textf("/proc/%d/task/", daemon->child->pid);
	pid_t thread = 0;
	glob_t names;

	assert_int_equal(glob(textf("%s*/comm", tasks), 0, NULL, &names), 0);
	for (size_t i = 0; i < names.gl_pathc && !thread; i++) {
		if (!strcmp(world_read(world, names.gl_pathv[i]), "iwf-media\n"))
			thread = (pid_t)strtol(names.gl_pathv[i] + strlen(tasks), NULL, 10);
	}
	globfree(&names);
	assert_int_not_equal(thread, 0);
	return thread;
}

/* Whether a stopped thread was waiting for events, and so holds no lock that others need. */
static bool was_waiting(pid_t thread)
{
	long call = strtol(world_read(world, textf("/proc/%d/syscall", thread)), NULL, 10);

#ifdef SYS_epoll_wait
	if (call == SYS_epoll_wait)
		return true;
#endif
	return call == SYS_epoll_pwait;
}

void daemon_hold_thread(pid_t thread)
{
	for (int64_t limit_ms = world_now_ms() + WAIT_LIMIT_MS; world_now_ms() < limit_ms;) {
		if (ptrace(PTRACE_SEIZE, thread, NULL, NULL) ||
		    ptrace(PTRACE_INTERRUPT, thread, NULL, NULL))
			world_fail("a thread of the gateway cannot be held: %s", strerror(errno));
		assert_int_equal(waitpid(thread, NULL, __WALL), thread);
		if (was_waiting(thread))
			return;
		daemon_release_thread(thread);
		world_step();
	}
	world_fail("a thread of the gateway is never idle");
}

void daemon_release_thread(pid_t thread)
{
	assert_int_equal(ptrace(PTRACE_DETACH, thread, NULL, NULL), 0);
}

void daemon_kill(struct daemon *daemon)
{
	child_signal(daemon->child, SIGKILL);
	assert_int_equal(child_wait(daemon->child), 128 + SIGKILL);
	daemon->child = NULL;
}

static char *value_at(json_t *value, const char *path, size_t length)
{
	char *steps = talloc_strndup(NULL, path, length), *rest = steps, *step, *dump, *text;

	while ((step = strsep(&rest, "/")))
		value = json_is_array(value) ? json_array_get(value, strtoul(step, NULL, 10))
					     : json_object_get(value, step);
	talloc_free(steps);
	if (!value || json_is_string(value))
		return textf("%s", value ? json_string_value(value) : "(absent)");
	dump = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
	text = textf("%s", dump);
	free(dump);
	return text;
}

static bool meets(json_t *object, const char *const *conditions)
{
	bool met = true;

	for (; met && *conditions; conditions++) {
		const char *sign = *conditions + strcspn(*conditions, "=~");
		char *value = value_at(object, *conditions, sign - *conditions);

		met = *sign == '=' ? !strcmp(value, sign + 1) : strstr(value, sign + 1) != NULL;
		talloc_free(value);
	}
	return met;
}

static bool matches(json_t *event, const char *const *pattern)
{
	return !strcmp(json_string_value(json_object_get(event, "event")), pattern[0]) &&
	       meets(event, pattern + 1);
}

static json_t *take(struct daemon *daemon, const char *const *pattern)
{
	json_t *event;
	size_t i;

	read_log(daemon);
	json_array_foreach(daemon->events, i, event) {
		if (!json_object_get(event, TAKEN) && matches(event, pattern)) {
			json_object_set_new(event, TAKEN, json_true());
			return event;
		}
	}
	return NULL;
}

static const char *joined(const char *const *words)
{
	const char *text = "";

	while (*words)
		text = textf("%s %s", text, *words++);
	return text;
}

json_t *daemon_wait_for(struct daemon *daemon, const char *const *pattern)
{
	json_t *event;

	WAIT_UNTIL((event = take(daemon, pattern)), "the event%s", joined(pattern));
	return event;
}

size_t daemon_count_of(struct daemon *daemon, const char *const *pattern)
{
	size_t i, count = 0;
	json_t *event;

	read_log(daemon);
	json_array_foreach(daemon->events, i, event)
		count += matches(event, pattern);
	return count;
}

const char *daemon_status(struct daemon *daemon)
{
	struct child *command = daemon_command(daemon, "status", "--json");

	assert_int_equal(child_wait(command), 0);
	return child_out(command);
}

const char *daemon_json_at(const char *json, const char *path)
{
	json_t *root = json_loads(json, 0, NULL);
	const char *value = value_at(root, path, strlen(path));

	json_decref(root);
	return value;
}

static bool json_meets(const char *json, const char *const *conditions)
{
	json_t *root = json_loads(json, 0, NULL);
	bool met = root && meets(root, conditions);

	json_decref(root);
	return met;
}

void daemon_wait_status_of(struct daemon *daemon, const char *const *conditions)
{
	const char *status;

	WAIT_UNTIL(json_meets(status = daemon_status(daemon), conditions), "%s in %s",
		   joined(conditions), status);
}
