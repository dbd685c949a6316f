/* Reads iwf.conf into a configuration. */
#pragma once

#include "iwf/config/config.h"
#include "iwf/config/settings.h"

/* One section as it stands in the file. */
struct section {
	const char *path;
	struct problems *problems;
	enum section_kind kind;
	unsigned int line; /* 0 if the file lacks it */
	void *target;
	unsigned int lines[SECTION_MAX_SETTINGS]; /* where each setting was given, or 0 */
	const char **texts;			  /* the configuration's own */
	bool faulty;
};

/* `running` is as for config_load_over(), or NULL. */
void settings_file_read(struct config *config, const char *path, const struct config *running,
			struct problems *problems);

/* settings_check.c: what no single setting can show, and the defaults that follow from others. */
void settings_check_section(struct config *config, const struct section *section);
void settings_check_whole(const struct config *config, const struct section *gateway);
