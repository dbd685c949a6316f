/* The fixture of tests that load a configuration. A file that is given as NULL stays as it is. */
#pragma once

#include "tests/iwf/site.h"

#define WITH_RADIOS SITE_GATEWAY "radios = radios.csv\n" SITE_SYSTEM SITE_LINK

#define CASE(name) cmocka_unit_test_setup_teardown(name, loading_set_up, loading_tear_down)

extern struct site *site;

int loading_set_up(void **state);
int loading_tear_down(void **state);

/* The files must be accepted. */
const struct config *load(const char *settings, const char *talkgroups, const char *radios);
/* They must be refused. Returns why. */
const char *faults(const char *settings, const char *talkgroups, const char *radios);
