/*
 * Describes what differs between two configurations. Each function adds lines to the summary of a
 * change, which the operator sees after a reload.
 */
#pragma once

#include "iwf/config/change.h"

/* Counts one difference, and adds its line to the summary if there is room. */
__attribute__((format(printf, 2, 3))) void differences_note(struct config_change *change,
							    const char *format, ...);

/*
 * Notes each setting of one section whose text has changed. `name` is NULL for a section that has
 * none. Returns the strongest reload effect among those settings, and at least RELOAD_APPLIES.
 */
enum reload_effect differences_in_settings(struct config_change *change, enum section_kind kind,
					   const char *name, const char *const *old,
					   const char *const *new);

/* Notes a talkgroup row that has been changed, added (`old` is NULL) or removed (`new` is NULL). */
void differences_in_row(struct config_change *change, const struct talkgroup_config *old,
			const struct talkgroup_config *new);

/* Notes how many radios have been added, changed and removed, if any have. */
void differences_in_radios(struct config_change *change, const struct config *old,
			   const struct config *new);

/* Notes how many members of one hosted group have been added, changed and removed, if any have. */
void differences_in_members(struct config_change *change, const struct group_config *old,
			    const struct group_config *new);
