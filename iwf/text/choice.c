#include "iwf/text/choice.h"

#include <ctype.h>
#include <talloc.h>

static const char *past_joiners(const char *text)
{
	while (*text == '-' || *text == '_' || *text == ' ')
		text++;
	return text;
}

bool choice_matches(const char *a, const char *b)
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
		if (*choices[i] && choice_matches(choices[i], text))
			return i;
	}
	return -1;
}

const char *choice_list_text(void *ctx, const char *const *choices)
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
