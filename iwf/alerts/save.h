/*
 * Writes an alert's row in the store: its CSC-14 document, and how far each delivery has come.
 * restore.c reads it, and does without the fields that release 0.1.0 did not write.
 */
#pragma once

#include "iwf/alerts/internal.h"

/* The store's names for enum alert_source. The list ends with NULL. */
extern const char *const alerts_source_names[];

/* Hands the alert's row to the store, which writes it soon. */
void alerts_save(const struct alert *alert);
