/* The talkgroups file, and finding a bridged talkgroup. */
#pragma once

#include "iwf/config/config.h"

#define TALKGROUP_HEADINGS "Talkgroup", "Decimal", "DEC", "TGID"

extern const char *const config_call_type_names[];

void talkgroups_read(struct config *config, struct problems *problems);

/* For talkgroups_read(): sorts the rows for the look-ups below, and reports those mapped twice. */
void talkgroups_build_indexes(struct config *config, struct problems *problems);

/* LINK_NO_TALKGROUP finds the link's talkgroup if it has only one. */
const struct talkgroup_config *talkgroups_find(const struct config *config,
					       const struct link_section *link, uint32_t number);
const struct talkgroup_config *talkgroups_find_group(const struct config *config, const char *uri);

/* A talkgroup whose system serves an MCPTT user: its `uri` or its group is in the user's domain. */
const struct talkgroup_config *talkgroups_find_route(const struct config *config, const char *user);

/* By a number, a name or link/number, as a person writes it. NULL comes with why. */
const struct talkgroup_config *talkgroups_find_named(const struct config *config, const char *text,
						     const char **why);

static inline unsigned int talkgroup_index(const struct config *config,
					   const struct talkgroup_config *talkgroup)
{
	return talkgroup - config->talkgroups;
}
