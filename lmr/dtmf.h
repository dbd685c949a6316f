/* Finds the link's codes in the digits that radios dial. Free it with talloc. */
#pragma once

#include "lmr/link_config.h"
#include "media/dsp/audio.h"

/* A longer pause starts the code again. It may span key-ups, as some radios key for each digit. */
#define DTMF_DIGIT_GAP_MS 3000

typedef void dtmf_code_fn(void *user, enum link_command command);

struct dtmf;

/* The codes must outlive it. */
struct dtmf *dtmf_new(void *ctx, const struct link_code codes[LINK_COMMANDS], dtmf_code_fn *dialled,
		      void *user);
void dtmf_listen(struct dtmf *dtmf, const struct audio_frame *frame);
void dtmf_digits(struct dtmf *dtmf, const char *digits, size_t count);
