/*
 * Reads iwf.conf into a configuration. settings_file.c reads each setting, and then calls
 * settings_check.c, which compares the settings with one another.
 */
#pragma once

#include "iwf/config/config.h"
#include "iwf/config/settings.h"

/* One section of the file, while the file is being read. */
struct section {
	const char *path; /* of the file */
	struct problems *problems;
	enum section_kind kind;
	unsigned int line;			  /* of its heading, or 0 if the file lacks it */
	void *target;				  /* the struct that its settings are stored in */
	unsigned int lines[SECTION_MAX_SETTINGS]; /* where each setting was given, or 0 */
	const char **texts; /* each setting as written; the configuration owns them */
	bool faulty;	    /* whether a setting is bad or missing, so that no checks are run */
};

/*
 * Reads the file at `path` into a zeroed configuration, and adds its faults to `problems`. For a
 * reload, `running` gives the values of the settings that need a restart. Otherwise it is NULL.
 */
void settings_file_read(struct config *config, const char *path, const struct config *running,
			struct problems *problems);

/*
 * Checks that a section's settings fit together, and fills in the defaults that follow from other
 * settings.
 */
void settings_check_section(struct config *config, const struct section *section);

/* Checks what concerns the whole file: the TLS files, and that the needed sections are there. */
void settings_check_whole(const struct config *config, const struct section *gateway);
