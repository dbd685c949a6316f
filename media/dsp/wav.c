#include "media/dsp/wav.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <sndfile.h>
#include <speex/speex_resampler.h>
#include <talloc.h>

#define MAX_RATE_HZ 192000
#define RESAMPLER_QUALITY 8

struct wav_recorder {
	SNDFILE *file;
};

/* The mean of the channels, scaled to 16 bits, with `extra` zeros after it. */
static float *read_mono(void *ctx, SNDFILE *file, const SF_INFO *info, size_t extra)
{
	float *mono = talloc_zero_array(ctx, float, info->frames + extra);
	float *channels = talloc_array(ctx, float, info->channels);

	if (!channels)
		return NULL;
	for (sf_count_t i = 0; mono && i < info->frames && sf_readf_float(file, channels, 1); i++) {
		for (int channel = 0; channel < info->channels; channel++)
			mono[i] += channels[channel] * 32768 / (float)info->channels;
	}
	return mono;
}

static float *resample(void *ctx, const float *in, spx_uint32_t in_count, int rate_hz,
		       spx_uint32_t out_count)
{
	SpeexResamplerState *resampler =
		speex_resampler_init(1, rate_hz, AUDIO_RATE_HZ, RESAMPLER_QUALITY, NULL);
	float *out = talloc_zero_array(ctx, float, out_count);

	OSMO_ASSERT(resampler && out);
	speex_resampler_skip_zeros(resampler);
	speex_resampler_process_float(resampler, 0, in, &in_count, out, &out_count);
	speex_resampler_destroy(resampler);
	return out;
}

static struct wav_clip *convert(void *ctx, SNDFILE *file, const SF_INFO *info)
{
	size_t extra = info->samplerate / 10; /* fills the last frame, and flushes the resampler */
	struct wav_clip *clip = talloc_zero(ctx, struct wav_clip);
	void *scratch = talloc_new(clip);
	const float *samples = read_mono(scratch, file, info, extra);

	OSMO_ASSERT(clip);
	clip->count =
		(info->frames * (1000 / AUDIO_FRAME_MS) + info->samplerate - 1) / info->samplerate;
	clip->frames = talloc_array(clip, struct audio_frame, clip->count);
	if (!samples || !clip->frames) {
		talloc_free(clip);
		return NULL;
	}
	if (info->samplerate != AUDIO_RATE_HZ)
		samples = resample(scratch, samples, info->frames + extra, info->samplerate,
				   clip->count * AUDIO_FRAME_SAMPLES);
	for (size_t i = 0; i < clip->count * AUDIO_FRAME_SAMPLES; i++)
		clip->frames[i / AUDIO_FRAME_SAMPLES].samples[i % AUDIO_FRAME_SAMPLES] =
			(int16_t)lrintf(fminf(fmaxf(samples[i], INT16_MIN), INT16_MAX));
	talloc_free(scratch);
	return clip;
}

struct wav_clip *wav_read(void *ctx, const char *path, const char **why)
{
	SF_INFO info = { 0 };
	SNDFILE *file = sf_open(path, SFM_READ, &info);
	struct wav_clip *clip = NULL;

	if (!file) {
		*why = sf_strerror(NULL);
		return NULL;
	}
	if (info.samplerate < AUDIO_RATE_HZ || info.samplerate > MAX_RATE_HZ)
		*why = "the sample rate is not between 8 and 192 kHz";
	else if (!info.frames)
		*why = "it holds no sound";
	else if (info.frames / info.samplerate >= WAV_MAX_SECONDS)
		*why = "it is an hour long or more";
	else if (!(clip = convert(ctx, file, &info)))
		*why = "it does not fit in memory";
	sf_close(file);
	return clip;
}

static int recorder_destroy(struct wav_recorder *recorder)
{
	sf_close(recorder->file);
	return 0;
}

struct wav_recorder *wav_record(void *ctx, const char *path, const char **why)
{
	SF_INFO info = { .samplerate = AUDIO_RATE_HZ,
			 .channels = 1,
			 .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16 };
	SNDFILE *file = sf_open(path, SFM_WRITE, &info);
	struct wav_recorder *recorder;

	if (!file) {
		*why = sf_strerror(NULL);
		return NULL;
	}
	sf_command(file, SFC_SET_UPDATE_HEADER_AUTO, NULL, SF_TRUE);
	recorder = talloc_zero(ctx, struct wav_recorder);
	OSMO_ASSERT(recorder);
	recorder->file = file;
	talloc_set_destructor(recorder, recorder_destroy);
	return recorder;
}

int wav_append(struct wav_recorder *recorder, const struct audio_frame *frame)
{
	sf_count_t written = sf_write_short(recorder->file, frame->samples, AUDIO_FRAME_SAMPLES);

	return written == AUDIO_FRAME_SAMPLES ? 0 : -EIO;
}
