/* Decides which bands are voiced. The caller keeps the state for each stream, zeroed at first. */
#pragma once

#include <stdint.h>

#include "media/imbe/spectrum.h"

/* What the decision remembers from frame to frame. */
struct imbe_voicing {
	double loud_energy;		 /* follows the louder of the recent frames */
	bool was_voiced[IMBE_MAX_BANDS]; /* each band's last decision */
};

/* What analysis has found in a frame so far. */
struct imbe_harmonics {
	double fundamental_rad; /* as measured, not as sent */
	double pitch_error;	/* as in struct imbe_pitch */
	int count;		/* of the harmonics */
	struct imbe_fit fits[IMBE_HARMONIC_SLOTS];
};

/* Decides which of the frame's bands are voiced. Returns the voicing code, b1. */
uint16_t imbe_voicing_decide(struct imbe_voicing *voicing, const struct imbe_spectrum *spectrum,
			     const struct imbe_harmonics *harmonics);
