/* Warnings about a configuration that has loaded: ports that clash, and links that are unused. */
#pragma once

#include "iwf/config/config.h"

/* `path` is that of iwf.conf. */
void config_review(const struct config *config, const char *path, struct problems *problems);
