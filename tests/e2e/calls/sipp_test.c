/* The main flows with SIPp as the MCPTT server, each over UDP and over TCP. */
#include "tests/e2e/harness/peers/sipp.h"

#define GRANT_DELAY_MS 700

static struct site *site;
static struct sipp *sipp;

static void prepare(bool tcp)
{
	site = site_new();
	sipp = sipp_new(site, tcp);
}

static void stop(void)
{
	daemon_stop(site->daemon);
	sipp_finish(sipp);
}

static const char *expect_invite(void)
{
	const char *invite = sipp_expect(sipp, "INVITE");

	media_peer_connect(site->media, invite);
	sipp_expect(sipp, "ACK");
	return invite;
}

static const char *operate(const char *kind, const char *action)
{
	assert_int_equal(child_wait(site_operator(site, kind, action)), 0);
	return expect_invite();
}

static const char *radio_calls(const struct wav_clip *said, unsigned int grant_delay_ms)
{
	const char *invite;

	radio_peer_talk(site->radio, 1234, 101, said);
	invite = expect_invite();
	world_delay(grant_delay_ms);
	assert_int_equal(site->media->heard.count, 0);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	return invite;
}

static void assert_mcptt_contact(const char *message)
{
	assert_contains(text_header(message, "Contact"), ";+g.3gpp.mcptt;");
	assert_contains(text_header(message, "Contact"), MCPTT_ICSI_TAG);
	assert_lacks(text_header(message, "Contact"), "isfocus");
}

/* TS 24.379 6.3.2.1.3 and 10.1.1.3.1.1; TS 29.379 6.1.1 */
static void outgoing_call(bool tcp)
{
	const char *invite;

	prepare(tcp);
	sipp_play(sipp, "answer", 1);
	daemon_start(site->daemon);
	invite = radio_calls(voice_clip(3, 1000), GRANT_DELAY_MS);
	stop();

	assert_contains(invite, "INVITE " SERVER_URI " SIP/2.0\r\n");
	assert_contains(text_header(invite, "Via"), tcp ? "SIP/2.0/TCP" : "SIP/2.0/UDP");
	assert_mcptt_contact(invite);
	assert_header(
		invite, "Accept-Contact",
		textf("*;+g.3gpp.mcptt;require;explicit, *;%s;require;explicit", MCPTT_ICSI_TAG));
	assert_header(invite, "P-Asserted-Identity", "<" DAEMON_IDENTITY ">");
	assert_header(invite, "P-Asserted-Service", MCPTT_ICSI);
	assert_contains(text_header(invite, "Supported"), "timer");
	assert_contains(text_header(invite, "Supported"), "100rel");
	assert_header(invite, "Session-Expires", "1800");
	assert_header(invite, "Recv-Info", "g.3gpp.mcptt-info");
	assert_header(invite, "Answer-Mode", "");
	assert_marked(invite, RP_NORMAL, "", "");
	assert_info(invite, "session-type", "prearranged");
	assert_info(invite, "mcptt-request-uri", GROUP);
	assert_info(invite, "mcptt-calling-user-id", RADIO_USER);
	assert_info(invite, "mcptt-calling-group-id", "");
	assert_contains(text_info(invite, "mcptt-client-id"), "urn:uuid:");
	assert_contains(text_between(invite, "\r\n\r\n", INFO_TYPE), "application/sdp");
	assert_contains(text_sdp(invite), "\r\ni=speech\r\n");
	assert_contains(text_sdp(invite), " AMR-WB/16000\r\n");
	assert_contains(text_sdp(invite), " udp MCPTT\r\n");
	assert_contains(text_sdp(invite), "mc_implicit_request");
}

/* TS 24.379 6.2.3.1.1 */
static void incoming_call(bool tcp)
{
	const char *answer;

	prepare(tcp);
	daemon_start(site->daemon);
	sipp_play(sipp, "call", 1);
	answer = sipp_expect(sipp, "SIP/2.0 200");
	assert_mcptt_contact(answer);
	assert_header(answer, "Require", "timer");
	assert_header(answer, "Session-Expires", "1800;refresher=uas");
	assert_lacks(text_sdp(answer), "mc_implicit_request");
	media_peer_connect(site->media, answer);
	site_user_talks(site, DISPATCHER);
	stop();
}

