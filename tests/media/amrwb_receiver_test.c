/* An AMR-WB stream from the real encoder, through a bad network, on the fake clock. */
#include "media/amrwb/receiver.h"

#include <errno.h>
#include <string.h>
#include <vo-amrwbenc/enc_if.h>

#include "media/amrwb/codec.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define FRAMES 60
#define WAIT_MS 60

static struct amrwb_frame coded[FRAMES];
static struct audio_frame clean[FRAMES], heard[4 * FRAMES];
static char contents[4 * FRAMES + 1]; /* Speech, Noise or Concealment */
static size_t count;
static struct amrwb_receiver *receiver;

static void on_audio(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	(void)user;
	assert_true(count < ARRAY_SIZE(heard));
	heard[count] = *frame;
	contents[count++] = "SNC"[content];
	contents[count] = '\0';
}

static void start(void)
{
	struct wav_clip *clip = speech_from_first_syllable(NULL, 0, FRAMES);
	struct amrwb_encoder *encoder = amrwb_encoder_new(clip);
	struct amrwb_decoder *decoder = amrwb_decoder_new(clip);

	for (size_t i = 0; i < FRAMES; i++) {
		amrwb_encode(encoder, &clip->frames[i], 2, &coded[i]);
		amrwb_decode(decoder, &coded[i], &clean[i]);
	}
	talloc_free(clip);
	talloc_free(receiver);
	receiver = amrwb_receiver_new(NULL, WAIT_MS, on_audio, NULL);
	count = 0;
}

/* The sequence number and the timestamp both wrap early in every stream. */
static void put(uint32_t ssrc, unsigned int sequence, unsigned int first, unsigned int frames)
{
	struct amrwb_payload payload = { .mode_request = 1, .count = frames };
	uint8_t wire[AMRWB_MAX_PAYLOAD];
	struct rtp_packet packet = {
		!first, 97, 65531 + sequence, (first - 7) * 320, ssrc, wire, 0
	};

	memcpy(payload.frames, coded + first, frames * sizeof(*coded));
	packet.length = amrwb_payload_encode(wire, &payload, false);
	assert_int_equal(amrwb_receiver_put(receiver, &packet, true), 1);
}

static void assert_clean(size_t frames)
{
	assert_int_equal(count, frames);
	assert_memory_equal(heard, clean, frames * sizeof(*heard));
}

TEST(packets_of_twelve_frames_give_the_speech_at_once)
{
	start();
	for (unsigned int i = 0; i < FRAMES / 12; i++)
		put(1, i, i * 12, 12);
	assert_clean(FRAMES);
	assert_speech_arrived(speech_from_first_syllable(receiver, 0, FRAMES)->frames, FRAMES,
			      heard, count);
}

TEST(other_speech_is_not_taken_for_what_was_sent)
{
	const struct wav_clip *other;

	start();
	other = speech_from_first_syllable(receiver, 1, FRAMES);
	for (size_t at = 0; at < FRAMES; at += 10)
		assert_true(speech_find(other->frames + at, 10, clean, FRAMES).likeness < 0.7);
}

