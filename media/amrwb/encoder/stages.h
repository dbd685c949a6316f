/*
 * The encoder's stages, in the order in which they run, and what each remembers between frames.
 * frame.c calls those that run once a frame, and subframe.c the rest. No stage calls another.
 *
 * The encoder works by analysis through synthesis. It keeps a copy of the decoder's state, and
 * picks the fields that bring the decoder's output nearest to the speech. The error is measured
 * through a WEIGHTING filter, which forgives noise where the speech is loud enough to mask it.
 */
#pragma once

#include "media/amrwb/encoder/prepared.h"
#include "media/dsp/audio.h"

/* input.c */

/* Samples at 12.8 kHz that the window shares with the last frame's, and a vector before them. */
#define SPEECH_PAST (MAX_LANES + WINDOW - FRAME)

struct input_memory {
	float high_pass_in[2], high_pass_out[2]; /* the latest first */
	float resampler[RESAMPLER_PAST];
	float speech[SPEECH_PAST];
};

/* Takes the DC out of a frame and resamples it. `speech` receives the past, then the frame. */
void amrwb_fast_take_input(struct input_memory *memory, const struct audio_frame *in,
			   float speech[SPEECH_PAST + FRAME]) PER_BUILD(amrwb_fast_take_input);

/* prediction.c */

enum sound_kind {
	SOUND_SPEECH, /* or noise, or silence */
	SOUND_TONE,   /* one or two sines, such as a call tone or DTMF */
};

/*
 * Finds the linear predictor of a window of speech, as the filter that leaves only what cannot be
 * predicted. Its first coefficient is 1. The sample before the window is read too. Returns what
 * kind of sound the window holds.
 */
enum sound_kind amrwb_fast_find_predictor(const float window[WINDOW], float predictor[ORDER + 1])
	PER_BUILD(amrwb_fast_find_predictor);

/* isf.c */

/* A frame's spectrum, in both of its forms. */
struct spectrum {
	float isf[ORDER];
	float isp[ORDER];
};

/* Turns a predictor into ISFs and ISPs. If any cannot be found, `spectrum` is left as it is. */
void amrwb_fast_find_spectrum(const float predictor[ORDER + 1], struct spectrum *spectrum)
	PER_BUILD(amrwb_fast_find_spectrum);

/* isf_quantiser.c */

struct quantiser_memory {
	int residual[ORDER]; /* what the last frame's rows added up to */
};

/* Chooses the frame's ISF fields, and gives the ISPs that a decoder will make of them. */
void amrwb_fast_quantise_isfs(struct quantiser_memory *memory, unsigned int mode,
			      const float isf[ORDER], struct frame_fields *fields,
			      float decoded_isp[ORDER]) PER_BUILD(amrwb_fast_quantise_isfs);

/* filters.c */

#define SYNTHESIS_ORDER (ORDER + 1) /* with the de-emphasis */

/* A frame's ISPs as they were measured, and as the decoder has them. */
struct frame_isps {
	float measured[ORDER];
	float decoded[ORDER];
};

/* The filters of one subframe. Each impulse response has zeros around it: see response_of(). */
struct filters {
	/* Of the decoder's synthesis filter, from excitation to sound. */
	ALIGNED float synthesis_response[3 * MAX_LANES + SUBFRAME + MAX_LANES];
	/* Of the synthesis filter and then the weighting filter. */
	ALIGNED float weighted_response[3 * MAX_LANES + SUBFRAME + MAX_LANES];
	/* The taps of the synthesis filter's inverse, from sound to excitation. */
	float analysis[SYNTHESIS_ORDER + 1];
	float weighting[ORDER + 1];
};

/* Gives the first sample of an impulse response in struct filters. */
#define response_of(padded) ((padded) + 3 * MAX_LANES)

/* Makes the filters of the four subframes, which move from the last frame's ISPs to this one's. */
void amrwb_fast_make_filters(const struct frame_isps *last, const struct frame_isps *now,
			     enum sound_kind kind, struct filters filters[SUBFRAMES])
	PER_BUILD(amrwb_fast_make_filters);

/* open_loop.c */

#define VOICED_LAGS 5

struct open_loop_memory {
	float weighted[MAX_LANES];	  /* the end of the last frame's weighted speech */
	float decimated[ROUGH_MAX_LAG];	  /* the same at half the rate */
	int voiced_lags[VOICED_LAGS];	  /* of the last voiced halves, the latest first */
	unsigned int halves_since_voiced; /* it stops counting once that is long ago */
};

void amrwb_fast_open_loop_init(struct open_loop_memory *memory)
	PER_BUILD(amrwb_fast_open_loop_init);

/*
 * Estimates the lag of each half of a frame of weighted speech, in samples. It overwrites the
 * MAX_LANES elements before the frame.
 */
