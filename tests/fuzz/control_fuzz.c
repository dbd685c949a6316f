/*
 * The control socket of a running gateway. Each record is an octet for the time before it, and what
 * one client sends. No MCPTT system answers, and yet every whole request must get one reply.
 */
#include <jansson.h>
#include <poll.h>
#include <unistd.h>

#include "iwf/control/commands.h"
#include "tests/fuzz/rig/whole_gateway.h"

#define MAX_CLIENTS 8
#define HANGS_UP 0x80
#define LONGEST_ANSWER_S 120

static void check_reply(int fd)
{
	static char text[1 << 16];
	struct pollfd wait = { .fd = fd, .events = POLLIN };
	json_t *reply, *status;
	ssize_t length;

	for (int s = 0; !poll(&wait, 1, 0); s += 4) {
		OSMO_ASSERT(s < LONGEST_ANSWER_S);
		gateway_rig_pass(4000);
	}
	length = read(fd, text, sizeof(text));
	OSMO_ASSERT(length > 0 && memchr(text, '\n', length) == text + length - 1);
	reply = json_loadb(text, length, 0, NULL);
	status = json_object_get(reply, "exit");
	OSMO_ASSERT(json_is_integer(status) && json_integer_value(status) <= EXIT_USAGE);
	OSMO_ASSERT(json_string_length(json_object_get(reply, "message")) ||
		    json_object_size(reply) > 1 + !!json_object_get(reply, "message"));
	json_decref(reply);
}

static void play(void *ctx, struct bytes input)
{
	int waiting[MAX_CLIENTS], count = 0;
	struct bytes record;

	(void)ctx;
	for (int i = 0; i < MAX_CLIENTS && take_record(&input, &record); i++) {
		uint8_t step = take_octet(&record);
		int fd;

		gateway_rig_pass(fuzz_wait_ms(step));
		fd = gateway_rig_command(record.data, record.length);
		if (step & HANGS_UP ||
		    !memchr(record.data, '\n', OSMO_MIN(record.length, CONTROL_MAX_REQUEST)))
			close(fd);
		else
			waiting[count++] = fd;
	}
	while (count--) {
		check_reply(waiting[count]);
		close(waiting[count]);
	}
}

void fuzz_one(void *ctx, struct bytes input)
{
	whole_gateway_run(ctx, play, input);
}

static void seed_request(void *ctx, const char *command, const char *action, const char *talkgroup)
{
	seed_text(talloc_asprintf(ctx,
				  "\1{\"command\":\"%s\",\"action\":\"%s\",\"talkgroup\":\"%s\","
				  "\"radio\":\"1234\",\"user\":\"\"}\n" FUZZ_SEPARATOR,
				  command, action, talkgroup));
}

void fuzz_seeds(void *ctx)
{
	static const char *const talkgroups[] = { "101", "City", "fire/301" };
	static const char *const commands[][3] = { { "peril", "start", "cancel" },
						   { "emergency", "start", "cancel" },
						   { "alert", "raise", "cancel" },
						   { "answer", "", "" },
						   { "proceed", "", "" } };

	for (size_t i = 0; i < ARRAY_SIZE(talkgroups); i++) {
		for (size_t j = 0; j < ARRAY_SIZE(commands); j++) {
			seed_request(ctx, commands[j][0], commands[j][1], talkgroups[i]);
			seed_request(ctx, "status", "", "");
			seed_request(ctx, commands[j][0], commands[j][2], talkgroups[i]);
			seed_end();
		}
	}
}
