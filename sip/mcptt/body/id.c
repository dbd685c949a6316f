#include "sip/mcptt/body/id.h"

#include <ctype.h>
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <uuid/uuid.h>

#define TEL "tel:"
#define VISUAL_SEPARATORS "-.()"
#define MAX_TEL_PARAMETERS 16

/* Puts the text in lower case, and undoes the escapes that hide no delimiter. */
static int normalise(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		int c = (unsigned char)*in;

		if (c == '%') {
			uint8_t octet;

			if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2]))
				return -EINVAL;
			octet = (uint8_t)strtoul((char[]){ in[1], in[2], '\0' }, NULL, 16);
			if (isalnum(octet) ||
			    (octet && strchr("_!~*'+#" VISUAL_SEPARATORS, octet))) {
				c = octet;
				in += 2;
			}
		}
		*out++ = (char)tolower(c);
	}
	*out = '\0';
	return 0;
}

/* Takes the visual separators out of a telephone number. Other text is left as it is. */
static void drop_separators(char *number)
{
	char *out = number + (*number == '+');

	if (out[strspn(out, "0123456789abcdef*#" VISUAL_SEPARATORS)])
		return;
	for (const char *in = out; *in; in++) {
		if (!strchr(VISUAL_SEPARATORS, *in))
			*out++ = *in;
	}
	*out = '\0';
}

static int compare_parameters(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

static void normalise_parameter(char *parameter)
{
	bool is_context = osmo_str_startswith(parameter, "phone-context=");
	char *end = parameter + strlen(parameter) - 1;

	if (osmo_str_startswith(parameter, "ext=") ||
	    osmo_str_startswith(parameter, "phone-context=+"))
		drop_separators(strchr(parameter, '=') + 1);
	else if (is_context && *end == '.')
		*end = '\0'; /* a domain name may end in a full stop */
}

static int refuse(const char **why, const char *cause)
{
	if (why)
		*why = cause;
	return -EINVAL;
}

static int parse_tel(struct mcptt_id *id, const char *text, const char **why)
{
	char copy[SIP_URI_SIZE], *rest = copy + strlen(TEL), *parameters[MAX_TEL_PARAMETERS];
	char *number, *end;
	size_t count = 0;

	if (OSMO_STRLCPY_ARRAY(copy, text) >= sizeof(copy))
		return refuse(why, "it is longer than 255 characters");
	for (const unsigned char *c = (const unsigned char *)rest; *c; c++) {
		if (*c <= ' ' || *c > '~' || strchr("<>\"\\^`{|}#?@,", *c))
			return refuse(
				why, "it holds a space or another character that a tel URI cannot");
	}
	if (normalise(rest))
		return refuse(why, "a % in it is not followed by two hexadecimal digits");
	number = strsep(&rest, ";");
	drop_separators(number);
	if (!number[*number == '+'])
		return refuse(why, "it has no number");
	for (; rest; count++) {
		if (count == MAX_TEL_PARAMETERS)
			return refuse(why, "it has more than 16 parameters");
		parameters[count] = strsep(&rest, ";");
		if (!*parameters[count])
			return refuse(why, "one of its parameters is empty");
		normalise_parameter(parameters[count]);
	}
	qsort(parameters, count, sizeof(*parameters), compare_parameters);

	/* The key is never longer than the text. It has no @, which every SIP URI's key has. */
	OSMO_STRLCPY_ARRAY(id->name, number);
	end = stpcpy(stpcpy(id->key, TEL), number);
	for (size_t i = 0; i < count; i++)
		end = stpcpy(stpcpy(end, ";"), parameters[i]);
	return 0;
}

static int parse_sip(struct mcptt_id *id, const char *text, const char **why)
{
	struct sip_uri uri;

	if (sip_uri_parse(&uri, text, why))
		return -EINVAL;
	OSMO_STRLCPY_ARRAY(id->name, uri.user);
	OSMO_STRLCPY_ARRAY(id->domain, uri.host);
	OSMO_STRLCPY_ARRAY(id->key, uri.key);
	return 0;
}

int mcptt_id_parse(struct mcptt_id *id, const char *text, const char **why)
{
	*id->name = *id->domain = *id->key = '\0';
	if (why)
		*why = NULL;
	if (!strncasecmp(text, TEL, strlen(TEL)))
		return parse_tel(id, text, why);
	if (!strncasecmp(text, "sip:", 4) || !strncasecmp(text, "sips:", 5))
		return parse_sip(id, text, why);
	return refuse(why, "it does not start with sip: or tel:");
}

const char *mcptt_id_key(struct mcptt_id *id, const char *text)
{
	return mcptt_id_parse(id, text, NULL) ? text : id->key;
}

bool mcptt_id_is_valid(const char *text)
{
	struct mcptt_id id;

	return !mcptt_id_parse(&id, text, NULL);
}

bool mcptt_id_equal(const char *a, const char *b)
{
	struct mcptt_id first, second;

	return !mcptt_id_parse(&first, a, NULL) && !mcptt_id_parse(&second, b, NULL) &&
	       !strcmp(first.key, second.key);
}

bool mcptt_id_is_in_domain(const char *text, const char *domain)
{
	struct mcptt_id id;

	return *domain && !mcptt_id_parse(&id, text, NULL) && !strcmp(id.domain, domain);
}

void mcptt_id_client_uuid(char out[SIP_URI_SIZE], const char *user_id)
{
	char text[UUID_STR_LEN];
	uuid_t id;

	uuid_generate_sha1(id, *uuid_get_template("url"), user_id, strlen(user_id));
	uuid_unparse_lower(id, text);
	snprintf(out, SIP_URI_SIZE, "urn:uuid:%s", text);
}
