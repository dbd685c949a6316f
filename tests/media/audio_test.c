/* Gain, levels, pacing, tones and sound files. */
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <unistd.h>

#include "media/dsp/tone.h"
#include "media/rtp/pacer.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

TEST(gain_saturates_and_never_wraps)
{
	for (int db = -40; db <= 40; db++) {
		struct audio_frame in = speech_sine_frame(50, INT16_MAX, 0), out;

		in.samples[0] = INT16_MIN;
		out = in;
		audio_apply_gain(&out, db);
		for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
			double exact =
				fmin(fmax(in.samples[i] * pow(10, db / 20.0), -32768), 32767);

			assert_true(fabs(out.samples[i] - exact) < 1);
		}
	}
}

TEST(the_level_ignores_an_offset)
{
	struct audio_frame frame = speech_sine_frame(1000, INT16_MAX, 0);

	assert_true(fabsf(audio_level_dbfs(&frame) + 3.01F) < 0.05F);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame.samples[i] = INT16_MIN;
	assert_true(audio_level_dbfs(&frame) == AUDIO_FLOOR_DBFS);
}

TEST(a_backlog_leaves_at_speaking_pace_on_a_late_timer)
{
	struct pacer pacer = { 0 };
	unsigned int sent = 0;

	for (int64_t now_ms = 5000; now_ms < 7000; now_ms += 7) {
		for (; pacer_wait_ms(&pacer, now_ms, 0) <= 0; sent++)
			pacer_sent(&pacer, now_ms);
	}
	assert_int_equal(sent, 100);
}

TEST(tones_are_audible_distinct_and_end_without_a_click)
{
	struct audio_frame first[TONE_SILENT], frame;

	assert_false(tone_frame(TONE_NONE, 0, &frame));
	for (enum tone tone = TONE_BUSY; tone < TONE_SILENT; tone++) {
		unsigned int frames = 1;

		assert_true(tone_frame(tone, 0, &first[tone]));
		assert_true(audio_level_dbfs(&first[tone]) > -20);
		while (tone_frame(tone, frames, &frame))
			assert_true(++frames < 100);
		assert_true(frames >= 10);
		assert_int_equal(frame.samples[AUDIO_FRAME_SAMPLES - 1], 0);
		for (enum tone other = TONE_BUSY; other < tone; other++)
			assert_memory_not_equal(&first[tone], &first[other], sizeof(frame));
	}
}

TEST(a_recording_can_be_read_after_every_frame)
{
	char path[] = "/tmp/iwf-wav-XXXXXX";
	struct audio_frame frames[3];
	struct wav_recorder *recorder;
	const char *why = NULL;

	close(mkstemp(path));
	assert_null(wav_read(NULL, path, &why));
	assert_non_null(why);
	recorder = wav_record(NULL, path, &why);
	for (unsigned int i = 0; i < ARRAY_SIZE(frames); i++) {
		struct wav_clip *clip;

		frames[i] = speech_sine_frame(333, INT16_MAX, i);
		assert_int_equal(wav_append(recorder, &frames[i]), 0);
		clip = wav_read(recorder, path, &why);
		assert_int_equal(clip->count, i + 1);
		assert_memory_equal(clip->frames, frames, (i + 1) * sizeof(*frames));
	}
	talloc_free(recorder);
	unlink(path);
}

TEST(a_stereo_file_at_44_khz_keeps_its_pitch_and_length)
{
	SF_INFO info = { .samplerate = 44100,
			 .channels = 2,
			 .format = SF_FORMAT_WAV | SF_FORMAT_PCM_24 };
	struct audio_frame wanted = speech_sine_frame(440, 8192, 5);
	char path[] = "/tmp/iwf-wav-XXXXXX";
	SNDFILE *file = sf_open_fd(mkstemp(path), SFM_WRITE, &info, SF_TRUE);
	struct wav_clip *clip;
	const char *why;

	for (int i = 0; i < 9000; i++)
		sf_writef_double(file, (double[]){ sin(2 * M_PI * 440 * i / 44100) / 2, 0 }, 1);
	sf_close(file);
	clip = wav_read(NULL, path, &why);
	unlink(path);
	assert_int_equal(clip->count, 11);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		assert_true(abs(clip->frames[5].samples[i] - wanted.samples[i]) < 200);
	talloc_free(clip);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(gain_saturates_and_never_wraps),
		cmocka_unit_test(the_level_ignores_an_offset),
		cmocka_unit_test(a_backlog_leaves_at_speaking_pace_on_a_late_timer),
		cmocka_unit_test(tones_are_audible_distinct_and_end_without_a_click),
		cmocka_unit_test(a_recording_can_be_read_after_every_frame),
		cmocka_unit_test(a_stereo_file_at_44_khz_keeps_its_pitch_and_length),
	};

	return test_main(tests, argc, argv);
}
