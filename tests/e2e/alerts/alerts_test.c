/* Emergency alerts through the real daemon (TS 24.379 12.1), from the radio's button onwards. */
#include <stdlib.h>
#include <string.h>

#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"
#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/sipp.h"

#define CHIEF "sip:chief@mc.example.com"
#define COMMAND_GROUP "sip:command@mc.example.com"
#define FROM(user)                                     \
	INFO_URI("mcptt-request-uri", DAEMON_IDENTITY) \
	INFO_URI("mcptt-calling-user-id", user) INFO_URI("mcptt-calling-group-id", GROUP)

static struct wav_clip *burst_then(struct mdc_packet packet, const struct wav_clip *speech)
{
	struct wav_clip *clip = talloc(world, struct wav_clip);

	clip->frames = talloc_zero_array(clip, struct audio_frame, 100);
	clip->count = 5 + mdc_modulate(&packet, 12000, clip->frames + 5);
	for (size_t i = 0; speech && i < speech->count; i++)
		clip->frames[clip->count++] = speech->frames[i];
	return clip;
}

static const struct wav_clip *alarm_recording(void)
{
	const char *vectors = getenv("IWF_VECTORS"), *why = "";
	const struct wav_clip *clip =
		vectors && *vectors
			? wav_read(world, textf("%s/mdc1200/emergency.wav", vectors), &why)
			: burst_then(mdc_packet_alarm(0x1234), NULL);

	if (!clip)
		world_fail("%s", why);
	return clip;
}

static struct mdc_packet only_packet(const struct heard *heard)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(world);
	struct mdc_burst burst = { 0 };
	unsigned int count = 0;

	for (size_t i = 0; i < heard->count; i++)
		count += mdc_demodulator_push(demodulator, &heard->frames[i], &burst);
	assert_int_equal(count, 1);
	return burst.packet;
}

E2E_TEST(an_alarm_is_an_alert_then_an_acknowledgement_then_an_emergency_call)
{
	struct site *site = site_new();
	struct sipp *sipp = sipp_new(site, false);
	const struct wav_clip *said = voice_clip(3, 440);
	const char *alert, *invite;
	struct mdc_packet ack;

	daemon_set(site->daemon, "gateway", "organisation = Fire & Rescue");
	daemon_set(site->daemon, "link fire", "signalling = mdc1200\nlocation = 39.5, -105.0");
	sipp_play(sipp, "alert", 1);
	daemon_start(site->daemon);
	radio_peer_talk(site->radio, 0, 101, alarm_recording());
	alert = sipp_expect(sipp, "MESSAGE");
	WAIT_UNTIL(site->radio->heard.count, "the acknowledgement");
	/* MEA 3 takes the 200, and so the first frame on the link must find it there. */
	assert_string_equal(daemon_json_at(daemon_status(site->daemon), "radios/0/mea"), "3");
	radio_peer_wait_unkey(site->radio);
	ack = only_packet(&site->radio->heard);
	assert_true(ack.opcode == 0x20 && ack.argument == 0 && ack.unit == 0x1234);
	sipp_finish(sipp);
	assert_int_equal(daemon_count(site->daemon, "talk.started"), 0);

	assert_contains(alert, "MESSAGE " SERVER_URI " SIP/2.0\r\n");
	assert_header(alert, "P-Asserted-Service", MCPTT_ICSI);
	assert_contains(text_header(alert, "Accept-Contact"), MCPTT_ICSI_TAG);
	assert_info(alert, "alert-ind", "true");
	assert_info(alert, "emergency-ind", "");
	assert_info(alert, "mcptt-request-uri", GROUP);
	assert_info(alert, "mcptt-calling-user-id", RADIO_USER);
	assert_info(alert, "mc-org", "Fire &amp; Rescue");
	assert_contains(alerting_location(alert), ">11883861<");

	sipp_play(sipp, "answer", 1);
	radio_peer_talk(site->radio, 0, 101,
			burst_then(mdc_packet_leading_id(0x1234, false), said));
	invite = sipp_expect(sipp, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "mcptt-calling-user-id", RADIO_USER);
	media_peer_connect(site->media, invite);
	sipp_expect(sipp, "ACK");
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	daemon_stop(site->daemon);
	sipp_finish(sipp);
}

