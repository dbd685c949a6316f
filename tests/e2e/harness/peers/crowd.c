#include "tests/e2e/harness/peers/crowd.h"

#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#define FIRST_SPEECH_PORT 20000
#define USER_FORMAT "sip:crowd-%u@mc.example.com"

static void respond(struct crowd *crowd, const char *request, int status, const char *to,
		    const char *sdp)
{
	const char *text = textf(
		"SIP/2.0 %d Crowd\r\nVia: %s\r\nFrom: %s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %s\r\n"
		"Contact: <sip:pf@%s:%u;transport=%s>\r\n%sContent-Length: %zu\r\n\r\n%s",
		status, text_header(request, "Via"), text_header(request, "From"), to,
		text_header(request, "Call-ID"), text_header(request, "CSeq"), crowd->host,
		SERVER_SIP_PORT, crowd->tcp_fd < 0 ? "udp" : "tcp",
		*sdp ? "Content-Type: application/sdp\r\n" : "", strlen(sdp), sdp);

	if (crowd->tcp_fd < 0)
		world_send(crowd->udp_fd, text, strlen(text), crowd->gateway);
	else
		send(crowd->tcp_fd, text, strlen(text), MSG_NOSIGNAL);
}

static unsigned int member_after(const char *message, const char *mark)
{
	const char *at = strstr(message, mark);
	unsigned long number = at ? strtoul(at + strlen(mark), NULL, 10) : CROWD_SIZE;

	if (number >= CROWD_SIZE)
		world_fail("no member is named in:\n%s", message);
	return number;
}

static void answer(struct crowd *crowd, const char *invite)
{
	unsigned int number = member_after(invite, "sip:crowd-");

	crowd->invites++;
	respond(crowd, invite, 100, text_header(invite, "To"), "");
	respond(crowd, invite, crowd->busy ? 486 : 200,
		textf("%s;tag=crowd-%u", text_header(invite, "To"), number),
		textf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\n"
		      "m=audio %u RTP/AVP 96\r\ni=speech\r\na=rtpmap:96 AMR-WB/16000\r\n"
		      "m=application %u udp MCPTT\r\na=fmtp:MCPTT " FLOOR_PLAIN "\r\n",
		      crowd->host, crowd->host, FIRST_SPEECH_PORT + 2 * number, FLOOR_PEER_PORT));
}

static void receive(struct crowd *crowd, const char *message)
{
	if (text_status(message)) {
		assert_int_equal(text_status(message), 200);
		crowd->affiliated++;
	} else if (!strncmp(message, "INVITE ", 7)) {
		answer(crowd, message);
	} else if (!strncmp(message, "ACK ", 4)) {
		struct crowd_member *member = &crowd->members[member_after(message, "tag=crowd-")];

		crowd->acknowledged += !member->acknowledged;
		member->acknowledged = true;
	} else {
		respond(crowd, message, 200, text_header(message, "To"), "");
	}
}

/* False until the stream holds a whole message. */
static bool take_from_stream(struct crowd *crowd)
{
	const char *end = memmem(crowd->stream, crowd->buffered, "\r\n\r\n", 4);
	size_t length = end ? (size_t)(end + 4 - crowd->stream) : 0;

	if (!end)
		return false;
	length +=
		strtoul(text_header(talloc_strndup(world, crowd->stream, length), "Content-Length"),
			NULL, 10);
	if (length > crowd->buffered)
		return false;
	receive(crowd, talloc_strndup(world, crowd->stream, length));
	crowd->buffered -= length;
	memmove(crowd->stream, crowd->stream + length, crowd->buffered);
	return true;
}

