/* Loads the site of site.h with one of its files replaced. */
#pragma once

#include "tests/fuzz/rig/site.h"

void files_load_with(void *ctx, const char *name, struct bytes content);
