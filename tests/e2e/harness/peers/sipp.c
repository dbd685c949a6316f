#include "tests/e2e/harness/peers/sipp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_MESSAGES 128
#define MAX_ARGUMENTS 64
#define RECEIVED "message received ["

struct sipp {
	struct site *site;
	const char *host;
	const char *target;
	bool tcp;
	unsigned int plays;
	struct child *child;
	const char *trace_path;
	size_t trace_read;
	size_t count;
	const char *untaken[MAX_MESSAGES];
};

/* In the trace: "UDP message received [LENGTH] bytes :", an empty line, and the message. */
static void run(void *self)
{
	struct sipp *sipp = self;
	char *trace, *at;

	if (!sipp->child)
		return;
	trace = world_read(sipp, sipp->trace_path);
	while ((at = strstr(trace + sipp->trace_read, RECEIVED))) {
		size_t length = strtoul(at + strlen(RECEIVED), NULL, 10);

		at = strstr(at, "\n\n");
		if (!at || strlen(at + 2) < length)
			break;
		capture_add(CAPTURE_SIP, at + 2, length);
		assert_true(sipp->count < MAX_MESSAGES);
		sipp->untaken[sipp->count++] = talloc_strndup(sipp, at + 2, length);
		sipp->trace_read = at + 2 + length - trace;
	}
	talloc_free(trace);
}

static void explain(void *self)
{
	const struct sipp *sipp = self;

	if (sipp->child)
		printf("--- SIPp\n%s\n%s", child_err(sipp->child),
		       world_read(world, sipp->trace_path));
}

struct sipp *sipp_new_at(struct site *site, const char *host)
{
	static const struct actor actor = { .run = run, .explain = explain };
	struct sipp *sipp = talloc_zero(world, struct sipp);

	sipp->site = site;
	sipp->host = host;
	sipp->target = textf("%s:%u", site->daemon->host, DAEMON_SIP_PORT);
	world_add(&actor, sipp);
	return sipp;
}

struct sipp *sipp_new(struct site *site, bool tcp)
{
	struct sipp *sipp = sipp_new_at(site, world_new_host());

	sipp->tcp = tcp;
	daemon_set(site->daemon, "mcptt county",
		   textf("next-hop = sip:%s:%u;transport=%s", sipp->host, SERVER_SIP_PORT,
			 tcp ? "tcp" : "udp"));
	return sipp;
}

void sipp_aim(struct sipp *sipp, const char *host, unsigned int port)
{
	sipp->target = textf("%s:%u", host, port);
}

static bool is_listening(const struct sipp *sipp)
{
	char *table = world_read(NULL, sipp->tcp ? "/proc/net/tcp" : "/proc/net/udp");
	bool found = strstr(table, talloc_asprintf(table, "%08X:%04X 00000000:0000",
						   world_address(sipp->host, 0).sin_addr.s_addr,
						   SERVER_SIP_PORT));

	talloc_free(table);
	return found;
}

void sipp_play(struct sipp *sipp, const char *scenario, unsigned int calls)
{
	const char *argv[MAX_ARGUMENTS] = { 0 };
	char *words = textf(
		"sipp %s -sf tests/sipp/%s.xml -t %s -m %u -i %s -p %u -ci %s -mi %s -mp 25300 "
		"-bind_local -nostdin -key media_host %s -key speech_port %u -key floor_port %u "
		"-trace_msg -message_file",
		sipp->target, scenario, sipp->tcp ? "t1" : "u1", calls, sipp->host, SERVER_SIP_PORT,
		sipp->host, sipp->host, sipp->site->media->host, MEDIA_PEER_PORT, FLOOR_PEER_PORT);
	size_t count = 0;

	sipp->trace_path = world_path(textf("sipp-%s-%u.trace", sipp->host, ++sipp->plays));
	sipp->trace_read = sipp->count = 0;
	while (words)
		argv[count++] = strsep(&words, " ");
	argv[count] = sipp->trace_path;
	sipp->child = child_start(argv);
	WAIT_UNTIL(sipp->count || is_listening(sipp), "SIPp to listen");
}

static const char *take(struct sipp *sipp, const char *start)
{
	for (size_t i = 0; i < sipp->count; i++) {
		const char *message = sipp->untaken[i];

		if (!message || strncmp(message, start, strlen(start)) != 0)
			continue;
		/* Retransmissions go with it. */
		for (size_t j = i; j < sipp->count; j++) {
			if (sipp->untaken[j] && !strcmp(sipp->untaken[j], message))
				sipp->untaken[j] = NULL;
		}
		return message;
	}
	return NULL;
}

const char *sipp_expect(struct sipp *sipp, const char *start)
{
	const char *message;

	WAIT_UNTIL((message = take(sipp, start)), "SIPp to receive %s", start);
	return message;
}

void sipp_finish(struct sipp *sipp)
{
	assert_int_equal(child_wait(sipp->child), 0);
}
