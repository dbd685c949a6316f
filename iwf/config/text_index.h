/* A hash table that finds the row which has a text. It is filled once, and then only read. */
#pragma once

#include <stdbool.h>

struct text_index;

/* Makes an empty index with room for `count` texts. Free it with talloc. */
struct text_index *text_index_new(void *ctx, unsigned int count, bool ignores_case);

/*
 * Adds a text and its row. Neither is copied, so both must outlive the index. Returns NULL if the
 * text is new, or else the row that was first added with it.
 */
const void *text_index_add(struct text_index *index, const char *text, const void *row);

/*
 * Finds the first row that was added with the text, or returns NULL. *several, unless that is NULL,
 * is set to whether other rows have the text too.
 */
const void *text_index_find(const struct text_index *index, const char *text, bool *several);
