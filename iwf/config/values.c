#include "iwf/config/values.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/config.h"
#include "iwf/text/choice.h"
#include "lmr/link_config.h"
#include "lmr/mdc/packet.h"
#include "media/net/ports.h"
#include "sip/mcptt/body/id.h"
#include "sip/mcptt/body/location.h"
#include "sip/transport/route.h"
#include "sip/transport/uri.h"
#include "state/clock.h"

/* Opens the definition of a value_parser. */
#define PARSER(name)                                                          \
	int name(void *value, const char *text,                               \
		 const struct setting *setting __attribute__((unused)),       \
		 const struct value_context *context __attribute__((unused)), \
		 const char **wanted __attribute__((unused)))

/* Fails a parser. The description completes "it must be ...". */
static int refuse(const char *description, const char **wanted)
{
	*wanted = description;
	return -EINVAL;
}

PARSER(value_choice)
{
	int index = choice_index(setting->choices, text);

	if (index < 0)
		return refuse(choice_list_text(context->ctx, setting->choices), wanted);
	*(int *)value = index;
	return 0;
}

PARSER(value_flags)
{
	char *rest = talloc_strdup(context->ctx, text), *word;

	*(unsigned int *)value = 0;
	while ((word = strsep(&rest, ", \t"))) {
		int index = choice_index(setting->choices, word);

		if (index >= 0)
			*(unsigned int *)value |= 1U << index;
		else if (*word && strcasecmp(word, "none") != 0)
			return refuse(
				talloc_asprintf(context->ctx, "none, or any of %s",
						choice_list_text(context->ctx, setting->choices)),
				wanted);
	}
	return 0;
}

PARSER(value_text)
{
	if (strlen(text) >= SIP_URI_SIZE)
		return refuse("at most 255 bytes long", wanted);
	/* The text goes into XML, which cannot carry control characters. */
	for (const char *c = text; *c; c++) {
		if ((unsigned char)*c < ' ' && *c != '\t')
			return refuse("text without control characters", wanted);
	}
	*(const char **)value = talloc_strdup(context->ctx, text);
	return 0;
}

PARSER(value_code)
{
	char *rest = talloc_strdup(context->ctx, text), *item;
	struct link_code *code = value;

	while ((item = strsep(&rest, ","))) {
		char *kind = item + strspn(item, " \t"), *word = strchr(kind, ':');
		int status;

		if (word)
			*word++ = '\0';
		if (word && !strcasecmp(kind, "status") &&
		    !osmo_str_to_int(&status, word, 10, 0, MDC_MAX_STATUS))
			code->statuses |= 1U << status;
		else if (word && !strcasecmp(kind, "dtmf") && !*code->dtmf && strlen(word) >= 2 &&
			 strlen(word) < sizeof(code->dtmf) &&
			 !word[strspn(word, "0123456789ABCD*#")])
			OSMO_STRLCPY_ARRAY(code->dtmf, word);
		else
			return refuse(
				"status:N (0 to 15), dtmf:DIGITS (2 to 16 of them), or several with commas, as in status:3, dtmf:*911",
				wanted);
	}
	return 0;
}

int value_parse_degrees(double *degrees, const char *text, double limit)
{
	char copy[32], *comma, *end;

	if (OSMO_STRLCPY_ARRAY(copy, text) >= sizeof(copy) ||
	    text[strspn(text, " +-.,0123456789Ee")])
		return -EINVAL;
	if ((comma = strchr(copy, ',')))
		*comma = '.';
	*degrees = strtod(copy, &end);
	return end != copy && !end[strspn(end, " ")] && fabs(*degrees) <= limit ? 0 : -EINVAL;
}

PARSER(value_location)
{
	char *longitude = talloc_strdup(context->ctx, text), *latitude = strsep(&longitude, ",");
	struct location *location = value;

	location->known = longitude && !strchr(longitude, ',') &&
			  !value_parse_degrees(&location->latitude, latitude, 90) &&
			  !value_parse_degrees(&location->longitude, longitude, 180);
	if (!location->known)
		return refuse("latitude and longitude in degrees, as in 39.5, -105.0", wanted);
	return 0;
}