TEST(redundant_frames_play_once_and_cover_a_loss)
{
	start();
	put(1, 0, 0, 1);
	for (unsigned int i = 1; i < 20; i++) {
		if (i != 9)
			put(1, i, i - 1, 2);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	assert_clean(20);
}

TEST(a_new_ssrc_with_other_numbers_goes_on)
{
	start();
	for (unsigned int i = 0; i < 20; i++) {
		put(1 + i / 10, i % 10, i % 10 + (i < 10 ? 0 : 3), 1);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	assert_string_equal(contents, "SSSSSSSSSSSSSSSSSSSS");
}

TEST(lost_damaged_and_malformed_frames_are_concealed)
{
	struct rtp_packet bad = {
		.sequence = 65533, .ssrc = 1, .payload = (const uint8_t *)"abc", .length = 3
	};

	start();
	coded[5].damaged = true;
	put(1, 0, 0, 1);
	assert_int_equal(amrwb_receiver_put(receiver, &bad, true), -EBADMSG);
	put(1, 3, 3, 4);
	fake_clock_advance(WAIT_MS - 1);
	assert_int_equal(count, 1);
	fake_clock_advance(1);
	assert_string_equal(contents, "SCCSSCS");
}

static void encode_with_dtx(void)
{
	void *encoder = E_IF_init();

	for (unsigned int i = 0; i < FRAMES; i++) {
		struct audio_frame halves[2] = { speech_sine_frame(300, 9000, 2 * i),
						 speech_sine_frame(300, 9000, 2 * i + 1) };
		uint8_t stored[1 + AMRWB_MAX_FRAME_SIZE] = { 0 };
		int16_t wide[AMRWB_FRAME_TICKS] = { 0 };

		if (i < 5 || i >= 55)
			memcpy(wide, halves, sizeof(wide));
		E_IF_encode(encoder, 2, wide, stored, 1);
		coded[i].type = stored[0] >> 3 & 0x0f;
		memcpy(coded[i].bits, stored + 1, AMRWB_MAX_FRAME_SIZE);
	}
	E_IF_exit(encoder);
}

TEST(a_dtx_pause_has_a_frame_for_every_slot_as_time_passes)
{
	unsigned int sent = 0;

	start();
	encode_with_dtx();
	for (unsigned int i = 0; i < FRAMES; i++) {
		if (coded[i].type != AMRWB_NO_DATA)
			put(1, sent++, i, 1);
		fake_clock_advance(AUDIO_FRAME_MS);
		assert_int_equal(count, i + 1);
		assert_int_equal(contents[i], coded[i].type < AMRWB_MODES ? 'S' : 'N');
	}
	assert_true(sent < FRAMES - 15);
}

TEST(comfort_noise_stops_when_the_peer_vanishes_or_finishes)
{
	start();
	coded[1].type = AMRWB_SID;
	put(1, 0, 0, 2);
	fake_clock_advance(5000);
	assert_in_range(count, 2 + 7, 2 + 16);
	count = 0;
	put(2, 0, 0, 2);
	amrwb_receiver_finish(receiver);
	fake_clock_advance(5000);
	assert_string_equal(contents, "SN");
}

TEST(under_loss_jitter_and_duplication_each_slot_plays_once)
{
	start();
	for (unsigned int seed = 0; seed < 40; seed++) {
		unsigned int arrives_ms[2 * FRAMES];
		char wanted[FRAMES + 1] = "";

		random_seed(seed);
		for (unsigned int i = 0; i < FRAMES; i++) {
			bool lost = seed % 2 && i && i < FRAMES - 1 && !random_below(8);

			wanted[i] = lost ? 'C' : 'S';
			arrives_ms[i] = lost ? UINT32_MAX : i * 20 + random_below(WAIT_MS);
			arrives_ms[FRAMES + i] = lost || random_below(4)
							 ? UINT32_MAX
							 : arrives_ms[i] + random_below(100);
		}
		count = 0;
		for (unsigned int ms = 0; ms < FRAMES * 20 + 200; ms++) {
			for (unsigned int i = 0; i < 2 * FRAMES; i++) {
				if (arrives_ms[i] == ms)
					put(1, i % FRAMES, i % FRAMES, 1);
			}
			fake_clock_advance(1);
		}
		amrwb_receiver_finish(receiver);
		assert_string_equal(contents, wanted);
		if (seed % 2 == 0)
			assert_clean(FRAMES);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(packets_of_twelve_frames_give_the_speech_at_once),
		cmocka_unit_test(other_speech_is_not_taken_for_what_was_sent),
		cmocka_unit_test(redundant_frames_play_once_and_cover_a_loss),
		cmocka_unit_test(a_new_ssrc_with_other_numbers_goes_on),
		cmocka_unit_test(lost_damaged_and_malformed_frames_are_concealed),
		cmocka_unit_test(a_dtx_pause_has_a_frame_for_every_slot_as_time_passes),
		cmocka_unit_test(comfort_noise_stops_when_the_peer_vanishes_or_finishes),
		cmocka_unit_test(under_loss_jitter_and_duplication_each_slot_plays_once),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
