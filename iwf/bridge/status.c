#include "iwf/bridge/status.h"

#include "iwf/bridge/log.h"
#include "iwf/bridge/request.h"
#include "iwf/config/groups.h"
#include "iwf/config/radios.h"
#include "iwf/config/settings.h"
#include "iwf/config/talkgroups.h"

static struct talkgroup_mapping mapping_of(const struct talkgroup_config *talkgroup)
{
	return (struct talkgroup_mapping){ .number = talkgroup->number,
					   .name = talkgroup->name,
					   .link = talkgroup->link->section.name,
					   .group = talkgroup->group,
					   .system = talkgroup->system->section.name,
					   .call_type = talkgroup->call_type,
					   .chat = talkgroup->chat,
					   .manual_answer = talkgroup->manual_answer };
}

static json_t *mapping_json(const struct talkgroup_mapping *mapping)
{
	return json_pack("{sI ss ss ss ss ss ss ss}", "talkgroup", (json_int_t)mapping->number,
			 "name", mapping->name, "link", mapping->link, "group", mapping->group,
			 "system", mapping->system, "call_type",
			 config_call_type_names[mapping->call_type], "session",
			 mapping->chat ? MCPTT_CHAT : MCPTT_PREARRANGED, "answer",
			 mapping->manual_answer ? "manual" : "auto");
}

json_t *bridge_describe_talkgroup(const struct talkgroup_config *talkgroup)
{
	struct talkgroup_mapping mapping = mapping_of(talkgroup);

	return mapping_json(&mapping);
}

static const char *user_name(const struct conversation *conversation, const char *user)
{
	const struct group_config *hosted = conversation->config->hosted;
	const struct member_config *member = hosted ? groups_find_member(hosted, user) : NULL;
	char radio[RADIO_ID_SIZE];

	if (member && member->type != MEMBER_GATEWAY && *member->name)
		return member->name;
	radio_from_user(conversation->bridge->config, user, radio);
	return radio_name(conversation->bridge->config, radio);
}

struct talkgroup_status bridge_talkgroup_status(const struct bridge *bridge, unsigned int index)
{
	static const char *const call_states[] = { [CALL_IDLE] = "idle",
						   [CALL_SETTING_UP] = "setting-up",
						   [CALL_RINGING] = "ringing",
						   [CALL_UP] = "up",
						   [CALL_ENDING] = "idle" };
	const struct conversation *conversation = bridge->conversations[index];
	const struct priority_states *view = &priority_group_roster(conversation->priority)->view;
	struct talkgroup_status status = { .mapping = mapping_of(conversation->config),
					   .call = bridge_call_id(conversation),
					   .call_state = call_states[conversation->call.state],
					   .meg = view->meg,
					   .mig = view->mig };

	if (conversation->uplink.keyed) {
		status.talker = bridge_radio_label(conversation->uplink.keyed->record.talker.radio);
		status.talker_name =
			radio_name(bridge->config, conversation->uplink.keyed->record.talker.radio);
		status.talker_is_radio = true;
	} else if (conversation->downlink.arriving) {
		status.talker = conversation->downlink.talker ? conversation->downlink.talker : "";
		status.talker_name = user_name(conversation, status.talker);
	}
	return status;
}

json_t *bridge_talkgroup_json(const struct talkgroup_status *talkgroup)
{
	json_t *entry = mapping_json(&talkgroup->mapping);
	char talker[SIP_URI_SIZE];

	log_clean_text(talker, sizeof(talker), talkgroup->talker ? talkgroup->talker : "");
	json_object_update_new(entry, json_pack("{ss? ss si si ss? ss?}", "call", talkgroup->call,
						"call_state", talkgroup->call_state, "meg",
						talkgroup->meg, "mig", talkgroup->mig, "talker",
						talkgroup->talker ? talker : NULL, "talker_name",
						talkgroup->talker_name));
	return entry;
}

struct radio_visit {
	const struct conversation *conversation;
	radio_status_fn *visit;
	void *user;
};

static void visit_radio(void *user, const char *radio, const struct priority_states *states)
{
	const struct radio_visit *visit = user;
	const struct conversation *conversation = visit->conversation;

	visit->visit(visit->user,
		     &(struct radio_status){
			     .radio = bridge_radio_label(radio),
			     .name = states->mes ? radio_name(conversation->bridge->config, radio)
						 : NULL,
			     .talkgroup = conversation->config->number,
			     .link = conversation->config->link->section.name,
			     .states = *states });
}

void bridge_visit_radios(const struct bridge *bridge, unsigned int index, radio_status_fn *visit,
			 void *user)
{
	const struct conversation *conversation = bridge->conversations[index];

	priority_roster_visit(priority_group_roster(conversation->priority), visit_radio,
			      &(struct radio_visit){ conversation, visit, user });
}

json_t *bridge_radio_json(const struct radio_status *radio)
{
	const struct priority_states *states = &radio->states;

	return json_pack("{ss sI ss sb si si si si si ss*}", "radio", radio->radio, "talkgroup",
			 (json_int_t)radio->talkgroup, "link", radio->link, "mes", states->mes,
			 "mea", states->mea, "meg", states->meg, "megc", states->megc, "mig",
			 states->mig, "migc", states->migc, "name", radio->name);
}

struct request_listing {
	const struct conversation *conversation;
	json_t *rows;
};

static void list_request(void *user, const struct request *request, bool refused)
{
	const struct request_listing *listing = user;
	const struct conversation *conversation = listing->conversation;
	char reason[sizeof(request->reason)];

	log_clean_text(reason, sizeof(reason), request->reason);
	json_array_append_new(listing->rows,
			      json_pack("{ss ss sI ss ss ss* sI ss*}", "request",
					bridge_request_name(request->ask), "state",
					refused ? "refused" : "pending", "talkgroup",
					(json_int_t)conversation->config->number, "link",
					conversation->config->link->section.name, "radio",
					bridge_radio_label(request->radio), "name",
					radio_name(conversation->bridge->config, request->radio),
					"age_s",
					(json_int_t)((clock_now_ms() - request->asked_ms) / 1000),
					"reason", *reason ? reason : NULL));
}

json_t *bridge_requests_status(const struct bridge *bridge)
{
	struct request_listing listing = { .rows = json_array() };

	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		listing.conversation = bridge->conversations[i];
		bridge_request_visit_all(listing.conversation, list_request, &listing);
	}
	return listing.rows;
}

static json_t *link_status(const struct channel *channel)
{
	const struct link_section *section = channel->section;

	return json_pack("{ss ss ss ss sb sb sI}", "link", section->section.name, "type",
			 link_type_names[section->link.type], "remote",
			 address_format(&section->link.remote).text, "state",
			 link_health_name(channel->health), "receiving",
			 path_is_receiving(channel->path), "transmitting",
			 path_is_transmitting(channel->path), "dropped",
			 (json_int_t)channel->dropped.total);
}

json_t *bridge_links_status(const struct bridge *bridge)
{
	json_t *links = json_array();

	for (unsigned int i = 0; i < bridge->config->link_count; i++)
		json_array_append_new(links, link_status(bridge->channels[i]));
	return links;
}
