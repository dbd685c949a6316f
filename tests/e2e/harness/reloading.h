/* The steps that tests of a reload share. */
#pragma once

#include "tests/e2e/harness/site.h"

/* Runs `iwf reload`, which must succeed, and returns what it printed. */
const char *reloading_accepted(struct daemon *daemon);

/* Runs `iwf reload`, which must fail with this exit status, and returns its complaint. */
const char *reloading_refused(struct daemon *daemon, int status);

/* Takes a section, such as "link fire", out of iwf.conf. */
void reloading_remove_section(struct daemon *daemon, const char *section);