PARSER(value_integer)
{
	char *end;
	long number = strtol(text, &end, 10);
	const char *unit = end + strspn(end, " ");
	bool is_level = setting->min < 0 && (!strcasecmp(unit, "dB") || !strcasecmp(unit, "dBFS"));

	if (end == text || (*unit && !is_level) || number < setting->min || number > setting->max)
		return refuse(talloc_asprintf(context->ctx, "a whole number from %d to %d",
					      (int)setting->min, (int)setting->max),
			      wanted);
	*(int *)value = (int)number;
	return 0;
}

static const struct {
	const char *name;
	int64_t ms;
} units[] = { { "h", 3600000 }, { "min", 60000 }, { "s", 1000 }, { "ms", 1 } };

static const char *duration_text(void *ctx, int64_t ms)
{
	size_t i = 0;

	while (i < ARRAY_SIZE(units) - 1 && (!ms || ms % units[i].ms))
		i++;
	return talloc_asprintf(ctx, "%d%s", (int)(ms / units[i].ms), units[i].name);
}

PARSER(value_duration)
{
	size_t digits = strspn(text, "0123456789.");
	const char *unit = text + digits + strspn(text + digits, " ");
	char *end;
	double number = strtod(text, &end);

	if (setting->may_be_never && !strcasecmp(text, "never")) {
		*(uint32_t *)value = CLOCK_NEVER;
		return 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(units) && digits && end == text + digits; i++) {
		double ms = round(number * (double)units[i].ms);

		if ((!strcasecmp(unit, units[i].name) || (!*unit && ms == 0)) &&
		    ms >= (double)setting->min && ms <= (double)setting->max) {
			*(uint32_t *)value = (uint32_t)ms;
			return 0;
		}
	}
	return refuse(talloc_asprintf(context->ctx,
				      "a time from %s to %s, with its unit (ms, s, min or h)%s",
				      duration_text(context->ctx, setting->min),
				      duration_text(context->ctx, setting->max),
				      setting->may_be_never ? ", or never" : ""),
		      wanted);
}

PARSER(value_path)
{
	bool as_it_is = *text == '/' || !strcmp(context->folder, ".");

	*(const char **)value =
		as_it_is ? talloc_strdup(context->ctx, text)
			 : talloc_asprintf(context->ctx, "%s/%s", context->folder, text);
	return 0;
}

PARSER(value_log_destination)
{
	if (strcasecmp(text, "stderr") != 0 && strcasecmp(text, "syslog") != 0)
		return value_path(value, text, setting, context, wanted);
	*(const char **)value = strcasecmp(text, "stderr") ? "syslog" : "stderr";
	return 0;
}

static int take_uri(void *value, const char *text, const char *why, const char *example, void *ctx,
		    const char **wanted)
{
	if (why)
		return refuse(talloc_asprintf(ctx, "a SIP URI such as %s, but %s", example, why),
			      wanted);
	*(const char **)value = talloc_strdup(ctx, text);
	return 0;
}

PARSER(value_uri)
{
	const char *why = NULL;
	struct sip_uri uri;

	sip_uri_parse(&uri, text, &why);
	return take_uri(value, text, why, "sip:name@example.org", context->ctx, wanted);
}

PARSER(value_mcptt_id)
{
	struct mcptt_id id;
	const char *why;

	mcptt_id_parse(&id, text, &why);
	return take_uri(value, text, why, "sip:name@example.org, or a tel URI", context->ctx,
			wanted);
}

PARSER(value_next_hop)
{
	const char *why = NULL;
	struct sip_uri uri;

	sip_uri_parse_hop(&uri, text, &why);
	return take_uri(value, text, why, "sip:192.0.2.1:5060;transport=tcp", context->ctx, wanted);
}

PARSER(value_route)
{
	const char *why = NULL;

	sip_route_check(text, &why);
	return take_uri(
		value, text, why,
		"sip:proxy.example.org:5060;transport=tcp, or several with commas between them",
		context->ctx, wanted);
}

