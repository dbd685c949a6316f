/* The floor participant against a scripted floor control server (TS 24.380 6.2.4). */
#include "tests/e2e/harness/site.h"

/* The bits of the Floor Indicator that give the kind of call. */
#define KIND(message) ((message)->indicator & 0xf800)
#define NORMAL_BIT 0x8000
#define EMERGENCY_BIT 0x1000
#define PERIL_BIT 0x0800

#define CAUSE_ANOTHER_HAS_IT "02020001"
#define CAUSE_PRE_EMPTED "02020004"

static struct site *start_in_call(void)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	return site;
}

static void expect_ack(struct floor_peer *floor, int subtype)
{
	const struct mcpt *ack = floor_peer_expect(floor, MCPT_ACK);

	assert_int_equal(ack->acknowledged, subtype);
	assert_int_equal(ack->source, 0);
}

E2E_TEST(mc_granted_gives_the_floor_with_no_message)
{
	struct site *site = site_start();
	const struct wav_clip *said = site_key(site);

	site_accept(site, scripted_expect(site->server, "INVITE"),
		    FLOOR_AT_ONCE ";mc_ssrc=1111;mc_floor_ssrc=2222");
	site_hear_radio(site, said);
	assert_int_equal(site->media->ssrc_heard, 1111);
	assert_int_equal(site->media->floor->received[0].ssrc, 2222);
	assert_int_equal(floor_peer_count(site->media->floor, MCPT_REQUEST), 0);
}

E2E_TEST(a_grant_that_overtakes_the_200_is_kept)
{
	struct site *site = site_start();
	const struct wav_clip *said = site_key(site);
	const char *invite = scripted_expect(site->server, "INVITE");

	media_peer_connect(site->media, invite);
	floor_peer_send(site->media->floor, MCPT_GRANTED, "0102001e 0e06abcd ef010000");
	/* By the time it has answered a command, the gateway has read the grant. */
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=setting-up");
	site_accept(site, invite, FLOOR_IMPLICIT);
	site_hear_radio(site, said);
	assert_int_equal(site->media->ssrc_heard, 0xabcdef01);
	assert_int_equal(floor_peer_count(site->media->floor, MCPT_REQUEST), 0);
}

E2E_TEST(a_queued_radio_hears_the_talker_and_then_is_heard_in_full)
{
	struct site *site = start_in_call();
	const struct wav_clip *said = site_key(site), *other = voice_clip(4, 440);

	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_send(site->media->floor, MCPT_QUEUE_INFO | MCPT_WANTS_ACK, "03020205");
	expect_ack(site->media->floor, MCPT_QUEUE_INFO);
	daemon_wait(site->daemon, "talk.waiting", "radio=1234", "reason~place 2");
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, other);
	media_peer_wait_said(site->media);
	daemon_wait(site->daemon, "talk.started", "user=" DISPATCHER);
	assert_int_equal(site->media->heard.count, 0);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	radio_peer_wait_unkey(site->radio);
	assert_heard(&site->radio->heard, other);
}

E2E_TEST(denied_speech_is_dropped_and_a_tone_follows)
{
	struct site *site = start_in_call();

	site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_send(site->media->floor, MCPT_DENY | MCPT_WANTS_ACK, CAUSE_ANOTHER_HAS_IT);
	expect_ack(site->media->floor, MCPT_DENY);
	daemon_wait(site->daemon, "talk.denied", "radio=1234", "speech=dropped");
	WAIT_UNTIL(site->radio->keyed || site->radio->unkeys, "the busy tone");
	assert_null(site->radio->saying);
	radio_peer_wait_unkey(site->radio);
	assert_int_equal(site->media->heard.count, 0);
	site_radio_talks(site);
}

E2E_TEST(denied_emergency_speech_is_kept_and_asked_for_again)
{
	struct site *site = start_in_call();
	const struct wav_clip *said;

	site_operate(site, "emergency", "start");
	said = site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_send(site->media->floor, MCPT_DENY, CAUSE_ANOTHER_HAS_IT);
	daemon_wait(site->daemon, "talk.denied", "speech=kept", "level=error");
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
}

E2E_TEST(a_revoke_stops_the_speech_and_draws_a_release)
{
	struct site *site = start_in_call();
	const struct wav_clip *said = voice_clip(3, 2000);
	size_t frames;

	radio_peer_talk(site->radio, 1234, 101, said);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	WAIT_UNTIL(site->media->heard.count, "speech");
	floor_peer_send(site->media->floor, MCPT_REVOKE, CAUSE_PRE_EMPTED);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	daemon_wait(site->daemon, "talk.denied", "radio=1234", "speech=dropped");
	world_step();
	frames = site->media->heard.count;
	radio_peer_wait_unkey(site->radio);
	assert_int_equal(site->media->heard.count, frames);
	assert_true(frames < said->count);
}

