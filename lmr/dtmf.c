#include "lmr/dtmf.h"

#include <osmocom/core/utils.h>
#include <spandsp.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

/* Pre-emphasis and de-emphasis tilt a radio's two tones further than a telephone's. */
#define TWIST_DB 10

struct dtmf {
	const struct link_code *codes;
	dtmf_code_fn *dialled;
	void *user;
	dtmf_rx_state_t *detector;
	char digits[LINK_CODE_SIZE];
	int64_t digit_ms;
};

static void take_digit(struct dtmf *dtmf, char digit)
{
	size_t length =
		clock_now_ms() - dtmf->digit_ms > DTMF_DIGIT_GAP_MS ? 0 : strlen(dtmf->digits);

	if (length == sizeof(dtmf->digits) - 1)
		memmove(dtmf->digits, dtmf->digits + 1, length--);
	dtmf->digits[length++] = digit;
	dtmf->digits[length] = '\0';
	dtmf->digit_ms = clock_now_ms();

	for (enum link_command command = 0; command < LINK_COMMANDS; command++) {
		const char *code = dtmf->codes[command].dtmf;

		if (*code && strlen(code) <= length &&
		    !strcmp(dtmf->digits + length - strlen(code), code)) {
			*dtmf->digits = '\0';
			dtmf->dialled(dtmf->user, command);
			return;
		}
	}
}

void dtmf_digits(struct dtmf *dtmf, const char *digits, size_t count)
{
	for (size_t i = 0; i < count && digits[i]; i++)
		take_digit(dtmf, digits[i]);
}

void dtmf_listen(struct dtmf *dtmf, const struct audio_frame *frame)
{
	char digits[8];

	dtmf_rx(dtmf->detector, frame->samples, AUDIO_FRAME_SAMPLES);
	dtmf_digits(dtmf, digits, dtmf_rx_get(dtmf->detector, digits, sizeof(digits) - 1));
}

static int dtmf_destroy(struct dtmf *dtmf)
{
	dtmf_rx_free(dtmf->detector);
	return 0;
}

struct dtmf *dtmf_new(void *ctx, const struct link_code codes[LINK_COMMANDS], dtmf_code_fn *dialled,
		      void *user)
{
	struct dtmf *dtmf = talloc(ctx, struct dtmf);

	OSMO_ASSERT(dtmf);
	*dtmf = (struct dtmf){ codes, dialled, user, .detector = dtmf_rx_init(NULL, NULL, NULL) };
	OSMO_ASSERT(dtmf->detector);
	dtmf_rx_parms(dtmf->detector, -1, TWIST_DB, TWIST_DB, -99);
	talloc_set_destructor(dtmf, dtmf_destroy);
	return dtmf;
}
