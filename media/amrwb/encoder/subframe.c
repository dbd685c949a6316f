/*
 * The work that is done once a subframe: sets the target, has each stage choose its part of the
 * excitation, and then brings our copy of the decoder up to date.
 */
#include <string.h>

#include "media/amrwb/encoder/frame.h"
#include "media/amrwb/encoder/kernels.h"

/* The share of each pulse that the code vector repeats one lag later. */
#define PITCH_ECHO 0.85F
#define MAX_EXCITATION 32767

/*
 * Sets the target: the weighted speech, less what the filters would give from their past alone.
 * `memory` receives the synthesis filter's past in the form of an input: taken off the excitation,
 * it makes a filter that starts at rest carry on from where the real one is.
 */
static void find_target(const struct stream *stream, const struct subframe_input *in,
			struct subframe *subframe, float memory[SUBFRAME])
{
	const struct filters *filters = in->filters;
	ALIGNED float past[2 * SYNTHESIS_PAST], weighted_past[ORDER];

	filter(subframe->residual, SUBFRAME, in->speech, filters->analysis, SYNTHESIS_ORDER + 1);

	memcpy(past, stream->synthesis, sizeof(stream->synthesis));
	clear(past + SYNTHESIS_PAST, SYNTHESIS_PAST);
	filter(memory, SYNTHESIS_PAST, past + SYNTHESIS_PAST, filters->analysis,
	       SYNTHESIS_ORDER + 1);
	clear(memory + SYNTHESIS_PAST, SUBFRAME - SYNTHESIS_PAST);
	filter(weighted_past, ORDER, past + SYNTHESIS_PAST, filters->weighting, ORDER + 1);

	filter(subframe->target, SUBFRAME, subframe->response, memory, SYNTHESIS_ORDER);
	add_scaled(subframe->target, subframe->target, 1, in->weighted_speech);
	for (int n = 0; n < ORDER; n += LANES)
		vec_store(subframe->target + n,
			  vec_load(subframe->target + n) - vec_load(weighted_past + n));
}

/*
 * Applies the two filters that a decoder turns pulses into a code vector with: a tilt towards high
 * frequencies, and an echo at the lag. A zero must stand before `in`.
 */
static void shape(float *out, const float *in, float tilt, int lag_quarters)
{
	ALIGNED float tilted[2 * SUBFRAME];
	int lag = (lag_quarters + 1) / 4;

	clear(tilted, SUBFRAME);
	add_scaled(tilted + SUBFRAME, in, -tilt, in - 1);
	/* The shortest lag is over half a subframe, so no echo has an echo. */
	add_scaled(out, tilted + SUBFRAME, PITCH_ECHO,
		   lag < SUBFRAME ? tilted + SUBFRAME - lag : tilted);
}

/* Chooses the pulses, for the part of the target that the adaptive vector leaves. */
static void make_code(struct subframe *subframe, float tilt, struct pulse pulses[MAX_PULSES])
{
	const struct mode *mode = &amrwb_fast_modes[subframe->mode];
	ALIGNED float target[SUBFRAME + MAX_LANES], residual[SUBFRAME];
	ALIGNED float response_space[2 * SUBFRAME], train_space[MAX_LANES + SUBFRAME];
	float *response = response_space + SUBFRAME, *train = train_space + MAX_LANES;
	vec weighted[SUBFRAME_VECTORS] = { 0 };

	add_scaled(target, subframe->target, -subframe->pitch_gain, subframe->adaptive_weighted);
	clear(target + SUBFRAME, MAX_LANES);
	add_scaled(residual, subframe->residual, -subframe->pitch_gain, subframe->adaptive);
	/* With the shaping folded into the response, the search can deal in bare pulses. */
	clear(response_space, SUBFRAME);
	shape(response, subframe->response, tilt, subframe->lag_quarters);
	amrwb_fast_search_pulses(mode, target, residual, response, pulses);

	clear(train_space, MAX_LANES + SUBFRAME);
	for (int i = 0; i < mode->pulses; i++) {
		float sign = (float)(1 - 2 * pulses[i].negative);

		train[pulses[i].sample] += sign;
		add_products(weighted, SUBFRAME_VECTORS, response - pulses[i].sample, 0, &sign, 1);
	}
	store_vectors(subframe->code_weighted, weighted, SUBFRAME_VECTORS);
	shape(subframe->code, train, tilt, subframe->lag_quarters);
}

/* Writes the excitation that the decoder will have, and the end of the sound that it will make. */
static void synthesise(struct stream *stream, const struct filters *filters,
		       const struct subframe *subframe, const float memory[SUBFRAME])
{
	ALIGNED float input[SUBFRAME];

	for (int n = 0; n < SUBFRAME; n += LANES) {
		vec excitation = subframe->pitch_gain * vec_load(subframe->adaptive + n) +
				 subframe->code_gain * vec_load(subframe->code + n);

		excitation = vec_min(vec_max(excitation, vec_all(-MAX_EXCITATION)),
				     vec_all(MAX_EXCITATION));
		vec_store(subframe->excitation + n, excitation);
		vec_store(input + n, excitation - vec_load(memory + n));
	}
	filter(stream->synthesis, SYNTHESIS_PAST,
	       response_of(filters->synthesis_response) + SUBFRAME - SYNTHESIS_PAST, input,
	       SUBFRAME);
}

int amrwb_fast_encode_subframe(struct stream *stream, const struct subframe_input *in,
			       struct subframe_fields *fields)
{
	ALIGNED float memory[SUBFRAME];
	struct subframe subframe;
	float gain_limit;
	int lag;

	subframe.mode = in->mode;
	subframe.response = response_of(in->filters->weighted_response);
	subframe.excitation = in->excitation;
	find_target(stream, in, &subframe, memory);

	fields->lag = amrwb_fast_search_lag(&subframe, in->lag_start, in->lag_bits);
	lag = subframe.lag_quarters / 4;
	gain_limit = amrwb_fast_guard_limit(&stream->guard, lag);
	fields->unsmoothed = amrwb_fast_make_adaptive(&subframe, gain_limit);
	make_code(&subframe, stream->gains.tilt, fields->pulses);
	fields->gain_row = amrwb_fast_quantise_gains(&stream->gains, &subframe, gain_limit);

	amrwb_fast_guard_note_subframe(&stream->guard, lag, subframe.pitch_gain);
	synthesise(stream, in->filters, &subframe, memory);
	return lag;
}
