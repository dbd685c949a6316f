/* The DFSI link's voice in both directions, over loopback sockets and on the fake clock. */
#include <osmocom/core/bits.h>
#include <spandsp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/lmr/rig.h"
#include "tests/support/mutate.h"
#include "tests/support/p25_air.h"

#define ID_WAIT_MS 800
#define SPEECH_FRAMES 90

static struct wav_clip *speech, *decoded;
static struct imbe_clip *coded;

static int voice_fd;
static struct osmo_sockaddr station_voice, gateway_voice;
static struct air_listener listener;
static struct air_call call;
static uint8_t payload[AIR_MAX_PAYLOAD];
static uint16_t sequence;

static void accept_connect(void)
{
	uint8_t connect[32], answer[] = { 2, 1, 0, 1, 0, 0, 3, 1, 0, 0 };

	while (rig_receive(connect, sizeof(connect)) != 11 || rig_peer_has_mail())
		continue;
	gateway_voice = rig.config.local;
	osmo_sockaddr_set_port(&gateway_voice.u.sa, osmo_load16be(connect + 3));
	memset(&listener, 0, sizeof(listener));
	listener.ssrc = osmo_load32be(connect + 5);
	listener.is_analog = rig.config.dfsi.mode == DFSI_MODE_ANALOG;
	answer[4] = connect[2];
	osmo_store16be(address_port(&station_voice), answer + 8);
	rig_send(rig.peer, answer, sizeof(answer));
}

static int set_up(void **state)
{
	int rc = rig_setup(state);

	rig.config.id_wait_ms = ID_WAIT_MS;
	rig.config.dfsi.nac = rig.config.dfsi.receive_nac = AIR_NAC;
	rig.config.dfsi.heartbeat_ms = 200000;
	rig.config.dfsi.missed_heartbeats = rig.config.dfsi.attempts = 2;
	rig.config.dfsi.retry_ms = rig.config.dfsi.reconnect_ms = 500;
	voice_fd = rig_socket("127.0.0.1", &station_voice);
	call = air_call(1234567, 101, AIR_NORMAL);
	sequence = 0x20;
	rig_open(LINK_DFSI);
	assert_true(link_is_busy(rig.link));
	accept_connect();
	assert_true(rig.ups == 1 && !link_is_busy(rig.link));
	rig.clears = 0;
	return rc;
}

static int tear_down(void **state)
{
	close(voice_fd);
	return rig_teardown(state);
}

/* As dvmhost does it: one sequence number, a timestamp that rises by 60, and its own SSRC. */
static void put(size_t length)
{
	static uint32_t timestamp;
	uint8_t packet[12 + AIR_MAX_PAYLOAD] = { 0x80, 100, [9] = 0x01, 0x86, 0xa0 };

	osmo_store16be(sequence, packet + 2);
	osmo_store32be(timestamp += 60, packet + 4);
	memcpy(packet + 12, payload, length);
	assert_int_equal(sendto(voice_fd, packet, 12 + length, 0, &gateway_voice.u.sa,
				sizeof(gateway_voice.u.sin)),
			 12 + length);
	rig_deliver();
}

static void put_hex(const char *hex)
{
	put(test_from_hex(payload, sizeof(payload), hex));
}

static void put_header(void)
{
	put(air_start(payload, &call));
	put(air_header(payload, &call, 0));
	put(air_header(payload, &call, 1));
}

static size_t build(size_t number)
{
	return air_frame(payload, &call, number, coded->frames[number % SPEECH_FRAMES]);
}