static void read_stream(struct crowd *crowd)
{
	ssize_t length;

	if (crowd->tcp_fd < 0) {
		crowd->tcp_fd = accept4(crowd->listen_fd, NULL, NULL, SOCK_CLOEXEC);
		if (crowd->tcp_fd < 0)
			return;
		setsockopt(crowd->tcp_fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	}
	while ((length = recv(crowd->tcp_fd, crowd->stream + crowd->buffered,
			      sizeof(crowd->stream) - crowd->buffered, MSG_DONTWAIT)) > 0) {
		crowd->buffered += length;
		while (take_from_stream(crowd))
			continue;
	}
}

static void run(void *self)
{
	static struct epoll_event ready[CROWD_SIZE];
	static char data[1 << 16];
	struct crowd *crowd = self;
	int count = epoll_wait(crowd->epoll_fd, ready, CROWD_SIZE, 0);
	ssize_t length;

	for (int i = 0; i < count; i++) {
		struct crowd_member *member = ready[i].data.ptr;

		while (recv(member->speech_fd, data, sizeof(data), 0) > 0)
			member->packets++;
	}
	while (recv(crowd->floor_fd, data, sizeof(data), 0) > 0)
		continue;
	while ((length = recv(crowd->udp_fd, data, sizeof(data), 0)) > 0)
		receive(crowd, talloc_strndup(world, data, length));
	if (crowd->listen_fd >= 0 && !crowd->stalled)
		read_stream(crowd);
}

static int crowd_destroy(struct crowd *crowd)
{
	close(crowd->epoll_fd);
	if (crowd->listen_fd >= 0)
		close(crowd->listen_fd);
	if (crowd->tcp_fd >= 0)
		close(crowd->tcp_fd);
	return 0;
}

static int listen_at(const char *host)
{
	struct sockaddr_in address = world_address(host, SERVER_SIP_PORT);
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) || listen(fd, 1))
		world_fail("cannot listen at %s", host);
	return fd;
}

struct crowd *crowd_new(struct hosted *hosted, bool tcp)
{
	static const struct actor actor = { .run = run };
	struct crowd *crowd = talloc_zero(world, struct crowd);

	crowd->host = world_new_host();
	crowd->gateway = world_address(hosted->daemon->host, DAEMON_SIP_PORT);
	crowd->udp_fd = world_udp(crowd->host, SERVER_SIP_PORT);
	crowd->floor_fd = world_udp(crowd->host, FLOOR_PEER_PORT);
	crowd->listen_fd = tcp ? listen_at(crowd->host) : -1;
	crowd->tcp_fd = -1;
	crowd->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	talloc_set_destructor(crowd, crowd_destroy);
	for (unsigned int i = 0; i < CROWD_SIZE; i++) {
		struct crowd_member *member = &crowd->members[i];
		struct epoll_event event = { .events = EPOLLIN, .data.ptr = member };

		member->speech_fd = world_udp(crowd->host, FIRST_SPEECH_PORT + 2 * i);
		assert_int_equal(
			epoll_ctl(crowd->epoll_fd, EPOLL_CTL_ADD, member->speech_fd, &event), 0);
		hosted->members =
			talloc_asprintf_append(hosted->members, USER_FORMAT ",crowd\n", i);
	}
	daemon_write(hosted->daemon, "members.csv", hosted->members);
	site_add_system(hosted->daemon, "crowd", crowd->host);
	daemon_set(hosted->daemon, "mcptt crowd",
		   textf("next-hop = sip:%s:%u;transport=%s", crowd->host, SERVER_SIP_PORT,
			 tcp ? "tcp" : "udp"));
	daemon_set(hosted->daemon, "media", "ports = 26000-28099");
	world_add(&actor, crowd);
	return crowd;
}

static void publish(struct crowd *crowd, unsigned int number)
{
	struct member member = { .user = textf(USER_FORMAT, number),
				 .client_id = textf("urn:x-client:%u", number) };
	const char *body = member_affiliation_body(&member);
	const char *text = textf(
		"PUBLISH " DAEMON_IDENTITY
		" SIP/2.0\r\nVia: SIP/2.0/UDP %s:%u;branch=z9hG4bK-%u\r\n"
		"Max-Forwards: 70\r\nFrom: <" SERVER_URI ">;tag=crowd\r\nTo: <" DAEMON_IDENTITY
		">\r\n"
		"Call-ID: crowd-%u\r\nCSeq: 1 PUBLISH\r\nP-Asserted-Service: " MCPTT_ICSI "\r\n"
		"Event: presence\r\nExpires: 4294967295\r\nContent-Type: multipart/mixed;boundary=b\r\n"
		"Content-Length: %zu\r\n\r\n%s",
		crowd->host, SERVER_SIP_PORT, number, number, strlen(body), body);

	world_send(crowd->udp_fd, text, strlen(text), crowd->gateway);
}

void crowd_affiliate(struct crowd *crowd)
{
	for (unsigned int i = 0; i < CROWD_SIZE; i++) {
		publish(crowd, i);
		WAIT_UNTIL(crowd->affiliated > i, "the answer to a PUBLISH");
	}
}
