/* Words as people type them: which one was meant, and which were on offer. */
#pragma once

#include <stdbool.h>

/* Finds a word whatever its case, and whether its parts are joined by "-", "_", " " or nothing. */
int choice_index(const char *const *choices, const char *text);
bool same_word(const char *a, const char *b);

/* "a, b or c" */
const char *choices_text(void *ctx, const char *const *choices);

/* How many letters must be added, dropped or changed to make one word the other, in any case. */
unsigned int word_distance(const char *a, const char *b);

/* Of the words, the one that is a slip of the keyboard away from `word`, or NULL. */
const char *nearest_word(const char *word, const char *const *words, unsigned int count);
