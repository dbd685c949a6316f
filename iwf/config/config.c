#include "iwf/config/config.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/config/groups.h"
#include "iwf/config/radios.h"
#include "iwf/config/settings_file.h"
#include "iwf/config/talkgroups.h"
#include "iwf/config/warnings.h"

struct config *config_load(void *ctx, const char *path, struct problems *problems)
{
	return config_load_over(ctx, path, NULL, problems);
}

struct config *config_load_over(void *ctx, const char *path, const struct config *running,
				struct problems *problems)
{
	struct config *config = talloc_zero(ctx, struct config);

	OSMO_ASSERT(config);
	settings_file_read(config, path, running, problems);
	if (!problems->count)
		warnings_check_ports(config, path, problems);
	groups_read(config, problems);
	if (config->talkgroups_path)
		talkgroups_read(config, problems);
	if (config->radios_path)
		radios_read(config, problems);
	if (!problems->count) {
		groups_check_radios(config, path, problems);
		talkgroups_find_for_alarms(config, path, problems);
	}
	if (problems->count) {
		talloc_free(config);
		return NULL;
	}
	warnings_check_links(config, path, problems);
	config->warnings = talloc_strdup(config, problems->warnings);
	return config;
}

const char *config_load_state_dir(void *ctx, const char *path, struct problems *problems)
{
	struct config *config = talloc_zero(ctx, struct config);

	OSMO_ASSERT(config);
	settings_file_read(config, path, NULL, problems);
	return config->state_dir;
}
