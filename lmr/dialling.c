#include "lmr/dialling.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

/* Room for a code, and for far more digits than a radio can dial while that code waits. */
#define MAX_DIGITS 64

struct dialling {
	const struct link_code *codes;
	dialling_code_fn *dialled;
	void *user;

	char digits[MAX_DIGITS];
	size_t count;
	int64_t last_digit_ms;
	/* The first `credited` digits came from this talker on this source. */
	size_t credited;
	struct link_talker talker;
	unsigned int source;
};

static void drop_oldest(struct dialling *dialling, size_t count)
{
	dialling->count -= count;
	dialling->credited -= OSMO_MIN(dialling->credited, count);
	memmove(dialling->digits, dialling->digits + count, dialling->count);
}

/* The command whose code the first `end` digits end with, or else LINK_COMMANDS. */
static enum link_command code_ending_at(const struct dialling *dialling, size_t end)
{
	enum link_command command = 0;

	for (; command < LINK_COMMANDS; command++) {
		const char *code = dialling->codes[command].dtmf;
		size_t length = strlen(code);

		if (length && length <= end &&
		    !memcmp(dialling->digits + end - length, code, length))
			break;
	}
	return command;
}

enum link_command dialling_add(struct dialling *dialling, char digit)
{
	if (clock_now_ms() - dialling->last_digit_ms > DIALLING_DIGIT_GAP_MS)
		drop_oldest(dialling, dialling->count);
	else if (dialling->count == MAX_DIGITS)
		drop_oldest(dialling, 1);
	dialling->digits[dialling->count++] = digit;
	dialling->last_digit_ms = clock_now_ms();
	return code_ending_at(dialling, dialling->count);
}

void dialling_credit(struct dialling *dialling, unsigned int source,
		     const struct link_talker *talker)
{
	if (dialling->credited == dialling->count)
		return;
	/* A radio that is named is the same radio through any source. */
	if (strcmp(talker->radio, dialling->talker.radio) != 0 ||
	    talker->talkgroup != dialling->talker.talkgroup ||
	    (!*talker->radio && source != dialling->source))
		drop_oldest(dialling, dialling->credited);
	dialling->talker = *talker;
	dialling->source = source;
	while (dialling->credited < dialling->count) {
		enum link_command command = code_ending_at(dialling, ++dialling->credited);

		if (command == LINK_COMMANDS)
			continue;
		drop_oldest(dialling, dialling->credited);
		dialling->dialled(dialling->user, command, talker);
	}
}

void dialling_forget_unnamed(struct dialling *dialling)
{
	if (!*dialling->talker.radio)
		drop_oldest(dialling, dialling->credited);
}

struct dialling *dialling_new(void *ctx, const struct link_code codes[LINK_COMMANDS],
			      dialling_code_fn *dialled, void *user)
{
	struct dialling *dialling = talloc(ctx, struct dialling);

	OSMO_ASSERT(dialling);
	*dialling = (struct dialling){ .codes = codes, .dialled = dialled, .user = user };
	return dialling;
}
