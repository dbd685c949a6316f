/* The groups that the gateway hosts, and their members files. */
#pragma once

#include "iwf/config/config.h"

extern const char *const config_member_required_names[];
extern const char *const config_member_type_names[];

void groups_read(struct config *config, struct problems *problems);
/* After the talkgroups have been read. `path` is that of the settings file. */
void groups_check_radios(const struct config *config, const char *path, struct problems *problems);

/* NULL unless the group is hosted here. */
struct group_config *groups_find(const struct config *config, const char *uri);

/* The user's own row, or else that of a gateway in the user's domain, or NULL. */
const struct member_config *groups_find_member(const struct group_config *group, const char *user);

bool groups_area_has(const struct area *area, const struct location *location);
