#include "sip/mcptt/body/priority_state.h"

#include <errno.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <time.h>

#include "sip/mcptt/body/id.h"
#include "sip/mcptt/body/xml.h"

#define NS "urn:x-iwf:priority-state:1"
#define YEAR_10000_MS 253402300800000LL

const char *priority_state_time_text(char out[PRIORITY_STATE_TIME_SIZE], int64_t ms)
{
	time_t seconds = ms / 1000;
	struct tm utc;
	size_t used = strftime(out, PRIORITY_STATE_TIME_SIZE, "%Y-%m-%dT%H:%M:%S",
			       gmtime_r(&seconds, &utc));

	snprintf(out + used, PRIORITY_STATE_TIME_SIZE - used, ".%03dZ", (int)(ms % 1000));
	return out;
}

static int parse_time(int64_t *ms, const char *text)
{
	struct tm when = { 0 }, zone = { 0 };
	const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S", &when);
	double fraction = 0;
	char *end;

	if (rest && *rest == '.') {
		fraction = strtod(rest, &end);
		rest = end;
	}
	if (!rest || !(rest = strptime(rest, "%z", &zone)) || *rest || fraction >= 1)
		return -EBADMSG;
	*ms = (timegm(&when) - zone.tm_gmtoff) * 1000 + llround(fraction * 1000);
	/* 1970 is allowed: it is the date on a gateway that has booted with no clock. */
	return *ms >= 0 && *ms < YEAR_10000_MS ? 0 : -ERANGE;
}

static void write_optional(struct mcptt_xml_writer *xml, const char *name, const char *text)
{
	if (*text)
		mcptt_xml_element(xml, name, text);
}

static void write_degrees(struct mcptt_xml_writer *xml, const char *name, double degrees)
{
	char text[32];

	snprintf(text, sizeof(text), "%.6f", degrees);
	mcptt_xml_set(xml, name, text);
}

static void write_alert(struct mcptt_xml_writer *xml, const struct state_alert *alert)
{
	char time[PRIORITY_STATE_TIME_SIZE];

	mcptt_xml_open(xml, "alert");
	mcptt_xml_set(xml, "id", alert->id);
	mcptt_xml_element(xml, "user", alert->user);
	write_optional(xml, "radio", alert->radio);
	write_optional(xml, "organisation", alert->organisation);
	mcptt_xml_element(xml, "origin", alert->origin);
	mcptt_xml_element(xml, "raised", priority_state_time_text(time, alert->raised_ms));
	if (alert->location.known) {
		mcptt_xml_open(xml, "location");
		write_degrees(xml, "latitude", alert->location.latitude);
		write_degrees(xml, "longitude", alert->location.longitude);
		mcptt_xml_close(xml);
	}
	for (unsigned int i = 0; i < alert->target_count; i++) {
		const struct state_target *target = &alert->targets[i];

		mcptt_xml_open(xml, target->service ? "group" : "notify");
		if (target->service && *target->service)
			mcptt_xml_set(xml, "service", target->service);
		if (target->told)
			mcptt_xml_set(xml, "told", "true");
		mcptt_xml_write_text(xml, target->uri);
		mcptt_xml_close(xml);
	}
	if (alert->cancelled) {
		mcptt_xml_open(xml, "cancelled");
		mcptt_xml_set(xml, "by", alert->cancelled_by);
		mcptt_xml_write_text(xml, priority_state_time_text(time, alert->cancelled_ms));
		mcptt_xml_close(xml);
	}
	mcptt_xml_close(xml);
}

char *priority_state_encode(void *ctx, const struct priority_state *state)
{
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, NS, "priority-state");
	if (state->more)
		mcptt_xml_set(&xml, "more", "true");
	for (unsigned int i = 0; i < state->count; i++)
		write_alert(&xml, state->alerts[i]);
	return mcptt_xml_end(&xml, ctx);
}

/* Collects the first thing that is wrong. */
struct reader {
	void *ctx;
	const char *why;
};

static void check(struct reader *reader, bool ok, const char *why)
{
	if (!ok && !reader->why)
		reader->why = why;
}

/* An element's text, or with a name its attribute. */
static const char *read_text(struct reader *reader, const xmlNode *node, const char *attribute)
{
	char text[SIP_URI_SIZE];
	bool fits = attribute ? !mcptt_xml_attribute(text, sizeof(text), node, attribute)
			      : !mcptt_xml_text(text, sizeof(text), node);

	check(reader, fits, "a value in the priority state is too long");
	return talloc_strdup(reader->ctx, text);
}

static const char *read_uri(struct reader *reader, const xmlNode *node, const char *attribute)
{
	const char *text = read_text(reader, node, attribute);
	check(reader, mcptt_id_is_valid(text),
	      "a user, origin, group or canceller is missing or is no MCPTT ID");
	return text;
}

