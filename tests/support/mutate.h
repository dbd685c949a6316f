/* Makes damaged copies of valid input, to test parsers with. The damage follows the random seed. */
#pragma once

#include <stddef.h>

/*
 * Makes a damaged copy, and sets *length to its length. The caller frees it with free(). It has no
 * spare room, so that a sanitizer sees any read past its end.
 */
void *mutate(const void *valid, size_t *length);
