/* The AMR-WB stream that we send: modes, packets, markers and timestamps. */
#include "media/amrwb/sender.h"

#include <stdio.h>
#include <stdlib.h>

#include "media/rtp/rtp.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

static struct amrwb_format format;
static struct rtp_packet packets[64];
static struct amrwb_payload last;
static unsigned int count;

static void on_packet(void *user, const uint8_t *data, size_t length)
{
	struct rtp_packet *packet = &packets[count++];

	(void)user;
	assert_int_equal(rtp_decode(packet, data, length), 0);
	assert_int_equal(packet->payload_type, format.payload_type);
	assert_int_equal(
		amrwb_payload_decode(&last, packet->payload, packet->length, format.octet_aligned),
		0);
	for (unsigned int i = 0; i < last.count; i++)
		assert_true(format.modes >> last.frames[i].type & 1);
}

static struct amrwb_sender *start(unsigned int mode, uint16_t modes, unsigned int per_packet)
{
	struct amrwb_sender *sender = amrwb_sender_new(NULL, mode, on_packet, NULL);

	count = 0;
	format = (struct amrwb_format){ 97, per_packet > 1, modes };
	amrwb_sender_configure(sender, &format, per_packet);
	return sender;
}

/* Returns the mode last sent. */
static unsigned int say(struct amrwb_sender *sender, unsigned int frames)
{
	for (unsigned int i = 0; i < frames; i++) {
		struct audio_frame frame = speech_sine_frame(500, 8000, i);

		amrwb_sender_put(sender, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	return last.frames[0].type;
}

TEST(the_mode_set_limits_the_preferred_mode)
{
	static const unsigned int rows[][3] = { { 8, 0x1ff, 8 }, { 8, 0x007, 2 }, { 2, 0x180, 7 } };

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct amrwb_sender *sender = start(rows[i][0], rows[i][1], 1);

		assert_int_equal(say(sender, 2), rows[i][2]);
		talloc_free(sender);
	}
}

TEST(a_mode_request_is_followed_only_inside_the_mode_set)
{
	static const unsigned int rows[][2] = {
		{ 0, 0 }, { 3, 0 }, { 12, 0 }, { 2, 2 }, { 15, 8 }
	};
	struct amrwb_sender *sender = start(8, 0x105, 1);

	say(sender, 1);
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		amrwb_sender_follow(sender, rows[i][0]);
		assert_int_equal(say(sender, 6), rows[i][1]);
	}
	talloc_free(sender);
}

TEST(packets_are_filled_marked_and_stamped)
{
	struct amrwb_sender *sender = start(2, AMRWB_ALL_MODES, 3);

	amrwb_sender_set_ssrc(sender, 0x33333333);
	say(sender, 7);
	amrwb_sender_finish(sender, true);
	assert_true(count == 3 && last.count == 1);
	fake_clock_advance(1000);
	say(sender, 4);
	amrwb_sender_finish(sender, false);
	assert_true(count == 4 && last.count == 3);
	for (unsigned int i = 0; i < count; i++) {
		assert_int_equal(packets[i].marker, i == 0 || i == 3);
		assert_int_equal(packets[i].ssrc, 0x33333333);
		assert_int_equal((uint16_t)(packets[i].sequence - packets[0].sequence), i);
	}
	assert_int_equal(packets[2].timestamp - packets[0].timestamp, 6 * 320);
	assert_in_range(packets[3].timestamp - packets[0].timestamp, 57 * 320, 59 * 320);
	talloc_free(sender);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_mode_set_limits_the_preferred_mode),
		cmocka_unit_test(a_mode_request_is_followed_only_inside_the_mode_set),
		cmocka_unit_test(packets_are_filled_marked_and_stamped),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
