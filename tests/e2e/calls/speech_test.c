/* AMR-WB in RTP (RFC 4867), in the forms that peers choose and on a network that misbehaves. */
#include <string.h>
#include <vo-amrwbenc/enc_if.h>

#include "tests/e2e/harness/reloading.h"
#include "tests/e2e/harness/site.h"

#define MODE(number) (1U << (number))

static void talk_both_ways(struct site *site)
{
	site_user_talks(site, DISPATCHER);
	site_radio_talks(site);
}

/* Each packing is offered, the one that the peer is set to first. */
static void offer_both_packings(bool octet_aligned_first)
{
	struct site *site = site_start();
	const char *sdp, *answer;

	site->media->payload_type = 104;
	site->media->octet_aligned = octet_aligned_first;
	sdp = media_peer_sdp(site->media, FLOOR_PLAIN);
	sdp = textf("v=0%sRTP/AVP 104 105%sa=rtpmap:105 AMR-WB/16000\r\n"
		    "a=fmtp:105 octet-align=%d\r\n%s",
		    text_between(sdp, "v=0", "RTP/AVP"), text_between(sdp, "AVP 104", "a=ptime"),
		    !octet_aligned_first, strstr(sdp, "a=ptime"));
	site->call = scripted_dialog(site->server);
	answer = dialog_ask(site->call, "INVITE", 200, .info = PREARRANGED(GROUP), .sdp = sdp);
	assert_contains(answer, "RTP/AVP 104\r\n");
	assert_int_equal(strstr(answer, "octet-align=1") != NULL, octet_aligned_first);
	media_peer_connect(site->media, answer);
	talk_both_ways(site);
}

E2E_TEST(of_two_packings_offered_bandwidth_efficient_is_used_both_ways)
{
	offer_both_packings(false);
}

E2E_TEST(of_two_packings_offered_octet_aligned_is_used_both_ways)
{
	offer_both_packings(true);
}

E2E_TEST(the_server_may_answer_our_offer_with_octet_aligned)
{
	struct site *site = site_start();
	const char *sdp;

	site->media->payload_type = 97;
	site->media->octet_aligned = true;
	sdp = text_sdp(site_radio_calls(site));
	assert_contains(sdp, "a=fmtp:97 octet-align=1");
	site_user_talks(site, DISPATCHER);
}

static void use_long_packets(bool octet_aligned)
{
	struct site *site = site_start();

	site->media->ptime_ms = 100;
	site->media->octet_aligned = octet_aligned;
	site_invite(site, PREARRANGED(GROUP));
	talk_both_ways(site);
	assert_int_equal(site->media->most_frames_in_packet, 5);
}

E2E_TEST(five_frames_a_packet_bandwidth_efficient)
{
	use_long_packets(false);
}

E2E_TEST(five_frames_a_packet_octet_aligned)
{
	use_long_packets(true);
}

static unsigned int modes_of_an_over(struct site *site)
{
	site->media->modes_heard = 0;
	site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	world_step();
	return site->media->modes_heard;
}

/* Has the radio say an over, whose start must arrive exactly as that kind of encoder makes it. */
static void assert_encoded_by(struct site *site, enum amrwb_encoder_kind kind)
{
	struct amrwb_encoder *encoder = amrwb_encoder_new_of_kind(site, kind);
	struct amrwb_decoder *decoder = amrwb_decoder_new(site);
	const struct wav_clip *said;

	site->media->decoder = amrwb_decoder_new(site);
	site->media->heard.count = 0;
	said = site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_idle(site->media->floor);
	world_step();
	for (size_t i = 0; i < 5; i++) {
		struct audio_frame wanted;
		struct amrwb_frame coded;

		amrwb_encode(encoder, &said->frames[i], 2, &coded);
		amrwb_decode(decoder, &coded, &wanted);
		assert_memory_equal(&site->media->heard.frames[i], &wanted, sizeof(wanted));
	}
}

