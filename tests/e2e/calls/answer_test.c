/* Automatic and manual answer, and calls that compete (TS 24.379 10.1.1.2.1.2). */
#include "tests/e2e/harness/client_site.h"

#define AUTO "Answer-Mode: Auto\r\n"
#define MANUAL "Answer-Mode: Manual\r\n"
#define COMMENCE(mode) "<commencement-mode>" mode "</commencement-mode>"

static struct site *start(bool as_client, const char *answer, const char *settings)
{
	struct site *site = as_client ? client_site_new(NULL) : site_new();

	daemon_write(site->daemon, "talkgroups.csv",
		     textf("Talkgroup,MCPTT Group,Answer\n101," GROUP ",%s\n102," GROUP_2 ",\n",
			   answer));
	if (settings)
		daemon_set(site->daemon, "mcptt county", settings);
	daemon_start(site->daemon);
	if (as_client)
		client_site_sign_in(site);
	return site;
}

static const char *call(struct site *site, const char *headers, const char *info)
{
	site->call = scripted_dialog(site->server);
	return dialog_send(
		site->call, "INVITE", .info = info, .sdp = media_peer_sdp(site->media, FLOOR_PLAIN),
		.headers = textf("Supported: timer\r\nSession-Expires: 1800\r\n%s", headers));
}

static void expect_ringing(struct site *site, const char *invite)
{
	daemon_wait(site->daemon, "call.ringing", textf("sip_call_id=%s", site->call->call_id));
	scripted_expect_progress(site->server, invite, 183);
}

static const char *expect_answer(struct site *site, const char *invite)
{
	const char *answer = dialog_final(site->call, invite, 200);

	media_peer_connect(site->media, answer);
	return answer;
}

static void cancel(struct site *site, const char *invite)
{
	dialog_final(site->call, dialog_cancel(site->call, invite), 200);
	dialog_final(site->call, invite, 487);
	daemon_wait(site->daemon, "call.ended", "reason~CANCEL");
}

E2E_TEST(the_header_decides_then_the_body_then_the_column)
{
	static const struct {
		const char *headers, *info;
		bool rings;
	} cases[] = {
		{ "", PREARRANGED(GROUP), true },
		{ "", PREARRANGED(GROUP_2), false },
		{ AUTO, PREARRANGED(GROUP) COMMENCE("manual"), false },
		{ "Answer-Mode: Manual;require\r\n", PREARRANGED(GROUP_2) COMMENCE("automatic"),
		  true },
		{ "", PREARRANGED(GROUP) COMMENCE("automatic"), false },
		{ "", PREARRANGED(GROUP_2) COMMENCE("manual"), true },
		{ "", PREARRANGED(GROUP) PERIL(true), false },
		{ "", PREARRANGED(GROUP) EMERGENCY(true), false },
		{ MANUAL, PREARRANGED(GROUP) EMERGENCY(true), true },
	};

	for (int as_client = 0; as_client < 2; as_client++) {
		struct site *site = start(as_client, "manual", NULL);

		for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
			const char *invite = call(site, cases[i].headers, cases[i].info);

			if (cases[i].rings) {
				expect_ringing(site, invite);
				cancel(site, invite);
			} else {
				expect_answer(site, invite);
				site_hang_up(site);
			}
		}
	}
}

E2E_TEST(a_key_up_answers_and_loses_no_speech)
{
	for (int as_client = 0; as_client < 2; as_client++) {
		struct site *site = start(as_client, "manual", NULL);
		const char *invite = call(site, "", PREARRANGED(GROUP)), *answer;
		const struct wav_clip *said;

		expect_ringing(site, invite);
		radio_peer_wait_unkey(site->radio);
		assert_true(site->radio->heard.count > 10);
		said = site_key(site);
		answer = expect_answer(site, invite);
		assert_contains(text_header(answer, "Contact"), ";+g.3gpp.mcptt;" MCPTT_ICSI_TAG);
		assert_header(answer, "Require", "timer");
		assert_header(answer, "Session-Expires", "1800;refresher=uas");
		floor_peer_expect(site->media->floor, MCPT_REQUEST);
		floor_peer_grant(site->media->floor);
		site_hear_radio(site, said);
		daemon_wait(site->daemon, "call.answered", "by=1234");
		assert_int_equal(scripted_count(site->server, "INVITE"), 0);
	}
}

