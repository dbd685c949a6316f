/* A call to a large hosted group, when its system does not simply accept it. */
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "tests/e2e/harness/peers/crowd.h"

#define MOST_INFOS 16

static struct hosted *hosted;
static struct member *caller;

static struct crowd *prepare(bool tcp)
{
	struct crowd *crowd;

	hosted = hosted_new();
	caller = hosted_add(hosted, "ann", "");
	crowd = crowd_new(hosted, tcp);
	daemon_start(hosted->daemon);
	member_affiliate(caller);
	crowd_affiliate(crowd);
	return crowd;
}

E2E_TEST(many_refusals_are_told_in_few_messages)
{
	struct crowd *crowd = prepare(true);

	crowd->busy = true;
	member_final(caller, member_invite(caller, RP_NORMAL, "", FLOOR_PLAIN), 200);
	daemon_wait(hosted->daemon, "group.incomplete", textf("absent=%d", CROWD_SIZE));
	assert_contains(scripted_expect(caller->server, "INFO"), "sip:crowd-0@");
	assert_in_range(daemon_count(hosted->daemon, "group.incomplete"), 1, MOST_INFOS);
}

/* A small segment size keeps the gateway's send buffer as small as it is on a real network. */
E2E_TEST(a_slow_tcp_connection_loses_no_invitation)
{
	struct crowd *crowd = prepare(true);

	assert_int_equal(
		setsockopt(crowd->listen_fd, IPPROTO_TCP, TCP_MAXSEG, &(int){ 1400 }, sizeof(int)),
		0);
	crowd->stalled = true;
	member_final(caller, member_invite(caller, RP_NORMAL, "", FLOOR_PLAIN), 200);
	world_delay(500);
	crowd->stalled = false;
	WAIT_UNTIL(crowd->acknowledged == CROWD_SIZE ||
			   daemon_count(hosted->daemon, "member.absent"),
		   "every ACK");
	assert_int_equal(crowd->acknowledged, CROWD_SIZE);
}

E2E_TEST(room_for_a_burst_is_not_room_for_a_huge_body)
{
	struct hosted *site = hosted_new();
	const char *host = hosted_add(site, "ann", "")->server->host;
	struct sockaddr_in from = world_address(host, 0);
	struct sockaddr_in to = world_address(site->daemon->host, DAEMON_SIP_PORT);
	const char *request = textf(
		"MESSAGE " DAEMON_IDENTITY " SIP/2.0\r\nVia: SIP/2.0/TCP %s;branch=z9hG4bK-1\r\n"
		"From: <" SERVER_URI ">;tag=1\r\nTo: <" DAEMON_IDENTITY ">\r\nCall-ID: huge\r\n"
		"CSeq: 1 MESSAGE\r\nContent-Type: text/plain\r\nContent-Length: 70000\r\n\r\n%70000s",
		host, "");
	char response[1024] = "";
	int fd;

	daemon_start(site->daemon);
	fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	OSMO_ASSERT(fd >= 0);
	assert_int_equal(bind(fd, (struct sockaddr *)&from, sizeof(from)), 0);
	assert_int_equal(connect(fd, (struct sockaddr *)&to, sizeof(to)), 0);
	assert_int_equal(send(fd, request, strlen(request), MSG_NOSIGNAL), strlen(request));
	WAIT_UNTIL(recv(fd, response, sizeof(response) - 1, MSG_DONTWAIT) > 0, "the response");
	close(fd);
	assert_int_equal(text_status(response), 413);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(many_refusals_are_told_in_few_messages),
		E2E(a_slow_tcp_connection_loses_no_invitation),
		E2E(room_for_a_burst_is_not_room_for_a_huge_body),
	};

	return test_main(tests, argc, argv);
}
