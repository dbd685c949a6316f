#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/leg/legs_internal.h"
#include "iwf/leg/pre_session.h"

struct leg *legs_find(const struct legs *legs, const struct talkgroup_config *talkgroup)
{
	return &legs_of_talkgroup(legs, talkgroup)->leg;
}

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return mcptt_systems_have_host(((struct legs *)user)->systems, source);
}

/* Asks a system that has been away whether it still has our calls, and tells the bridge. */
static void on_recovered(void *user)
{
	const struct system_legs *siblings = user;

	if (siblings->pre_session)
		pre_session_renew(siblings->pre_session);
	for (unsigned int i = 0; i < siblings->system->config->talkgroup_count; i++) {
		struct sip_leg *leg = siblings->all[i];

		if (!leg || leg->siblings != siblings)
			continue;
		if (sip_leg_is_in_call(leg))
			sip_session_probe(leg->call->session);
		leg->leg.events->recovered(leg->leg.user);
	}
}

static struct system_legs *join_system(struct mcptt_system *system)
{
	struct system_legs *siblings = talloc_zero(system, struct system_legs);

	OSMO_ASSERT(siblings);
	siblings->system = system;
	system->recovered = on_recovered;
	system->recovered_user = siblings;
	sip_peer_on_late_answer(system->peer, sip_call_accepted_late, siblings);
	if (system->account && system->settings->pre_established)
		siblings->pre_session = pre_session_new(siblings);
	return siblings;
}

/* The session ends first, while the gateway is still signed in. */
static void stop_system(struct system_legs *siblings)
{
	struct mcptt_system *system = siblings->system;

	sip_peer_on_late_answer(system->peer, NULL, NULL);
	if (siblings->pre_session)
		pre_session_close(siblings->pre_session);
	siblings->pre_session = NULL;
	mcptt_system_stop(system);
	for (unsigned int i = 0; i < system->config->talkgroup_count; i++) {
		if (siblings->all[i] && siblings->all[i]->siblings == siblings)
			affiliations_withdraw(&siblings->all[i]->affiliations);
	}
}

/* Keeps a radio affiliated for good to a talkgroup that its row of the radios file names. */
static void pin_radio(void *user, const struct radio_config *radio,
		      const struct talkgroup_config *talkgroup)
{
	char id[RADIO_ID_SIZE];

	OSMO_STRLCPY_ARRAY(id, radio->id);
	radio_id_for_link(id, talkgroup->link);
	if (!talkgroup->hosted)
		affiliations_pin(&legs_of_talkgroup(user, talkgroup)->affiliations, id);
}

static void make_lists(struct legs *legs)
{
	legs->of_system = talloc_zero_array(legs, struct system_legs *, legs->config->system_count);
	legs->all = talloc_zero_array(legs, struct sip_leg *, legs->config->talkgroup_count);
	OSMO_ASSERT(legs->of_system && legs->all);
}

static void add_what_is_missing(struct legs *legs)
{
	const struct config *config = legs->config;
	bool per_radio = false;

	for (unsigned int i = 0; i < config->system_count; i++) {
		if (!legs->of_system[i])
			legs->of_system[i] =
				join_system(mcptt_systems_find(legs->systems, config->systems[i]));
		legs->of_system[i]->all = legs->all;
		per_radio |= config->systems[i]->affiliation == AFFILIATE_PER_RADIO;
	}
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &config->talkgroups[i];

		if (!legs->all[i] && !row->hosted)
			legs->all[i] =
				sip_leg_new(legs->of_system[row->system->section.index], row);
	}
	for (unsigned int i = 0; per_radio && i < config->radio_count; i++)
		radio_visit_talkgroups(config, &config->radios[i], pin_radio, legs, NULL);
}

struct legs *legs_open(struct mcptt_systems *systems, struct sip_port *port,
		       const struct config *config)
{
	static const char *const methods[] = { "INVITE", "MESSAGE", NULL };
	struct legs *legs = talloc(systems, struct legs);

	OSMO_ASSERT(legs);
	*legs = (struct legs){ .config = config, .systems = systems };
	sip_port_serve(port, legs,
		       &(struct sip_service){ .methods = methods,
					      .is_peer = on_is_peer,
					      .request = legs_take_request,
					      .user = legs });
	make_lists(legs);
	add_what_is_missing(legs);
	return legs;
}

void legs_let_go(struct legs *legs, const struct config_change *change)
{
	const struct config *config = legs->config;

	for (unsigned int i = 0; i < config->system_count; i++) {
		if (change_section(change, SECTION_MCPTT, &config->systems[i]->section))
			continue;
		stop_system(legs->of_system[i]);
		legs->of_system[i] = NULL; /* it is freed with its system */
	}
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		if (!legs->all[i] || change_keeps_row(change, &config->talkgroups[i]))
			continue;
		affiliations_withdraw(&legs->all[i]->affiliations);
		TALLOC_FREE(legs->all[i]);
	}
}

void legs_follow(struct legs *legs, const struct config_change *change)
{
	struct system_legs **old_systems = legs->of_system;
	struct sip_leg **old_legs = legs->all;

	make_lists(legs);
	for (unsigned int i = 0; i < change->before.system_count; i++) {
		if (old_systems[i])
			legs->of_system[old_systems[i]->system->settings->section.index] =
				old_systems[i];
	}
	for (unsigned int i = 0; i < change->before.talkgroup_count; i++) {
		struct sip_leg *leg = old_legs[i];

		if (!leg)
			continue;
		leg->talkgroup = change_row(change, leg->talkgroup);
		legs->all[talkgroup_index(legs->config, leg->talkgroup)] = leg;
		affiliations_follow(&leg->affiliations, leg->talkgroup);
	}
	add_what_is_missing(legs);
	talloc_free(old_systems);
	talloc_free(old_legs);
}

void legs_stop(struct legs *legs)
{
	legs->stopping = true;
	for (unsigned int i = 0; i < legs->config->system_count; i++)
		stop_system(legs->of_system[i]);
}

void legs_status(const struct legs *legs, json_t *status)
{
	json_t *rows = json_array();

	for (unsigned int i = 0; i < legs->config->system_count; i++) {
		const struct pre_session *pre = legs->of_system[i]->pre_session;
		json_t *row = mcptt_system_status(legs->of_system[i]->system);

		if (pre)
			json_object_set_new(row, "pre_established",
					    json_string(pre_session_state_name(pre)));
		json_array_append_new(rows, row);
	}
	json_object_set_new(status, "systems", rows);
}

const char *legs_affiliation(const struct legs *legs, const struct talkgroup_config *talkgroup)
{
	return talkgroup->hosted
		       ? "hosted"
		       : affiliations_state(&legs_of_talkgroup(legs, talkgroup)->affiliations);
}
