/* Warnings about settings that are each valid. `path` is that of iwf.conf. */
#pragma once

#include "iwf/config/config.h"

/* Ports that clash. It needs only iwf.conf to have been read. */
void warnings_check_ports(const struct config *config, const char *path, struct problems *problems);

/* Links that no talkgroup is on. */
void warnings_check_links(const struct config *config, const char *path, struct problems *problems);
