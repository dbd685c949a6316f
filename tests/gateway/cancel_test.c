/* The cancel of a group's emergency, by a MESSAGE over UDP that the server does not answer. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "iwf/config/config.h"
#include "iwf/mcptt/sip_port.h"
#include "iwf/parts/parts.h"
#include "tests/gateway/rig/gateway.h"
#include "tests/support/test.h"

#define INFO(elements)                                                           \
	"<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>" elements \
	"</mcptt-Params></mcpttinfo>"
#define EMERGENCY                                                           \
	INFO("<mcptt-calling-group-id>sip:fire@mc</mcptt-calling-group-id>" \
	     "<emergency-ind>true</emergency-ind>")
#define RECEIPT                                                                       \
	INFO("<mcptt-request-uri>sip:iwf@lmr</mcptt-request-uri><emergency-ind>false" \
	     "</emergency-ind><anyExt><emergency-ind-rcvd>true</emergency-ind-rcvd></anyExt>")

/* What the server says while the cancel is open, and how often the cancel comes after that. */
struct crossing {
	const char *info;  /* or NULL: the operator raises the emergency again */
	unsigned int soon; /* within 15 s */
	unsigned int later;
	unsigned int raises; /* the gateway's INVITEs for an emergency */
};

static char folder[64];
static int server;
static unsigned int raises;
static unsigned int server_port;

static int bind_free_port(unsigned int *port)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_addr = { htonl(INADDR_LOOPBACK) } };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);

	assert_int_equal(bind(fd, (struct sockaddr *)&address, sizeof(address)), 0);
	getsockname(fd, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) });
	*port = ntohs(address.sin_port);
	return fd;
}

static const char *write_file(void *ctx, const char *name, const char *text)
{
	const char *path = talloc_asprintf(ctx, "%s/%s", folder, name);
	FILE *file = fopen(path, "w");

	assert_true(file && fputs(text, file) >= 0 && !fclose(file));
	return path;
}

static void tell_gateway(const char *info, int number)
{
	const struct osmo_sockaddr *to = sip_port_address(gateway_rig_parts()->port);
	char text[1024];
	int length =
		snprintf(text, sizeof(text),
			 "MESSAGE sip:iwf@lmr SIP/2.0\r\n"
			 "Via: SIP/2.0/UDP 127.0.0.1:%u;branch=z9hG4bK%d\r\n"
			 "From: <sip:ctrl@mc>;tag=1\r\nTo: <sip:iwf@lmr>\r\nCall-ID: %d\r\n"
			 "CSeq: 1 MESSAGE\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n"
			 "Content-Length: %zu\r\n\r\n%s",
			 server_port, number, number, strlen(info), info);

	assert_int_equal(sendto(server, text, length, 0, &to->u.sa, sizeof(to->u.sin)), length);
	gateway_rig_settle();
}

/* Accepts an INVITE by sending its own header fields and offer back. */
static void accept_invite(const char *invite)
{
	const struct osmo_sockaddr *to = sip_port_address(gateway_rig_parts()->port);
	const char *fields = strstr(invite, "\r\n"), *callee = strstr(invite, "\r\nTo: ");
	const char *rest = strstr(callee + 2, "\r\n"), *tag = strstr(callee, ";tag=");
	char text[8192];
	int length = snprintf(text, sizeof(text), "SIP/2.0 200 OK%.*s%s%s", (int)(rest - fields),
			      fields, tag && tag < rest ? "" : ";tag=server", rest);

	raises += strstr(invite, "emergency-ind") != NULL;
	assert_int_equal(sendto(server, text, length, 0, &to->u.sa, sizeof(to->u.sin)), length);
}

/* Lets time pass, and counts the MESSAGEs that the server gets. It answers only INVITEs. */
static unsigned int count_messages(unsigned int seconds)
{
	unsigned int count = 0;
	char text[4096];

	while (seconds--) {
		gateway_rig_pass(1000);
		for (ssize_t length; (length = recv(server, text, sizeof(text) - 1, 0)) > 0;) {
			text[length] = '\0';
			count += !strncmp(text, "MESSAGE ", strlen("MESSAGE "));
			if (!strncmp(text, "INVITE ", strlen("INVITE ")))
				accept_invite(text);
		}
	}
	return count;
}

static void command_emergency(const char *action)
{
	char text[128];
	int length = snprintf(
		text, sizeof(text),
		"{\"command\":\"emergency\",\"action\":\"%s\",\"talkgroup\":\"101\"}\n", action);

	close(gateway_rig_command(text, length));
}

static void play(void *user)
{
	struct crossing *crossing = user;

	raises = 0;
	tell_gateway(EMERGENCY, 1);
	command_emergency("cancel");
	assert_true(count_messages(3) > 1);
	if (crossing->info)
		tell_gateway(crossing->info, 2);
	else
		command_emergency("start");
	crossing->soon = count_messages(15);
	crossing->later = count_messages(60);
	crossing->raises = raises;
}

static struct crossing cross_cancel_with(const char *info)
{
	void *ctx = talloc_new(NULL);
	struct problems problems = { .ctx = ctx };
	struct crossing crossing = { .info = info };
	unsigned int pid = getpid();
	/* An address of this process's own, so that its fixed ports are free. */
	const char *host = talloc_asprintf(ctx, "127.254.%u.%u", pid / 250 % 250, 1 + pid % 250);
	struct config *config;
	const char *path;

	OSMO_STRLCPY_ARRAY(folder, "/tmp/iwf-cancel-XXXXXX");
	assert_non_null(mkdtemp(folder));
	server = bind_free_port(&server_port);
	write_file(ctx, "talkgroups.csv", "Talkgroup,MCPTT Group\n101,sip:fire@mc\n");
	path = write_file(
		ctx, "iwf.conf",
		talloc_asprintf(ctx,
				"[gateway]\nidentity = sip:iwf@lmr\ntalkgroups = talkgroups.csv\n"
				"state-dir = .\ncodec-threads = 0\n[log]\nto = log\n"
				"[sip]\nlisten = %s:15060\n"
				"[mcptt county]\nuri = sip:ctrl@mc\nnext-hop = sip:127.0.0.1:%u\n"
				"affiliation = none\noptions-interval = never\n"
				"[link fire]\ntype = usrp\nlocal = %s:15100\nremote = %s:15101\n",
				host, server_port, host, host));
	config = config_load(ctx, path, &problems);
	assert_non_null(config);
	gateway_rig_run(path, config, play, &crossing);
	close(server);
	test_remove_tree(folder);
	talloc_free(ctx);
	return crossing;
}

/* Even a repeat of the same transaction would end the emergency, which may be a new one. */
TEST(an_unanswered_cancel_stops_when_the_emergency_is_announced_again)
{
	struct crossing crossing = cross_cancel_with(EMERGENCY);

	assert_int_equal(crossing.soon + crossing.later, 0);
}

/* A receipt names no group, so it may be for another cancel. */
TEST(a_receipt_does_not_stop_an_unanswered_cancel)
{
	assert_true(cross_cancel_with(RECEIPT).later > 0);
}

/* The cancel may have reached the server after the raise. */
TEST(an_emergency_is_raised_again_when_an_older_cancel_is_never_answered)
{
	assert_int_equal(cross_cancel_with(NULL).raises, 2);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			an_emergency_is_raised_again_when_an_older_cancel_is_never_answered),
		cmocka_unit_test(an_unanswered_cancel_stops_when_the_emergency_is_announced_again),
		cmocka_unit_test(a_receipt_does_not_stop_an_unanswered_cancel),
	};

	return test_main(tests, argc, argv);
}
