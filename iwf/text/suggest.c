#include "iwf/text/suggest.h"

#include <ctype.h>
#include <osmocom/core/utils.h>
#include <string.h>

#define MAX_WORD 40

/* This is the Levenshtein distance, worked out one row of its matrix at a time. */
unsigned int suggest_distance(const char *a, const char *b)
{
	size_t row[MAX_WORD + 1], length = strnlen(b, MAX_WORD);

	for (size_t j = 0; j <= length; j++)
		row[j] = j;
	for (; *a; a++) {
		size_t diagonal = row[0]++;

		for (size_t j = 1; j <= length; j++) {
			bool differ =
				tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]);
			size_t best = OSMO_MIN(diagonal + differ, OSMO_MIN(row[j], row[j - 1]) + 1);

			diagonal = row[j];
			row[j] = best;
		}
	}
	return row[length];
}

const char *suggest_nearest(const char *word, const char *const *words, unsigned int count)
{
	size_t least = strlen(word) / 2 + 2;
	const char *nearest = NULL;

	for (unsigned int i = 0; i < count; i++) {
		size_t apart = suggest_distance(word, words[i]);

		if (apart < least) {
			least = apart;
			nearest = words[i];
		}
	}
	return nearest;
}