/* From `first` up to `end`, at speaking pace, with these bits of every word flipped. */
static void put_damaged(size_t first, size_t end, uint8_t data_bits, uint8_t parity_bits)
{
	for (size_t i = first; i < end; i++) {
		size_t length = build(i);

		for (size_t j = 16; j < 19 && length == 20; j++)
			payload[j] ^= i % 9 < 5 ? data_bits : parity_bits;
		put(length);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

static void put_frames(size_t first, size_t end)
{
	put_damaged(first, end, 0, 0);
}

static void put_end(void)
{
	put_hex("418A");
	fake_clock_advance(100);
}

/* Loopback keeps order, so all that was sent has come when our own marker has. */
static void collect(void)
{
	uint8_t packet[512];
	ssize_t length;

	sendto(voice_fd, "", 0, 0, &station_voice.u.sa, sizeof(station_voice.u.sin));
	while ((length = recv(voice_fd, packet, sizeof(packet), 0)) > 0)
		air_listen(&listener, packet, length);
}

static void transmit(size_t frames)
{
	for (size_t i = 0; i < frames; i++) {
		link_send(rig.link, &speech->frames[i]);
		fake_clock_advance(AUDIO_FRAME_MS);
		collect();
	}
}

static void assert_whole(size_t frames)
{
	assert_true(rig.keys == 1 && rig.unkeys == 1 && !rig.lost);
	assert_int_equal(rig.count, frames + IMBE_DECODER_FLUSH_FRAMES);
	assert_memory_equal(rig.heard, decoded->frames, frames * sizeof(*rig.heard));
}

static void assert_only_silence(void)
{
	assert_true(rig.count > 0);
	assert_true(frames_rms(rig.heard, rig.count) == 0);
}

TEST(dvmhosts_stream_is_one_over_held_until_link_control)
{
	call.repeats_start = true;
	put_header();
	put_frames(0, 7);
	assert_true(!rig.keys && link_is_busy(rig.link));
	put_hex("418E");
	put_frames(7, 54);
	assert_string_equal(rig.talker.radio, "1234567");
	assert_true(rig.talker.talkgroup == 101 && rig.held_ms == 140 && !rig.clears);
	put_end();
	assert_whole(54);
	assert_true(rig.unkey_reason == LINK_UNKEY_SIGNALLED && rig.clears == 1);
	collect();
	assert_in_range(listener.acknowledgements, 1, 12);
}

TEST(late_entry_waits_for_both_words_and_loses_nothing)
{
	put_frames(5, 25);
	assert_int_equal(rig.keys, 0);
	put_frames(25, 36);
	assert_string_equal(rig.talker.radio, "1234567");
	assert_true(rig.held_ms == 400 && rig.count == 31);
}

TEST(id_wait_bounds_the_wait_and_a_late_id_does_not_cut_the_over)
{
	call.mfid = 0x90;
	put_header();
	put_frames(0, 54);
	assert_true(rig.held_ms == ID_WAIT_MS && rig.talker.talkgroup == 101 && !*rig.talker.radio);
	call.mfid = 0;
	put_frames(54, 72);
	assert_string_equal(rig.talker.radio, "1234567");
	put_end();
	assert_whole(72);
}

TEST(an_over_shorter_than_link_control_is_still_delivered)
{
	put_header();
	put_frames(0, 4);
	put_end();
	assert_whole(4);
}

TEST(the_emergency_bit_and_the_priority_give_the_urgency)
{
	rig.config.dfsi.peril_priority = 6;
	call.options = 5;
	put_header();
	put_frames(0, 18);
	assert_int_equal(rig.talker.urgency, URGENCY_NORMAL);
	call.options = 6;
	put_frames(18, 36);
	assert_int_equal(rig.talker.urgency, URGENCY_IMMINENT_PERIL);
	call.options = AIR_EMERGENCY;
	put_frames(36, 54);
	assert_int_equal(rig.talker.urgency, URGENCY_EMERGENCY);
	call.mfid = 0xa4;
	call.source = 7;
	put_frames(54, 72);
	put_end();
	assert_whole(72);
}

TEST(link_control_is_corrected_and_noise_in_it_names_nobody)
{
	put_header();
	put_damaged(0, 8, 0x55, 0x33);
	assert_int_equal(rig.keys, 0);
	put_frames(8, 22);
	put_damaged(22, 23, 0xff, 0);
	put_frames(23, 26);
	assert_string_equal(rig.talker.radio, "1234567");
}

TEST(link_control_with_wrong_parity_is_believed_the_second_time)
{
	put_header();
	put_damaged(0, 8, 0, 0xff);
	put_frames(8, 18);
	assert_int_equal(rig.keys, 0);
	put_damaged(18, 26, 0, 0xff);
	assert_string_equal(rig.talker.radio, "1234567");
}

/* With zeros in each LDU's word from this piece on, and these bits in the frames' report. */
static void put_blanked(size_t first, size_t end, size_t first_piece, uint8_t report)
{
	for (size_t i = first; i < end; i++) {
		size_t length = build(i);

		payload[14] = report;
		if (length == 20 && i % 9 - 2 >= first_piece)
			memset(payload + 16, 0, 3);
		put(length);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

TEST(words_without_parity_are_not_corrected_to_zeros)
{
	call = air_call(1234, 1, AIR_EMERGENCY);
	put(air_header(payload, &call, 0));
	air_header(payload, &call, 1);
	memset(payload + 5, 0, 16);
	put(24);
	for (size_t i = 0; i < 54; i += 18) {
		put_blanked(i, i + 9, 3, 0);
		put_blanked(i + 9, i + 18, 4, 0);
	}
	put_end();
	assert_string_equal(rig.talker.radio, "1234");
	assert_true(rig.talker.urgency == URGENCY_EMERGENCY && !rig.talker.barrier);
	assert_whole(54);
}

TEST(blank_link_control_does_not_end_the_over)
{
	put_header();
	put_frames(0, 18);
	for (size_t i = 18; i < 54; i += 18) {
		put_blanked(i, i + 9, 0, 0);
		put_frames(i + 9, i + 18);
	}
	put_frames(54, 72);
	put_end();
	assert_whole(72);
}

TEST(a_fade_filled_with_zeros_is_neither_a_new_talker_nor_encryption)
{
	call.options = AIR_EMERGENCY;
	put_header();
	put_frames(0, 18);
	put_blanked(18, 54, 0, 0x01);
	put_frames(54, 63);
	put_end();
	assert_true(rig.keys == 1 && rig.lost == 36 && !rig.talker.barrier);
	assert_true(frames_rms(rig.heard + 54, 9) > 0);
}

TEST(swapped_and_repeated_frames_are_put_right_by_their_type)
{
	static const uint8_t order[] = { 1, 0, 2, 2, 4, 5, 3, 6, 1, 7, 8, 10, 9, 11 };

	put_header();
	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		put(build(order[i]));
	put_hex("418A");
	put(build(10));
	fake_clock_advance(2000);
	assert_whole(12);
}

TEST(lost_and_muted_frames_keep_their_place)
{
	put_header();
	for (size_t i = 0; i < 54; i++) {
		size_t length = build(i);

		payload[14] = i == 10 ? 0x01 : i == 12 ? 0x02 : 0;
		if (i != 4 && (i < 20 || i >= 32))
			put(length);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	put_end();
	assert_true(rig.keys == 1 && rig.count == 55 && rig.held_ms == 140);
	assert_int_equal(rig.lost, 15);
	assert_true(frames_rms(rig.heard + 10, 1) > 0 && frames_rms(rig.heard + 12, 1) == 0);
}

TEST(speech_in_clumps_is_one_over_and_a_lost_end_takes_the_hang_time)
{
	put_header();
	for (size_t i = 0; i < SPEECH_FRAMES; i++) {
		put(build(i));
		fake_clock_advance(i % 30 == 29 ? 600 : 0);
	}
	assert_true(rig.count == SPEECH_FRAMES && !rig.unkeys);
	fake_clock_advance(RIG_HANG_MS);
	assert_true(rig.keys == 1 && rig.unkeys == 1 && rig.unkey_reason == LINK_UNKEY_HANG_TIME);
	assert_false(link_is_busy(rig.link));
}

TEST(the_next_talker_is_told_apart_when_the_end_is_lost)
{
	call.options = AIR_EMERGENCY;
	put_header();
	put_frames(0, 9);
	call = air_call(22, 102, AIR_NORMAL);
	put_header();
	put_frames(0, 18);
	assert_true(rig.keys == 2 && rig.talker.talkgroup == 102 && !rig.talker.urgency);
	call.source = 33;
	put_frames(18, 36);
	assert_string_equal(rig.talker.radio, "33");
	assert_true(rig.keys == 3 && !rig.lost);
}

TEST(an_emergency_bit_with_no_id_is_never_the_former_talkers)
{
	for (int named = 0; named < 2; named++) {
		call = air_call(11, 101, AIR_NORMAL);
		put_header();
		put_frames(0, 18);
		call = air_call(0, 101, AIR_EMERGENCY);
		put_frames(18, 36);
		assert_false(rig.talker.urgency);
		call.source = named ? 22 : 0;
		put_frames(36, 90);
		assert_string_equal(rig.talker.radio, named ? "22" : "");
		assert_int_equal(rig.talker.urgency, URGENCY_EMERGENCY);
		put_end();
	}
}

TEST(a_new_connection_ends_the_stream_that_an_earlier_run_left_open)
{
	uint8_t packet[512];

	fake_clock_advance(1000);
	for (int i = 0; i < 4; i++) {
		assert_int_equal(recv(voice_fd, packet, sizeof(packet), 0), 14);
		assert_memory_equal(packet + 12, "\x41\x8a", 2);
	}
	assert_false(link_is_busy(rig.link));
}

TEST(another_nac_is_dropped_once_unless_any_is_taken)
{
	call.nac = 0x123;
	call.repeats_start = true;
	put_header();
	put_frames(0, 18);
	assert_true(!rig.keys && rig.drops == 1 && !link_is_busy(rig.link));
	call.nac = AIR_NAC;
	put_frames(0, 18);
	put_end();
	assert_whole(18);
	rig.config.dfsi.receive_nac = 0xf7e;
	call.nac = 0x123;
	put_frames(0, 18);
	assert_int_equal(rig.keys, 2);
}

TEST(encryption_is_seen_in_any_of_its_three_places)
{
	static const struct {
		bool header;
		uint8_t algorithm;
		uint8_t options;
	} cases[] = { { true, AIR_AES, 0 },
		      { false, AIR_AES, 0 },
		      { false, 0x00, 0 },
		      { true, AIR_CLEAR, AIR_ENCRYPTED } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		call.algorithm = cases[i].algorithm;
		call.options = AIR_EMERGENCY | cases[i].options;
		if (cases[i].header)
			put_header();
		put_frames(0, 54);
		assert_true(rig.keys == i + 1 && link_is_busy(rig.link));
		assert_int_equal(rig.talker.barrier, LINK_BARRIER_ENCRYPTED);
		assert_int_equal(rig.talker.urgency, URGENCY_EMERGENCY);
		put_end();
	}
	assert_only_silence();
}

TEST(private_and_unreadable_speech_is_not_decoded)
{
	call.opcode = 3;
	put_header();
	put_frames(0, 18);
	put_end();
	assert_int_equal(rig.talker.barrier, LINK_BARRIER_PRIVATE);
	rig.config.id_wait_ms = 0;
	put_frames(0, 5);
	assert_int_equal(rig.keys, 1);
	put_end();
	assert_int_equal(rig.talker.barrier, LINK_BARRIER_UNREADABLE);
	assert_only_silence();
}

TEST(what_we_send_is_whole_ldus_filled_out_at_speaking_pace)
{
	const struct air_stream *stream = listener.streams;

	link_key(rig.link, &(struct link_talker){ 101, "9001", .urgency = URGENCY_EMERGENCY });
	transmit(5);
	put_hex("418E");
	transmit(15);
	link_unkey(rig.link);
	for (size_t count = 21; count <= 27; count++) {
		fake_clock_advance(count == 21 ? 0 : AUDIO_FRAME_MS);
		collect();
		assert_true(stream->count == count && link_is_busy(rig.link));
	}
	for (unsigned int ends = 1; ends <= 5; ends++) {
		fake_clock_advance(ends == 1 ? AUDIO_FRAME_MS : 100);
		collect();
		assert_true(stream->ends == OSMO_MIN(ends, 4) && rig.clears == 1);
	}
	assert_true(stream->nac == AIR_NAC && stream->starts == 3 + 5);
	assert_true(stream->first.source == 9001 && stream->first.options == AIR_EMERGENCY);
	assert_memory_equal(stream->imbe, coded->frames, 5 * IMBE_FRAME_SIZE);
	assert_memory_equal(stream->imbe[26], "\x04\x0c\xfd\x7b\xfb\x7d\xf2\x7b\x3d\x9e\x45", 11);
}

TEST(the_next_over_is_not_ended_by_the_last_and_its_talker_may_change)
{
	const struct air_stream *next = &listener.streams[1];

	rig.config.dfsi.peril_priority = 6;
	rig.config.gateway_radio = 0;
	link_key(rig.link, &(struct link_talker){ 101, "0A7C", .urgency = URGENCY_IMMINENT_PERIL });
	transmit(3);
	link_unkey(rig.link);
	while (link_is_busy(rig.link))
		fake_clock_advance(1);
	link_key(rig.link, &(struct link_talker){ .talkgroup = 102, .radio = "5" });
	transmit(4);
	link_change_talker(rig.link,
			   &(struct link_talker){ 102, "6", .urgency = URGENCY_EMERGENCY });
	transmit(30);
	assert_true(listener.streams->first.source == 0xfffffc && listener.streams->ends == 1);
	assert_int_equal(listener.streams->first.options, 6);
	assert_true(next->first.source == 5 && next->first.options == AIR_NORMAL);
	assert_true(next->last.source == 6 && next->last.options == AIR_EMERGENCY && !next->ends);
}

TEST(a_station_that_comes_back_gets_a_fresh_stream_and_closing_ends_it)
{
	uint8_t message[32];

	link_key(rig.link, &(struct link_talker){ .talkgroup = 101 });
	transmit(9);
	rig_send(rig.peer, "\x09\x01\x01", 3);
	transmit(25);
	assert_true(rig.downs == 1 && listener.streams->ends == 1);
	accept_connect();
	transmit(11);
	TALLOC_FREE(rig.link);
	collect();
	assert_true(listener.streams->count == 18 && listener.streams->ends == 4);
	assert_int_equal(listener.streams->first.source, 99);
	assert_true(rig_receive(message, sizeof(message)) == 3 && *message == 9);
}

TEST(our_own_speech_coming_back_is_ignored_but_a_silent_emergency_is_not)
{
	call.source = 99;
	link_key(rig.link, &(struct link_talker){ .talkgroup = 101 });
	transmit(10);
	put_header();
	for (size_t i = 0; i < 54; i++) {
		link_send(rig.link, &speech->frames[10 + i]);
		collect();
		put(air_frame(payload, &call, i, listener.streams->imbe[i]));
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	put_hex("418A");
	assert_int_equal(rig.keys, 0);

	call = air_call(1234, 101, AIR_EMERGENCY);
	put_header();
	for (size_t i = 0; i < 9; i++)
		put(air_frame(payload, &call, i, imbe_silence));
	assert_true(rig.keys == 1 && rig.count == 9 && rig.talker.urgency == URGENCY_EMERGENCY);
}

static void put_analog(uint8_t octet)
{
	memset(payload, octet, sizeof(payload));
	memcpy(payload, (uint8_t[]){ 0xc1, 0x00 }, 2);
	put(2 + AUDIO_FRAME_SAMPLES);
}

TEST(analog_voice_goes_by_sequence_number_where_that_counts)
{
	static const uint8_t order[] = { 0, 2, 1, 1, 4 };

	put_analog(0x40);
	put_end();
	rig.config.dfsi.mode = DFSI_MODE_ANALOG;
	put_frames(0, 2);
	put_end();
	assert_true(rig.drops == 2 && !rig.keys);

	for (int i = 0; i < 3; i++)
		put_analog(0x40);
	put_end();
	assert_int_equal(rig.count, 3);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		sequence = 100 + order[i];
		put_analog(0x40 + order[i]);
	}
	sequence++;
	put_end();
	assert_true(rig.keys == 2 && rig.unkeys == 2 && rig.count == 8 && rig.lost == 1);
	assert_int_equal(rig.heard[4].samples[0], ulaw_to_linear(0x41));
	assert_int_equal(rig.heard[7].samples[159], ulaw_to_linear(0x44));
}

TEST(damaged_streams_leave_the_link_free)
{
	random_seed(3);
	call.repeats_start = true;
	for (size_t i = 0; i < 3000; i++) {
		size_t length = i % 97 < 2 ? air_header(payload, &call, i % 97) : build(i);

		if (!random_below(4)) {
			uint8_t *damaged = mutate(payload, &length);

			length = OSMO_MIN(length, sizeof(payload));
			memcpy(payload, damaged, length);
			free(damaged);
		}
		put(length);
		fake_clock_advance(random_below(30));
		rig.count = 0;
	}
	fake_clock_advance(3000);
	assert_true(rig.keys && rig.keys == rig.unkeys && rig.drops && !link_is_busy(rig.link));
}

#define VOICE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		VOICE_TEST(dvmhosts_stream_is_one_over_held_until_link_control),
		VOICE_TEST(late_entry_waits_for_both_words_and_loses_nothing),
		VOICE_TEST(id_wait_bounds_the_wait_and_a_late_id_does_not_cut_the_over),
		VOICE_TEST(an_over_shorter_than_link_control_is_still_delivered),
		VOICE_TEST(the_emergency_bit_and_the_priority_give_the_urgency),
		VOICE_TEST(link_control_is_corrected_and_noise_in_it_names_nobody),
		VOICE_TEST(link_control_with_wrong_parity_is_believed_the_second_time),
		VOICE_TEST(words_without_parity_are_not_corrected_to_zeros),
		VOICE_TEST(blank_link_control_does_not_end_the_over),
		VOICE_TEST(a_fade_filled_with_zeros_is_neither_a_new_talker_nor_encryption),
		VOICE_TEST(swapped_and_repeated_frames_are_put_right_by_their_type),
		VOICE_TEST(lost_and_muted_frames_keep_their_place),
		VOICE_TEST(speech_in_clumps_is_one_over_and_a_lost_end_takes_the_hang_time),
		VOICE_TEST(the_next_talker_is_told_apart_when_the_end_is_lost),
		VOICE_TEST(an_emergency_bit_with_no_id_is_never_the_former_talkers),
		VOICE_TEST(a_new_connection_ends_the_stream_that_an_earlier_run_left_open),
		VOICE_TEST(another_nac_is_dropped_once_unless_any_is_taken),
		VOICE_TEST(encryption_is_seen_in_any_of_its_three_places),
		VOICE_TEST(private_and_unreadable_speech_is_not_decoded),
		VOICE_TEST(what_we_send_is_whole_ldus_filled_out_at_speaking_pace),
		VOICE_TEST(the_next_over_is_not_ended_by_the_last_and_its_talker_may_change),
		VOICE_TEST(a_station_that_comes_back_gets_a_fresh_stream_and_closing_ends_it),
		VOICE_TEST(our_own_speech_coming_back_is_ignored_but_a_silent_emergency_is_not),
		VOICE_TEST(analog_voice_goes_by_sequence_number_where_that_counts),
		VOICE_TEST(damaged_streams_leave_the_link_free),
	};

	fake_clock_start();
	speech = speech_from_first_syllable(NULL, 0, SPEECH_FRAMES);
	coded = vocoder_encode(speech, speech);
	decoded = vocoder_decode(speech, coded);
	return test_main(tests, argc, argv);
}
