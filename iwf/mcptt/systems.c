#include "iwf/mcptt/systems.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "iwf/leg/sip_leg.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

struct mcptt_systems {
	const struct config *config;
	struct sip_port *port;
	struct port_pool ports;
	struct workers *workers;
	struct capacity *capacity;
	struct mcptt_system **systems;
	struct sip_leg **legs; /* as the configuration's talkgroups; NULL for a hosted one */
	bool stopping;
};

static struct sip_leg *leg_of(const struct mcptt_systems *side,
			      const struct talkgroup_config *talkgroup)
{
	return side->legs[talkgroup_index(side->config, talkgroup)];
}

struct leg *mcptt_side_leg(struct mcptt_systems *side, const struct talkgroup_config *talkgroup)
{
	return &leg_of(side, talkgroup)->leg;
}

struct mcptt_system *mcptt_systems_find(const struct mcptt_systems *side,
					const struct system_config *settings)
{
	return side->systems[settings->section.index];
}

struct workers *mcptt_systems_workers(const struct mcptt_systems *side)
{
	return side->workers;
}

bool mcptt_systems_have_host(const struct mcptt_systems *side, const struct osmo_sockaddr *source)
{
	for (unsigned int i = 0; i < side->config->system_count; i++) {
		if (mcptt_system_is_at(side->systems[i], source))
			return true;
	}
	return false;
}

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return mcptt_systems_have_host(user, source);
}

/* Of the MESSAGEs sent for the user that still expect a receipt, the latest. */
static struct sip_leg *find_by_receipt(struct mcptt_systems *side,
				       const struct sip_message *request)
{
	struct sip_leg *latest = NULL;

	for (unsigned int i = 0; i < side->config->talkgroup_count; i++) {
		struct sip_leg *leg = side->legs[i];
		char user[SIP_URI_SIZE];

		if (!leg || leg->receipt_due_ms <= clock_now_ms() ||
		    !mcptt_system_sent(leg->system, request))
			continue;
		radio_to_system_user(side->config, leg->system->settings, leg->receipt_radio, user);
		if (mcptt_id_equal(user, request->content.info->request_uri) &&
		    (!latest || leg->receipt_due_ms > latest->receipt_due_ms))
			latest = leg;
	}
	if (latest)
		latest->receipt_due_ms = 0;
	return latest;
}

/* The group is in the body, never in From or To. One system cannot speak for another's groups. */
static struct sip_leg *find_leg(struct mcptt_systems *side, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct talkgroup_config *talkgroup = talkgroups_find_group(
		side->config, *info->calling_group ? info->calling_group : info->request_uri);

	if (talkgroup && !talkgroup->hosted &&
	    mcptt_system_sent(leg_of(side, talkgroup)->system, request))
		return leg_of(side, talkgroup);
	if (*info->calling_group)
		return NULL;
	if (info->indicators.emergency_received)
		return find_by_receipt(side, request);
	/* An alert's receipt names only its user, so any leg of the system can take it. */
	for (unsigned int i = 0; info->alert_received && i < side->config->talkgroup_count; i++) {
		if (side->legs[i] && mcptt_system_sent(side->legs[i]->system, request))
			return side->legs[i];
	}
	return NULL;
}

static bool lacks_tls(const struct mcptt_systems *side, const struct sip_message *request)
{
	for (unsigned int i = 0; i < side->config->system_count; i++) {
		if (mcptt_system_sent(side->systems[i], request))
			return false;
	}
	return true;
}

static bool is_group_call(const struct mcptt_info *info)
{
	return !*info->session_type || !strcmp(info->session_type, MCPTT_PREARRANGED) ||
	       !strcmp(info->session_type, MCPTT_CHAT);
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct mcptt_systems *side = user;
	const struct mcptt_info *info = request->content.info;
	bool invite = !strcmp(request->method, "INVITE");
	struct sip_leg *leg = info ? find_leg(side, request) : NULL;

	if (reply->status != 405) {
		/* It is malformed, and the reply says how. */
	} else if (side->stopping) {
		*reply = (struct sip_reply){ .status = 503, .why = "the gateway is stopping" };
	} else if (lacks_tls(side, request)) {
		*reply = (struct sip_reply){ .status = 403,
					     .why = "this system's requests must come over TLS" };
	} else if (!info) {
		*reply = (struct sip_reply){ .status = invite ? 400 : 415,
					     .why = "there is no mcptt-info body" };
	} else if (invite && !is_group_call(info)) {
		*reply = (struct sip_reply){ .status = 403,
					     .warning = WARNING_NOT_ALLOWED,
					     .why = "the gateway bridging only group calls" };
	} else if (!invite &&
		   (leg || info->indicators.emergency_received || info->alert_received)) {
		*reply = (struct sip_reply){ .status = 200 };
	} else if (!leg) {
		*reply = (struct sip_reply){
			.status = 404,
			.warning = WARNING_NO_SUCH_GROUP,
			.why = talloc_asprintf(request,
					       "no talkgroup of this system is mapped to '%s'",
					       info->calling_group),
		};
	} else {
		sip_leg_take_invite(leg, inbound, request, reply);
	}

	/* What it says of the group is so, whatever became of the request. */
	if (leg && !side->stopping) {
		sip_peer_seen(leg->system->peer);
		sip_leg_announce(leg, invite ? BY_INVITE : BY_MESSAGE, request);
	}
}

static struct mcptt_system *add_system(struct mcptt_systems *side,
				       const struct system_config *settings)
{
	struct mcptt_system *system = talloc(side, struct mcptt_system);

	OSMO_ASSERT(system);
	*system = (struct mcptt_system){ .config = side->config,
					 .settings = settings,
					 .legs = side->legs,
					 .ports = &side->ports,
					 .workers = side->workers,
					 .capacity = side->capacity,
					 .dropped = sip_port_dropped(side->port) };
	mcptt_system_start(system, sip_port_stack(side->port));
	return system;
}

