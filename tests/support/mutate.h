/* Damaged copies of valid input, for parsers. The damage follows seed_random(). */
#pragma once

#include <stddef.h>

/* Changes *length. The copy is from malloc and has no slack, so a sanitizer sees an overrun. */
void *mutate(const void *valid, size_t *length);
