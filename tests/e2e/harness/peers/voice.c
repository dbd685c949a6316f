#include "tests/e2e/harness/peers/voice.h"

#include "media/amrwb/codec.h"

#define MODE_12_65 2

struct wav_clip *voice_clip(unsigned int which, unsigned int ms)
{
	/* Resampling a recording takes long enough to hold up the peers, so it is done once. */
	static struct wav_clip *whole[SPEECH_CLIPS];
	struct wav_clip *clip = talloc(world, struct wav_clip);

	if (!whole[which])
		whole[which] = speech_from_first_syllable(NULL, which, SIZE_MAX);
	*clip = (struct wav_clip){ whole[which]->frames,
				   OSMO_MIN(whole[which]->count, ms / AUDIO_FRAME_MS) };
	return clip;
}

struct audio_frame *heard_next(struct heard *heard)
{
	assert_true(heard->count < HEARD_MAX_FRAMES);
	return &heard->frames[heard->count++];
}

const struct wav_clip *voice_read(const char *path)
{
	const char *why = NULL;
	const struct wav_clip *clip = wav_read(world, path, &why);

	if (!clip)
		world_fail("%s: %s", path, why);
	return clip;
}

struct heard *heard_from_file(const char *path)
{
	const struct wav_clip *recording = voice_read(path);
	struct heard *heard = talloc_zero(world, struct heard);

	for (size_t i = 0; i < recording->count; i++)
		*heard_next(heard) = recording->frames[i];
	return heard;
}

/* The codec bends the waveform, so what was heard is compared with speech that has been through it.
 */
static struct audio_frame *as_coded(const struct wav_clip *said)
{
	struct audio_frame *frames = talloc_array(world, struct audio_frame, said->count);
	struct amrwb_encoder *encoder = amrwb_encoder_new(frames);
	struct amrwb_decoder *decoder = amrwb_decoder_new(frames);

	for (size_t i = 0; i < said->count; i++) {
		struct amrwb_frame coded;

		amrwb_encode(encoder, &said->frames[i], MODE_12_65, &coded);
		amrwb_decode(decoder, &coded, &frames[i]);
	}
	return frames;
}

void assert_heard(struct heard *heard, const struct wav_clip *said)
{
	assert_speech_arrived(as_coded(said), said->count, heard->frames, heard->count);
	heard->count = 0;
}

bool heard_start_of(const struct heard *heard, const struct wav_clip *said)
{
	return speech_find(as_coded(said), 10, heard->frames, heard->count).likeness > 0.7;
}
