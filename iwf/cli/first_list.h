/* A list of talkgroups from elsewhere, made into a talkgroups file for `iwf init`. */
#pragma once

#include "iwf/config/problems.h"

#define FIRST_LIST_MAX_NAMES 100

/* The sections that its bridged rows name. */
struct section_names {
	const char *names[FIRST_LIST_MAX_NAMES];
	unsigned int count;
};

struct first_list {
	const char *text;
	bool is_copy; /* it has its groups already, so every line keeps its number */
	struct section_names links;
	struct section_names systems;
};

/* Everything is allocated under problems->ctx. Returns false after reporting why not. */
int first_list_read(struct first_list *list, const char *path, struct problems *problems);
