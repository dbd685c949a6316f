/* A whole USRP link, against the habits of the known peers and the faults of a network. */
#include <string.h>
#include <unistd.h>

#include "tests/lmr/rig.h"

/* A frame that carries a number in its first sample. */
static void voice(uint32_t sequence, int number)
{
	struct audio_frame frame = { { (int16_t)number } };

	rig_usrp(sequence, true, 0, &frame, sizeof(frame));
}

static void talk(uint32_t sequence, int number, int frames)
{
	for (int i = 0; i < frames; i++) {
		voice(sequence + i, number + i);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

static void end(uint32_t sequence)
{
	rig_usrp(sequence, false, 0, NULL, 0);
}

static void assert_heard_in_order(size_t count)
{
	assert_int_equal(rig.count, count);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(rig.heard[i].samples[0], i);
}

TEST(a_burst_and_90_s_of_clumps_are_one_transmission)
{
	int sent = 0;

	random_seed(1);
	rig_open(LINK_USRP);
	for (unsigned int clump = 30; sent < 4500; clump = 1 + random_below(30)) {
		for (unsigned int i = 0; i < clump; i++, sent++)
			voice(sent, sent);
		fake_clock_advance(clump * AUDIO_FRAME_MS);
	}
	end(sent);
	assert_int_equal(rig.unkeys, 1);
	assert_int_equal(rig.unkey_reason, LINK_UNKEY_SIGNALLED);
	assert_heard_in_order(sent);
}

TEST(a_lost_unkey_ends_within_the_hang_time)
{
	rig_open(LINK_USRP);
	talk(0, 0, 10);
	fake_clock_advance(RIG_HANG_MS - AUDIO_FRAME_MS - 1);
	assert_true(link_is_busy(rig.link));
	fake_clock_advance(1);
	assert_false(link_is_busy(rig.link));
	assert_int_equal(rig.unkey_reason, LINK_UNKEY_HANG_TIME);
	assert_int_equal(rig.clears, 1);
}

TEST(numbers_that_restart_after_a_lost_unkey_lose_nothing)
{
	rig_open(LINK_USRP);
	talk(0, 0, 40);
	fake_clock_advance(RIG_HANG_MS);
	talk(0, 40, 20);
	assert_int_equal(rig.keys, 2);
	assert_heard_in_order(60);
}

TEST(a_stuck_microphone_is_cut_and_the_next_talker_served)
{
	rig.config.talk_limit_ms = 2000;
	rig_open(LINK_USRP);
	rig_usrp_info(0, 1234, 7);
	talk(1, 0, 400);
	assert_int_equal(rig.unkeys, 1);
	assert_int_equal(rig.unkey_reason, LINK_UNKEY_TALK_LIMIT);
	assert_false(link_is_busy(rig.link));
	rig_usrp_info(401, 5678, 7);
	talk(402, 100, 10);
	assert_string_equal(rig.talker.radio, "5678");
	assert_heard_in_order(110);
}

TEST(data_between_or_without_voice_changes_nothing)
{
	uint32_t sequence = 0;

	rig_open(LINK_USRP);
	rig_usrp(sequence++, false, 3, NULL, 0);
	rig_usrp_info(sequence++, 1234, 7);
	assert_false(link_is_busy(rig.link));
	for (int i = 0; i < 20; i++) {
		talk(sequence++, i, 1);
		if (i % 5)
			rig_usrp(sequence++, false, i % 5, "123", i % 5 == 3 ? 0 : 3);
		else
			rig_usrp_info(sequence++, 1234, 7);
	}
	end(sequence);
	assert_int_equal(rig.keys, 1);
	assert_int_equal(rig.lost + rig.drops, 0);
	assert_string_equal(rig.talker.radio, "1234");
	assert_int_equal(rig.talker.talkgroup, 7);
	assert_heard_in_order(20);
	talk(0, 20, 1);
	assert_string_equal(rig.talker.radio, "");
}

TEST(swapped_and_doubled_packets_are_put_right_and_a_straggler_does_not_key)
{
	static const int order[] = { 0, 1, 3, 2, 2, 4, 6, 5, 7 };

	rig_open(LINK_USRP);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		voice(order[i], order[i]);
	end(9);
	voice(8, 8);
	fake_clock_advance(80);
	voice(4, 4);
	assert_int_equal(rig.keys, 1);
	assert_heard_in_order(8);
}

TEST(an_unkey_that_the_next_over_overtook_does_not_cut_it)
{
	rig_open(LINK_USRP);
	talk(0, 0, 10);
	end(10);
	rig_usrp_info(12, 1234, 7);
	talk(13, 10, 1);
	end(11);
	talk(14, 11, 3);
	end(10);
	talk(17, 14, 3);
	assert_true(rig.keys == 2 && rig.unkeys == 1 && rig.talker.talkgroup == 7);
	assert_heard_in_order(17);
	end(0); /* from a peer that does not number it */
	assert_int_equal(rig.unkeys, 2);
}

TEST(a_peer_that_does_not_count_is_heard)
{
	rig_open(LINK_USRP);
	for (int i = 0; i < 20; i++)
		talk(0, i, 1);
	assert_heard_in_order(20);
}

TEST(a_last_packet_with_audio_is_played_and_the_next_over_is_whole)
{
	struct audio_frame last = { { 10 } };

	rig_open(LINK_USRP);
	talk(0, 0, 10);
	rig_usrp(10, false, 0, &last, sizeof(last));
	assert_int_equal(rig.unkeys, 1);
	talk(11, 11, 5);
	assert_heard_in_order(16);
}

TEST(foreign_and_malformed_datagrams_are_dropped_in_mid_speech)
{
	static const uint8_t unkey[32] = "USRP", huge[3000] = "USRP";
	struct osmo_sockaddr address;
	int stranger = rig_socket("127.0.0.2", &address);

	rig_open(LINK_USRP);
	talk(0, 0, 5);
	rig_send(stranger, unkey, sizeof(unkey));
	rig_send(rig.peer, unkey, 31);
	rig_send(rig.peer, huge, 100);
	rig_send(rig.peer, huge, sizeof(huge));
	talk(5, 5, 5);
	close(stranger);
	assert_int_equal(rig.drops, 4);
	assert_int_equal(rig.unkeys, 0);
	assert_heard_in_order(10);
}

TEST(a_supervised_peer_that_falls_silent_is_named_once)
{
	rig.config.supervision_ms = 5000;
	rig_open(LINK_USRP);
	assert_int_equal(rig.ups, 0);
	rig_usrp(0, false, 3, NULL, 0);
	fake_clock_advance(4999);
	assert_int_equal(rig.downs, 0);
	fake_clock_advance(20000);
	assert_int_equal(rig.downs, 1);
	assert_contains(rig.health_reason, address_format(&rig.config.remote).text);
	rig_usrp(1, false, 3, NULL, 0);
	assert_int_equal(rig.ups, 2);
}

static void expect_ends(uint8_t sequence, unsigned int count)
{
	uint8_t packet[512];

	for (unsigned int i = 0; i < count; i++) {
		assert_int_equal(rig_receive(packet, sizeof(packet)), 32);
		assert_true(packet[7] == sequence + i && packet[15] == 0);
	}
}

/* The answer to a registration shows that nothing was sent ahead of it. */
static void expect_nothing_more(void)
{
	uint8_t packet[512];

	rig_usrp(0, false, 2, "REG:DVSWITCH", 12);
	assert_int_equal(rig_receive(packet, sizeof(packet)), 38);
}

/* Opens the link, and takes the unkey with which it starts. That uses sequence numbers 0 to 2. */
static void open_and_settle(void)
{
	rig_open(LINK_USRP);
	fake_clock_advance(100);
	expect_ends(0, 3);
}

TEST(a_new_link_unkeys_its_peer_until_the_network_is_known_to_work)
{
	open_and_settle();
	fake_clock_advance(6000);
	expect_ends(3, 3);
	expect_nothing_more();
	fake_clock_advance(11000);
	expect_ends(7, 3);
	fake_clock_advance(100000);
	expect_nothing_more();
}

TEST(a_silent_peer_is_not_unkeyed_for_ever_nor_in_mid_over)
{
	rig.config.usrp.metadata = USRP_METADATA_NONE;
	open_and_settle();
	fake_clock_advance(200000);
	expect_ends(3, 12);
	expect_nothing_more();

	talloc_free(rig.link);
	open_and_settle();
	link_key(rig.link, &(struct link_talker){ 0 });
	fake_clock_advance(100000);
	expect_nothing_more();
}

TEST(a_link_that_is_opened_as_a_trial_sends_nothing)
{
	struct link_config config = rig.config;
	struct link *trial;

	open_and_settle();
	osmo_sockaddr_set_port(&config.local.u.sa, 0);
	assert_int_equal(link_open(&trial, rig.ctx, &rig.loop, &config, NULL, NULL), 0);
	talloc_free(trial);
	fake_clock_advance(1000);
	expect_nothing_more();
}

TEST(our_unkey_is_sent_three_times_but_never_into_the_next_over)
{
	rig.config.usrp.metadata = USRP_METADATA_NONE;
	open_and_settle();
	link_key(rig.link, &(struct link_talker){ 0 });
	link_unkey(rig.link);
	assert_false(link_is_busy(rig.link));
	fake_clock_advance(49);
	expect_ends(3, 1);
	expect_nothing_more();
	fake_clock_advance(1000);
	expect_ends(5, 2);
	expect_nothing_more();

	link_key(rig.link, &(struct link_talker){ 0 });
	link_unkey(rig.link);
	fake_clock_advance(50);
	link_key(rig.link, &(struct link_talker){ 0 });
	fake_clock_advance(1000);
	expect_ends(8, 2);
	expect_nothing_more();
}

TEST(we_send_metadata_then_voice_and_unkey_when_freed)
{
	uint8_t packet[512];

	rig.config.transmit_gain_db = 20;
	open_and_settle();
	link_key(rig.link, &(struct link_talker){ .talkgroup = 7, .radio = "1234", .name = "Al" });
	link_send(rig.link, &(struct audio_frame){ { 100, 30000 } });
	talloc_free(rig.link);
	assert_int_equal(rig_receive(packet, sizeof(packet)), 49);
	assert_memory_equal(packet + 32, "\x08\x0f\0\x04\xd2\0\0\0\0\0\0\x07\0\0Al", 17);
	assert_int_equal(rig_receive(packet, sizeof(packet)), 352);
	assert_memory_equal(packet + 32, "\xe8\x03\xff\x7f", 4);
	assert_true(packet[7] == 4 && packet[15] == 1);
	expect_ends(5, 3);
}

TEST(metadata_is_padded_or_left_out_and_an_id_never_wraps)
{
	uint8_t packet[512];

	rig.config.usrp.metadata = USRP_METADATA_PADDED;
	open_and_settle();
	link_key(rig.link, &(struct link_talker){ .radio = "16777217" });
	assert_int_equal(rig_receive(packet, sizeof(packet)), 352);
	assert_memory_equal(packet + 34, "\0\0\x63", 3);
	rig.config.usrp.metadata = USRP_METADATA_NONE;
	link_key(rig.link, &(struct link_talker){ .radio = "1" });
	assert_int_equal(rig_receive(packet, sizeof(packet)), 32);
	assert_false(rig_peer_has_mail());
}

TEST(a_client_that_registers_is_answered)
{
	uint8_t packet[512];

	open_and_settle();
	rig_usrp(0, false, 2, "REG:DVSWITCH", 12);
	assert_int_equal(rig_receive(packet, sizeof(packet)), 38);
	assert_memory_equal(packet + 32, "REG:OK", 6);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_burst_and_90_s_of_clumps_are_one_transmission),
		RIG_TEST(a_lost_unkey_ends_within_the_hang_time),
		RIG_TEST(numbers_that_restart_after_a_lost_unkey_lose_nothing),
		RIG_TEST(a_stuck_microphone_is_cut_and_the_next_talker_served),
		RIG_TEST(data_between_or_without_voice_changes_nothing),
		RIG_TEST(swapped_and_doubled_packets_are_put_right_and_a_straggler_does_not_key),
		RIG_TEST(an_unkey_that_the_next_over_overtook_does_not_cut_it),
		RIG_TEST(a_peer_that_does_not_count_is_heard),
		RIG_TEST(a_last_packet_with_audio_is_played_and_the_next_over_is_whole),
		RIG_TEST(foreign_and_malformed_datagrams_are_dropped_in_mid_speech),
		RIG_TEST(a_supervised_peer_that_falls_silent_is_named_once),
		RIG_TEST(a_new_link_unkeys_its_peer_until_the_network_is_known_to_work),
		RIG_TEST(a_silent_peer_is_not_unkeyed_for_ever_nor_in_mid_over),
		RIG_TEST(a_link_that_is_opened_as_a_trial_sends_nothing),
		RIG_TEST(our_unkey_is_sent_three_times_but_never_into_the_next_over),
		RIG_TEST(we_send_metadata_then_voice_and_unkey_when_freed),
		RIG_TEST(metadata_is_padded_or_left_out_and_an_id_never_wraps),
		RIG_TEST(a_client_that_registers_is_answered),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
