/* The steps that tests of a reload share. */
#pragma once

#include "tests/e2e/harness/site.h"

/* Runs `iwf reload`, which must succeed, and returns what it printed. */
const char *reload_accepted(struct daemon *daemon);
/* The same for one that must be refused with this exit status. */
const char *reload_refused(struct daemon *daemon, int status);
/* Takes a section, such as "link fire", out of the file. */
void reload_remove_section(struct daemon *daemon, const char *section);