/* RFC 4412 3.1; RFC 8101 gives its two namespaces the levels 0 to 15. */
PARSER(value_resource_priority)
{
	static const char token[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
	size_t name = strspn(text, token);
	const char *level = text + name + (text[name] == '.');
	int number;

	if (!name || text[name] != '.' || !*level || level[strspn(level, token)] ||
	    strlen(text) > 64)
		return refuse("a namespace and a level, such as mcpttp.8", wanted);
	if ((!strncasecmp(text, "mcpttp.", 7) || !strncasecmp(text, "mcpttq.", 7)) &&
	    osmo_str_to_int(&number, level, 10, 0, 15))
		return refuse("a level from 0 to 15 in this namespace", wanted);
	*(const char **)value = talloc_strdup(context->ctx, text);
	return 0;
}

PARSER(value_area)
{
	static const char form[] =
		"a latitude, a longitude and a radius, such as 39.5, -105.0, 2km";
	char *centre = talloc_strdup(context->ctx, text), *radius = strrchr(centre, ','), *unit;
	struct area *area = value;

	if (!radius)
		return refuse(form, wanted);
	*radius++ = '\0';
	area->radius_m = strtod(radius, &unit);
	unit += strspn(unit, " ");
	if (value_location(&area->centre, centre, setting, context, wanted) ||
	    !(area->radius_m > 0) || (strcasecmp(unit, "m") != 0 && strcasecmp(unit, "km") != 0))
		return refuse(form, wanted);
	area->radius_m *= strcasecmp(unit, "km") ? 1 : 1000;
	return 0;
}

PARSER(value_host)
{
	if (address_parse(value, text) || address_port(value))
		return refuse("a numeric IP address with no port, such as 192.0.2.10", wanted);
	return 0;
}

PARSER(value_address)
{
	if (address_parse(value, text))
		return refuse(
			"a numeric IP address and a port, such as 192.0.2.10:5060 or [2001:db8::1]:5060",
			wanted);
	return 0;
}

PARSER(value_host_list)
{
	struct address_list *list = value;
	char *rest = talloc_strdup(context->ctx, text), *word;

	while ((word = strsep(&rest, ", \t"))) {
		/* The last place is kept for the peer that the section itself names. */
		if (*word &&
		    (list->count == ADDRESS_LIST_MAX - 1 ||
		     value_host(&list->hosts[list->count++], word, setting, context, wanted)))
			return refuse("up to 15 numeric IP addresses, with commas between them",
				      wanted);
	}
	return 0;
}

PARSER(value_network_list)
{
	struct network_list *list = value;
	char *rest = talloc_strdup(context->ctx, text), *word;

	while ((word = strsep(&rest, ", \t"))) {
		if (*word && (list->count == NETWORK_LIST_MAX ||
			      network_parse(&list->networks[list->count++], word)))
			return refuse(
				"up to 16 networks or addresses with commas between them, such as 198.51.100.0/24",
				wanted);
	}
	return 0;
}

PARSER(value_port_range)
{
	char *last = talloc_strdup(context->ctx, text), *first = strsep(&last, "-");
	struct port_range range;
	int from, to;

	first[strcspn(first, " ")] = '\0';
	if (!last || osmo_str_to_int(&from, first, 10, 1024, UINT16_MAX - 1) ||
	    osmo_str_to_int(&to, last, 10, from, UINT16_MAX))
		return refuse("a range of ports from 1024 to 65535, such as 40000-40999", wanted);
	range = (struct port_range){ from, to };
	if (!port_range_calls(&range))
		return refuse("at least 4 ports, counted from an even one", wanted);
	*(struct port_range *)value = range;
	return 0;
}

PARSER(value_nac)
{
	const char *digits = text + (strncasecmp(text, "0x", 2) ? 0 : 2);
	size_t count = strspn(digits, "0123456789abcdefABCDEF");

	if (!count || count > 3 || digits[count])
		return refuse("up to three hexadecimal digits, such as 293", wanted);
	*(int *)value = (int)strtol(digits, NULL, 16);
	return 0;
}

static bool is_within(char digit, char least, char most)
{
	return digit >= least && digit <= most;
}

/* A DSCP is given by its name (RFC 2474, 2597, 3246 and 5865) or by its number. */
PARSER(value_dscp)
{
	int *dscp = value;

	if (!strcasecmp(text, "ef"))
		*dscp = 46;
	else if (choice_matches(text, "voice-admit"))
		*dscp = 44;
	else if (!strncasecmp(text, "cs", 2) && is_within(text[2], '0', '7') && !text[3])
		*dscp = 8 * (text[2] - '0');
	else if (!strncasecmp(text, "af", 2) && is_within(text[2], '1', '4') &&
		 is_within(text[3], '1', '3') && !text[4])
		*dscp = 8 * (text[2] - '0') + 2 * (text[3] - '0');
	else if (osmo_str_to_int(dscp, text, 10, 0, 63))
		return refuse("ef, voice-admit, cs0 to cs7, af11 to af43, or a number from 0 to 63",
			      wanted);
	return 0;
}
