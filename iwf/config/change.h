/*
 * How a freshly loaded configuration differs from the running one, and its taking over. The running
 * `struct config`, and each section that is kept, stay at their addresses and get new contents.
 * Rows and strings move: whoever holds a row asks for its successor, and nobody holds a string.
 *
 * A part of the gateway lets go of what is not kept, then change_apply() is called, and then the
 * part follows. Free the change with talloc, on any thread; it then owns what was replaced.
 */
#pragma once

#include "iwf/config/config.h"
#include "iwf/config/settings.h"

#define CHANGE_MAX_LINES 100

struct config_change {
	struct config *fresh;
	struct config before;
	char *summary; /* a line for each difference; "" for none */
	unsigned int differences;

	/* The module's own. */
	const struct talkgroup_config **rows; /* by the old row's index */
	bool *rows_kept;
	struct named_section **sections[SECTION_KINDS]; /* by the old index; NULL if not kept */
};

/* It reads both and changes neither, so any thread may call it. */
struct config_change *change_new(void *ctx, const struct config *running, struct config *fresh);

/* Before change_apply(): a running section's new settings, or NULL if it is not kept. */
const void *change_section(const struct config_change *change, enum section_kind kind,
			   const struct named_section *running);
/* Before change_apply(): whether a section of `fresh` carries on a running one. */
bool change_carries_on(const struct config_change *change, enum section_kind kind,
		       const struct named_section *fresh);

/* The new row for the same MCPTT group as an old one, or NULL. */
const struct talkgroup_config *change_row(const struct config_change *change,
					  const struct talkgroup_config *old);
/* Whether there is one, and its group is still reached through the same system. */
bool change_keeps_row(const struct config_change *change, const struct talkgroup_config *old);

/*
 * `running` is a copy of a loaded configuration, which *storage owns. The fresh one takes the place
 * of both.
 */
void change_apply(struct config_change *change, struct config *running, struct config **storage);
