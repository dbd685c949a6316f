/* The bridge's part of `iwf status`. */
#include "iwf/bridge/internal.h"
#include "iwf/config/settings.h"
#include "iwf/config/talkgroups.h"

static json_t *clean_string(const char *text)
{
	char clean[SIP_URI_SIZE];

	log_clean_text(clean, sizeof(clean), text);
	return json_string(clean);
}

json_t *bridge_describe_talkgroup(const struct talkgroup_config *talkgroup)
{
	return json_pack("{sI ss ss ss ss ss ss ss}", "talkgroup", (json_int_t)talkgroup->number,
			 "name", talkgroup->name, "link", talkgroup->link->section.name, "group",
			 talkgroup->group, "system", talkgroup->system->section.name, "call_type",
			 call_type_names[talkgroup->call_type], "session",
			 talkgroup->chat ? MCPTT_CHAT : MCPTT_PREARRANGED, "answer",
			 talkgroup->manual_answer ? "manual" : "auto");
}

static json_t *talker_of(const struct talkgroup *talkgroup)
{
	if (talkgroup->uplink.keyed)
		return json_string(radio_label(talkgroup->uplink.keyed->radio));
	if (talkgroup->downlink.hearing)
		return clean_string(talkgroup->downlink.hearing->user);
	return json_null();
}

static json_t *talkgroup_status(const struct talkgroup *talkgroup)
{
	static const char *const call_states[] = { "idle", "setting-up", "ringing", "up" };
	const struct priority_states *view = &priority_group_roster(talkgroup->priority)->view;
	json_t *entry = bridge_describe_talkgroup(talkgroup->config);

	json_object_update_new(entry, json_pack("{ss? ss si si so}", "call", call_id(talkgroup),
						"call_state", call_states[talkgroup->call.state],
						"meg", view->meg, "mig", view->mig, "talker",
						talker_of(talkgroup)));
	return entry;
}

struct radio_list {
	json_t *radios;
	const struct talkgroup_config *talkgroup;
};

static void add_radio(void *user, const char *radio, const struct priority_states *states)
{
	struct radio_list *list = user;

	json_array_append_new(list->radios,
			      json_pack("{ss sI ss sb si si si si si}", "radio", radio_label(radio),
					"talkgroup", (json_int_t)list->talkgroup->number, "link",
					list->talkgroup->link->section.name, "mes", states->mes,
					"mea", states->mea, "meg", states->meg, "megc",
					states->megc, "mig", states->mig, "migc", states->migc));
}

static json_t *link_status(const struct channel *channel)
{
	const struct link_section *section = channel->section;

	return json_pack("{ss ss ss ss sb sb sI}", "link", section->section.name, "type",
			 link_type_names[section->link.type], "remote",
			 address_format(&section->link.remote).text, "state", channel->state,
			 "receiving", link_is_busy(channel->link), "transmitting",
			 channel->transmitting != NULL, "dropped",
			 (json_int_t)channel->dropped.total);
}

json_t *bridge_status(const struct bridge *bridge)
{
	json_t *talkgroups = json_array(), *radios = json_array(), *links = json_array();

	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		const struct talkgroup *talkgroup = bridge->talkgroups[i];

		json_array_append_new(talkgroups, talkgroup_status(talkgroup));
		priority_roster_visit(priority_group_roster(talkgroup->priority), add_radio,
				      &(struct radio_list){ radios, talkgroup->config });
	}
	for (unsigned int i = 0; i < bridge->config->link_count; i++)
		json_array_append_new(links, link_status(bridge->channels[i]));
	return json_pack("{so so so so}", "talkgroups", talkgroups, "radios", radios, "alerts",
			 alerts_status(bridge->alerts), "links", links);
}