E2E_TEST(a_cancel_takes_effect_with_its_receipt)
{
	struct site *site = site_start();
	struct child *command;
	const char *cancel;

	alerting_raise(site->daemon, "1234");
	assert_lacks(alerting_location(alerting_answer(site->server, "true", 200)), "Coordinate");
	daemon_wait_status(site->daemon, "radios/0/mea=3", "radios/0/mes=true",
			   "talkgroups/0/meg=1");
	for (int stands = 1; stands >= 0; stands--) {
		command = site_operator(site, "alert", "cancel");
		cancel = alerting_answer(site->server, "false", 200);
		assert_info(cancel, "mcptt-calling-user-id", RADIO_USER);
		assert_info(cancel, "originated-by", "");
		daemon_wait_status(site->daemon, "radios/0/mea=4");
		alerting_receipt(site, cancel, stands);
		assert_int_equal(child_wait(command), stands);
		daemon_wait_status(site->daemon, stands ? "radios/0/mea=3" : "radios=[]",
				   stands ? "alerts/0/state=cancel-refused" : "alerts=[]");
	}
}

E2E_TEST(originated_by_names_whose_alert_is_cancelled_both_ways)
{
	struct site *site = site_start();
	struct child *command;
	const char *cancel;

	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 200);
	site_message(site, ABOUT(GROUP) ALERT(false));
	daemon_wait_status(site->daemon, "alerts/0/state=delivered");
	site_message(site, ABOUT(GROUP) ALERT(false) INFO_URI("originated-by", RADIO_USER));
	daemon_wait(site->daemon, "alert.cancelled", "radio=1234", "by=" DISPATCHER);
	daemon_wait_status(site->daemon, "alerts=[]", "radios=[]");

	dialog_ask(
		scripted_dialog(site->server), "MESSAGE", 200,
		.type = "multipart/mixed;boundary=b1",
		.body = textf(
			"--b1\r\nContent-Type: " INFO_TYPE
			"\r\n\r\n%s\r\n--b1\r\nContent-Type: " LOCATION_BODY
			"\r\n\r\n<location-info xmlns=\"urn:3gpp:ns:mcpttLocationInfo:1.0\">"
			"<Report ReportType=\"Emergency\"><CurrentLocation><CurrentCoordinate>"
			"<longitude><threebytes>11883861</threebytes></longitude>"
			"<latitude><threebytes>3681666</threebytes></latitude>"
			"</CurrentCoordinate></CurrentLocation></Report></location-info>\r\n--b1--\r\n",
			text_info_body(FROM(CHIEF) ALERT(true) "<mc-org>County</mc-org>")));
	daemon_wait(site->daemon, "alert.raised", textf("user=%s", CHIEF), "organisation=County",
		    "location~,-105.0000");
	WAIT_UNTIL(site->radio->heard.count, "the emergency tone");
	command = daemon_command(site->daemon, "alert", "cancel", "101", "--user", CHIEF);
	cancel = alerting_answer(site->server, "false", 200);
	assert_info(cancel, "originated-by", CHIEF);
	assert_info(cancel, "mcptt-calling-user-id", DAEMON_IDENTITY);
	assert_int_equal(child_wait(command), 0);
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 2);
}

