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

#define talk_log(conversation, way, talk, level, event, ...) \
	write_talk_log(conversation, way, talk, level, event, LOG_FIELDS(__VA_ARGS__))

static void write_talk_log(struct conversation *conversation, enum talk_way way,
			   const struct talk_record *talk, enum log_level level, const char *event,
			   const struct log_field *fields, size_t count)
{
	const struct talker *talker = &talk->talker;
	const struct radio_config *listed =
		radios_find(conversation->bridge->config, talker->radio);
	const char *call = way == TALK_FROM_RADIO ? conversation->call.id : talk->call;
	struct log_field all[3 + MAX_OWN_FIELDS] = {
		way == TALK_FROM_RADIO
			? LOG_TEXT("radio", bridge_radio_label(talker->radio))
			: LOG_TEXT("user", *talker->user ? talker->user : "unidentified"),
		LOG_TEXT("talker_name", listed && *listed->name ? listed->name : NULL),
		LOG_TEXT("urgency", talker->urgency ? urgency_name(talker->urgency) : NULL),
	};

	OSMO_ASSERT(count <= MAX_OWN_FIELDS);
	memcpy(all + 3, fields, count * sizeof(*fields));
	bridge_write_log(conversation, *call ? call : NULL, level, event, all, 3 + count);
}

static enum log_level loss_level(const struct talk_record *talk)
{
	return talk->talker.urgency == URGENCY_NORMAL ? LEVEL_WARNING : LEVEL_ERROR;
}

void bridge_log_talk_started(struct conversation *conversation, enum talk_way way,
			     const struct talk_record *talk)
{
	talk_log(conversation, way, talk, LEVEL_INFO, "talk.started",
		 LOG_NUMBER("access_ms", talk->started_ms - talk->began_ms));
}

void bridge_log_talk_waiting(struct conversation *conversation, enum talk_way way,
			     const struct talk_record *talk, const char *reason)
{
	talk_log(conversation, way, talk, LEVEL_INFO, "talk.waiting", LOG_TEXT("reason", reason));
}

void bridge_log_talk_denied(struct conversation *conversation, enum talk_way way,
			    const struct talk_record *talk, const char *reason, bool kept)
{
	talk_log(conversation, way, talk, loss_level(talk), "talk.denied",
		 LOG_TEXT("reason", reason), LOG_TEXT("speech", kept ? "kept" : "dropped"));
}

void bridge_log_talk_finished(struct conversation *conversation, enum talk_way way,
			      const struct talk_record *talk)
{
	if (talk->dropped)
		talk_log(conversation, way, talk, loss_level(talk), "talk.dropped",
			 LOG_NUMBER("dropped_ms", talk->dropped * AUDIO_FRAME_MS),
			 LOG_TEXT("reason", talk->drop_reason));
	if (talk->started)
		talk_log(conversation, way, talk, LEVEL_INFO, "talk.ended",
			 LOG_NUMBER("duration_ms", OSMO_MAX(talk->ended_ms - talk->started_ms, 0)),
			 LOG_NUMBER("frames", talk->sent),
			 LOG_NUMBER("lost", talk->lost + talk->dropped),
			 LOG_TEXT("reason", talk->end_reason));
}
