#include "tests/simulation/operator.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "tests/gateway/rig/gateway.h"
#include "tests/simulation/plan.h"
#include "tests/simulation/stage.h"

#define LONGEST_REPLY_MS 1000

static int waiting[PLAN_STEPS];
static int waiting_count;

/* Gives NULL while there is no reply, and closes the connection once there is. */
static const char *take_reply(int fd)
{
	static char reply[1 << 16];
	ssize_t length = read(fd, reply, sizeof(reply) - 1);

	if (length < 0 && errno == EAGAIN)
		return NULL;
	reply[OSMO_MAX(length, 0)] = '\0';
	close(fd);
	return reply;
}

static json_t *ask(const char *command)
{
	const char *request = textf("{\"command\":\"%s\"}\n", command), *text;
	int fd = gateway_rig_command(request, strlen(request));
	json_t *reply;

	for (int ms = 0; !(text = take_reply(fd)) && ms < LONGEST_REPLY_MS; ms++)
		stage_pass(1);
	reply = text ? json_loads(text, 0, NULL) : NULL;
	if (!reply || operator_number(reply, "exit"))
		stage_fail(INVARIANT_ALIVE,
			   textf("`iwf %s` fails: %s", command, text ? text : "no reply"));
	return reply;
}

void operator_command(const char *command, const char *action, int group, int person)
{
	const char *request = textf("{\"command\":\"%s\",\"action\":\"%s\",\"talkgroup\":\"%d\","
				    "\"%s\":\"%s\"}\n",
				    command, action, SITE_TALKGROUP(group),
				    person >= SITE_DISPATCHER ? "user" : "radio",
				    person == SITE_NOBODY ? "" : site_name(person));

	waiting[waiting_count++] = gateway_rig_command(request, strlen(request));
}

void operator_reload(void)
{
	json_decref(ask("reload"));
}

bool operator_is_waiting(void)
{
	while (waiting_count && take_reply(waiting[waiting_count - 1]))
		waiting_count--;
	return waiting_count;
}

const json_t *operator_status(void)
{
	static json_t *reply;

	json_decref(reply);
	reply = ask("status");
	return json_object_get(reply, "status");
}

const char *operator_text(const json_t *entry, const char *field)
{
	const char *text = json_string_value(json_object_get(entry, field));

	return text ? text : "";
}

int operator_number(const json_t *entry, const char *field)
{
	const json_t *value = json_object_get(entry, field);

	return (int)json_integer_value(value) + json_is_true(value);
}
