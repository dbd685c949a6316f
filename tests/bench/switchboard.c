#include "tests/bench/switchboard.h"

#include <stdlib.h>
#include <string.h>

#include "media/floor/floor_msg.h"
#include "tests/bench/stations.h"
#include "tests/e2e/harness/site.h"

#define GROUP_FORMAT "sip:path-%u@mc.example.com"

static void send_sip(struct switchboard *board, const char *head, const char *type,
		     const char *body)
{
	const char *text =
		textf("%sContact: <sip:s%u@%s:%u>;isfocus\r\n%sContent-Length: %zu\r\n\r\n%s", head,
		      ++board->sent, board->all->host, SERVER_SIP_PORT,
		      type ? textf("Content-Type: %s\r\n", type) : "", strlen(body), body);

	endpoint_send(&board->sip, text, strlen(text));
}

static void request(struct line *line, const char *method, const char *type, const char *body)
{
	struct switchboard *board = line->board;

	send_sip(board,
		 textf("%s " DAEMON_IDENTITY
		       " SIP/2.0\r\nVia: SIP/2.0/UDP %s:%u;branch=z9hG4bKb%u\r\n%sCSeq: %d %s\r\n",
		       method, board->all->host, SERVER_SIP_PORT, board->sent, line->dialog,
		       strcmp(method, "BYE") ? 1 : 2, method),
		 type, body);
}

static const char *our_tag(const char *request)
{
	const char *to = text_header(request, "To");

	return strstr(to, ";tag=") ? to : textf("%s;tag=board", to);
}

static void accept_request(struct switchboard *board, const char *request, const char *sdp)
{
	send_sip(
		board,
		textf("SIP/2.0 200 OK\r\nVia: %s\r\nFrom: %s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %s\r\nExpires: 4294967295\r\n",
		      text_header(request, "Via"), text_header(request, "From"), our_tag(request),
		      text_header(request, "Call-ID"), text_header(request, "CSeq")),
		*sdp ? "application/sdp" : NULL, sdp);
}

static const char *sdp_of(const struct line *line, const char *floor_parameters)
{
	const char *host = line->board->all->host;

	return textf(
		"v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\nm=audio %u RTP/AVP 96\r\na=rtpmap:96 AMR-WB/16000\r\n"
		"a=fmtp:96 octet-align=1;mode-set=2\r\nm=application %u udp MCPTT\r\na=fmtp:MCPTT %s\r\n",
		host, host, line->path->speech.port, line->floor.port, floor_parameters);
}

static void note_call(struct line *line, const char *message, const char *from, const char *to)
{
	const char *sdp = text_sdp(message), *host = line->board->daemon->host;

	line->dialog = textf("From: %s\r\nTo: %s\r\nCall-ID: %s\r\n", from, to,
			     text_header(message, "Call-ID"));
	line->path->speech.remote =
		world_address(host, strtoul(text_between(sdp, "m=audio ", " "), NULL, 10));
	line->floor.remote =
		world_address(host, strtoul(text_between(sdp, "m=application ", " "), NULL, 10));
}

static struct line *line_named(struct switchboard *board, const char *message)
{
	const char *name = strstr(message, "sip:path-");

	OSMO_ASSERT(name);
	return &board->lines[strtoul(name + strlen("sip:path-"), NULL, 10)];
}

static void take_invite(struct switchboard *board, const char *invite, int64_t at_ns)
{
	struct line *line = line_named(board, invite);

	line->asked_ns = at_ns;
	note_call(line, invite, our_tag(invite), text_header(invite, "From"));
	accept_request(board, invite, sdp_of(line, FLOOR_AT_ONCE));
}

static void take_answer(struct switchboard *board, const char *response)
{
	struct line *line = line_named(board, response);

	line->status = text_status(response);
	note_call(line, response, text_header(response, "From"), text_header(response, "To"));
	request(line, "ACK", NULL, "");
}

static void take_bye(struct switchboard *board, const char *bye)
{
	const char *id = textf("Call-ID: %s\r", text_header(bye, "Call-ID"));

	for (struct line *line = board->lines; line < board->lines + board->all->count; line++) {
		if (line->dialog && strstr(line->dialog, id)) {
			line->dialog = NULL;
			line->byes++;
		}
	}
	accept_request(board, bye, "");
}

static void on_sip(void *user, const uint8_t *data, size_t length, int64_t at_ns)
{
	struct switchboard *board = user;
	const char *message = (const char *)data;

	(void)length;
	board->requests += !text_status(message);
	if (text_status(message) >= 200 && strstr(text_header(message, "CSeq"), "INVITE"))
		take_answer(board, message);
	else if (!strncmp(message, "INVITE ", 7))
		take_invite(board, message, at_ns);
	else if (!strncmp(message, "BYE ", 4))
		take_bye(board, message);
	else if (!text_status(message) && strncmp(message, "ACK ", 4) != 0)
		accept_request(board, message, "");
}

static void send_floor(const struct line *line, const struct floor_msg *msg)
{
	uint8_t packet[FLOOR_MSG_MAX_SIZE];

	endpoint_send(&line->floor, packet, floor_msg_encode(packet, msg));
}