E2E_TEST(listed_groups_and_users_are_told_once_though_the_system_echoes)
{
	struct site *site = site_new();
	const char *told = "";

	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_set(site->daemon, "link fire", "location = 1, 1");
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," COMMAND_GROUP "\n");
	daemon_write(site->daemon, "radios.csv",
		     "Radio,Notify,Emergency Groups,Latitude,Longitude\n"
		     "1234," CHIEF "," COMMAND_GROUP " " GROUP
		     " sip:cam@video.example.com,39.5,-105\n");
	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	for (int i = 0; i < 3; i++) {
		const char *alert = alerting_answer(site->server, "true", 200);
		const char *to = text_info(alert, "mcptt-request-uri");

		assert_contains(alerting_location(alert), ">3681666<");
		told = textf("%s %s", told, to);
		site_message(site, textf(INFO_URI("mcptt-calling-user-id", RADIO_USER) INFO_URI(
						 "mcptt-calling-group-id", "%s") ALERT(true),
					 strcmp(to, CHIEF) ? to : GROUP));
	}
	assert_true(strstr(told, GROUP) && strstr(told, COMMAND_GROUP) && strstr(told, CHIEF));
	daemon_wait_status(site->daemon, "alerts/0/state=delivered", "alerts/1=(absent)");
	site_message(site, ABOUT(GROUP) ALERT(false) INFO_URI("originated-by", RADIO_USER));
	for (int i = 0; i < 2; i++)
		assert_string_not_equal(
			text_info(alerting_answer(site->server, "false", 200), "mcptt-request-uri"),
			GROUP);
	site_message(site, ABOUT(COMMAND_GROUP) ALERT(false) INFO_URI("originated-by", RADIO_USER));
	daemon_wait_status(site->daemon, "alerts=[]");
	alerting_settle(site->daemon);
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 5);
}

E2E_TEST(a_failure_is_retried_and_a_refusal_stays_visible)
{
	struct site *site = site_start();

	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 503);
	daemon_wait(site->daemon, "alert.failed", "level=error", "radio=1234");
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered", "radio=1234");

	alerting_raise(site->daemon, "77");
	alerting_answer(site->server, "true", 403);
	daemon_wait(site->daemon, "alert.failed", "level=error", "radio=77", "reason~403");
	daemon_stop(site->daemon);
	daemon_start(site->daemon);
	daemon_wait_status(site->daemon, "alerts/1/radio=77", "alerts/1/state=refused",
			   "alerts/1/reason~403");
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 3);
}

E2E_TEST(the_simulator_presses_the_button_and_raises_alerts)
{
	struct daemon *daemon = daemon_new();
	const char *sim = textf("%s/iwf-sim", child_bin_folder()), *host = world_new_host();
	const char *ours = textf("%s:25200", daemon->host), *theirs = textf("%s:25180", host);
	struct child *server, *radio;

	site_add_system(daemon, "county", host);
	daemon_set(
		daemon, "link fire",
		textf("type = rtp\nlocal = %s\nremote = %s\nsignalling = mdc1200", ours, theirs));
	daemon_write(daemon, "talkgroups.csv", "Talkgroup,MCPTT Group\n101," GROUP "\n");
	daemon_start(daemon);
	server = child_start(WORDS(sim, "server", "--listen", textf("%s:%u", host, SERVER_SIP_PORT),
				   "--gateway", textf("sip:%s:%u", daemon->host, DAEMON_SIP_PORT),
				   "group", GROUP, "alert", "raise", "alert", "cancel", "wait",
				   "60"));
	daemon_wait(daemon, "alert.raised", "user=" DISPATCHER);
	daemon_wait(daemon, "alert.cancelled", "user=" DISPATCHER);
	radio = child_start(WORDS(sim, "radio", "--type", "rtp", "--local", theirs, "--remote",
				  ours, "--mdc", "A7C", "status", "3", "alarm"));
	assert_int_equal(child_wait(radio), 0);
	assert_contains(child_out(radio), "0A7C's alarm is acknowledged");
	daemon_wait(daemon, "radio.status", "radio=0A7C", "status=3");
	WAIT_UNTIL(strstr(child_out(server), "MESSAGE from sip:0A7C@"),
		   "the simulator to tell of it");
}

E2E_TEST(all_that_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=MESSAGE");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_alarm_is_an_alert_then_an_acknowledgement_then_an_emergency_call),
		E2E(a_cancel_takes_effect_with_its_receipt),
		E2E(originated_by_names_whose_alert_is_cancelled_both_ways),
		E2E(listed_groups_and_users_are_told_once_though_the_system_echoes),
		E2E(a_failure_is_retried_and_a_refusal_stays_visible),
		E2E(the_simulator_presses_the_button_and_raises_alerts),
		E2E(all_that_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
