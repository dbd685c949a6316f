/* A hash table from texts to the rows that have them, made once and then only read. */
#pragma once

#include <stdbool.h>

struct text_index;

/* Has room for `count` texts. Free it with talloc. */
struct text_index *text_index_new(void *ctx, unsigned int count, bool ignores_case);

/* Keeps both pointers. If the text is there already, returns the row that had it first. */
const void *text_index_add(struct text_index *index, const char *text, const void *row);

/* The first row that has the text, or NULL. `several`, unless NULL, says whether more do. */
const void *text_index_find(const struct text_index *index, const char *text, bool *several);
