#include "tests/simulation/peer/wire_trace.h"

#include <string.h>

#include "tests/simulation/peer/message.h"

static const char *arrow(bool from_gateway)
{
	return from_gateway ? "gateway -> peer" : "gateway <- peer";
}

/* The short trace leaves out what is routine, and a refresh unless it goes wrong. */
static enum run_detail detail_of(const struct message *message, const char *fate)
{
	static const char *last_refresh[8];
	static unsigned int refreshes;
	const char *name = textf("%s %lu", message->call_id, message->sequence);

	if (!strstr("INVITE MESSAGE INFO REFER BYE CANCEL", message->method) ||
	    message->status == 100 || (message->status && strstr("BYE CANCEL", message->method)))
		return DETAIL_LOG;
	if (!message->status && !strcmp(message->method, "INVITE") && message->has_to_tag &&
	    !*message->info && !*fate) {
		last_refresh[refreshes++ % ARRAY_SIZE(last_refresh)] = name;
		return DETAIL_LOG;
	}
	for (size_t i = 0; message->status == 200 && i < ARRAY_SIZE(last_refresh); i++) {
		if (last_refresh[i] && !strcmp(last_refresh[i], name))
			return DETAIL_LOG;
	}
	return DETAIL_STORY;
}

void wire_trace_sip(const char *text, bool from_gateway, const char *fate)
{
	const struct message *message = message_read(text);

	stage_trace(detail_of(message, fate), "  %s  %s%s", arrow(from_gateway),
		    message_summary(message), fate);
	stage_trace(DETAIL_MESSAGES, "\n%s", text);
}

void wire_trace_floor(const char *data, bool from_gateway, const char *fate)
{
	static const char *const call_control[] = { "Connect", "Disconnect", "Acknowledge" };
	unsigned int subtype = data[0] & 0x0f;

	if (!memcmp(data + 8, "MCPC", 4) && subtype < ARRAY_SIZE(call_control))
		stage_trace(DETAIL_STORY, "  %s  %s%s", arrow(from_gateway), call_control[subtype],
			    fate);
	else
		stage_trace(DETAIL_LOG, "  %s  floor message %u%s", arrow(from_gateway), subtype,
			    fate);
}
