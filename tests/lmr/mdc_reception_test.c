/* The demodulator on poor channels, on audio with no burst, and on another encoder's recordings. */
#include <stdio.h>
#include <stdlib.h>

#include "lmr/mdc/demodulator.h"
#include "media/dsp/wav.h"
#include "tests/support/mdc_channel.h"
#include "tests/support/test.h"

static void try_every_channel(double snr_db, unsigned int bursts, unsigned int least)
{
	for (const struct mdc_channel *channel = mdc_channels; channel->name; channel++) {
		struct mdc_score score = mdc_channel_trial(channel, snr_db, bursts);

		if (score.decoded < least || score.wrong || score.late || score.last_error > 7)
			fail_msg("%s: %u of %u decoded, %u wrong, %u late, end off by %d samples",
				 channel->name, score.decoded, bursts, score.wrong, score.late,
				 score.last_error);
	}
}

TEST(every_burst_decodes_at_20_db)
{
	random_seed(20);
	try_every_channel(20, 10, 10);
}

TEST(nearly_every_burst_decodes_at_0_db)
{
	random_seed(0);
	try_every_channel(0, 40, 39);
}

TEST(bursts_drowned_in_noise_are_lost_not_misread)
{
	struct mdc_score score;

	random_seed(6);
	score = mdc_channel_trial(&mdc_channels[0], -6, 100);
	assert_in_range(score.decoded, 1, 90);
	assert_int_equal(score.wrong, 0);
}

TEST(speech_and_noise_hold_no_packet)
{
	struct mdc_idle_score score;

	random_seed(60);
	score = mdc_channel_idle_trial(60);
	assert_int_equal(score.packets, 0);
	assert_int_equal(score.syncs, 0);
}

static void check_recording(const char *folder, const char *name, const struct mdc_burst *wanted)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(NULL);
	const char *why = NULL;
	struct wav_clip *clip;
	struct mdc_burst burst;
	char path[512];

	snprintf(path, sizeof(path), "%s/mdc1200/%s.wav", folder, name);
	clip = wav_read(demodulator, path, &why);
	if (!clip)
		fail_msg("%s: %s", path, why);
	OSMO_ASSERT(clip);
	for (size_t i = 0; i < clip->count; i++) {
		if (!mdc_demodulator_push(demodulator, &clip->frames[i], &burst))
			continue;
		assert_int_not_equal(wanted->last_sample, 0);
		assert_memory_equal(&burst.packet, &wanted->packet, sizeof(burst.packet));
		assert_in_range(burst.first_sample, wanted->first_sample - 10,
				wanted->first_sample + 10);
		assert_in_range(burst.sync_sample, wanted->sync_sample - 3,
				wanted->sync_sample + 3);
		assert_in_range(burst.last_sample, wanted->last_sample - 3,
				wanted->last_sample + 3);
		wanted++;
	}
	assert_int_equal(wanted->last_sample, 0);
	talloc_free(demodulator);
}

TEST(recordings_give_their_packets_and_no_others)
{
	static const struct {
		const char *name;
		struct mdc_burst bursts[3];
	} recordings[] = {
		{ "ptt_id_speech",
		  { { { 0x01, 0x80, 0x1234, { 0 } }, 2400, 2774, 3786 },
		    { { 0x01, 0x00, 0x1234, { 0 } }, 28507, 28881, 29893 } } },
		{ "emergency", { { { 0x00, 0x81, 0x1234, { 0 } }, 2400, 2774, 3786 } } },
		{ "emergency_ack", { { { 0x20, 0x00, 0x1234, { 0 } }, 2400, 2774, 3786 } } },
		{ "inverted", { { { 0x46, 0x03, 0x2b5d, { 0 } }, 2400, 2774, 3786 } } },
		{ "noisy_6db", { { { 0x00, 0x80, 0x0457, { 0 } }, 2400, 2774, 3786 } } },
		{ "ulaw", { { { 0x01, 0x80, 0xdeee, { 0 } }, 2400, 2774, 3786 } } },
		{ "phase_wander", { { { 0x01, 0x80, 0x2037, { 0 } }, 2400, 2774, 3786 } } },
		{ "call_alert_double",
		  { { { 0x35, 0x89, 0x5678, { 0x83, 0x0d, 0x12, 0x34 } }, 2400, 2774, 4533 } } },
	};
	const char *folder = getenv("IWF_VECTORS");

	if (!folder)
		skip();
	for (size_t i = 0; folder && i < ARRAY_SIZE(recordings); i++)
		check_recording(folder, recordings[i].name, recordings[i].bursts);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_burst_decodes_at_20_db),
		cmocka_unit_test(nearly_every_burst_decodes_at_0_db),
		cmocka_unit_test(bursts_drowned_in_noise_are_lost_not_misread),
		cmocka_unit_test(speech_and_noise_hold_no_packet),
		cmocka_unit_test(recordings_give_their_packets_and_no_others),
	};

	return test_main(tests, argc, argv);
}
