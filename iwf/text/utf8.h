/* UTF-8 that came from a file or a peer, and so may be broken or hostile. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The length of the character at `text`, which ends with a NUL; 0 if it is not well formed. */
size_t utf8_decode(uint32_t *character, const char *text);

/* C0 and C1, the line and paragraph separators, and what turns the rest of a line round. */
bool utf8_is_control(uint32_t c);

/* Puts "?" for each broken byte, and for whatever a terminal would obey, line ends included. */
void utf8_make_printable(char *text);
