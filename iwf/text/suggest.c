#include "iwf/text/suggest.h"

#include <ctype.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#define MAX_WORD 40

static const char *past_joiners(const char *text)
{
	while (*text == '-' || *text == '_' || *text == ' ')
		text++;
	return text;
}

bool same_word(const char *a, const char *b)
{
	for (;; a++, b++) {
		a = past_joiners(a);
		b = past_joiners(b);
		if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
			return !*a && !*b;
	}
}

int choice_index(const char *const *choices, const char *text)
{
	for (int i = 0; choices[i]; i++) {
		if (*choices[i] && same_word(choices[i], text))
			return i;
	}
	return -1;
}

const char *choices_text(void *ctx, const char *const *choices)
{
	char *text = talloc_strdup(ctx, "");

	for (; *choices; choices++) {
		if (**choices)
			text = talloc_asprintf_append(text, "%s%s",
						      !*text	   ? ""
						      : choices[1] ? ", "
								   : " or ",
						      *choices);
	}
	return text;
}

/* Levenshtein's. */
unsigned int word_distance(const char *a, const char *b)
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

const char *nearest_word(const char *word, const char *const *words, unsigned int count)
{
	size_t least = strlen(word) / 2 + 2;
	const char *nearest = NULL;

	for (unsigned int i = 0; i < count; i++) {
		size_t apart = word_distance(word, words[i]);

		if (apart < least) {
			least = apart;
			nearest = words[i];
		}
	}
	return nearest;
}
