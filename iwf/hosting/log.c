#include "iwf/hosting/log.h"

#include "iwf/hosting/call.h"

#define MAX_LOG_FIELDS 12

void hosting_log_write(const struct group *group, enum log_level level, const char *event,
		       const struct log_field *fields, size_t count)
{
	const struct talkgroup_config *talkgroup = group->radios.talkgroup;
	struct log_field all[MAX_LOG_FIELDS] = {
		LOG_TEXT("group", group->config->section.name),
		LOG_NUMBER_IF(talkgroup, "talkgroup", talkgroup ? talkgroup->number : 0),
		LOG_TEXT("group_call", group->call ? group->call->name : NULL),
	};
	size_t own = 3;

	OSMO_ASSERT(own + count <= MAX_LOG_FIELDS);
	memcpy(all + own, fields, count * sizeof(*fields));
	log_write(level, event, all, own + count);
}

void hosting_log_dropped(const struct group *group, const struct osmo_sockaddr *from,
			 const char *why)
{
	if (log_limit_pass(group->hosting->dropped))
		hosting_log(group, LEVEL_WARNING, "packet.dropped",
			    LOG_TEXT("from", address_format(from).text), LOG_TEXT("reason", why),
			    log_limit_field(group->hosting->dropped));
}
