/* Whole numbers as a spreadsheet writes them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Even as "1,001", "101.00" or "2.01E+02". False if there is no one such reading. */
int number_parse(uint64_t *number, const char *text);

/* "1.000" is one in one country and a thousand in the next. Gives the mark in doubt, or 0. */
char number_ambiguous_mark(const char *text);

/* The mark that can only be parting thousands, as in "1,102", or 0. */
char number_thousands_mark(const char *text);

/* How a spreadsheet has spoilt what number_parse() refuses, or NULL if it is just no number. */
const char *number_why_spoilt(const char *text);

/* Decimal as a spreadsheet writes it, or hexadecimal with 0x. */
int number_parse_talkgroup(uint32_t *number, const char *text);
