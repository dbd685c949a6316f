/* Decodes and cleans UTF-8 that came from a file or a peer, and so may be broken or hostile. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * Decodes the first character of a text that ends with a NUL. Returns its length in bytes, or 0 if
 * it is not well formed.
 */
size_t utf8_decode(uint32_t *character, const char *text);

/*
 * Says whether a character could disturb a display: the C0 and C1 controls, the line and paragraph
 * separators, and those that change the direction of writing.
 */
bool utf8_is_control(uint32_t c);

/* Replaces each broken byte and each such control, line ends included, with "?", in place. */
void utf8_make_printable(char *text);
