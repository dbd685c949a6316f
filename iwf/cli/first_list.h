/* Turns a list of talkgroups from elsewhere into a talkgroups file, for `iwf init --from`. */
#pragma once

#include "iwf/config/problems.h"

#define FIRST_LIST_MAX_NAMES 100

/* The distinct names that the list's bridged rows have in one column. */
struct section_names {
	const char *names[FIRST_LIST_MAX_NAMES];
	unsigned int count;
};

/* The result. */
struct first_list {
	const char *text; /* the whole talkgroups file */
	/*
	 * The list already had an MCPTT Group column, so the text is a copy with the same line
	 * numbers.
	 */
	bool is_copy;
	struct section_names links;   /* the [link] sections that iwf.conf will need */
	struct section_names systems; /* and the [mcptt] sections */
};

/*
 * Reads the list at `path`, and adds an empty MCPTT Group column if it has none. Returns 0, or
 * -EINVAL after adding a fault to `problems`. Everything is allocated under problems->ctx.
 */
int first_list_read(struct first_list *list, const char *path, struct problems *problems);