/* TR 24.883 106.2.8.1.12 and TS 24.379 6.2.8.1.2 */
static void priority_story(bool tcp)
{
	prepare(tcp);
	sipp_play(sipp, "upgrade_then_hang_up", 1);
	daemon_start(site->daemon);
	assert_marked(radio_calls(voice_clip(3, 440), 0), RP_NORMAL, "", "");
	assert_marked(operate("peril", "start"), RP_PERIL, "", "true");
	daemon_wait(site->daemon, "priority.changed", "radio=1234", "machine=MIGC",
		    "to=MIGC 2: imminent-peril-call-requested");
	daemon_wait(site->daemon, "priority.changed", "to=MIGC 3: imminent-peril-call-granted");
	sipp_finish(sipp);
	daemon_wait_status(site->daemon, "talkgroups/0/call=null", "talkgroups/0/mig=2");

	sipp_play(sipp, "answer", 1);
	assert_marked(radio_calls(voice_clip(4, 440), 0), RP_PERIL, "", "");
	assert_marked(operate("emergency", "start"), RP_EMERGENCY, "true", "");
	daemon_wait_status(site->daemon, "radios/0/mes=true", "radios/0/meg=2", "radios/0/megc=3",
			   "radios/0/mig=1", "radios/0/migc=1");
	assert_marked(operate("emergency", "cancel"), RP_NORMAL, "false", "");
	daemon_wait_status(site->daemon, "radios=[]", "talkgroups/0/meg=1", "talkgroups/0/mig=1");
	stop();
}

/* TS 24.379 6.3.3.1.18 and 6.2.8.1.13 */
static void warning_149(bool tcp)
{
	prepare(tcp);
	sipp_play(sipp, "warning_149", 1);
	daemon_start(site->daemon);
	assert_marked(operate("peril", "start"), RP_PERIL, "", "true");
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/0/mig=1");
	stop();
	assert_int_equal(daemon_count(site->daemon, "priority.changed", "to~MIGC 3"), 0);
}

/* TS 24.379 6.3.3.1.8: the 200 to the INVITE has no SDP. */
static void update_correction(bool tcp)
{
	prepare(tcp);
	sipp_play(sipp, "update_correction", 1);
	daemon_start(site->daemon);
	radio_calls(voice_clip(3, 440), 0);
	assert_contains(text_header(sipp_expect(sipp, "PRACK"), "RAck"), "7 ");
	assert_contains(text_sdp(sipp_expect(sipp, "SIP/2.0 200")), "AMR-WB/16000");
	daemon_wait(site->daemon, "call.corrected", textf("resource_priority=%s", RP_EMERGENCY));
	stop();
}

/* The calls are the subscription, the PUBLISH, and the PUBLISH that withdraws. */
static void affiliation(bool tcp)
{
	prepare(tcp);
	daemon_set(site->daemon, "mcptt county", "affiliation = gateway");
	sipp_play(sipp, "affiliation", 3);
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "affiliation.changed", "state=affiliated");
	assert_header(sipp_expect(sipp, "PUBLISH"), "Expires", "4294967295");
	assert_contains(text_part(sipp_expect(sipp, "SUBSCRIBE"), "application/simple-filter+xml"),
			DAEMON_IDENTITY);
	stop();
	assert_header(sipp_expect(sipp, "PUBLISH"), "Expires", "0");
}

#define OVER_UDP_AND_TCP(flow)    \
	E2E_TEST(flow##_over_udp) \
	{                         \
		flow(false);      \
	}                         \
	E2E_TEST(flow##_over_tcp) \
	{                         \
		flow(true);       \
	}

OVER_UDP_AND_TCP(outgoing_call)
OVER_UDP_AND_TCP(incoming_call)
OVER_UDP_AND_TCP(priority_story)
OVER_UDP_AND_TCP(warning_149)
OVER_UDP_AND_TCP(update_correction)
OVER_UDP_AND_TCP(affiliation)

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=PRACK", "sip.Via.transport=TCP", "sip.Via.transport=UDP",
			       textf("sip.Resource-Priority=%s", RP_PERIL), "sdp.media.proto=udp",
			       "rtcp.app.name=MCPT", "amr.wb.toc.ft=2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(outgoing_call_over_udp),	 E2E(outgoing_call_over_tcp),
		E2E(incoming_call_over_udp),	 E2E(incoming_call_over_tcp),
		E2E(priority_story_over_udp),	 E2E(priority_story_over_tcp),
		E2E(warning_149_over_udp),	 E2E(warning_149_over_tcp),
		E2E(update_correction_over_udp), E2E(update_correction_over_tcp),
		E2E(affiliation_over_udp),	 E2E(affiliation_over_tcp),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
