/* Puts into words, in a change's summary, what differs between two configurations. */
#pragma once

#include "iwf/config/change.h"

__attribute__((format(printf, 2, 3))) void differences_note(struct config_change *change,
							    const char *format, ...);

/* Returns the most that the settings which differ ask of a reload. `name` may be NULL. */
enum reload_effect differences_in_settings(struct config_change *change, enum section_kind kind,
					   const char *name, const char *const *old,
					   const char *const *new);

/* Either may be NULL. */
void differences_in_row(struct config_change *change, const struct talkgroup_config *old,
			const struct talkgroup_config *new);
void differences_in_radios(struct config_change *change, const struct config *old,
			   const struct config *new);
void differences_in_members(struct config_change *change, const struct group_config *old,
			    const struct group_config *new);
