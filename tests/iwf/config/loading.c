#include "tests/iwf/config/loading.h"

struct site *site;

int loading_set_up(void **state)
{
	*state = site = site_new(NULL);
	return 0;
}

int loading_tear_down(void **state)
{
	return talloc_free(*state);
}

const struct config *load(const char *settings, const char *talkgroups, const char *radios)
{
	if (!site_load(site, settings, talkgroups, radios))
		fail_msg("%s", site->problems);
	OSMO_ASSERT(site->config);
	return site->config;
}

const char *faults(const char *settings, const char *talkgroups, const char *radios)
{
	assert_null(site_load(site, settings, talkgroups, radios));
	return site->problems;
}
