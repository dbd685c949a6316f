#include "iwf/mcptt/systems.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

struct mcptt_systems {
	const struct config *config;
	struct sip_port *port;
	struct port_pool ports;
	struct workers *workers;
	struct capacity *capacity;
	struct mcptt_system **list; /* in the order of the [mcptt] sections */
};

struct mcptt_system *mcptt_systems_find(const struct mcptt_systems *systems,
					const struct system_config *settings)
{
	return systems->list[settings->section.index];
}

struct workers *mcptt_systems_workers(const struct mcptt_systems *systems)
{
	return systems->workers;
}

bool mcptt_systems_have_host(const struct mcptt_systems *systems,
			     const struct osmo_sockaddr *source)
{
	for (unsigned int i = 0; i < systems->config->system_count; i++) {
		if (mcptt_system_is_at(systems->list[i], source))
			return true;
	}
	return false;
}

static struct mcptt_system *add_system(struct mcptt_systems *systems,
				       const struct system_config *settings)
{
	struct mcptt_system *system = talloc(systems, struct mcptt_system);

	OSMO_ASSERT(system);
	*system = (struct mcptt_system){ .config = systems->config,
					 .settings = settings,
					 .ports = &systems->ports,
					 .workers = systems->workers,
					 .capacity = systems->capacity,
					 .dropped = sip_port_dropped(systems->port) };
	mcptt_system_start(system, sip_port_stack(systems->port));
	return system;
}

static void make_list(struct mcptt_systems *systems)
{
	systems->list =
		talloc_zero_array(systems, struct mcptt_system *, systems->config->system_count);
	OSMO_ASSERT(systems->list);
}

static void add_missing_systems(struct mcptt_systems *systems)
{
	for (unsigned int i = 0; i < systems->config->system_count; i++) {
		if (!systems->list[i])
			systems->list[i] = add_system(systems, systems->config->systems[i]);
	}
}

struct mcptt_systems *mcptt_systems_open(void *ctx, uv_loop_t *loop, struct workers *workers,
					 struct capacity *capacity, struct sip_port *port,
					 const struct config *config, const char **why)
{
	struct port_pool ports = { .loop = loop,
				   .address = config->media_address,
				   .range = config->media_ports,
				   .marks = config->media_marks };
	struct mcptt_systems *systems;
	int rc;

	if (!address_is_set(&ports.address) || address_is_wildcard(&ports.address))
		ports.address = *sip_port_address(port);
	rc = udp_check_route(&ports.address, &ports.address);
	if (rc) {
		*why = talloc_asprintf(ctx, "[media] address = %s: %s",
				       address_format(&ports.address).text, strerror(-rc));
		return NULL;
	}
	systems = talloc(ctx, struct mcptt_systems);
	OSMO_ASSERT(systems);
	*systems = (struct mcptt_systems){ .config = config,
					   .port = port,
					   .ports = ports,
					   .workers = workers,
					   .capacity = capacity };
	make_list(systems);
	add_missing_systems(systems);
	return systems;
}

void mcptt_systems_let_go(struct mcptt_systems *systems)
{
	for (unsigned int i = 0; i < systems->config->system_count; i++) {
		if (!systems->list[i]->stopping)
			continue;
		sip_peer_retire(systems->list[i]->peer);
		TALLOC_FREE(systems->list[i]);
	}
}

void mcptt_systems_follow(struct mcptt_systems *systems, const struct config_change *change)
{
	struct mcptt_system **before = systems->list;

	systems->ports.range = systems->config->media_ports;
	systems->ports.marks = systems->config->media_marks;
	make_list(systems);
	for (unsigned int i = 0; i < change->before.system_count; i++) {
		if (before[i])
			systems->list[before[i]->settings->section.index] = before[i];
	}
	talloc_free(before);
	add_missing_systems(systems);
}

void mcptt_systems_resume(struct mcptt_systems *systems)
{
	for (unsigned int i = 0; i < systems->config->system_count; i++)
		mcptt_system_follow(systems->list[i]);
}
