#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"

#define MAX_OWN_FIELDS 6
#define MAX_LOG_FIELDS 16

const char *radio_label(const char *radio)
{
	return *radio ? radio : "unidentified";
}

void talkgroup_write_log(const struct talkgroup *talkgroup, const char *call, enum log_level level,
			 const char *event, const struct log_field *fields, size_t count)
{
	const struct talkgroup_config *config = talkgroup->config;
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

const char *call_id(const struct talkgroup *talkgroup)
{
	return talkgroup->call.state == CALL_IDLE ? NULL : talkgroup->call.id;
}

#define over_log(talkgroup, over, level, event, ...) \
	write_over_log(talkgroup, over, level, event, LOG_FIELDS(__VA_ARGS__))

static void write_over_log(struct talkgroup *talkgroup, const struct over *over,
			   enum log_level level, const char *event, const struct log_field *fields,
			   size_t count)
{
	const struct radio_config *listed = radios_find(talkgroup->bridge->config, over->radio);
	bool from_radio = over->queue == &talkgroup->uplink.queue;
	const char *call = from_radio ? talkgroup->call.id : over->call;
	struct log_field all[3 + MAX_OWN_FIELDS] = {
		from_radio ? LOG_TEXT("radio", radio_label(over->radio))
			   : LOG_TEXT("user", *over->user ? over->user : "unidentified"),
		LOG_TEXT("talker_name", listed && *listed->name ? listed->name : NULL),
		LOG_TEXT("urgency", over->urgency ? urgency_name(over->urgency) : NULL),
	};

	OSMO_ASSERT(count <= MAX_OWN_FIELDS);
	memcpy(all + 3, fields, count * sizeof(*fields));
	talkgroup_write_log(talkgroup, *call ? call : NULL, level, event, all, 3 + count);
}

static enum log_level loss_level(const struct over *over)
{
	return over->urgency == URGENCY_NORMAL ? LEVEL_WARNING : LEVEL_ERROR;
}

void talk_log_started(struct talkgroup *talkgroup, struct over *over)
{
	if (over->announced)
		return;
	over->announced = true;
	over->started_ms = clock_now_ms();
	over_log(talkgroup, over, LEVEL_INFO, "talk.started",
		 LOG_NUMBER("access_ms", over->started_ms - over->began_ms));
}

void talk_log_waiting(struct talkgroup *talkgroup, struct over *over, const char *reason)
{
	if (over->wait_logged)
		return;
	over->wait_logged = true;
	over_log(talkgroup, over, LEVEL_INFO, "talk.waiting", LOG_TEXT("reason", reason));
}

void talk_log_denied(struct talkgroup *talkgroup, struct over *over, const char *reason, bool kept)
{
	over_log(talkgroup, over, loss_level(over), "talk.denied", LOG_TEXT("reason", reason),
		 LOG_TEXT("speech", kept ? "kept" : "dropped"));
}

void talk_log_finished(struct talkgroup *talkgroup, struct over *over)
{
	if (over->dropped)
		over_log(talkgroup, over, loss_level(over), "talk.dropped",
			 LOG_NUMBER("dropped_ms", over->dropped * AUDIO_FRAME_MS),
			 LOG_TEXT("reason", over->drop_reason));
	if (over->announced)
		over_log(talkgroup, over, LEVEL_INFO, "talk.ended",
			 LOG_NUMBER("duration_ms", clock_now_ms() - over->started_ms),
			 LOG_NUMBER("frames", over->sent),
			 LOG_NUMBER("lost", over->lost + over->dropped),
			 LOG_TEXT("reason", over->end_reason));
}
