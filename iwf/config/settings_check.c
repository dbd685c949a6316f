/* Checks what must hold between settings, once each is valid by itself. */
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/groups.h"
#include "iwf/config/secret.h"
#include "iwf/config/settings_file.h"
#include "iwf/talkpath/worker.h"
#include "media/dsp/audio.h"
#include "sip/mcptt/body/id.h"
#include "sip/transport/route.h"

#define SIP_PORT 5060

/* Finds the line for a fault: where the setting was given, or else where its section starts. */
static unsigned int line_of(const struct section *section, const char *key)
{
	const struct section_type *type = &settings_sections[section->kind];

	for (unsigned int i = 0; i < type->count; i++) {
		if (section->lines[i] && !strcmp(type->settings[i].key, key))
			return section->lines[i];
	}
	return section->line;
}

#define FAULT(section, key, ...) \
	problems_add((section)->problems, (section)->path, line_of(section, key), __VA_ARGS__)

static bool is_given_in(const void *user, const char *key)
{
	const struct section *section = user;

	return line_of(section, key) != section->line;
}

static void check_gateway(struct config *config, const struct section *section)
{
	int room = (int)port_range_calls(&config->media_ports);
	struct sip_uri identity;

	sip_uri_parse(&identity, config->identity, NULL);
	config->domain = talloc_strdup(config, identity.host);
	if (strlen(identity.host) > SIP_URI_SIZE - RADIO_ID_SIZE - strlen("sip:@"))
		FAULT(section, "identity", "the identity's domain leaves no room for a radio's ID");
	if (config->media_ports.first && config->max_calls > room)
		FAULT(section, "max-calls",
		      "max-calls = %d, but [media] ports has room for %d calls", config->max_calls,
		      room);
	if (!config->max_calls)
		config->max_calls = room;
	if (!is_given_in(section, "codec-threads"))
		config->codec_threads = OSMO_MIN((int)uv_available_parallelism(), WORKERS_MAX);
}

/*
 * Says whether Resource-Priority `a` is lower than `b` (TS 24.484 8.4.2.7). Only levels of the same
 * MCPTT namespace can be compared.
 */
static bool ranks_below(const char *a, const char *b)
{
	size_t name = strcspn(a, ".") + 1;

	return !strncasecmp(a, "mcptt", 5) && !strncasecmp(a, b, name) &&
	       strtol(a + name, NULL, 10) < strtol(b + name, NULL, 10);
}

static void check_ranks(const struct config *config, const struct section *section)
{
	for (enum urgency level = URGENCY_IMMINENT_PERIL; level < URGENCY_COUNT; level++) {
		if (section->kind == SECTION_PRIORITY
			    ? ranks_below(config->resource_priority[level],
					  config->resource_priority[level - 1])
			    : config->floor_priority[level] < config->floor_priority[level - 1])
			FAULT(section, urgency_name(level), "'%s' must not be lower than '%s'",
			      urgency_name(level), urgency_name(level - 1));
	}
}

static void check_next_hops(struct config *config, const struct section *section)
{
	const char *list = ((struct system_config *)section->target)->peer.next_hop, *why = NULL;
	bool listens_anywhere =
		!address_is_set(&config->sip_listen) || address_is_wildcard(&config->sip_listen);
	char text[SIP_URI_SIZE];
	struct sip_uri hop;

	if (sip_route_check(list, &why))
		FAULT(section, "uri",
		      "[mcptt] needs 'next-hop', since 'uri' cannot serve as one: %s", why);
	while (!why && sip_route_next_listed(&list, text)) {
		sip_uri_parse(&hop, text, NULL);
		config->uses_tls |= hop.transport == SIP_TLS;
		if (!address_is_set(&hop.hop) && listens_anywhere)
			why = "a next hop that is a host name needs an address in [sip] listen";
		else if (address_is_set(&hop.hop) && !listens_anywhere &&
			 hop.hop.u.sa.sa_family != config->sip_listen.u.sa.sa_family)
			why = "the next hop and [sip] listen must both be IPv4 or both IPv6";
		if (why)
			FAULT(section, "next-hop", "%s", why);
	}
}

