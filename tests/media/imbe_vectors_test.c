/*
 * Agreement with other implementations: frames from imbe_vocoder, and mbelib's reading of them.
 * Skipped unless IWF_VECTORS names a folder that holds imbe/vectors/.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define MOST_FRAMES 1000
/* That encoder looks this much further ahead than ours. */
#define THEIR_EXTRA_FRAMES 2

static const char *const recordings[] = { "librivox-0870", "librivox-0920" };

static void need_vectors(void)
{
	const char *folder = getenv("IWF_VECTORS");

	if (!folder || !*folder)
		skip();
}

static char *vector_path(void *ctx, const char *name, const char *suffix)
{
	return talloc_asprintf(ctx, "%s/imbe/vectors/%s.%s", getenv("IWF_VECTORS"), name, suffix);
}

static FILE *open_vector(void *ctx, const char *name, const char *suffix)
{
	const char *path = vector_path(ctx, name, suffix);
	FILE *file = fopen(path, "rb");

	if (!file)
		fail_msg("cannot open %s", path);
	OSMO_ASSERT(file);
	return file;
}

static struct imbe_clip *their_frames(const char *name)
{
	struct imbe_clip *clip = talloc(NULL, struct imbe_clip);
	FILE *file = open_vector(clip, name, "imbe");

	clip->frames = talloc_size(clip, MOST_FRAMES * IMBE_FRAME_SIZE);
	clip->count = fread(clip->frames, IMBE_FRAME_SIZE, MOST_FRAMES, file);
	fclose(file);
	assert_in_range(clip->count, 100, MOST_FRAMES - 1);
	return clip;
}

static struct wav_clip *recording(void *ctx, const char *name)
{
	const char *why = NULL;
	struct wav_clip *clip = wav_read(ctx, vector_path(ctx, name, "wav"), &why);

	if (!clip)
		fail_msg("%s: %s", name, why);
	OSMO_ASSERT(clip);
	return clip;
}

static const char *next_field(char **row)
{
	const char *field = strsep(row, ",");

	return field ? field : "";
}

/* The columns are frame, b0, fundamental, harmonics, voicing, then the log2 amplitudes. */
static void assert_row(char *row, size_t frame, const struct imbe_model *model)
{
	const char *voicing;

	assert_int_equal(strtol(next_field(&row), NULL, 10), frame);
	next_field(&row);
	assert_near(model->fundamental_rad - strtod(next_field(&row), NULL), 0, 1e-6);
	assert_int_equal(model->harmonics, strtol(next_field(&row), NULL, 10));
	voicing = next_field(&row);
	assert_int_equal(strlen(voicing), model->harmonics);
	for (int l = 1; l <= model->harmonics; l++) {
		assert_int_equal(model->voiced[l], voicing[l - 1] == '1');
		assert_near(log2(model->amplitude[l]) - strtod(next_field(&row), NULL), 0, 0.001);
	}
}

static void assert_parameters(const char *name)
{
	struct imbe_clip *clip = their_frames(name);
	struct imbe_model *models = vocoder_models(clip, clip);
	FILE *file = open_vector(clip, name, "params.csv");
	char row[2048];

	assert_non_null(fgets(row, sizeof(row), file)); /* the header */
	for (size_t i = 0; i < clip->count; i++) {
		assert_non_null(fgets(row, sizeof(row), file));
		assert_row(row, i, &models[i]);
	}
	assert_null(fgets(row, sizeof(row), file));
	fclose(file);
	talloc_free(clip);
}

TEST(every_frame_decodes_to_the_same_parameters)
{
	need_vectors();
	assert_parameters("all-pitches");
	for (size_t i = 0; i < ARRAY_SIZE(recordings); i++)
		assert_parameters(recordings[i]);
}

TEST(their_frames_decode_to_the_speech)
{
	need_vectors();
	for (size_t i = 0; i < ARRAY_SIZE(recordings); i++) {
		struct imbe_clip *clip = their_frames(recordings[i]);
		struct wav_clip *said = recording(clip, recordings[i]);
		struct wav_clip *heard = vocoder_decode(clip, clip);
		size_t lag_samples = (1 + THEIR_EXTRA_FRAMES) * AUDIO_FRAME_SAMPLES;

		assert_between(clip_envelope_likeness(said, heard, lag_samples), 0.87, 1);
		/* That encoder rounds its codes upwards, which makes its frames loud. */
		assert_between(vocoder_ratio_db(frames_rms(heard->frames, heard->count),
						frames_rms(said->frames, said->count)),
			       0, 3);
		talloc_free(clip);
	}
}

struct agreement {
	double frames, same_pitch;
	double harmonics, same_voicing;
	double error_db, squared_error_db;
};

/* Only where their frame is clearly voiced: elsewhere the pitch means nothing. */
static void compare(struct agreement *sum, const struct imbe_model *ours,
		    const struct imbe_model *theirs)
{
	if (!theirs->voiced[1] || !theirs->voiced[4])
		return;
	sum->frames++;
	if (fabs(ours->fundamental_rad / theirs->fundamental_rad - 1) > 0.03)
		return;
	sum->same_pitch++;
	for (int l = 1; l <= OSMO_MIN(ours->harmonics, theirs->harmonics); l++) {
		double error_db = vocoder_ratio_db(ours->amplitude[l], theirs->amplitude[l]);

		sum->harmonics++;
		sum->same_voicing += ours->voiced[l] == theirs->voiced[l];
		sum->error_db += error_db;
		sum->squared_error_db += error_db * error_db;
	}
}

TEST(our_frames_track_theirs)
{
	need_vectors();
	for (size_t i = 0; i < ARRAY_SIZE(recordings); i++) {
		struct imbe_clip *clip = their_frames(recordings[i]);
		struct imbe_clip *coded = vocoder_encode(clip, recording(clip, recordings[i]));
		struct imbe_model *theirs = vocoder_models(clip, clip);
		struct imbe_model *ours = vocoder_models(clip, coded);
		struct agreement sum = { 0 };

		assert_int_equal(coded->count, clip->count);
		for (size_t at = THEIR_EXTRA_FRAMES; at < clip->count; at++)
			compare(&sum, &ours[at - THEIR_EXTRA_FRAMES], &theirs[at]);
		assert_between(sum.frames, 100, MOST_FRAMES);
		assert_between(sum.same_pitch / sum.frames, 0.93, 1);
		assert_between(sum.same_voicing / sum.harmonics, 0.75, 1);
		assert_near(sum.error_db / sum.harmonics, 0, 1.5);
		assert_between(sqrt(sum.squared_error_db / sum.harmonics), 0, 4.5);
		talloc_free(clip);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_frame_decodes_to_the_same_parameters),
		cmocka_unit_test(their_frames_decode_to_the_speech),
		cmocka_unit_test(our_frames_track_theirs),
	};

	return test_main(tests, argc, argv);
}