void amrwb_fast_estimate_lags(struct open_loop_memory *memory, unsigned int mode,
			      enum sound_kind kind, float *weighted, int lags[2])
	PER_BUILD(amrwb_fast_estimate_lags);

/* What the stages of one subframe work on. */
struct subframe {
	/* What this subframe's excitation should give after weighted synthesis. */
	ALIGNED float target[SUBFRAME];
	/* The excitation that would give the speech exactly, had the past been exact too. */
	ALIGNED float residual[SUBFRAME];
	/* The two vectors, and each as it comes out of weighted synthesis. */
	ALIGNED float adaptive[SUBFRAME], adaptive_weighted[SUBFRAME];
	ALIGNED float code[SUBFRAME], code_weighted[SUBFRAME];

	const float *response; /* of weighted synthesis, with zeros around it */
	float *excitation;     /* the past stands before it; its own samples are scratch space */
	unsigned int mode;
	int lag_quarters; /* in quarters of a sample */
	/* The first is an estimate until amrwb_fast_quantise_gains() sets both. */
	float pitch_gain, code_gain;
};

/* pitch_search.c */

/* Returns the shortest of the 16 whole lags that a search around this lag covers. */
static inline int lag_range_start(int lag)
{
	int start = lag - 8;

	return start < MIN_LAG ? MIN_LAG : start > MAX_LAG - 15 ? MAX_LAG - 15 : start;
}

/* Returns whether a lag field of that size sends the lag in full. */
static inline bool lag_is_absolute(unsigned int bits)
{
	return bits >= 8;
}

/*
 * Sets the subframe's lag to the best of those from `start` on that a field of `bits` can send.
 * Returns the value of that field.
 */
unsigned int amrwb_fast_search_lag(struct subframe *subframe, int start, unsigned int bits)
	PER_BUILD(amrwb_fast_search_lag);

/* pitch_guard.c */

struct pitch_guard {
	float growth[SUBFRAMES]; /* of an error in each of the last subframes, the latest first */
	float max_growth;
	float isf_gap;	  /* a running mean of the smallest gap between two ISFs */
	float pitch_gain; /* a running mean */
};

void amrwb_fast_guard_init(struct pitch_guard *guard);

/* Tells the guard a frame's measured ISFs, and the kind of sound in it. */
void amrwb_fast_guard_note_spectrum(struct pitch_guard *guard, const float isf[ORDER],
				    enum sound_kind kind);

/* Returns the highest pitch gain that is safe in the next subframe, at that lag in samples. */
float amrwb_fast_guard_limit(const struct pitch_guard *guard, int lag);

/* Tells the guard what a subframe was sent with. */
void amrwb_fast_guard_note_subframe(struct pitch_guard *guard, int lag, float pitch_gain);

/* adaptive.c */

/*
 * Makes the adaptive vector at the subframe's lag, and estimates its gain, up to the limit. Returns
 * whether the vector is better without its low-pass filter.
 */
bool amrwb_fast_make_adaptive(struct subframe *subframe, float gain_limit)
	PER_BUILD(amrwb_fast_make_adaptive);

/* pulse_search.c */

/*
 * Chooses the mode's number of pulses, to match a target after a filter with that impulse response.
 * `residual` is the excitation that would roughly give the target. MAX_LANES zeros must follow the
 * target.
 */
void amrwb_fast_search_pulses(const struct mode *mode, const float *target, const float *residual,
			      const float *response, struct pulse pulses[MAX_PULSES])
	PER_BUILD(amrwb_fast_search_pulses);

/* gains.c */

struct gain_memory {
	float corrections_db[4]; /* of the last subframes, the latest first */
	float tilt;		 /* of the next code vector: from 0, unvoiced, to 0.5, voiced */
};

void amrwb_fast_gains_init(struct gain_memory *memory) PER_BUILD(amrwb_fast_gains_init);

/* Sets the subframe's two gains from the best row of the mode's table, and returns that row. */
unsigned int amrwb_fast_quantise_gains(struct gain_memory *memory, struct subframe *subframe,
				       float pitch_gain_limit) PER_BUILD(amrwb_fast_quantise_gains);

/* pulse_code.c */

/* The value of a field, and its size. */
struct code {
	uint32_t value;
	unsigned int bits;
};

/* Returns the field that sends a subframe's two pulses at 6.60 kbit/s. */
struct code amrwb_fast_code_pulse_pair(const struct pulse pulses[2]);

/* Gives the field of each track in the other modes. Pulses on one sample must have one sign. */
void amrwb_fast_code_tracks(const struct pulse *pulses, unsigned int count,
			    struct code codes[TRACKS]);

/* bitstream.c */

/* Writes a frame's fields in the order of RFC 4867, and fills the rest of `out` with zeros. */
void amrwb_fast_pack(unsigned int mode, const struct frame_fields *fields,
		     uint8_t out[AMRWB_FAST_FRAME_SIZE]);
