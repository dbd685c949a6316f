/* Prometheus's text format, version 0.0.4. */
#pragma once

#include <stdio.h>

/* Opens a family. Its samples must follow before the next is opened. */
void status_metric_family(FILE *out, const char *name, const char *type, const char *help);

/* One sample, with one label or for NULL none. The label's value may be any text. */
void status_metric_sample(FILE *out, const char *name, const char *label, const char *text,
			  double value);

/* A family of one sample. It is a counter if its name ends in _total, and else a gauge. */
void status_metric_single(FILE *out, const char *name, const char *help, double value);
