/* Every section and setting of iwf.conf, each declared once. */
#pragma once

#include "iwf/config/values.h"

#define SECTION_MAX_SETTINGS 64

enum section_kind {
	SECTION_GATEWAY,
	SECTION_LOG,
	SECTION_HTTP,
	SECTION_SIP,
	SECTION_TLS,
	SECTION_MEDIA,
	SECTION_PRIORITY,
	SECTION_FLOOR,
	/* These have names, and settings in a struct of their own. */
	SECTION_MCPTT,
	SECTION_LINK,
	SECTION_GROUP,
	SECTION_STATE_PEER,
	SECTION_KINDS,
};

#define SECTION_FIRST_NAMED SECTION_MCPTT

struct section_type {
	const char *name;
	const struct setting *settings;
	unsigned int count;
	enum reload_effect reload;
};

extern const struct section_type section_types[SECTION_KINDS];
extern const char *const config_attachment_names[];

enum reload_effect setting_reload_effect(enum section_kind kind, unsigned int index);
