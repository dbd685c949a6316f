/*
 * Reads the talkgroups file, and finds bridged talkgroups. Each look-up returns a row of the
 * configuration, or NULL if there is none.
 */
#pragma once

#include "iwf/config/config.h"

/* The headings that the column of talkgroup numbers may have. */
#define TALKGROUP_HEADINGS "Talkgroup", "Decimal", "DEC", "TGID"

/* The words of the Call Type column, by enum call_type. It ends with NULL. */
extern const char *const config_call_type_names[];

/* Reads the talkgroups file into the configuration. Call it once iwf.conf has been read. */
void talkgroups_read(struct config *config, struct problems *problems);

/*
 * Builds the indexes for the look-ups below, and reports a talkgroup or a group that has two rows.
 * Only talkgroups_read() calls it.
 */
void talkgroups_build_indexes(struct config *config, struct problems *problems);

/*
 * Finds a talkgroup by its link and number. With LINK_NO_TALKGROUP, finds the link's talkgroup if
 * it has only one.
 */
const struct talkgroup_config *talkgroups_find(const struct config *config,
					       const struct link_section *link, uint32_t number);

/* Finds the talkgroup that is bridged to an MCPTT group. */
const struct talkgroup_config *talkgroups_find_group(const struct config *config, const char *uri);

/*
 * Finds a talkgroup through whose system an MCPTT user can be reached: the first whose system or
 * group is in the user's domain. Hosted talkgroups are passed over.
 */
const struct talkgroup_config *talkgroups_find_route(const struct config *config, const char *user);

/*
 * Finds a talkgroup as a person names it: by its number, its name, or link/number. If none matches,
 * or several do, it returns NULL with the cause in *why.
 */
const struct talkgroup_config *talkgroups_find_named(const struct config *config, const char *text,
						     const char **why);

/* Finds each link's `alarm-talkgroup`. One that is not bridged is a fault in `path`. */
void talkgroups_find_for_alarms(struct config *config, const char *path, struct problems *problems);

/* Gives a row's place in config->talkgroups. */
static inline unsigned int talkgroup_index(const struct config *config,
					   const struct talkgroup_config *talkgroup)
{
	return talkgroup - config->talkgroups;
}
