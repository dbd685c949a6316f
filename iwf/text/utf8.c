#include "iwf/text/utf8.h"

/* RFC 3629 3. */
size_t utf8_decode(uint32_t *character, const char *text)
{
	static const uint32_t least[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const unsigned char *bytes = (const unsigned char *)text;
	size_t length = *bytes >= 0xf0 ? 4 : *bytes >= 0xe0 ? 3 : 2;

	*character = *bytes;
	if (*bytes < 0x80)
		return 1;
	if (*bytes < 0xc0 || *bytes > 0xf4)
		return 0;
	*character &= 0x7fU >> length;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*character = *character << 6 | (bytes[i] & 0x3f);
	}
	if (*character >= 0xd800 && *character <= 0xdfff)
		return 0;
	return *character >= least[length] && *character <= 0x10ffff ? length : 0;
}

bool utf8_is_control(uint32_t c)
{
	return c < ' ' || (c >= 0x7f && c <= 0x9f) || (c >= 0x2028 && c <= 0x202e) ||
	       (c >= 0x2066 && c <= 0x2069);
}

void utf8_make_printable(char *text)
{
	char *out = text;

	while (*text) {
		uint32_t character;
		size_t length = utf8_decode(&character, text);

		if (!length || utf8_is_control(character)) {
			*out++ = '?';
			text += length ? length : 1;
			continue;
		}
		while (length--)
			*out++ = *text++;
	}
	*out = '\0';
}
