#include "iwf/config/problems.h"

#include <osmocom/core/utils.h>
#include <stdarg.h>
#include <stdio.h>
#include <talloc.h>

#include "iwf/text/utf8.h"

static char *add_line(void *ctx, char *text, const char *file, unsigned int line, const char *kind,
		      const char *what)
{
	char place[16] = "", *whole;

	if (line)
		snprintf(place, sizeof(place), ":%u", line);
	whole = talloc_asprintf(ctx, "%s%s: %s%s", file, place, kind, what);
	OSMO_ASSERT(whole);
	utf8_make_printable(whole);
	text = talloc_asprintf_append(text ? text : talloc_strdup(ctx, ""), "%s\n", whole);
	talloc_free(whole);
	return text;
}

void problems_add(struct problems *problems, const char *file, unsigned int line,
		  const char *format, ...)
{
	char what[512] = "there are more faults from here on, which are not shown";
	va_list arguments;

	if (++problems->count > PROBLEMS_MAX_SHOWN + 1)
		return;
	va_start(arguments, format);
	if (problems->count <= PROBLEMS_MAX_SHOWN)
		vsnprintf(what, sizeof(what), format, arguments);
	va_end(arguments);
	problems->text = add_line(problems->ctx, problems->text, file, line, "", what);
}

void problems_warn(struct problems *problems, const char *file, unsigned int line,
		   const char *format, ...)
{
	char what[512] = "there are more warnings from here on, which are not shown";
	va_list arguments;

	if (file != problems->warned_file)
		problems->file_warning_count = 0;
	problems->warned_file = file;
	problems->warning_count++;
	if (++problems->file_warning_count > PROBLEMS_MAX_SHOWN + 1)
		return;
	va_start(arguments, format);
	if (problems->file_warning_count <= PROBLEMS_MAX_SHOWN)
		vsnprintf(what, sizeof(what), format, arguments);
	va_end(arguments);
	problems->warnings =
		add_line(problems->ctx, problems->warnings, file, line, "warning: ", what);
}