E2E_TEST(the_encoder_is_the_fast_one_until_a_reload_chooses_the_library)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	assert_encoded_by(site, AMRWB_ENCODER_FAST);
	daemon_set(site->daemon, "media", "amr-wb-encoder = reference");
	assert_contains(reloading_accepted(site->daemon), "amr-wb-encoder");
	assert_encoded_by(site, AMRWB_ENCODER_REFERENCE);
}

E2E_TEST(the_library_can_be_chosen_from_the_start)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "media", "amr-wb-encoder = reference");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	assert_encoded_by(site, AMRWB_ENCODER_REFERENCE);
}

E2E_TEST(mode_set_is_echoed_and_obeyed)
{
	struct site *site = site_start();

	site->media->format_parameters = "mode-set=0,1";
	assert_contains(site_invite(site, PREARRANGED(GROUP)), "mode-set=0,1");
	assert_int_equal(modes_of_an_over(site), MODE(1));
}

E2E_TEST(a_mode_request_is_followed_unless_it_is_outside_the_mode_set)
{
	struct site *site = site_start();

	site->media->format_parameters = "mode-set=0,2";
	site_invite(site, PREARRANGED(GROUP));
	site->media->cmr = 1;
	site_user_talks(site, DISPATCHER);
	assert_int_equal(modes_of_an_over(site), MODE(2));
	site->media->cmr = 0;
	site_user_talks(site, DISPATCHER);
	assert_int_equal(modes_of_an_over(site), MODE(0));
}

/* A deep jitter buffer, so that a stall of the test is not taken for loss. */
static struct site *start_hearing(void)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "link fire", "jitter-buffer = 500ms");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	floor_peer_taken(site->media->floor, DISPATCHER);
	return site;
}

/* Returns the log's account of the over, once the radio has heard it. */
static json_t *end_over(struct site *site)
{
	media_peer_wait_said(site->media);
	daemon_wait(site->daemon, "talk.started", "user=" DISPATCHER);
	floor_peer_idle(site->media->floor);
	radio_peer_wait_unkey(site->radio);
	return daemon_wait(site->daemon, "talk.ended", "user=" DISPATCHER);
}

static json_int_t number(json_t *event, const char *field)
{
	assert_true(json_is_integer(json_object_get(event, field)));
	return json_integer_value(json_object_get(event, field));
}

/* The gateway's encoder never uses DTX, so this is the library's own. */
static struct amrwb_frame encode_with_dtx(void *encoder, const struct audio_frame *frame)
{
	uint8_t stored[1 + AMRWB_MAX_FRAME_SIZE] = { 0 };
	short wide[2 * AUDIO_FRAME_SAMPLES];
	struct amrwb_frame coded = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(wide); i++)
		wide[i] = frame->samples[i / 2];
	E_IF_encode(encoder, 2, wide, stored, true);
	coded.type = stored[0] >> 3 & 0x0f;
	memcpy(coded.bits, stored + 1, sizeof(coded.bits));
	return coded;
}

E2E_TEST(a_pause_under_dtx_is_filled_and_is_no_loss)
{
	enum {
		WORDS_FRAMES = 22,
		PAUSE_FRAMES = 38,
		FRAMES = 2 * WORDS_FRAMES + PAUSE_FRAMES
	};
	struct site *site = start_hearing();
	struct audio_frame said[FRAMES] = { 0 }, decoded[FRAMES];
	struct amrwb_frame coded[FRAMES];
	void *encoder = E_IF_init();
	unsigned int unsent = 0;
	json_t *ended;

	memcpy(said, voice_clip(4, 440)->frames, WORDS_FRAMES * sizeof(*said));
	memcpy(said + FRAMES - WORDS_FRAMES, voice_clip(3, 440)->frames,
	       WORDS_FRAMES * sizeof(*said));
	for (int i = 0; i < FRAMES; i++) {
		coded[i] = encode_with_dtx(encoder, &said[i]);
		amrwb_decode(site->media->decoder, &coded[i], &decoded[i]);
	}
	E_IF_exit(encoder);
	for (int i = 0; i < FRAMES; i++) {
		if (coded[i].type == AMRWB_NO_DATA) {
			site->media->timestamp += 320;
			unsent++;
		} else {
			media_peer_send(site->media, &coded[i], 1);
		}
		world_delay(AUDIO_FRAME_MS - 2);
	}
	assert_true(unsent >= 10);
	ended = end_over(site);
	assert_speech_arrived(decoded, FRAMES, site->radio->heard.frames, site->radio->heard.count);
	assert_int_equal(number(ended, "lost"), 0);
	assert_true(number(ended, "frames") > FRAMES - unsent);
}

