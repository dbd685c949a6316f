/* The one place where a file that a person saved becomes text. */
#pragma once

#include "iwf/config/problems.h"

#define TEXT_FILE_MAX_MB 250

/*
 * Returns UTF-8 with "\n" line ends, allocated under ctx, from UTF-8, UTF-16 or Windows-1252 with
 * any line end. Returns NULL after reporting why not.
 */
char *text_file_read(void *ctx, const char *path, struct problems *problems);
