/*
 * Collects what is wrong with the configuration, so that one run can report it all. A fault keeps
 * the configuration from loading. A warning is about something that loads, but is unlikely to be
 * what was meant.
 */
#pragma once

#include <stdbool.h>

/* The most faults that are shown in all, and the most warnings for each file. */
#define PROBLEMS_MAX_SHOWN 100

/* The collection. Start with it zeroed, and with ctx set. */
struct problems {
	void *ctx;	    /* the talloc context that owns the texts */
	unsigned int count; /* how many faults there are, shown or not */
	char *text; /* a line for each, as "file:line: what is wrong"; NULL if there is none */

	/* The same for warnings, whose lines are "file:line: warning: what". */
	unsigned int warning_count;
	char *warnings;			 /* NULL if there is none */
	const char *warned_file;	 /* the file that the latest warning was about */
	unsigned int file_warning_count; /* how many warnings that file has had */
	bool ports_clash; /* whether a clash of ports is sure to keep the gateway from starting */
};

/* Adds a fault. Line 0 stands for the whole file. */
__attribute__((format(printf, 4, 5))) void problems_add(struct problems *problems, const char *file,
							unsigned int line, const char *format, ...);

/* Adds a warning. Line 0 stands for the whole file. */
__attribute__((format(printf, 4, 5))) void problems_warn(struct problems *problems,
							 const char *file, unsigned int line,
							 const char *format, ...);

/* Says whether so many faults have been found that no more would be shown, so reading may stop. */
static inline bool problems_are_full(const struct problems *problems)
{
	return problems->count > PROBLEMS_MAX_SHOWN;
}
