#include "tests/e2e/harness/peers/web.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#define READ_BYTES 262144

void web_enable(struct daemon *daemon)
{
	daemon_set(daemon, "http", textf("listen = %s:%u", daemon->host, WEB_PORT));
}

void web_many_talkgroups(struct daemon *daemon, unsigned int count)
{
	FILE *file = fopen(textf("%s/talkgroups.csv", daemon->folder), "we");

	assert_non_null(file);
	fputs("Talkgroup,Name,MCPTT Group,Link\n", file);
	for (unsigned int i = 1; i <= count; i++)
		fprintf(file, "%u,Fire %u,sip:fire-%u@mc.example.com,fire\n", 100 + i, i, i);
	assert_int_equal(fclose(file), 0);
}

static int client_destroy(struct web_client *client)
{
	close(client->fd);
	return 0;
}

struct web_client *web_connect(struct daemon *daemon, const char *from_host)
{
	struct sockaddr_in from = world_address(from_host, 0);
	struct sockaddr_in to = world_address(daemon->host, WEB_PORT);
	struct web_client *client = talloc_zero(world, struct web_client);

	client->fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	client->received = talloc_strdup(client, "");
	talloc_set_destructor(client, client_destroy);
	assert_int_equal(bind(client->fd, (struct sockaddr *)&from, sizeof(from)), 0);
	return connect(client->fd, (struct sockaddr *)&to, sizeof(to)) ? NULL : client;
}

void web_send(struct web_client *client, const char *text)
{
	/* It may have been refused before its end, which the response shows. */
	send(client->fd, text, strlen(text), MSG_NOSIGNAL);
}

bool web_is_closed(struct web_client *client)
{
	static char block[READ_BYTES];

	while (!client->closed) {
		ssize_t count = recv(client->fd, block, sizeof(block), MSG_DONTWAIT);

		if (count <= 0) {
			client->closed = !count || errno != EAGAIN;
			break;
		}
		client->received = talloc_strndup_append_buffer(client->received, block, count);
		client->length += count;
	}
	return client->closed;
}

static bool has_response(struct web_client *client)
{
	const char *end, *length;

	if (web_is_closed(client))
		return true;
	end = strstr(client->received, "\r\n\r\n");
	length = strstr(client->received, "Content-Length: ");
	return end && length &&
	       client->length - (end + 4 - client->received) >=
		       strtoul(strchr(length, ' '), NULL, 10);
}

struct web_response web_wait(struct web_client *client)
{
	struct web_response response = { 0, "", "" };
	char *text, *end;

	WAIT_UNTIL(has_response(client), "an HTTP response");
	text = talloc_steal(world, client->received);
	client->received = talloc_strdup(client, "");
	client->length = 0;
	end = strstr(text, "\r\n\r\n");
	if (end) {
		end[2] = '\0';
		response = (struct web_response){ (int)strtol(strchr(text, ' '), NULL, 10), text,
						  end + 4 };
	}
	return response;
}

struct web_response web_exchange(struct daemon *daemon, const char *request)
{
	struct web_client *client = web_connect(daemon, daemon->host);
	struct web_response response;

	if (!client)
		world_fail("nothing listens for HTTP");
	web_send(client, request);
	response = web_wait(client);
	talloc_free(client);
	return response;
}

const char *web_request(const char *method, const char *path)
{
	return textf("%s %s HTTP/1.1\r\nHost: gateway\r\n\r\n", method, path);
}

struct web_response web_get(struct daemon *daemon, const char *path)
{
	return web_exchange(daemon, web_request("GET", path));
}

double web_metric(struct daemon *daemon, const char *series)
{
	const char *start = textf("\n%s ", series), *metrics = web_get(daemon, "/metrics").body;
	const char *found = strstr(metrics, start);

	if (!found)
		world_fail("%s is not in %s", series, metrics);
	return strtod(found + strlen(start), NULL);
}

void web_stall_loop(struct daemon *daemon)
{
	pid_t pid = daemon->child->pid;

	if (ptrace(PTRACE_SEIZE, pid, NULL, NULL) || ptrace(PTRACE_INTERRUPT, pid, NULL, NULL) ||
	    waitpid(pid, NULL, 0) != pid)
		world_fail("the gateway's main thread cannot be held: %s", strerror(errno));
}

void web_release_loop(struct daemon *daemon)
{
	assert_int_equal(ptrace(PTRACE_DETACH, daemon->child->pid, NULL, NULL), 0);
}
