/* A Differentiated Services code point by its name (RFC 2474, 2597, 3246 and 5865) or its number.
 */
#include <osmocom/core/utils.h>
#include <strings.h>

#include "iwf/config/values.h"

static bool is_within(char digit, char least, char most)
{
	return digit >= least && digit <= most;
}

const char *value_dscp(void *value, const char *text, const struct setting *setting,
		       const struct value_context *context)
{
	int *dscp = value;

	(void)setting;
	(void)context;
	if (!strcasecmp(text, "ef"))
		*dscp = 46;
	else if (same_word(text, "voice-admit"))
		*dscp = 44;
	else if (!strncasecmp(text, "cs", 2) && is_within(text[2], '0', '7') && !text[3])
		*dscp = 8 * (text[2] - '0');
	else if (!strncasecmp(text, "af", 2) && is_within(text[2], '1', '4') &&
		 is_within(text[3], '1', '3') && !text[4])
		*dscp = 8 * (text[2] - '0') + 2 * (text[3] - '0');
	else if (osmo_str_to_int(dscp, text, 10, 0, 63))
		return "ef, voice-admit, cs0 to cs7, af11 to af43, or a number from 0 to 63";
	return NULL;
}
