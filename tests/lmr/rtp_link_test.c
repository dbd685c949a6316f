/* A whole unicast RTP link. */
#include <osmocom/core/bits.h>
#include <string.h>
#include <unistd.h>

#include "lmr/g711_stream.h"
#include "tests/lmr/rig.h"

#define MARKER 0x80
#define ULAW_PEAK 32124 /* of the octet 0x80 */

static void talk(uint32_t ssrc, uint16_t sequence, unsigned int packets, uint8_t octet, size_t size)
{
	for (unsigned int i = 0; i < packets; i++) {
		rig_rtp(rig.peer, i ? 0 : MARKER, ssrc, sequence + i, (sequence + i) * size, octet,
			size);
		fake_clock_advance(size / 8);
	}
}

TEST(both_laws_in_every_packet_size_become_20_ms_frames)
{
	static const struct {
		uint8_t type, octet;
		int16_t sample;
	} laws[] = { { 0, 0x80, ULAW_PEAK }, { 8, 0x2a, -32256 } };
	unsigned int overs = 0;

	rig_open(LINK_RTP);
	for (size_t law = 0; law < ARRAY_SIZE(laws); law++) {
		for (size_t size = 80; size <= 320; size += 80) {
			rig.count = 0;
			for (unsigned int i = 0; i < 1920 / size; i++) {
				rig_rtp(rig.peer, laws[law].type, overs, 65533 + i, i * size - 320,
					laws[law].octet, size);
				fake_clock_advance(size / 8);
			}
			fake_clock_advance(RIG_HANG_MS + 60);
			assert_int_equal(rig.unkeys, ++overs);
			assert_int_equal(rig.count, 12);
			for (size_t i = 0; i < 1920; i++)
				assert_int_equal(rig.heard[i / 160].samples[i % 160],
						 laws[law].sample);
		}
	}
}

TEST(the_odd_end_of_one_over_does_not_open_the_next)
{
	rig_open(LINK_RTP);
	talk(1, 0, 3, 0x80, 240);
	fake_clock_advance(600);
	rig.count = 0;
	rig_rtp(rig.peer, MARKER, 1, 3, 720 + 4800, 0xff, 240);
	assert_int_equal(rig.count, 1);
	assert_int_equal(rig.heard[0].samples[0], 0);
}

TEST(a_new_ssrc_and_sequence_base_do_not_cut_the_speech)
{
	rig_open(LINK_RTP);
	talk(1, 100, 10, 0x80, 160);
	talk(2, 95, 10, 0x80, 160);
	talk(2, 40000, 10, 0x80, 160);
	assert_int_equal(rig.keys, 1);
	assert_int_equal(rig.count, 30);
}

TEST(a_loss_is_concealed_and_counted_even_before_a_telephone_event)
{
	rig_open(LINK_RTP);
	talk(1, 0, 5, 0x80, 160);
	rig_rtp(rig.peer, 0, 1, 6, 6 * 160, 0x80, 160);
	rig_rtp(rig.peer, 101, 1, 8, 8 * 160, 0, 4);
	rig_rtp(rig.peer, 0, 1, 9, 8 * 160, 0x80, 160);
	fake_clock_advance(1000);
	assert_int_equal(rig.count, 9);
	assert_int_equal(rig.lost, 2);
}

TEST(comfort_noise_events_and_rtcp_neither_key_nor_count_as_bad)
{
	rig_open(LINK_RTP);
	rig_rtp(rig.peer, MARKER | 13, 1, 0, 0, 60, 1);
	rig_rtp(rig.peer, 101, 1, 1, 0, 0, 160);
	rig_rtp(rig.peer, 200, 1, 6, 0, 0, 16);
	fake_clock_advance(100);
	assert_int_equal(rig.keys + rig.drops, 0);
}

TEST(only_g711_from_a_configured_host_is_taken)
{
	struct osmo_sockaddr address;
	int stranger = rig_socket("127.0.0.2", &address);
	int listed = rig_socket("127.0.0.3", &rig.config.accept_from.hosts[0]);

	rig.config.accept_from.count = 1;
	rig_open(LINK_RTP);
	rig_rtp(stranger, MARKER, 1, 0, 0, 0x80, 160);
	rig_rtp(rig.peer, MARKER | 18, 1, 0, 0, 0x80, 20);
	rig_send(rig.peer, "hello", 5);
	rig_send(rig.peer, (uint8_t[12 + 1025]){ 0x80 }, 12 + 1025);
	assert_contains(rig.drop_reason, "more than 1024 octets");
	assert_int_equal(rig.drops, 4);
	assert_int_equal(rig.keys, 0);
	rig_rtp(listed, MARKER, 1, 0, 0, 0x80, 160);
	assert_int_equal(rig.keys, 1);
	close(stranger);
	close(listed);
}

