#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"

#define MAX_OWN_FIELDS 6
#define MAX_LOG_FIELDS 16

const char *bridge_radio_label(const char *radio)
{
	return *radio ? radio : "unidentified";
}

void bridge_write_log(const struct conversation *conversation, const char *call,
		      enum log_level level, const char *event, const struct log_field *fields,
		      size_t count)
{
	const struct talkgroup_config *config = conversation->config;
	struct log_field all[MAX_LOG_FIELDS] = {
		LOG_TEXT("call", call),
		LOG_NUMBER("talkgroup", config->number),
		LOG_TEXT("name", *config->name ? config->name : NULL),
		LOG_TEXT("link", config->link->section.name),
	};
	size_t own = 4;

	OSMO_ASSERT(own + count <= MAX_LOG_FIELDS);
	memcpy(all + own, fields, count * sizeof(*fields));
	log_write(level, event, all, own + count);
}

const char *bridge_call_id(const struct conversation *conversation)
{
	return conversation->call.state == CALL_IDLE ? NULL : conversation->call.id;
}

#define over_log(conversation, over, level, event, ...) \
	write_over_log(conversation, over, level, event, LOG_FIELDS(__VA_ARGS__))

static void write_over_log(struct conversation *conversation, const struct over *over,
			   enum log_level level, const char *event, const struct log_field *fields,
			   size_t count)
{
	const struct radio_config *listed = radios_find(conversation->bridge->config, over->radio);
	bool from_radio = over->queue == &conversation->uplink.queue;
	const char *call = from_radio ? conversation->call.id : over->call;
	struct log_field all[3 + MAX_OWN_FIELDS] = {
		from_radio ? LOG_TEXT("radio", bridge_radio_label(over->radio))
			   : LOG_TEXT("user", *over->user ? over->user : "unidentified"),
		LOG_TEXT("talker_name", listed && *listed->name ? listed->name : NULL),
		LOG_TEXT("urgency", over->urgency ? urgency_name(over->urgency) : NULL),
	};

	OSMO_ASSERT(count <= MAX_OWN_FIELDS);
	memcpy(all + 3, fields, count * sizeof(*fields));
	bridge_write_log(conversation, *call ? call : NULL, level, event, all, 3 + count);
}

static enum log_level loss_level(const struct over *over)
{
	return over->urgency == URGENCY_NORMAL ? LEVEL_WARNING : LEVEL_ERROR;
}

void bridge_log_talk_started(struct conversation *conversation, struct over *over)
{
	if (over->announced)
		return;
	over->announced = true;
	over->started_ms = clock_now_ms();
	over_log(conversation, over, LEVEL_INFO, "talk.started",
		 LOG_NUMBER("access_ms", over->started_ms - over->began_ms));
}

void bridge_log_talk_waiting(struct conversation *conversation, struct over *over,
			     const char *reason)
{
	if (over->wait_logged)
		return;
	over->wait_logged = true;
	over_log(conversation, over, LEVEL_INFO, "talk.waiting", LOG_TEXT("reason", reason));
}

void bridge_log_talk_denied(struct conversation *conversation, struct over *over,
			    const char *reason, bool kept)
{
	over_log(conversation, over, loss_level(over), "talk.denied", LOG_TEXT("reason", reason),
		 LOG_TEXT("speech", kept ? "kept" : "dropped"));
}

void bridge_log_talk_finished(struct conversation *conversation, struct over *over)
{
	if (over->dropped)
		over_log(conversation, over, loss_level(over), "talk.dropped",
			 LOG_NUMBER("dropped_ms", over->dropped * AUDIO_FRAME_MS),
			 LOG_TEXT("reason", over->drop_reason));
	if (over->announced)
		over_log(conversation, over, LEVEL_INFO, "talk.ended",
			 LOG_NUMBER("duration_ms", clock_now_ms() - over->started_ms),
			 LOG_NUMBER("frames", over->sent),
			 LOG_NUMBER("lost", over->lost + over->dropped),
			 LOG_TEXT("reason", over->end_reason));
}
