/* Writes metrics in Prometheus's text format, version 0.0.4. */
#pragma once

#include <stdio.h>

/* Writes the help and type of a metric. Its samples must follow before those of the next. */
void status_metric_family(FILE *out, const char *name, const char *type, const char *help);

/* Writes one sample. `label` may be NULL; otherwise `text` is its value, and may be any text. */
void status_metric_sample(FILE *out, const char *name, const char *label, const char *text,
			  double value);

/* Writes a metric with one sample. It is a counter if its name ends in _total, or else a gauge. */
void status_metric_single(FILE *out, const char *name, const char *help, double value);