TEST(voice_detection_ignores_a_click_and_keeps_the_pre_roll)
{
	uint8_t packet[12 + 160] = { 0x80 };

	rig.config.rtp.keying = RTP_KEYING_VOICE;
	rig_open(LINK_RTP);
	for (unsigned int i = 0; i < 150; i++) {
		bool loud = i == 20 || (i >= 50 && i < 70) || (i >= 75 && i < 100);
		struct audio_frame frame = speech_sine_frame(700, loud ? 8000 : 40, i);

		osmo_store16be(i, packet + 2);
		osmo_store32be(i * 160, packet + 4);
		g711_pack(packet + 12, &frame, G711_PCMU);
		rig_send(rig.peer, packet, sizeof(packet));
		fake_clock_advance(AUDIO_FRAME_MS);
		if (i < 50)
			assert_int_equal(rig.keys, 0);
	}
	assert_true(rig.keys == 1 && rig.unkeys == 1);
	assert_int_equal(rig.count, 5 + 50 + RIG_HANG_MS / AUDIO_FRAME_MS);
	assert_true(audio_level_dbfs(&rig.heard[4]) < -50);
	assert_true(audio_level_dbfs(&rig.heard[5]) > -20);
}

TEST(voice_detection_opens_for_the_shortest_dtmf_digit)
{
	uint8_t packet[12 + 160] = { 0x80 };

	rig.config.rtp.keying = RTP_KEYING_VOICE;
	rig.config.signalling = LINK_SIGNALLING_DTMF;
	rig_open(LINK_RTP);
	for (unsigned int i = 0; i < 100; i++) {
		struct audio_frame frame =
			speech_sine_frame(700, i >= 20 && i < 36 && i % 4 < 2 ? 8000 : 40, i);

		osmo_store16be(i, packet + 2);
		osmo_store32be(i * 160, packet + 4);
		g711_pack(packet + 12, &frame, G711_PCMU);
		rig_send(rig.peer, packet, sizeof(packet));
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	assert_int_equal(rig.keys, 1);
	assert_true(audio_level_dbfs(&rig.heard[4]) < -50);
	assert_true(audio_level_dbfs(&rig.heard[5]) > -20);
}

TEST(receive_gain_saturates)
{
	rig.config.receive_gain_db = 12;
	rig_open(LINK_RTP);
	talk(1, 0, 1, 0x80, 160);
	assert_int_equal(rig.heard[0].samples[0], INT16_MAX);
}

TEST(we_send_only_while_keyed_and_mark_each_over)
{
	static const struct audio_frame silence;
	uint8_t packets[3][200];

	rig_open(LINK_RTP);
	link_send(rig.link, &silence);
	for (int i = 0; i < 3; i++) {
		if (i != 1) {
			link_unkey(rig.link);
			fake_clock_advance(2000);
			assert_false(rig_peer_has_mail());
			rig.config.rtp.law = i ? G711_PCMA : G711_PCMU;
			link_key(rig.link, &(struct link_talker){ 0 });
		}
		link_send(rig.link, &silence);
		assert_int_equal(rig_receive(packets[i], 200), 172);
		assert_int_equal((uint16_t)(osmo_load16be(packets[i] + 2) - i),
				 osmo_load16be(packets[0] + 2));
	}
	assert_true(packets[0][1] == MARKER && packets[1][1] == 0 && packets[2][1] == (MARKER | 8));
	assert_true(packets[0][12] == 0xff && packets[2][12] == 0xd5);
	assert_int_equal(osmo_load32be(packets[1] + 4) - osmo_load32be(packets[0] + 4), 160);
	assert_in_range(osmo_load32be(packets[2] + 4) - osmo_load32be(packets[1] + 4), 16000,
			16160);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(both_laws_in_every_packet_size_become_20_ms_frames),
		RIG_TEST(the_odd_end_of_one_over_does_not_open_the_next),
		RIG_TEST(a_new_ssrc_and_sequence_base_do_not_cut_the_speech),
		RIG_TEST(a_loss_is_concealed_and_counted_even_before_a_telephone_event),
		RIG_TEST(comfort_noise_events_and_rtcp_neither_key_nor_count_as_bad),
		RIG_TEST(only_g711_from_a_configured_host_is_taken),
		RIG_TEST(voice_detection_ignores_a_click_and_keeps_the_pre_roll),
		RIG_TEST(voice_detection_opens_for_the_shortest_dtmf_digit),
		RIG_TEST(receive_gain_saturates),
		RIG_TEST(we_send_only_while_keyed_and_mark_each_over),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
