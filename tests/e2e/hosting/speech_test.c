/* The speech of a hosted call: who hears it, and in what form. */
#include "tests/e2e/harness/hosted_call.h"

static struct hosted *hosted;
static struct member *ann, *bob, *cy;

static void prepare(const char *cells_of_cy)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", "");
	bob = hosted_add(hosted, "bob", "");
	cy = hosted_add(hosted, "cy", cells_of_cy);
}

/* Ann has the floor. */
static void start_call(void)
{
	hosted_start_with(hosted, MEMBERS(ann, bob, cy));
	hosted_call_among(MEMBERS(ann, bob, cy));
}

/* Ann sends one frame of 12.65 kbit/s, whose 253 bits are random. */
static struct amrwb_frame send_frame(void)
{
	struct amrwb_frame frame = { .type = 2 };

	for (size_t i = 0; i < 31; i++)
		frame.bits[i] = random_below(256);
	media_peer_send(ann->media, &frame, 1);
	return frame;
}

static void assert_frames_pass(struct member *const *listeners)
{
	for (size_t count = 1; count <= 10; count++) {
		struct amrwb_frame frame = send_frame();

		for (struct member *const *each = listeners; *each; each++) {
			WAIT_UNTIL((*each)->media->heard.count == count, "frame %zu", count);
			assert_memory_equal(&(*each)->media->last_frame, &frame, sizeof(frame));
		}
	}
}

E2E_TEST(speech_passes_bit_for_bit_between_the_packings)
{
	prepare("");
	bob->media->octet_aligned = true;
	bob->media->payload_type = 97;
	start_call();
	assert_frames_pass(MEMBERS(bob, cy));
	assert_int_equal(ann->media->heard.count, 0);
}

E2E_TEST(speech_is_transcoded_only_for_a_mode_set_that_forbids_it)
{
	const struct wav_clip *said = voice_clip(4, 440);

	prepare("");
	ann->media->octet_aligned = true;
	cy->media->format_parameters = "mode-set=0,1";
	start_call();
	media_peer_talk(ann->media, said);
	media_peer_wait_said(ann->media);
	member_release(ann);
	radio_peer_wait_unkey(hosted->radio);
	assert_int_equal(bob->media->modes_heard, 1 << 2);
	assert_int_equal(cy->media->modes_heard, 1 << 1);
	assert_heard(&bob->media->heard, said);
	assert_heard(&cy->media->heard, said);
	assert_heard(&hosted->radio->heard, said);
}

E2E_TEST(a_mode_request_is_followed_and_speech_without_the_floor_goes_nowhere)
{
	prepare("");
	start_call();
	cy->media->cmr = 0;
	media_peer_send(cy->media, &(struct amrwb_frame){ .type = 8 }, 1);
	assert_int_equal(member_expect_floor(cy, MCPT_REVOKE)->cause, 3);
	assert_frames_pass(MEMBERS(bob));
	WAIT_UNTIL(cy->media->heard.count, "the transcoded speech");
	assert_int_equal(cy->media->modes_heard, 1 << 0);
}

E2E_TEST(the_radios_speech_reaches_everyone_in_their_own_modes)
{
	const struct wav_clip *said = voice_clip(3, 440);

	prepare("");
	cy->media->format_parameters = "mode-set=1";
	hosted_start_with(hosted, MEMBERS(ann, bob, cy));
	radio_peer_talk(hosted->radio, 1234, 101, said);
	for (struct member *const *each = MEMBERS(ann, bob, cy); *each; each++)
		member_accept(*each, scripted_expect((*each)->server, "INVITE"));
	for (struct member *const *each = MEMBERS(ann, bob, cy); *each; each++) {
		assert_string_equal(member_expect_floor(*each, MCPT_TAKEN)->user, RADIO_USER);
		member_expect_floor(*each, MCPT_IDLE);
		world_step();
		assert_heard(&(*each)->media->heard, said);
	}
	assert_int_equal(cy->media->modes_heard, 1 << 1);
}

