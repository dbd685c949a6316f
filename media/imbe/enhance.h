/* What the decoder does to a frame's amplitudes before it plays them. Keeps no state. */
#pragma once

#include "media/imbe/model.h"

/* The most that a frame's amplitudes may add up to. */
#define IMBE_MAX_AMPLITUDE_SUM 20480

/*
 * Sharpens the model's formants without changing its energy, and then scales its amplitudes down to
 * IMBE_MAX_AMPLITUDE_SUM if they exceed that.
 */
void imbe_enhance(struct imbe_model *model);
