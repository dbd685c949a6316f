/* Reads the members files of the groups that the gateway hosts, and finds groups and members. */
#pragma once

#include "iwf/config/config.h"

/* The words of the Required and Participant Type columns, by their enums. Each ends with NULL. */
extern const char *const config_member_required_names[];
extern const char *const config_member_type_names[];

/* Reads the members file of every [group] section into the configuration. */
void groups_read(struct config *config, struct problems *problems);

/*
 * Reports each group that requires the radios to acknowledge, but has no talkgroup row. Call it
 * once the talkgroups have been read. `path` is that of iwf.conf.
 */
void groups_check_radios(const struct config *config, const char *path, struct problems *problems);

/* Finds the hosted group that has this MCPTT ID. Returns NULL if the gateway hosts none such. */
struct group_config *groups_find(const struct config *config, const char *uri);

/*
 * Finds the row that makes a user a member of the group: the user's own, or else that of a gateway
 * in the user's domain. Returns NULL if there is neither.
 */
const struct member_config *groups_find_member(const struct group_config *group, const char *user);

/* Says whether a position lies within the area. It does not if either is unknown. */
bool groups_area_has(const struct area *area, const struct location *location);