E2E_TEST(a_radios_emergency_speech_waits_for_a_first_listener_who_says_not_now)
{
	const struct wav_clip *said = voice_clip(3, 440);
	const char *invite;

	prepare("");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,Call Type\n101," HOSTED_GROUP ",emergency\n");
	hosted_start_with(hosted, MEMBERS(ann));
	radio_peer_talk(hosted->radio, 1234, 101, said);
	invite = scripted_expect(ann->server, "INVITE");
	scripted_reply(ann->server, invite, 503, .headers = "Retry-After: 1\r\n");
	member_accept(ann, scripted_expect(ann->server, "INVITE"));
	assert_string_equal(member_expect_floor(ann, MCPT_TAKEN)->user, RADIO_USER);
	member_expect_floor(ann, MCPT_IDLE);
	world_step();
	assert_heard(&ann->media->heard, said);
}

E2E_TEST(a_users_second_device_has_a_seat_of_its_own)
{
	struct member tablet;

	prepare("");
	tablet = *ann;
	tablet.client_id = "urn:uuid:00000000-0000-4000-8000-ffffffffffff";
	tablet.media = media_peer_new();
	daemon_start(hosted->daemon);
	dialog_ask(
		scripted_dialog(ann->server), "PUBLISH", 200,
		.headers = "Event: presence\r\nExpires: 4294967295\r\n",
		.type = "multipart/mixed;boundary=b",
		.body = textf(
			"--b\r\nContent-Type: " INFO_TYPE "\r\n\r\n%s\r\n"
			"--b\r\nContent-Type: application/pidf+xml\r\n\r\n"
			"<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" "
			"xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"" HOSTED_GROUP "\">"
			"<tuple id=\"%s\"><status><m:affiliation client=\"%s\"/>"
			"<m:affiliation client=\"%s\"/></status></tuple></presence>\r\n--b--\r\n",
			text_info_body(member_info(ann, "")), ann->user, ann->client_id,
			tablet.client_id));
	hosted_call_among(MEMBERS(ann, &tablet));
	assert_frames_pass(MEMBERS(&tablet));
	member_ask_floor(&tablet, "", MCPT_QUEUE_INFO);
	dialog_ask(ann->call, "BYE", 200);
	member_expect_floor(&tablet, MCPT_GRANTED);
}

E2E_TEST(malformed_packets_and_strangers_do_not_disturb_a_call)
{
	int stranger = world_udp(world_new_host(), FLOOR_PEER_PORT);
	struct floor_peer *floor;

	prepare("");
	start_call();
	floor = ann->media->floor;
	floor->send_fd = stranger;
	floor_peer_send(floor, MCPT_RELEASE, "");
	daemon_wait(hosted->daemon, "packet.dropped", "reason~floor control address");
	for (size_t length = 1; length < 60; length++) {
		uint8_t packet[60] = { 0x80, ann->media->payload_type };

		for (size_t i = 2; i < length; i++)
			packet[i] = random_below(256);
		world_send(bob->media->fd, packet, length, bob->media->gateway);
		packet[1] = 0xcc;
		world_send(floor->fd, packet, length, floor->gateway);
	}
	assert_frames_pass(MEMBERS(bob, cy));
	assert_int_equal(floor_peer_count(floor, MCPT_IDLE), 0);
}

E2E_TEST(a_device_that_is_in_the_call_twice_does_not_hear_itself)
{
	const char *invite;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	member_final(bob, member_invite(bob, RP_NORMAL, "", FLOOR_PLAIN), 200);
	invite = scripted_expect(ann->server, "INVITE");
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_PLAIN), 200);
	member_accept(ann, invite);
	member_expect_floor(bob, MCPT_IDLE);
	member_ask_floor(ann, "", MCPT_GRANTED);
	assert_frames_pass(MEMBERS(bob));
	assert_int_equal(ann->media->heard.count, 0);
}

E2E_TEST(tshark_decodes_what_was_sent)
{
	assert_capture_decodes("rtcp.app.subtype=6");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(speech_passes_bit_for_bit_between_the_packings),
		E2E(speech_is_transcoded_only_for_a_mode_set_that_forbids_it),
		E2E(a_mode_request_is_followed_and_speech_without_the_floor_goes_nowhere),
		E2E(the_radios_speech_reaches_everyone_in_their_own_modes),
		E2E(a_radios_emergency_speech_waits_for_a_first_listener_who_says_not_now),
		E2E(a_users_second_device_has_a_seat_of_its_own),
		E2E(malformed_packets_and_strangers_do_not_disturb_a_call),
		E2E(a_device_that_is_in_the_call_twice_does_not_hear_itself),
		E2E(tshark_decodes_what_was_sent),
	};

	return test_main(tests, argc, argv);
}
