/* What is wrong with the configuration, collected so that one run reports it all. */
#pragma once

#include <stdbool.h>

#define PROBLEMS_MAX_SHOWN 100

/* Zero it and set ctx, which owns the text. */
struct problems {
	void *ctx;
	unsigned int count;
	char *text; /* "file:line: what is wrong", a line each */

	/* What loads, but is unlikely to be what was meant. */
	unsigned int warning_count;
	char *warnings; /* "file:line: warning: what", a line each; NULL if there are none */
	const char *warned_file; /* each file has its own share of those that are shown */
	unsigned int file_warning_count;
	bool ports_clash; /* one of them is sure to keep the gateway from starting */
};

/* Line 0 stands for the whole file. */
__attribute__((format(printf, 4, 5))) void problems_add(struct problems *problems, const char *file,
							unsigned int line, const char *format, ...);

__attribute__((format(printf, 4, 5))) void problems_warn(struct problems *problems,
							 const char *file, unsigned int line,
							 const char *format, ...);

/* No further fault would be shown, so reading may stop. */
static inline bool problems_are_full(const struct problems *problems)
{
	return problems->count > PROBLEMS_MAX_SHOWN;
}
