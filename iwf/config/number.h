/* Reads whole numbers in the forms in which spreadsheets save them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/*
 * Reads a whole number, which may be written as "1,001", "101.00" or "2.01E+02". Returns 0, or
 * -EINVAL if the text is not one, may have been rounded, or could mean two different numbers.
 */
int number_parse(uint64_t *number, const char *text);

/*
 * Looks for a number such as "1.000", which is one in some countries and a thousand in others.
 * Returns the point or comma that makes it ambiguous, or 0 if the text is not of that form.
 */
char number_ambiguous_mark(const char *text);

/* Looks for a mark that can only be separating thousands, as in "1,102". Returns it, or 0. */
char number_thousands_mark(const char *text);

/*
 * Explains a text that number_parse() has refused, if a spreadsheet is to blame. Returns advice for
 * a person, or NULL if the text simply is not a number.
 */
const char *number_why_spoilt(const char *text);

/*
 * Reads a talkgroup's number: decimal as for number_parse(), or hexadecimal after 0x. Returns 0,
 * -EINVAL if it is neither, or -ERANGE if it is 0 or does not fit 32 bits.
 */
int number_parse_talkgroup(uint32_t *number, const char *text);