static void check_client(const struct config *config, const struct section *section)
{
	struct system_config *system = section->target;
	const char *why;
	struct sip_uri identity;

	if (!system->user) {
		FAULT(section, "attach", "attach = client needs 'user': the gateway's MCPTT ID");
		return;
	}
	if (!system->peer.identity)
		system->peer.identity = system->user;
	if (sip_uri_parse(&identity, system->peer.identity, NULL))
		FAULT(section, "user",
		      "a user that is a tel URI needs 'public-identity': the SIP URI to register");
	if (!system->peer.auth_user)
		system->peer.auth_user = talloc_strdup(config, identity.user);
	if (system->affiliation == AFFILIATE_PER_RADIO)
		FAULT(section, "affiliation",
		      "a client is one user, so it cannot affiliate single radios");
	if (system->pre_established &&
	    system->connect_timeout_ms >= config->priority_timers.answer_ms)
		FAULT(section, "connect-timeout",
		      "connect-timeout must be shorter than [priority] answer-timeout");
	if (system->password_file &&
	    !secret_read(section->problems->ctx, system->password_file, &why))
		FAULT(section, "password-file", "password-file %s", why);
}

/* Reports each setting that is only for another link type or attachment than the `given` one. */
static void check_belonging(const struct section *section, const char *given, const char *kind)
{
	const struct section_type *type = &settings_sections[section->kind];

	for (unsigned int i = 0; i < type->count; i++) {
		const struct setting *setting = &type->settings[i];

		if (section->lines[i] && setting->only_for && !strstr(setting->only_for, given))
			FAULT(section, setting->key, "'%s' is only for %s %s", setting->key, kind,
			      setting->only_for);
	}
}

static void check_system(struct config *config, const struct section *section)
{
	struct system_config *system = section->target;
	struct sip_uri uri;

	sip_uri_parse(&uri, system->peer.uri, NULL);
	system->domain = talloc_strdup(config, uri.host);
	if (!system->peer.next_hop)
		system->peer.next_hop = system->peer.uri;
	check_next_hops(config, section);
	check_belonging(section, config_attachment_names[system->attach], "attach =");
	if (system->attach == ATTACH_CLIENT)
		check_client(config, section);
	if (system->packet_time_ms % AUDIO_FRAME_MS)
		FAULT(section, "packet-time", "packet-time must be a multiple of 20ms");
}

static void check_codes(const struct section *section, const struct link_config *link)
{
	static const char *const keys[] = { "emergency-start", "emergency-cancel", "peril-start",
					    "peril-cancel", "proceed" };

	for (int i = 0; i < LINK_COMMANDS; i++) {
		const struct link_code *code = &link->codes[i];

		if (code->statuses && !(link->signalling & LINK_SIGNALLING_MDC1200))
			FAULT(section, keys[i], "a status needs 'signalling = mdc1200'");
		if (*code->dtmf && !(link->signalling & LINK_SIGNALLING_DTMF))
			FAULT(section, keys[i], "a DTMF code needs 'signalling = dtmf'");
		for (int j = 0; j < LINK_COMMANDS; j++) {
			const struct link_code *other = &link->codes[j];

			if (j < i && (code->statuses & other->statuses))
				FAULT(section, keys[i], "'%s' has the same status", keys[j]);
			if (j != i && *other->dtmf && strstr(code->dtmf, other->dtmf))
				FAULT(section, keys[i], "dialling this code would also dial '%s'",
				      keys[j]);
		}
	}
}

static void check_group(const struct config *config, const struct section *section)
{
	struct group_config *group = section->target;
	const struct group_config *twin = groups_find(config, group->uri);
	struct mcptt_id uri;

	if (twin)
		FAULT(section, "uri", "[group %s] has the same uri", twin->section.name);
	if (!group->late_remedies)
		FAULT(section, "late-emergency",
		      "at least one way is needed, or a caller could be left unaware of an emergency");
	mcptt_id_parse(&uri, group->uri, NULL);
	group->key = talloc_strdup(config, uri.key);
	group->as_system = (struct system_config){ .section = group->section,
						   .attach = ATTACH_HOSTED,
						   .peer.uri = group->uri,
						   .chat_join = CHAT_JOIN_ON_DEMAND,
						   .idle_time_ms = CLOCK_NEVER,
						   .ring_time_ms = CLOCK_NEVER };
}

