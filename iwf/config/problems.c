#include "iwf/config/problems.h"

#include <ctype.h>
#include <osmocom/core/utils.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#define MAX_WORD 40

void problem(struct problems *problems, const char *file, unsigned int line, const char *format,
	     ...)
{
	char what[512], place[16] = "";
	va_list arguments;

	if (++problems->count > PROBLEMS_MAX_SHOWN + 1)
		return;
	va_start(arguments, format);
	vsnprintf(what, sizeof(what), format, arguments);
	va_end(arguments);
	if (problems->count > PROBLEMS_MAX_SHOWN)
		OSMO_STRLCPY_ARRAY(what, "there are more faults from here on, which are not shown");
	for (char *c = what; *c; c++) {
		if (iscntrl((unsigned char)*c))
			*c = '?';
	}
	if (line)
		snprintf(place, sizeof(place), ":%u", line);
	if (!problems->text)
		problems->text = talloc_strdup(problems->ctx, "");
	problems->text = talloc_asprintf_append(problems->text, "%s%s: %s\n", file, place, what);
}

/* Levenshtein's, ignoring case. */
static size_t distance(const char *a, const char *b)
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
		size_t apart = distance(word, words[i]);

		if (apart < least) {
			least = apart;
			nearest = words[i];
		}
	}
	return nearest;
}
