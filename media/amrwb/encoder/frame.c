/* The work that is done once a frame: the spectrum, the filters and a first guess at the pitch. */
#include "media/amrwb/encoder/frame.h"

#include <string.h>

#include "media/amrwb/encoder/kernels.h"

static void start_stream(struct stream *stream)
{
	/* Evenly spaced ISFs, a flat spectrum, serve if the first frame's cannot be found. */
	for (int i = 0; i < ORDER; i++) {
		float share = i < ORDER - 1 ? (i + 1.0F) / ORDER : 0.5F;

		stream->spectrum.isp[i] = cosf((float)M_PI * share);
		stream->spectrum.isf[i] = COSINE_STEPS * ISF_PER_STEP * share;
	}
	stream->spectrum.isf[ORDER - 1] /= 2;
	amrwb_fast_open_loop_init(&stream->open_loop);
	amrwb_fast_guard_init(&stream->guard);
	amrwb_fast_gains_init(&stream->gains);
}

/* Measures and quantises the spectrum, and makes its filters. Returns the kind of sound. */
static enum sound_kind encode_spectrum(struct stream *stream, unsigned int mode,
				       const float *window, struct frame_fields *fields,
				       struct filters filters[SUBFRAMES])
{
	float predictor[ORDER + 1];
	enum sound_kind kind = amrwb_fast_find_predictor(window, predictor);
	struct frame_isps isps;

	amrwb_fast_find_spectrum(predictor, &stream->spectrum);
	amrwb_fast_guard_note_spectrum(&stream->guard, stream->spectrum.isf, kind);
	amrwb_fast_quantise_isfs(&stream->quantiser, mode, stream->spectrum.isf, fields,
				 isps.decoded);
	memcpy(isps.measured, stream->spectrum.isp, sizeof(isps.measured));
	/* A decoder has no earlier ISPs for its first frame, and uses that frame's own. */
	amrwb_fast_make_filters(stream->started ? &stream->isps : &isps, &isps, kind, filters);
	stream->isps = isps;
	return kind;
}

static void encode_excitation(struct stream *stream, unsigned int mode, enum sound_kind kind,
			      const float *speech, const struct filters filters[SUBFRAMES],
			      struct frame_fields *fields)
{
	ALIGNED float weighted_space[MAX_LANES + FRAME];
	ALIGNED float excitation[EXCITATION_PAST + FRAME + MAX_LANES];
	float *weighted = weighted_space + MAX_LANES;
	struct subframe_input in = { .mode = mode };
	int rough_lags[2];

	for (int k = 0; k < SUBFRAMES; k++)
		filter(weighted + k * SUBFRAME, SUBFRAME, speech + k * SUBFRAME,
		       filters[k].weighting, ORDER + 1);
	amrwb_fast_estimate_lags(&stream->open_loop, mode, kind, weighted, rough_lags);

	memcpy(excitation, stream->excitation, sizeof(stream->excitation));
	for (int k = 0; k < SUBFRAMES; k++) {
		int lag;

		in.filters = &filters[k];
		in.speech = speech + k * SUBFRAME;
		in.weighted_speech = weighted + k * SUBFRAME;
		in.excitation = excitation + EXCITATION_PAST + k * SUBFRAME;
		in.lag_bits = amrwb_fast_modes[mode].lag_bits[k];
		if (lag_is_absolute(in.lag_bits))
			in.lag_start = lag_range_start(rough_lags[k / 2]);
		lag = amrwb_fast_encode_subframe(stream, &in, &fields->subframes[k]);
		/* The relative lags that follow count from the lag that was sent. */
		if (lag_is_absolute(in.lag_bits))
			in.lag_start = lag_range_start(lag);
	}
	memcpy(stream->excitation, excitation + FRAME, sizeof(stream->excitation));
}

void amrwb_fast_encode_frame(struct stream *stream, const struct audio_frame *in, unsigned int mode,
			     uint8_t out[AMRWB_FAST_FRAME_SIZE])
{
	ALIGNED float speech[SPEECH_PAST + FRAME];
	const float *window = speech + SPEECH_PAST + FRAME - WINDOW;
	struct filters filters[SUBFRAMES];
	struct frame_fields fields;
	enum sound_kind kind;

	if (!stream->started)
		start_stream(stream);
	amrwb_fast_take_input(&stream->input, in, speech);
	kind = encode_spectrum(stream, mode, window, &fields, filters);
	/* The frame is the middle of the window, so the newest 5 ms wait for the next frame. */
	encode_excitation(stream, mode, kind, window + SUBFRAME, filters, &fields);
	amrwb_fast_pack(mode, &fields, out);
	stream->started = true;
}