E2E_TEST(speech_goes_on_when_ssrc_and_sequence_change)
{
	struct site *site = start_hearing();
	const struct wav_clip *first = voice_clip(4, 440), *second = voice_clip(3, 440);

	site->media->sequence = 20000;
	site->media->timestamp = 90000000;
	media_peer_talk(site->media, first);
	media_peer_wait_said(site->media);
	site->media->ssrc = 0x44444444;
	site->media->sequence = 7;
	site->media->timestamp = 1000;
	media_peer_talk(site->media, second);
	assert_int_equal(number(end_over(site), "lost"), 0);
	assert_true(heard_start_of(&site->radio->heard, first));
	assert_heard(&site->radio->heard, second);
}

/* Swaps every fourth packet with the next, and sends it twice. */
static bool shuffle(struct media_peer *media, size_t index, const uint8_t *packet, size_t length)
{
	static uint8_t held[128];

	assert_true(length <= sizeof(held));
	if (index % 4 == 2) {
		memcpy(held, packet, length);
		return false;
	}
	world_send(media->fd, packet, length, media->gateway);
	for (int i = 0; i < 2 && index % 4 == 3; i++)
		world_send(media->fd, held, length, media->gateway);
	return false;
}

E2E_TEST(packets_are_put_in_order_across_the_wrap)
{
	struct site *site = start_hearing();
	const struct wav_clip *said = voice_clip(4, 640);
	json_t *ended;

	site->media->sequence = UINT16_MAX - 10;
	site->media->timestamp = UINT32_MAX - 10 * 320;
	site->media->meddle = shuffle;
	media_peer_talk(site->media, said);
	ended = end_over(site);
	assert_heard(&site->radio->heard, said);
	assert_int_equal(number(ended, "lost"), 0);
	assert_int_equal(number(ended, "frames"), said->count);
}

static bool lose_two(struct media_peer *media, size_t index, const uint8_t *packet, size_t length)
{
	(void)media, (void)packet, (void)length;
	return index != 24 && index != 27;
}

E2E_TEST(lost_packets_are_concealed_and_counted)
{
	struct site *site = start_hearing();
	const struct wav_clip *said = voice_clip(4, 640);
	json_t *ended;

	site->media->meddle = lose_two;
	media_peer_talk(site->media, said);
	ended = end_over(site);
	assert_heard(&site->radio->heard, voice_clip(4, 440));
	assert_int_equal(number(ended, "lost"), 2);
	assert_int_equal(number(ended, "frames"), said->count);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("amr.wb.toc.ft=0", "amr.wb.toc.ft=1", "amr.wb.toc.ft=2",
			       "amr.toc.f=1", "amr.wb.cmr=15", "rtp.marker=1", "rtp.p_type=97",
			       "rtp.p_type=104");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(of_two_packings_offered_bandwidth_efficient_is_used_both_ways),
		E2E(of_two_packings_offered_octet_aligned_is_used_both_ways),
		E2E(the_server_may_answer_our_offer_with_octet_aligned),
		E2E(five_frames_a_packet_bandwidth_efficient),
		E2E(five_frames_a_packet_octet_aligned),
		E2E(the_encoder_is_the_fast_one_until_a_reload_chooses_the_library),
		E2E(the_library_can_be_chosen_from_the_start),
		E2E(mode_set_is_echoed_and_obeyed),
		E2E(a_mode_request_is_followed_unless_it_is_outside_the_mode_set),
		E2E(a_pause_under_dtx_is_filled_and_is_no_loss),
		E2E(speech_goes_on_when_ssrc_and_sequence_change),
		E2E(packets_are_put_in_order_across_the_wrap),
		E2E(lost_packets_are_concealed_and_counted),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
