#include "tests/simulation/peer/message.h"

#include <stdlib.h>
#include <string.h>

static enum flag read_flag(const struct message *message, const char *element)
{
	const char *value = message_info(message, element);

	return !*value ? FLAG_ABSENT : !strcmp(value, "true") ? FLAG_TRUE : FLAG_FALSE;
}

static const char *unescape(const char *text)
{
	char *plain = talloc_strdup(world, text), *out = plain;

	for (; *text; text += *text == '%' ? 3 : 1)
		*out++ = (char)(*text == '%' ? strtol((char[]){ text[1], text[2], 0 }, NULL, 16)
					     : *text);
	*out = '\0';
	return plain;
}

static void read_body(struct message *message)
{
	const char *group;

	if (!message->status && !strcmp(message->method, "REFER")) {
		message->info = unescape(text_between(message->text, "body=", "\""));
		group = text_between(message->text, "<entry uri=\"", "?");
	} else {
		message->info = strstr(message->text, INFO_TYPE "\r\n")
					? text_part(message->text, INFO_TYPE)
					: "";
		group = message_info(message, "mcptt-calling-group-id");
		if (!*group)
			group = message_info(message, "mcptt-request-uri");
	}
	message->group = site_find_group(group);
	message->flags = (struct flags){ .emergency = read_flag(message, "emergency-ind"),
					 .alert = read_flag(message, "alert-ind"),
					 .peril = read_flag(message, "imminentperil-ind") };
}

struct message *message_read(const char *text)
{
	struct message *message = talloc_zero(world, struct message);
	const char *branch = strstr(text, ";branch=");
	char *method;

	OSMO_ASSERT(branch);
	message->text = text;
	message->status = text_status(text);
	message->sequence = strtoul(text_between(text, "\r\nCSeq: ", "\r"), &method, 10);
	message->method = method + 1;
	branch += strlen(";branch=");
	message->branch = talloc_strndup(world, branch, strcspn(branch, ";\r"));
	message->call_id = text_between(text, "\r\nCall-ID: ", "\r");
	message->has_to_tag = strstr(text_between(text, "\r\nTo: ", "\r"), ";tag=");
	read_body(message);
	return message;
}

const char *message_info(const struct message *message, const char *element)
{
	size_t length = strlen(element);

	for (const char *at = message->info; (at = strstr(at, element)); at += length) {
		if (at[-1] != '<' || (at[length] != '>' && at[length] != ' '))
			continue;
		/* The value is bare, or inside one wrapping element. */
		at = strchr(at, '>') + 1;
		if (*at == '<')
			at = strchr(at, '>') + 1;
		return talloc_strndup(world, at, strcspn(at, "<"));
	}
	return "";
}

enum level message_priority(const struct message *message)
{
	const char *value = text_header(message->text, "Resource-Priority");
	enum level level = NORMAL;

	while (level < LEVELS && strcmp(value, site_resource_priorities[level]) != 0)
		level++;
	return level;
}

enum level message_raises(struct flags flags)
{
	return flags.emergency == FLAG_TRUE ? EMERGENCY : flags.peril == FLAG_TRUE ? PERIL : NORMAL;
}

bool message_is_success(int status)
{
	return status >= 200 && status < 300;
}

static const char *word_if(const char *label, const char *value)
{
	return *value ? textf(" %s%s", label, value) : "";
}

const char *message_summary(const struct message *message)
{
	static const char *const values[] = { "", "false", "true" };
	const char *text = message->text, *to = message_info(message, "mcptt-request-uri");
	const char *name =
		textf("%s%s [%s/%lu]",
		      !message->status && message->has_to_tag && !strcmp(message->method, "INVITE")
			      ? "re-"
			      : "",
		      message->method, talloc_strndup(world, message->call_id, 5),
		      message->sequence % 100);

	if (message->status)
		return textf(
			"%d to %s%s%s", message->status, name,
			word_if("Retry-After ", text_header(text, "Retry-After")),
			word_if("Warning ", text_between(text_header(text, "Warning"), "\"", " ")));
	return textf("%s%s%s%s%s%s%s%s%s%s", name,
		     message->group >= 0 ? textf(" on %d", SITE_TALKGROUP(message->group)) : "",
		     word_if("from ", message_info(message, "mcptt-calling-user-id")),
		     word_if("for ", site_find_person(to) >= 0 ? to : ""),
		     word_if("emergency=", values[message->flags.emergency]),
		     word_if("peril=", values[message->flags.peril]),
		     word_if("alert=", values[message->flags.alert]),
		     word_if("of ", message_info(message, "originated-by")),
		     strstr(message->info, "-rcvd") ? " (a receipt)" : "",
		     word_if("at ", text_header(text, "Resource-Priority")));
}

static const char *element(const char *name, const char *wrapper, const char *value)
{
	return value ? textf("<%s type=\"Normal\"><%s>%s</%s></%s>", name, wrapper, value, wrapper,
			     name)
		     : "";
}

static const char *flag_element(const char *name, enum flag flag)
{
	static const char *const values[] = { NULL, "false", "true" };

	return element(name, "mcpttBoolean", values[flag]);
}

/* In the order of the schema, TS 24.379 F.1.2. */
static const char *write_info(const struct info *info)
{
	return text_info_body(
		textf("%s%s%s%s%s%s%s%s%s%s%s",
		      info->is_call ? "<session-type>prearranged</session-type>" : "",
		      element("mcptt-request-uri", "mcpttURI", info->request_uri),
		      element("mcptt-calling-user-id", "mcpttURI", info->calling_user),
		      element("mcptt-calling-group-id", "mcpttURI", info->calling_group),
		      flag_element("emergency-ind", info->flags.emergency),
		      flag_element("alert-ind", info->flags.alert),
		      flag_element("imminentperil-ind", info->flags.peril),
		      element("originated-by", "mcpttURI", info->originated_by),
		      element("mcptt-client-id", "mcpttString", info->client_id),
		      info->alert_received ? INFO_FLAG("alert-ind-rcvd", true) : "",
		      info->emergency_received
			      ? "<anyExt>" INFO_FLAG("emergency-ind-rcvd", true) "</anyExt>"
			      : ""));
}

const char *message_write_content(struct content content)
{
	const char *const parts[][2] = {
		{ "application/sdp", content.sdp },
		{ INFO_TYPE, content.info ? write_info(content.info) : NULL },
		{ "application/pidf+xml", content.presence },
	};
	const char *type = NULL, *body = "", *joined = "";
	int count = 0;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (!parts[i][1])
			continue;
		type = parts[i][0];
		body = parts[i][1];
		joined = textf("%s--b\r\nContent-Type: %s\r\n\r\n%s\r\n", joined, type, body);
		count++;
	}
	if (count > 1) {
		type = "multipart/mixed;boundary=b";
		body = textf("%s--b--\r\n", joined);
	}
	return textf("%s%sContent-Length: %zu\r\n\r\n%s", content.headers ? content.headers : "",
		     type ? textf("Content-Type: %s\r\n", type) : "", strlen(body), body);
}
