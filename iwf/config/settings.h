/*
 * The tables that declare every section and setting of iwf.conf. Reading, checking and reloading
 * all follow them, so a new setting needs only its row in settings.c and its field in config.h.
 */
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
	/*
	 * The kinds above occur once, and their settings are fields of struct config. Those from
	 * here on have names, as in [link fire], and each section has a struct of its own.
	 */
	SECTION_MCPTT,
	SECTION_LINK,
	SECTION_GROUP,
	SECTION_STATE_PEER,
	SECTION_KINDS,
};

/* The kinds from this one on have names. It is also the number of those that do not. */
#define SECTION_FIRST_NAMED SECTION_MCPTT

/* One kind of section. */
struct section_type {
	const char *name; /* as it is written in a heading */
	const struct setting *settings;
	unsigned int count;	   /* how many settings it has */
	enum reload_effect reload; /* for the settings whose rows do not say */
};

/* Every kind of section, by its enum section_kind. */
extern const struct section_type settings_sections[SECTION_KINDS];

/* The words for a system's `attach`, by enum attachment. The list ends with NULL. */
extern const char *const config_attachment_names[];

/* Says what a reload does when one setting has changed. It is never RELOAD_AS_SECTION. */
enum reload_effect settings_reload_effect(enum section_kind kind, unsigned int index);
