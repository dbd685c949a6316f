/* Plain RTP links, and several talkgroups, links, systems and gateways at once. */
#include <string.h>

#include "tests/e2e/harness/site.h"

#define GROUP_2 "sip:fire-2@mc.example.com"
#define POLICE_GROUP "sip:police@state.example.com"

static void bridge_rtp(enum radio_protocol protocol)
{
	struct site *site = site_new_with(protocol);
	const struct wav_clip *said = voice_clip(4, 640);

	daemon_start(site->daemon);
	world_send(site->radio->fd, "garbage", 7, site->radio->gateway);
	daemon_wait(site->daemon, "packet.dropped", "link=fire");
	assert_info(site_radio_calls(site), "mcptt-calling-user-id", DAEMON_IDENTITY);
	assert_int_equal(site->radio->heard.count, 0);
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, said);
	WAIT_UNTIL(site->radio->heard.count >= said->count, "the speech");
	assert_heard(&site->radio->heard, said);
}

E2E_TEST(an_rtp_link_carries_mu_law_both_ways)
{
	bridge_rtp(RADIO_PCMU);
}

E2E_TEST(an_rtp_link_carries_a_law_both_ways)
{
	bridge_rtp(RADIO_PCMA);
}

E2E_TEST(voice_keying_ignores_silence_and_keeps_the_first_syllable)
{
	struct site *site = site_new_with(RADIO_PCMU);
	const struct wav_clip *said = voice_clip(3, 640);
	struct wav_clip *stream = talloc(world, struct wav_clip);

	*stream = (struct wav_clip){ talloc_zero_array(world, struct audio_frame, 1000), 20 };
	daemon_set(site->daemon, "link fire", "keying = voice");
	daemon_start(site->daemon);
	radio_peer_talk(site->radio, 0, 0, stream);
	radio_peer_wait_said(site->radio);
	daemon_wait_status(site->daemon, "links/0/receiving=false");
	assert_int_equal(scripted_count(site->server, "INVITE"), 0);

	stream->count = 1000;
	memcpy(stream->frames + 5, said->frames, said->count * sizeof(*said->frames));
	radio_peer_talk(site->radio, 0, 0, stream);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	assert_non_null(site->radio->saying);
}

E2E_TEST(talkgroups_links_and_systems_are_kept_apart)
{
	struct site *fire = site_new();
	struct daemon *daemon = fire->daemon;
	struct site fire_2 = { daemon, fire->radio, fire->server, media_peer_new(), NULL };
	struct site police = { daemon, radio_peer_new(daemon, "police", RADIO_USRP),
			       scripted_new(daemon->host), media_peer_new(), NULL };
	const struct wav_clip *fire_said = voice_clip(3, 640), *police_said = voice_clip(4, 640);
	const char *invite;

	site_add_system(daemon, "state", police.server->host);
	daemon_write(daemon, "talkgroups.csv",
		     "Talkgroup,Link,System,MCPTT Group\n101,fire,county," GROUP
		     "\n102,fire,county," GROUP_2 "\n101,police,state," POLICE_GROUP "\n");
	daemon_start(daemon);
	site_invite(&fire_2, PREARRANGED(GROUP_2) PERIL(true));
	radio_peer_wait_unkey(fire->radio); /* the imminent peril tone */

	radio_peer_talk(fire->radio, 1234, 101, fire_said);
	radio_peer_talk(police.radio, 5678, 101, police_said);
	invite = scripted_expect(fire->server, "INVITE");
	assert_info(invite, "mcptt-request-uri", GROUP);
	assert_marked(invite, RP_NORMAL, "", "");
	site_accept(fire, invite, FLOOR_AT_ONCE);
	invite = scripted_expect(police.server, "INVITE");
	assert_info(invite, "mcptt-request-uri", POLICE_GROUP);
	site_accept(&police, invite, FLOOR_AT_ONCE);
	site_hear_radio(fire, fire_said);
	site_hear_radio(&police, police_said);

	site_user_talks(&fire_2, DISPATCHER);
	assert_int_equal(fire->radio->talkgroup, 102);
	assert_int_equal(fire_2.media->heard.count + police.radio->heard.count, 0);

	dialog_ask(scripted_dialog(police.server), "MESSAGE", 404,
		   .info = ABOUT(GROUP) EMERGENCY(true));
	assert_int_equal(child_wait(daemon_command(daemon, "peril", "start", "101")), 2);
	daemon_command(daemon, "emergency", "start", "police/101");
	site_accept(&police, scripted_expect(police.server, "INVITE"), FLOOR_PLAIN);
	daemon_wait_status(daemon, "talkgroups/0/meg=1", "talkgroups/0/mig=1", "talkgroups/1/mig=2",
			   "talkgroups/2/meg=2");
}

E2E_TEST(an_emergency_takes_the_last_call_slot)
{
	struct site *site = site_new();
	struct scripted_dialog *first;

	daemon_set(site->daemon, "gateway", "max-calls = 1");
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," GROUP_2 "\n");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	first = site->call;
	site->call = scripted_dialog(site->server);
	assert_contains(text_header(site_reinvite(site, PREARRANGED(GROUP_2), 486), "Warning"),
			"\"103 ");
	site_invite(site, PREARRANGED(GROUP_2) EMERGENCY(true));
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", first->call_id);
}

E2E_TEST(an_emergency_takes_the_last_media_ports)
{
	struct site *site = site_new();
	const char *first;

	/* Of the two blocks, another program has one, so max-calls is not reached. */
	daemon_set(site->daemon, "media", "ports = 26000-26007");
	world_udp(site->daemon->host, 26004);
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," GROUP_2 "\n");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP_2));
	first = site->call->call_id;
	site_key(site);
	daemon_wait(site->daemon, "call.failed", "reason~no media port");
	assert_marked(site_operate(site, "peril", "start"), RP_PERIL, "", "true");
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", first);
	site_invite(site, PREARRANGED(GROUP_2) EMERGENCY(true));
	daemon_wait(site->daemon, "call.ended", "talkgroup=101", "reason~media ports");
}

E2E_TEST(a_radios_emergency_takes_reserve_ports_when_no_call_can_give_any_up)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "media", "ports = 26000-26003");
	world_udp(site->daemon->host, 26000);
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,Call Type\n101," GROUP ",emergency\n");
	daemon_start(site->daemon);
	assert_contains(site_radio_calls(site), "m=audio 61000 ");
	daemon_wait(site->daemon, "gateway.overbooked", "limit~ports");
}

E2E_TEST(two_gateways_run_side_by_side)
{
	struct site *one = site_start(), *other = site_start();

	site_operate(one, "emergency", "start");
	assert_marked(site_radio_calls(other), RP_NORMAL, "", "");
	daemon_wait_status(one->daemon, "talkgroups/0/meg=2");
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("rtp.p_type=0", "rtp.p_type=8", "sip.Status-Code=486");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_rtp_link_carries_mu_law_both_ways),
		E2E(an_rtp_link_carries_a_law_both_ways),
		E2E(voice_keying_ignores_silence_and_keeps_the_first_syllable),
		E2E(talkgroups_links_and_systems_are_kept_apart),
		E2E(an_emergency_takes_the_last_call_slot),
		E2E(an_emergency_takes_the_last_media_ports),
		E2E(a_radios_emergency_takes_reserve_ports_when_no_call_can_give_any_up),
		E2E(two_gateways_run_side_by_side),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
