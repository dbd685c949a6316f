/* One stream's state, and the two functions that take a frame through the stages of stages.h. */
#pragma once

#include "media/amrwb/encoder/stages.h"

/* The longest lag and half of the pitch filter, in whole vectors. */
#define EXCITATION_PAST 248
/* The synthesis filter's order, in whole vectors. */
#define SYNTHESIS_PAST 24

/* All that the encoder carries from frame to frame. A change of mode leaves it as it is. */
struct stream {
	bool started;
	struct input_memory input;
	struct spectrum spectrum; /* the last that was found */
	struct open_loop_memory open_loop;
	struct pitch_guard guard;

	/* The rest is, or holds, a copy of the decoder's state. */
	struct quantiser_memory quantiser;
	struct frame_isps isps;
	struct gain_memory gains;
	float excitation[EXCITATION_PAST];
	float synthesis[SYNTHESIS_PAST]; /* the last samples that the decoder made */
};

/* What a subframe is made from. */
struct subframe_input {
	unsigned int mode;
	const struct filters *filters;
	const float *speech; /* with the past before it */
	const float *weighted_speech;
	float *excitation; /* with the past before it, and MAX_LANES spare elements after it */
	int lag_start;	   /* the shortest lag to search */
	unsigned int lag_bits;
};

/* Encodes a frame in that mode. A new stream is all zeros. */
void amrwb_fast_encode_frame(struct stream *stream, const struct audio_frame *in, unsigned int mode,
			     uint8_t out[AMRWB_FAST_FRAME_SIZE]) PER_BUILD(amrwb_fast_encode_frame);

/* Chooses a subframe's fields and writes its excitation. Returns its lag in whole samples. */
int amrwb_fast_encode_subframe(struct stream *stream, const struct subframe_input *in,
			       struct subframe_fields *fields)
	PER_BUILD(amrwb_fast_encode_subframe);
