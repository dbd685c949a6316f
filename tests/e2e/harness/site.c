#include "tests/e2e/harness/site.h"

#include <string.h>

#define OVER_MS 440

void site_add_system(struct daemon *daemon, const char *name, const char *host)
{
	daemon_set(daemon, textf("mcptt %s", name),
		   textf("uri = " SERVER_URI "\nnext-hop = sip:%s:%u\n"
			 "affiliation = none\noptions-interval = never",
			 host, SERVER_SIP_PORT));
}

void site_set_column(struct site *site, const char *column, const char *value)
{
	daemon_write(
		site->daemon, "talkgroups.csv",
		textf("Talkgroup,Name,MCPTT Group,%s\n101,Fire 1," GROUP ",%s\n", column, value));
}

struct site *site_new_with(enum radio_protocol protocol)
{
	struct site *site = talloc_zero(world, struct site);

	site->daemon = daemon_new();
	site->radio = radio_peer_new(site->daemon, "fire", protocol);
	site->server = scripted_new(site->daemon->host);
	site->media = media_peer_new();
	site_add_system(site->daemon, "county", site->server->host);
	site_set_column(site, "Link", "fire");
	/* No timer runs out on a slow machine, unless a test shortens it. */
	daemon_set(site->daemon, "floor", "t100 = 5s\nt101 = 5s\nt104 = 5s");
	daemon_set(site->daemon, "priority", "answer-timeout = 1min\nfollow-up-timeout = 30s");
	return site;
}

struct site *site_new(void)
{
	return site_new_with(RADIO_USRP);
}

struct site *site_start(void)
{
	struct site *site = site_new();

	daemon_start(site->daemon);
	return site;
}

void site_accept_with(struct site *site, const char *invite, const char *floor_parameters,
		      struct payload *payload)
{
	if (!strstr(text_header(invite, "To"), ";tag="))
		site->call = scripted_dialog_of(site->server, invite);
	assert_header(invite, "Call-ID", site->call->call_id);
	media_peer_connect(site->media, invite);
	payload->sdp = media_peer_sdp(site->media, floor_parameters);
	scripted_respond(site->server, invite, 200, payload);
	scripted_expect_ack(site->server, invite);
}

const char *site_reinvite(struct site *site, const char *info, int status)
{
	return dialog_ask(site->call, "INVITE", status, .info = info,
			  .sdp = media_peer_sdp(site->media, FLOOR_PLAIN),
			  .headers = "Supported: timer\r\nSession-Expires: 1800\r\n");
}

const char *site_invite(struct site *site, const char *info)
{
	const char *answer;

	site->call = scripted_dialog(site->server);
	answer = site_reinvite(site, info, 200);
	media_peer_connect(site->media, answer);
	daemon_wait(site->daemon, "call.started", "direction=incoming");
	return answer;
}

void site_message(struct site *site, const char *info)
{
	dialog_ask(scripted_dialog(site->server), "MESSAGE", 200, .info = info);
}

void site_hang_up(struct site *site)
{
	dialog_ask(site->call, "BYE", 200);
	daemon_wait(site->daemon, "call.ended", "reason~BYE");
}

const struct wav_clip *site_key(struct site *site)
{
	const struct wav_clip *clip = voice_clip(3, OVER_MS);

	radio_peer_talk(site->radio, 1234, 101, clip);
	return clip;
}

void site_hear_radio(struct site *site, const struct wav_clip *said)
{
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	/* The speech socket may have been read just before the last packets came. */
	world_step();
	assert_heard(&site->media->heard, said);
}

const char *site_radio_calls(struct site *site)
{
	const struct wav_clip *said = site_key(site);
	const char *invite = scripted_expect(site->server, "INVITE");

	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	return invite;
}

const struct mcpt *site_radio_talks(struct site *site)
{
	const struct wav_clip *said = site_key(site);
	const struct mcpt *request = floor_peer_expect(site->media->floor, MCPT_REQUEST);

	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	return request;
}

void site_user_talks(struct site *site, const char *user)
{
	const struct wav_clip *said = voice_clip(4, OVER_MS);
	const char *by_user = textf("user=%s", user);

	floor_peer_taken(site->media->floor, user);
	media_peer_talk(site->media, said);
	media_peer_wait_said(site->media);
	daemon_wait(site->daemon, "talk.started", by_user);
	floor_peer_idle(site->media->floor);
	/* An unkey alone could be that of a tone before it. */
	WAIT_UNTIL(daemon_count(site->daemon, "talk.ended", by_user) >=
			   daemon_count(site->daemon, "talk.started", by_user),
		   "the over to end");
	world_step();
	radio_peer_wait_unkey(site->radio);
	assert_heard(&site->radio->heard, said);
}

struct child *site_operator(struct site *site, const char *kind, const char *action)
{
	return daemon_command(site->daemon, kind, action, "101", "--radio", "1234");
}

const char *site_operate(struct site *site, const char *kind, const char *action)
{
	struct child *command = site_operator(site, kind, action);
	const char *invite = scripted_expect(site->server, "INVITE");

	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
	return invite;
}
