/* Finds the word that a person probably meant, for a message that asks "did you mean ...?". */
#pragma once

/*
 * Counts the letters that must be added, dropped or changed to turn `a` into `b`, ignoring case.
 * Only the first 40 letters of `b` are compared.
 */
unsigned int suggest_distance(const char *a, const char *b);

/* Picks the one of `words` that is most like `word`. Returns NULL if none is close to it. */
const char *suggest_nearest(const char *word, const char *const *words, unsigned int count);