static void check_state_peer(const struct config *config, const struct section *section)
{
	struct state_peer_config *peer = section->target;
	struct sip_uri hop;

	sip_uri_parse_hop(&hop, peer->next_hop, NULL);
	peer->address = hop.hop;
	if (config->state_server)
		FAULT(section, "",
		      "[state-peer] is for the gateway that is the server, and this one has 'priority-state-server' set");
}

static void add_fault(const void *user, const char *key, const char *text)
{
	const struct section *section = user;

	FAULT(section, key, "%s", text);
}

static void check_link(const struct section *section)
{
	struct link_config *link = &((struct link_section *)section->target)->link;
	bool multicast = address_is_multicast(&link->remote);

	check_belonging(section, link_type_names[link->type], "links of type");
	check_codes(section, link);
	link_check_settings(link, &(struct link_checker){ is_given_in, add_fault, section });
	if (link->local.u.sa.sa_family != link->remote.u.sa.sa_family)
		FAULT(section, "remote", "'local' and 'remote' must both be IPv4 or both IPv6");
	else if (!address_port(&link->remote) || address_is_wildcard(&link->remote))
		FAULT(section, "remote",
		      "'remote' needs the peer's address and port, as in 192.0.2.20:32001");
	else if (multicast && !link_traits(link).multicast)
		FAULT(section, "remote", "only a link of type rtp can use multicast");
	else if (address_is_multicast(&link->local))
		FAULT(section, "local",
		      "the group goes in 'remote'; 'local' is the address of our interface");
	else if (!multicast && !address_port(&link->local))
		FAULT(section, "local", "'local' needs a port, as in 192.0.2.10:34001");
	else if (!osmo_sockaddr_cmp(&link->local, &link->remote))
		FAULT(section, "remote", "'remote' is the link's own address and port");
}

void settings_check_section(struct config *config, const struct section *section)
{
	switch (section->kind) {
	case SECTION_GATEWAY:
		check_gateway(config, section);
		break;
	case SECTION_HTTP:
		if (address_is_set(&config->http_listen) && !address_port(&config->http_listen))
			FAULT(section, "listen", "'listen' needs a port, as in 127.0.0.1:8080");
		break;
	case SECTION_SIP:
		if (!address_port(&config->sip_listen))
			osmo_sockaddr_set_port(&config->sip_listen.u.sa, SIP_PORT);
		break;
	case SECTION_TLS:
		if (config->tls.key_file && !config->tls.certificate_file)
			FAULT(section, "key-file", "key-file needs certificate-file");
		break;
	case SECTION_PRIORITY:
	case SECTION_FLOOR:
		check_ranks(config, section);
		break;
	case SECTION_MCPTT:
		check_system(config, section);
		break;
	case SECTION_LINK:
		check_link(section);
		break;
	case SECTION_GROUP:
		check_group(config, section);
		break;
	case SECTION_STATE_PEER:
		check_state_peer(config, section);
		break;
	default:
		break;
	}
}

void settings_check_whole(const struct config *config, const struct section *gateway)
{
	const char *why;

	if (config->uses_tls && sip_tls_check(gateway->problems->ctx, &config->tls, &why))
		problems_add(gateway->problems, gateway->path, 0, "[tls] %s", why);
	/* A priority state server alone bridges nothing. */
	if (config->state_peer_count && !config->system_count && !config->link_count &&
	    !config->talkgroups_path)
		return;
	if (!config->talkgroups_path)
		FAULT(gateway, "",
		      "[gateway] needs 'talkgroups': the CSV file that maps talkgroups to MCPTT groups");
	if (!config->system_count && !config->group_count)
		problems_add(gateway->problems, gateway->path, 0,
			     "there is no [mcptt NAME] section");
	if (!config->link_count)
		problems_add(gateway->problems, gateway->path, 0,
			     "there is no [link NAME] section");
}
