/*
 * Compares a freshly loaded configuration with the running one, and then puts it in its place.
 *
 * A section is "kept" if the fresh configuration has one of the same name, and no setting of it has
 * changed that needs it closed and opened again. The running `struct config` and the kept sections
 * stay at their addresses, and get new contents. Talkgroup rows and strings move. So code that
 * holds a row must ask for its successor, and no code may hold a string across a reload.
 *
 * A reload has three steps: each part of the gateway lets go of what is not kept, change_apply() is
 * called, and each part follows the new configuration. Free the change with talloc, on any thread.
 * That also frees the configuration that was replaced.
 */
#pragma once

#include "iwf/config/config.h"
#include "iwf/config/settings.h"

/* The most differences that a summary lists. */
#define CHANGE_MAX_LINES 100

struct config_change {
	struct config *fresh;	  /* the configuration that has just been loaded */
	struct config before;	  /* a copy of the running one, as it was before the reload */
	char *summary;		  /* a line for each difference, or "" if there is none */
	unsigned int differences; /* how many there are, listed or not */

	/* The rest is private to change.c. Each array follows the old configuration's order. */
	const struct talkgroup_config **rows;		/* each row's successor, or NULL */
	bool *rows_kept;				/* what change_keeps_row() answers */
	struct named_section **sections[SECTION_KINDS]; /* each successor; NULL if not kept */
};

/*
 * Works out how `fresh` differs from `running`. The change takes over `fresh`, and is allocated
 * under ctx. Neither configuration is altered, so any thread may call this.
 */
struct config_change *change_new(void *ctx, const struct config *running, struct config *fresh);

/*
 * Finds the fresh settings of a running section, such as a `struct link_section`. Returns NULL if
 * the section is not kept. Call it only before change_apply().
 */
const void *change_section(const struct config_change *change, enum section_kind kind,
			   const struct named_section *running);

/*
 * Says whether a section of the fresh configuration continues a running one, and so need not be
 * opened. Call it only before change_apply().
 */
bool change_carries_on(const struct config_change *change, enum section_kind kind,
		       const struct named_section *fresh);

/* Finds an old row's successor: the fresh row with the same MCPTT group. NULL if there is none. */
const struct talkgroup_config *change_row(const struct config_change *change,
					  const struct talkgroup_config *old);

/* Says whether an old row has a successor whose group is reached through the same, kept system. */
bool change_keeps_row(const struct config_change *change, const struct talkgroup_config *old);

/*
 * Puts the fresh configuration in place. `running` is the copy that the gateway's parts point at,
 * and is overwritten. *storage owns what that copy points to: the old storage passes to the change,
 * and the fresh configuration, with no talloc parent, becomes the new one.
 */
void change_apply(struct config_change *change, struct config *running, struct config **storage);
