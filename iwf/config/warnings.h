/*
 * Warns about settings that are each valid, but together are unlikely to be what was meant. `path`
 * is that of iwf.conf, for the messages.
 */
#pragma once

#include "iwf/config/config.h"

/* Warns of sockets that would use the same port. It needs only iwf.conf to have been read. */
void warnings_check_ports(const struct config *config, const char *path, struct problems *problems);

/* Warns of each link on which no talkgroup is bridged. */
void warnings_check_links(const struct config *config, const char *path, struct problems *problems);
