/* What is wrong with the configuration, collected so that one run reports it all. */
#pragma once

#define PROBLEMS_MAX_SHOWN 100

/* Zero it and set ctx, which owns the text. */
struct problems {
	void *ctx;
	unsigned int count;
	char *text; /* "file:line: what is wrong", a line each */
};

/* Line 0 stands for the whole file. */
__attribute__((format(printf, 4, 5))) void problem(struct problems *problems, const char *file,
						   unsigned int line, const char *format, ...);

/* Of the words, the one that is a slip of the keyboard away from `word`, or NULL. */
const char *nearest_word(const char *word, const char *const *words, unsigned int count);