static void pin_radio(void *user, const struct radio_config *radio,
		      const struct talkgroup_config *talkgroup)
{
	char id[RADIO_ID_SIZE];

	OSMO_STRLCPY_ARRAY(id, radio->id);
	radio_id_for_link(id, talkgroup->link);
	if (!talkgroup->hosted)
		affiliations_pin(&leg_of(user, talkgroup)->affiliations, id);
}

static void make_lists(struct mcptt_systems *side)
{
	side->systems = talloc_zero_array(side, struct mcptt_system *, side->config->system_count);
	side->legs = talloc_zero_array(side, struct sip_leg *, side->config->talkgroup_count);
	OSMO_ASSERT(side->systems && side->legs);
}

static void add_what_is_missing(struct mcptt_systems *side)
{
	const struct config *config = side->config;
	bool per_radio = false;

	for (unsigned int i = 0; i < config->system_count; i++) {
		if (!side->systems[i])
			side->systems[i] = add_system(side, config->systems[i]);
		per_radio |= config->systems[i]->affiliation == AFFILIATE_PER_RADIO;
	}
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &config->talkgroups[i];

		if (!side->legs[i] && !row->hosted)
			side->legs[i] = sip_leg_new(mcptt_systems_find(side, row->system), row);
	}
	for (unsigned int i = 0; per_radio && i < config->radio_count; i++)
		radio_visit_talkgroups(config, &config->radios[i], pin_radio, side, NULL);
}

struct mcptt_systems *mcptt_systems_open(void *ctx, uv_loop_t *loop, struct workers *workers,
					 struct capacity *capacity, struct sip_port *port,
					 const struct config *config, const char **why)
{
	static const char *const methods[] = { "INVITE", "MESSAGE", NULL };
	struct port_pool ports = { .loop = loop,
				   .address = config->media_address,
				   .range = config->media_ports,
				   .marks = config->media_marks };
	struct mcptt_systems *side;
	int rc;

	if (!address_is_set(&ports.address) || address_is_wildcard(&ports.address))
		ports.address = *sip_port_address(port);
	rc = udp_check_route(&ports.address, &ports.address);
	if (rc) {
		*why = talloc_asprintf(ctx, "[media] address = %s: %s",
				       address_format(&ports.address).text, strerror(-rc));
		return NULL;
	}
	side = talloc(ctx, struct mcptt_systems);
	OSMO_ASSERT(side);
	*side = (struct mcptt_systems){ .config = config,
					.port = port,
					.ports = ports,
					.workers = workers,
					.capacity = capacity };
	sip_port_serve(port, side,
		       &(struct sip_service){ .methods = methods,
					      .is_peer = on_is_peer,
					      .request = on_request,
					      .user = side });
	make_lists(side);
	add_what_is_missing(side);
	return side;
}

void mcptt_systems_let_go(struct mcptt_systems *side, const struct config_change *change)
{
	const struct config *config = side->config;

	for (unsigned int i = 0; i < config->system_count; i++) {
		if (!change_section(change, SECTION_MCPTT, &config->systems[i]->section))
			mcptt_system_stop(side->systems[i]);
	}
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		if (!side->legs[i] || change_keeps_row(change, &config->talkgroups[i]))
			continue;
		affiliations_withdraw(&side->legs[i]->affiliations);
		TALLOC_FREE(side->legs[i]);
	}
	for (unsigned int i = 0; i < config->system_count; i++) {
		if (!side->systems[i]->stopping)
			continue;
		sip_peer_retire(side->systems[i]->peer);
		TALLOC_FREE(side->systems[i]);
	}
}

void mcptt_systems_follow(struct mcptt_systems *side, const struct config_change *change)
{
	struct mcptt_system **systems = side->systems;
	struct sip_leg **legs = side->legs;

	side->ports.range = side->config->media_ports;
	side->ports.marks = side->config->media_marks;
	make_lists(side);
	for (unsigned int i = 0; i < change->before.system_count; i++) {
		if (!systems[i])
			continue;
		systems[i]->legs = side->legs;
		side->systems[systems[i]->settings->section.index] = systems[i];
	}
	for (unsigned int i = 0; i < change->before.talkgroup_count; i++) {
		if (!legs[i])
			continue;
		legs[i]->talkgroup = change_row(change, legs[i]->talkgroup);
		side->legs[talkgroup_index(side->config, legs[i]->talkgroup)] = legs[i];
		affiliations_follow(&legs[i]->affiliations, legs[i]->talkgroup);
	}
	talloc_free(systems);
	talloc_free(legs);
	add_what_is_missing(side);
}

void mcptt_systems_resume(struct mcptt_systems *side)
{
	for (unsigned int i = 0; i < side->config->system_count; i++)
		mcptt_system_follow(side->systems[i]);
}

void mcptt_side_stop(struct mcptt_systems *side)
{
	side->stopping = true;
	for (unsigned int i = 0; i < side->config->system_count; i++)
		mcptt_system_stop(side->systems[i]);
}

void mcptt_side_status(const struct mcptt_systems *side, json_t *status)
{
	json_t *systems = json_array();

	for (unsigned int i = 0; i < side->config->system_count; i++)
		json_array_append_new(systems, mcptt_system_status(side->systems[i]));
	json_object_set_new(status, "systems", systems);
}

const char *mcptt_side_affiliation(const struct mcptt_systems *side,
				   const struct talkgroup_config *talkgroup)
{
	return talkgroup->hosted ? "hosted"
				 : affiliations_state(&leg_of(side, talkgroup)->affiliations);
}