static void on_floor(void *user, const uint8_t *data, size_t length, int64_t at_ns)
{
	struct line *line = user;
	struct floor_msg msg;

	assert_int_equal(floor_msg_decode(&msg, &data, &length), 0);
	if (msg.type == FLOOR_REQUEST) {
		line->asked_ns = at_ns;
		send_floor(line, &(struct floor_msg){ .type = FLOOR_GRANTED });
	} else if (msg.type == FLOOR_RELEASE) {
		send_floor(line, &(struct floor_msg){ .type = FLOOR_IDLE });
	}
}

struct switchboard *switchboard_new(struct talkpaths *all)
{
	struct switchboard *board = talloc_zero(world, struct switchboard);

	board->daemon = daemon_new();
	board->all = all;
	board->link_settings = "jitter-buffer = 0ms\n";
	board->sip =
		(struct endpoint){ .remote = world_address(board->daemon->host, DAEMON_SIP_PORT),
				   .receive = on_sip,
				   .user = board };
	talkpaths_listen(all, &board->sip, SERVER_SIP_PORT);
	board->lines = talloc_array(board, struct line, all->count);
	for (unsigned int i = 0; i < all->count; i++) {
		struct line *line = &board->lines[i];

		*line = (struct line){ board, &all->paths[i], "normal",
				       .floor = { .receive = on_floor, .user = line } };
		talkpaths_listen(all, &line->floor, line->path->speech.port + 2);
		line->path->radio.remote =
			world_address(board->daemon->host, line->path->radio.port);
		line->path->control.remote =
			world_address(board->daemon->host, line->path->radio.port + 1);
	}
	daemon_set(board->daemon, "media", "ports = 26000-29999");
	daemon_set(board->daemon, "mcptt county",
		   textf("uri = " SERVER_URI
			 "\nnext-hop = sip:%s:%u\namr-wb-packing = octet-aligned",
			 all->host, SERVER_SIP_PORT));
	return board;
}

static void write_files(struct switchboard *board, unsigned int idle_talkgroups)
{
	struct daemon *daemon = board->daemon;
	char *settings = world_read(world, daemon->config_path);
	char *rows = talloc_strdup(world, "Talkgroup,Link,MCPTT Group,Call Type\n");

	for (unsigned int i = 0; i < board->all->count; i++) {
		const struct talkpath *path = &board->all->paths[i];
		const char *link =
			board->all->has_stations
				? station_link_settings(path, daemon->host)
				: textf("type = rtp\nlocal = %s:%u\nremote = %s:%u\n", daemon->host,
					path->radio.port, board->all->host, path->radio.port);

		settings = talloc_asprintf_append_buffer(settings, "[link p%u]\n%s%s", i, link,
							 board->link_settings);
		rows = talloc_asprintf_append_buffer(rows, "%u,p%u," GROUP_FORMAT ",%s\n", i + 1, i,
						     i, board->lines[i].call_type);
	}
	if (idle_talkgroups)
		settings = talloc_asprintf_append_buffer(
			settings, "[link idle]\ntype = usrp\nlocal = %s:19000\nremote = %s:19000\n",
			daemon->host, board->all->host);
	for (unsigned int i = 0; i < idle_talkgroups; i++)
		rows = talloc_asprintf_append_buffer(rows, "%u,idle,sip:idle-%u@mc.example.com,\n",
						     10000 + i, i);
	world_write(daemon->config_path, settings);
	daemon_write(daemon, "talkgroups.csv", rows);
}

static void call(struct line *line)
{
	const char *group = textf(GROUP_FORMAT, line->path->index);
	struct floor_msg taken = { .type = FLOOR_TAKEN,
				   .fields = FLOOR_HAS(GRANTED_PARTY),
				   .granted_party = DISPATCHER };

	line->dialog =
		textf("From: <%s>;tag=board\r\nTo: <" DAEMON_IDENTITY ">\r\nCall-ID: p%u\r\n",
		      group, line->path->index);
	request(line, "INVITE", "multipart/mixed;boundary=b",
		textf("--b\r\nContent-Type: application/sdp\r\n\r\n%s\r\n--b\r\nContent-Type: " INFO_TYPE
		      "\r\n\r\n%s\r\n--b--\r\n",
		      sdp_of(line, FLOOR_PLAIN), text_info_body(textf(PREARRANGED("%s"), group))));
	WAIT_UNTIL(line->status, "the answer to an INVITE");
	assert_int_equal(line->status, 200);
	send_floor(line, &taken);
}

void switchboard_start(struct switchboard *board, unsigned int idle_talkgroups)
{
	write_files(board, idle_talkgroups);
	daemon_start(board->daemon);
	/* Until the gateway has affiliated to them all. */
	for (unsigned int before = UINT32_MAX; board->requests - before > 1;) {
		before = board->requests;
		talkpaths_run(board->all, 500);
	}
	for (struct line *line = board->lines; line < board->lines + board->all->count; line++) {
		if (line->path->direction == DECODING)
			call(line);
	}
}

void switchboard_hang_up(struct line *line)
{
	if (line->dialog)
		request(line, "BYE", NULL, "");
	line->dialog = NULL;
}
