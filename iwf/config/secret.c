#include "iwf/config/secret.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/text_file.h"

/* Checks that the line is fit to be a secret. Returns 0, or -EINVAL with the fault in *why. */
static int check_line(const char *line, const char *rest, const char **why)
{
	const unsigned char *c = (const unsigned char *)line;

	while (*c >= ' ')
		c++;
	if (!*line)
		*why = "it is empty";
	else if (rest[strspn(rest, " \t\n")])
		*why = "it holds more than one line";
	else if (strlen(line) > SECRET_MAX_LENGTH)
		*why = "it is longer than " OSMO_STRINGIFY_VAL(SECRET_MAX_LENGTH) " characters";
	else if (*c)
		*why = "it holds a control character";
	else
		return 0;
	return -EINVAL;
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
	if (check_line(line, text + strlen(line), &fault)) {
		*why = talloc_asprintf(ctx, "%s: %s", path, fault);
		return NULL;
	}
	*why = NULL;
	return line;
}