static bool read_flag(struct reader *reader, const xmlNode *node, const char *attribute)
{
	const char *text = read_text(reader, node, attribute);

	return !strcmp(text, "true") || !strcmp(text, "1");
}

static void read_targets(struct reader *reader, struct state_alert *alert, const xmlNode *parent,
			 bool groups)
{
	for (const xmlNode *node = mcptt_xml_child(parent, NS, groups ? "group" : "notify"); node;
	     node = mcptt_xml_next(node)) {
		check(reader, alert->target_count < PRIORITY_STATE_MAX_TARGETS,
		      "an alert lists too many groups and users");
		if (reader->why)
			return;
		alert->targets[alert->target_count++] =
			(struct state_target){ read_uri(reader, node, NULL),
					       groups ? read_text(reader, node, "service") : NULL,
					       read_flag(reader, node, "told") };
	}
}

static int read_degrees(struct reader *reader, double *degrees, const xmlNode *node,
			const char *name, double limit)
{
	const char *text = read_text(reader, node, name);
	char *end;

	*degrees = strtod(text, &end);
	return *text && !*end && fabs(*degrees) <= limit ? 0 : -EBADMSG;
}

static struct state_alert *read_alert(struct reader *reader, const xmlNode *node)
{
	static const char id_characters[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._:";
	const xmlNode *location = mcptt_xml_child(node, NS, "location"),
		      *cancelled = mcptt_xml_child(node, NS, "cancelled");
	struct state_alert *alert = talloc_zero(reader->ctx, struct state_alert);
	const char *bad_time = "a time is missing or is not in RFC 3339 form";

	OSMO_ASSERT(alert);
	alert->id = read_text(reader, node, "id");
	check(reader,
	      *alert->id && strlen(alert->id) <= PRIORITY_STATE_MAX_ID &&
		      !alert->id[strspn(alert->id, id_characters)],
	      "an alert needs an id of up to 64 letters, digits and -._:");
	alert->user = read_uri(reader, mcptt_xml_child(node, NS, "user"), NULL);
	alert->radio = read_text(reader, mcptt_xml_child(node, NS, "radio"), NULL);
	alert->organisation = read_text(reader, mcptt_xml_child(node, NS, "organisation"), NULL);
	alert->origin = read_uri(reader, mcptt_xml_child(node, NS, "origin"), NULL);
	check(reader,
	      !parse_time(&alert->raised_ms,
			  read_text(reader, mcptt_xml_child(node, NS, "raised"), NULL)),
	      bad_time);
	alert->location.known =
		location &&
		!read_degrees(reader, &alert->location.latitude, location, "latitude", 90) &&
		!read_degrees(reader, &alert->location.longitude, location, "longitude", 180);
	alert->targets = talloc_array(alert, struct state_target, PRIORITY_STATE_MAX_TARGETS);
	OSMO_ASSERT(alert->targets);
	read_targets(reader, alert, node, true);
	read_targets(reader, alert, node, false);
	alert->cancelled = cancelled;
	alert->cancelled_by = cancelled ? read_uri(reader, cancelled, "by") : "";
	check(reader,
	      !cancelled || !parse_time(&alert->cancelled_ms, read_text(reader, cancelled, NULL)),
	      bad_time);
	return alert;
}

struct priority_state *priority_state_decode(void *ctx, const char *data, size_t length,
					     const char **why)
{
	struct priority_state *state = talloc_zero(ctx, struct priority_state);
	const xmlNode *root = mcptt_xml_read(state, data, length, NS, "priority-state");
	struct reader reader = { state, NULL };

	OSMO_ASSERT(state);
	check(&reader, root, "the priority state body is not well-formed");
	state->more = root && read_flag(&reader, root, "more");
	for (const xmlNode *node = mcptt_xml_child(root, NS, "alert"); node && !reader.why;
	     node = mcptt_xml_next(node)) {
		state->alerts = talloc_realloc(state, state->alerts, const struct state_alert *,
					       state->count + 1);
		OSMO_ASSERT(state->alerts);
		state->alerts[state->count++] = read_alert(&reader, node);
	}
	*why = reader.why;
	if (reader.why)
		TALLOC_FREE(state);
	return state;
}

void priority_state_copy_alert(struct state_alert *to, void *ctx, const struct state_alert *from)
{
	const char **const texts[] = { &to->id,		  &to->user,   &to->radio,
				       &to->organisation, &to->origin, &to->cancelled_by };

	*to = *from;
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		*texts[i] = talloc_strdup(ctx, *texts[i] ? *texts[i] : "");
	to->targets = talloc_array(ctx, struct state_target, from->target_count);
	OSMO_ASSERT(to->targets);
	for (unsigned int i = 0; i < from->target_count; i++)
		to->targets[i] =
			(struct state_target){ talloc_strdup(ctx, from->targets[i].uri),
					       talloc_strdup(ctx, from->targets[i].service),
					       from->targets[i].told };
}
