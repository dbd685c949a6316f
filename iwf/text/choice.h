/*
 * Matches what a person typed against a list of choices, such as the values of a setting. A list
 * ends with NULL. An empty string in it only holds a place, and is never matched or shown.
 */
#pragma once

#include <stdbool.h>

/* Says whether two words are the same, ignoring case and every "-", "_" and space. */
bool choice_matches(const char *a, const char *b);

/* Finds the choice that the text matches. Returns its index, or -1 if there is none. */
int choice_index(const char *const *choices, const char *text);

/* Lists the choices for a message, as "a, b or c". The text is allocated under ctx. */
const char *choice_list_text(void *ctx, const char *const *choices);
