#include "iwf/config/secret.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/text_file.h"

/* Finds what makes the line unfit to be a secret. Returns that fault, or NULL if there is none. */
static const char *find_fault(const char *line, const char *rest)
{
	if (!*line)
		return "it is empty";
	if (rest[strspn(rest, " \t\n")])
		return "it holds more than one line";
	if (strlen(line) > SECRET_MAX_LENGTH)
		return "it is longer than " OSMO_STRINGIFY_VAL(SECRET_MAX_LENGTH) " characters";
	for (const unsigned char *c = (const unsigned char *)line; *c; c++) {
		if (*c < ' ')
			return "it holds a control character";
	}
	return NULL;
}

char *secret_read(void *ctx, const char *path, const char **why)
{
	struct problems problems = { .ctx = ctx };
	char *text = text_file_read(ctx, path, &problems), *line;
	const char *fault;

	if (!text) {
		*why = talloc_strndup(ctx, problems.text, strcspn(problems.text, "\n"));
		return NULL;
	}
	text += strspn(text, "\n");
	line = talloc_strndup(ctx, text, strcspn(text, "\n"));
	fault = find_fault(line, text + strlen(line));
	*why = fault ? talloc_asprintf(ctx, "%s: %s", path, fault) : NULL;
	return fault ? NULL : line;
}
