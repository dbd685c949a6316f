#include "iwf/status/exposition.h"

#include <string.h>

void status_metric_family(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP %s %s.\n# TYPE %s %s\n", name, help, name, type);
}

void status_metric_sample(FILE *out, const char *name, const char *label, const char *text,
			  double value)
{
	fputs(name, out);
	if (label) {
		fprintf(out, "{%s=\"", label);
		for (; *text; text++) {
			if (strchr("\\\"\n", *text))
				fputc('\\', out);
			fputc(*text == '\n' ? 'n' : *text, out);
		}
		fputs("\"}", out);
	}
	fprintf(out, " %.15g\n", value);
}

void status_metric_single(FILE *out, const char *name, const char *help, double value)
{
	status_metric_family(out, name, strcmp(strrchr(name, '_'), "_total") ? "gauge" : "counter",
			     help);
	status_metric_sample(out, name, NULL, NULL, value);
}