E2E_TEST(requests_and_releases_are_sent_three_times)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "floor", "t100 = 50ms\nt101 = 50ms");
	daemon_start(site->daemon);
	site_key(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	for (int i = 0; i < 3; i++)
		floor_peer_expect(site->media->floor, MCPT_RELEASE);
	site_key(site);
	daemon_wait(site->daemon, "talk.denied", "radio=1234");
	radio_peer_wait_unkey(site->radio);
	assert_int_equal(floor_peer_count(site->media->floor, MCPT_REQUEST), 3);
}

E2E_TEST(messages_from_another_port_are_obeyed_and_acknowledged)
{
	struct site *site = start_in_call();
	struct floor_peer *floor = site->media->floor;
	const struct wav_clip *said = site_key(site);

	floor->send_fd = world_udp(site->media->host, 0);
	floor_peer_expect(floor, MCPT_REQUEST);
	floor_peer_send(floor, MCPT_GRANTED | MCPT_WANTS_ACK, "0102001e");
	expect_ack(floor, MCPT_GRANTED);
	site_hear_radio(site, said);
	floor_peer_send(floor, MCPT_TAKEN | MCPT_WANTS_ACK, "040c7369 703a616c 406d632e 65780000");
	expect_ack(floor, MCPT_TAKEN);
	floor_peer_send(floor, MCPT_IDLE | MCPT_WANTS_ACK, "");
	expect_ack(floor, MCPT_IDLE);
}

static void assert_claim(const struct mcpt *request, int priority, int kind)
{
	assert_int_equal(request->priority, priority);
	assert_int_equal(KIND(request), kind);
}

E2E_TEST(priority_and_indicator_follow_urgency_within_the_agreed_limit)
{
	struct site *site = site_start();

	site->call = scripted_dialog(site->server);
	media_peer_connect(site->media,
			   dialog_ask(site->call, "INVITE", 200, .info = PREARRANGED(GROUP),
				      .sdp = media_peer_sdp(site->media, "mc_priority=12")));
	assert_claim(site_radio_talks(site), 5, NORMAL_BIT);
	site_message(site, ABOUT(GROUP) PERIL(true));
	assert_claim(site_radio_talks(site), 10, PERIL_BIT);
	site_message(site, ABOUT(GROUP) EMERGENCY(true));
	assert_claim(site_radio_talks(site), 12, EMERGENCY_BIT);
}

E2E_TEST(talkers_are_named_in_both_directions)
{
	struct site *site = site_new();
	const struct wav_clip *said = voice_clip(3, 440);

	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_set(site->daemon, "link fire", "gateway-radio = 999");
	daemon_write(site->daemon, "radios.csv",
		     "Radio,MCPTT ID\n7001," DISPATCHER "\n4321,sip:engine-4@lmr.example.org\n");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	site_user_talks(site, DISPATCHER);
	assert_int_equal(site->radio->talker, 7001);
	assert_int_equal(site->radio->talkgroup, 101);
	site_user_talks(site, "sip:stranger@mc.example.com");
	assert_int_equal(site->radio->talker, 999);

	radio_peer_talk(site->radio, 4321, 101, said);
	assert_string_equal(floor_peer_expect(site->media->floor, MCPT_REQUEST)->user,
			    "sip:engine-4@lmr.example.org");
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("rtcp.app.subtype=0", "rtcp.app.subtype=4", "rtcp.app.subtype=10",
			       "rtcp.app_data.mcptt.priority=12", "rtcp.app_data.mcptt.msg_type=1",
			       textf("rtcp.app_data.mcptt.user_id=%s", RADIO_USER));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(mc_granted_gives_the_floor_with_no_message),
		E2E(a_grant_that_overtakes_the_200_is_kept),
		E2E(a_queued_radio_hears_the_talker_and_then_is_heard_in_full),
		E2E(denied_speech_is_dropped_and_a_tone_follows),
		E2E(denied_emergency_speech_is_kept_and_asked_for_again),
		E2E(a_revoke_stops_the_speech_and_draws_a_release),
		E2E(requests_and_releases_are_sent_three_times),
		E2E(messages_from_another_port_are_obeyed_and_acknowledged),
		E2E(priority_and_indicator_follow_urgency_within_the_agreed_limit),
		E2E(talkers_are_named_in_both_directions),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
