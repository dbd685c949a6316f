#include "iwf/config/number.h"

#include <ctype.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

/* Reads "2.01E+02", which shows every digit. Refuses "1.23E+06", which may have been rounded. */
static int parse_exponent(uint64_t *number, const char *text)
{
	size_t decimals = strspn(text + 2, DIGITS);
	int exponent;

	if (strncasecmp(text + 2 + decimals, "E+", 2) != 0 ||
	    osmo_str_to_int(&exponent, text + 4 + decimals, 10, 0, (int)decimals) ||
	    strspn(text + 2 + exponent, "0") < decimals - exponent)
		return -EINVAL;
	*number = *text - '0';
	for (int i = 0; i < exponent; i++)
		*number = *number * 10 + (text[2 + i] - '0');
	return 0;
}

/*
 * Finds a point or comma that could separate thousands: one to three digits precede it, and three
 * follow. Returns NULL if there is none.
 */
static const char *first_mark(const char *text)
{
	size_t digits = strspn(text, DIGITS);
	const char *mark = text + digits;

	return digits && digits <= 3 && (*mark == ',' || *mark == '.') &&
			       strspn(mark + 1, DIGITS) == 3
		       ? mark
		       : NULL;
}

char number_ambiguous_mark(const char *text)
{
	const char *mark = first_mark(text);

	return mark && !strcmp(mark + 1, "000") ? *mark : '\0';
}

char number_thousands_mark(const char *text)
{
	const char *mark = first_mark(text);
	uint64_t number;

	return mark && !strpbrk(text, "Ee") && !number_parse(&number, text) ? *mark : '\0';
}

int number_parse(uint64_t *number, const char *text)
{
	size_t digits = strspn(text, DIGITS);
	char grouping = text[digits];

	if (!digits || strlen(text) > 18 || number_ambiguous_mark(text))
		return -EINVAL;
	if (digits == 1 && (grouping == '.' || grouping == ',') && !parse_exponent(number, text))
		return 0;
	*number = 0;
	for (; isdigit((unsigned char)*text); text++)
		*number = *number * 10 + (*text - '0');
	while (*text && *text == grouping && strchr(",. '", grouping) && digits <= 3 &&
	       strspn(text + 1, DIGITS) == 3) {
		*number = *number * 1000 + (text[1] - '0') * 100 + (text[2] - '0') * 10 +
			  (text[3] - '0');
		text += 4;
	}
	if (*text == '.' || *text == ',')
		text += 1 + strspn(text + 1, "0");
	return *text ? -EINVAL : 0;
}

int number_parse_talkgroup(uint32_t *number, const char *text)
{
	size_t hex_digits =
		strncasecmp(text, "0x", 2) ? 0 : strspn(text + 2, "0123456789abcdefABCDEF");
	uint64_t value;

	if (hex_digits && hex_digits <= 8 && !text[2 + hex_digits])
		value = strtoul(text, NULL, 16);
	else if (number_parse(&value, text))
		return -EINVAL;
	*number = (uint32_t)value;
	return value && value <= UINT32_MAX ? 0 : -ERANGE;
}

const char *number_why_spoilt(const char *text)
{
	if (number_ambiguous_mark(text))
		return "the three zeros could be thousands or decimals; write it in plain digits";
	if (isdigit((unsigned char)*text) && strcasestr(text, "E+"))
		return "a spreadsheet has rounded it; format the column as text and enter it again";
	return NULL;
}