E2E_TEST(an_operator_answers)
{
	struct site *site = start(true, "auto", NULL);
	const char *invite;

	assert_int_equal(child_wait(daemon_command(site->daemon, "answer", "101")), 1);
	invite = call(site, MANUAL, PREARRANGED(GROUP));
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=ringing");
	assert_int_equal(child_wait(daemon_command(site->daemon, "answer", "101")), 0);
	expect_answer(site, invite);
	daemon_wait(site->daemon, "call.answered", "by=operator");
	radio_peer_wait_unkey(site->radio);
	site->radio->heard.count = 0;
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(nobody_answers_and_the_call_is_declined)
{
	struct site *site = start(true, "", "answer-mode = manual\nring-time = 500ms");
	const char *invite = call(site, "", PREARRANGED(GROUP));

	assert_contains(text_header(dialog_final(site->call, invite, 480), "Warning"), "\"110 ");
	daemon_wait(site->daemon, "call.ended", "reason~ring-time");
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=idle");
}

E2E_TEST(a_ring_that_waited_for_the_transmitter_is_dropped_with_its_call)
{
	struct site *site = start(false, "manual", "ring-time = 500ms");
	const char *invite;

	site_invite(site, PREARRANGED(GROUP_2));
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(4, 1500));
	daemon_wait(site->daemon, "talk.started");
	invite = call(site, "", PREARRANGED(GROUP));
	dialog_final(site->call, invite, 480);
	media_peer_wait_said(site->media);
	floor_peer_idle(site->media->floor);
	radio_peer_wait_unkey(site->radio);
	site->radio->heard.count = 0;
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(stopping_declines_a_ringing_call)
{
	struct site *site = start(false, "manual", NULL);
	const char *invite = call(site, "", PREARRANGED(GROUP));

	expect_ringing(site, invite);
	daemon_stop(site->daemon);
	dialog_response(site->call, invite, 480);
}

E2E_TEST(the_draft_form_is_accepted)
{
	for (int as_client = 0; as_client < 2; as_client++) {
		struct site *site = start(as_client, "manual", NULL);

		dialog_ask(
			scripted_dialog(site->server), "INVITE", 200,
			.type = "multipart/mixed;boundary=b",
			.body = textf(
				"--b\r\nContent-Type: application/sdp\r\n\r\n%s\r\n"
				"--b\r\nContent-Type: " DRAFT_TYPE "\r\n\r\n"
				"<mcpttinfo><mcpttclient-Params><session-type>prearranged</session-type>"
				"<commencement-mode>automatic</commencement-mode>"
				"</mcpttclient-Params></mcpttinfo>\r\n"
				"--b\r\nContent-Type: " LIST_TYPE "\r\n\r\n"
				"<resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\">"
				"<list><entry uri=\"" GROUP
				"\"/></list></resource-lists>\r\n--b--\r\n",
				media_peer_sdp(site->media, FLOOR_PLAIN)));
		daemon_wait(site->daemon, "call.started", "talkgroup=101");
	}
}

E2E_TEST(resource_priority_wins_the_call_slot)
{
	struct site *site = client_site_new(NULL);
	const char *invite, *first;

	daemon_set(site->daemon, "gateway", "max-calls = 1");
	daemon_start(site->daemon);
	client_site_sign_in(site);
	expect_answer(site, call(site, "Resource-Priority: mcpttp.9\r\n", PREARRANGED(GROUP)));
	first = site->call->call_id;
	invite = call(site, "Resource-Priority: mcpttp.8, wps.0\r\n", PREARRANGED(GROUP_2));
	dialog_final(site->call, invite, 486);
	expect_answer(site,
		      call(site, "Resource-Priority: wps.0\r\nResource-Priority: mcpttp.15\r\n",
			   PREARRANGED(GROUP_2)));
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", first);
	daemon_wait_status(site->daemon, "talkgroups/1/call_state=up", "talkgroups/1/meg=1");
}

E2E_TEST(resource_priority_wins_the_transmitter)
{
	struct site *site = start(false, "auto", NULL);
	struct media_peer *routine = site->media;

	site_invite(site, PREARRANGED(GROUP));
	site->media = media_peer_new();
	expect_answer(site,
		      call(site, "Resource-Priority: " RP_PERIL "\r\n", PREARRANGED(GROUP_2)));
	floor_peer_taken(routine->floor, DISPATCHER);
	media_peer_talk(routine, voice_clip(4, 3000));
	WAIT_UNTIL(site->radio->keyed && site->radio->talkgroup == 101, "the routine speech");
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(3, 440));
	WAIT_UNTIL(site->radio->talkgroup == 102, "the speech that outranks it");
	assert_non_null(routine->saying);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Status-Code=183", "sip.Status-Code=480");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_header_decides_then_the_body_then_the_column),
		E2E(a_key_up_answers_and_loses_no_speech),
		E2E(an_operator_answers),
		E2E(nobody_answers_and_the_call_is_declined),
		E2E(a_ring_that_waited_for_the_transmitter_is_dropped_with_its_call),
		E2E(stopping_declines_a_ringing_call),
		E2E(the_draft_form_is_accepted),
		E2E(resource_priority_wins_the_call_slot),
		E2E(resource_priority_wins_the_transmitter),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
