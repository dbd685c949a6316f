/*
 * Gathers DTMF digits into the link's codes, and lets only one radio's digits make a code.
 *
 * A radio may name itself only after it has dialled, with a trailing PTT ID. So a digit is first
 * added with no sender, and is later credited to one. A code is reported when its last digit is
 * credited. Free the object with talloc.
 */
#pragma once

#include "lmr/link.h"

/* A longer pause starts the code again. It may span key-ups, as some radios key for each digit. */
#define DIALLING_DIGIT_GAP_MS 3000

/* Receives a complete code, and the talker who dialled all of it. */
typedef void dialling_code_fn(void *user, enum link_command command,
			      const struct link_talker *talker);

struct dialling;

/* Makes the object, owned by `ctx`. The codes must outlive it. */
struct dialling *dialling_new(void *ctx, const struct link_code codes[LINK_COMMANDS],
			      dialling_code_fn *dialled, void *user);

/* Adds a digit. Returns the command whose code it may complete, or else LINK_COMMANDS. */
enum link_command dialling_add(struct dialling *dialling, char digit);

/*
 * Credits the digits added since the last call to this talker on this source (see driver.h), and
 * reports the codes that they complete. Earlier digits from anyone else are forgotten.
 */
void dialling_credit(struct dialling *dialling, unsigned int source,
		     const struct link_talker *talker);

/* Forgets the credited digits if their radio is unknown: another radio has used the channel. */
void dialling_forget_unnamed(struct dialling *dialling);
