/* Reads a text file in whichever encoding a person's editor or spreadsheet has saved it. */
#pragma once

#include "iwf/config/problems.h"

#define TEXT_FILE_MAX_MB 250

/*
 * Reads a whole file that is in UTF-8, UTF-16 or Windows-1252, with any kind of line end. Returns
 * it as UTF-8 with "\n" line ends, allocated under ctx, or NULL after adding a fault to `problems`.
 * Unseen characters, such as a no-break space, are made plain.
 */
char *text_file_read(void *ctx, const char *path, struct problems *problems);
