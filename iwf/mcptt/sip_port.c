#include "iwf/mcptt/sip_port.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "sip/transport/route.h"
#include "state/clock.h"

struct entry {
	struct llist_head in_port;
	struct sip_service service;
};

struct sip_port {
	struct osmo_sockaddr address;
	struct sip_stack *stack;
	bool has_tls;
	struct llist_head services;
	struct log_limit refused;
	struct log_limit dropped;
	struct log_limit closed;
	struct osmo_timer_list trace_timer;
};

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	struct entry *entry;

	llist_for_each_entry(entry, &((struct sip_port *)user)->services, in_port) {
		if (entry->service.is_peer(entry->service.user, source))
			return true;
	}
	return false;
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct entry *entry;

	llist_for_each_entry(entry, &((struct sip_port *)user)->services, in_port) {
		const struct sip_service *service = &entry->service;

		for (const char *const *method = service->methods; *method; method++) {
			if (!strcmp(*method, request->method) &&
			    service->is_peer(service->user, &request->source) &&
			    (!service->claims || service->claims(service->user, request))) {
				service->request(service->user, inbound, request, reply);
				return;
			}
		}
	}
}

static void on_refused(void *user, const struct sip_message *request, const struct sip_reply *reply)
{
	struct sip_port *port = user;
	bool routine = reply->status == 491 || reply->status == 481 || reply->status == 422 ||
		       (reply->status == 486 && !reply->warning);

	if (log_limit_pass(&port->refused))
		log_event(routine ? LEVEL_INFO : LEVEL_WARNING, "sip.refused",
			  LOG_TEXT("method", request->method),
			  LOG_TEXT("from", address_format(&request->source).text),
			  LOG_NUMBER("status", reply->status), LOG_TEXT("reason", reply->why),
			  log_limit_field(&port->refused));
}

static void on_unparsed(void *user, unsigned long count)
{
	struct sip_port *port = user;
	bool logged = log_limit_pass(&port->dropped);

	port->dropped.total += count - 1;
	if (logged)
		log_event(LEVEL_WARNING, "packet.dropped",
			  LOG_TEXT("reason", "malformed messages came to the SIP port"),
			  LOG_NUMBER("count", (int64_t)count), log_limit_field(&port->dropped));
}

static void on_closed(void *user, const struct osmo_sockaddr *from, const char *why)
{
	struct sip_port *port = user;

	if (log_limit_pass(&port->closed))
		log_event(LEVEL_WARNING, "sip.disconnected",
			  LOG_TEXT("from", address_format(from).text), LOG_TEXT("reason", why),
			  log_limit_field(&port->closed));
}

static void on_traced(const struct sip_traced *message)
{
	log_trace("sip.trace", LOG_TEXT(message->sent ? "to" : "from", message->peer),
		  LOG_LONG_TEXT("message", message->text));
}

static void on_trace_over(void *port)
{
	sip_port_trace(port, false);
}

void sip_port_trace(struct sip_port *port, bool on)
{
	log_event(LEVEL_INFO, "trace.changed", LOG_TEXT("state", on ? "on" : "off"));
	sip_stack_trace(port->stack, on ? on_traced : NULL);
	if (on)
		clock_timer_start(&port->trace_timer, SIP_TRACE_MINUTES * 60000);
	else
		osmo_timer_del(&port->trace_timer);
}

static int port_destroy(struct sip_port *port)
{
	osmo_timer_del(&port->trace_timer);
	talloc_free(port->stack);
	return 0;
}

static struct osmo_sockaddr first_peer(const struct config *config)
{
	const char *list = config->system_count ? config->systems[0]->peer.next_hop
						: config->state_peers[0]->next_hop;
	char text[SIP_URI_SIZE];
	struct sip_uri hop;

	sip_route_next_listed(&list, text);
	sip_uri_parse(&hop, text, NULL);
	return hop.hop;
}

int sip_port_provide_tls(struct sip_port *port, void *ctx, const struct config *config,
			 const char **why)
{
	struct sip_tls_config tls = config->tls;
	uint16_t number = address_port(&tls.listen);
	int rc;

	if (!config->uses_tls || port->has_tls)
		return 0;
	if (!address_is_set(&tls.listen) || address_is_wildcard(&tls.listen))
		tls.listen = port->address;
	osmo_sockaddr_set_port(&tls.listen.u.sa,
			       number ? number : address_port(&port->address) + 1);
	rc = sip_stack_listen_tls(port->stack, &tls);
	port->has_tls = !rc;
	if (rc)
		*why = talloc_asprintf(ctx, "[tls] listen = %s: %s",
				       address_format(&tls.listen).text, strerror(-rc));
	return rc;
}

struct sip_port *sip_port_open(void *ctx, struct sip_loop *loop, const struct config *config,
			       const char **why)
{
	static const struct sip_stack_events events = { on_is_peer, on_request, on_refused,
							on_unparsed, on_closed };
	struct sip_stack_config stack = { .listen = config->sip_listen,
					  .identity = config->identity,
					  .dscp = config->sip_dscp,
					  .max_request_rate = config->sip_max_rate };
	struct sip_port *port;
	int rc;

	/* Peers need an address that they can reach us at. */
	if (address_is_wildcard(&stack.listen)) {
		struct osmo_sockaddr peer = first_peer(config);

		*why = "there is no route to the first peer: give [sip] listen an address";
		if (osmo_sockaddr_local_ip(&stack.listen, &peer))
			return NULL;
		osmo_sockaddr_set_port(&stack.listen.u.sa, address_port(&config->sip_listen));
	}
	port = talloc_zero(ctx, struct sip_port);
	OSMO_ASSERT(port);
	port->address = stack.listen;
	INIT_LLIST_HEAD(&port->services);
	osmo_timer_setup(&port->trace_timer, on_trace_over, port);
	talloc_set_destructor(port, port_destroy);
	rc = sip_stack_open(&port->stack, port, loop, &stack, &events, port);
	if (rc)
		*why = talloc_asprintf(ctx, "[sip] listen = %s: %s",
				       address_format(&stack.listen).text, strerror(-rc));
	else
		rc = sip_port_provide_tls(port, ctx, config, why);
	if (rc)
		TALLOC_FREE(port);
	return port;
}

static int entry_destroy(struct entry *entry)
{
	llist_del(&entry->in_port);
	return 0;
}

void sip_port_serve(struct sip_port *port, void *owner, const struct sip_service *service)
{
	struct entry *entry = talloc(owner, struct entry);

	OSMO_ASSERT(entry);
	entry->service = *service;
	if (service->claims)
		llist_add(&entry->in_port, &port->services);
	else
		llist_add_tail(&entry->in_port, &port->services);
	talloc_set_destructor(entry, entry_destroy);
}

struct sip_stack *sip_port_stack(const struct sip_port *port)
{
	return port->stack;
}

const struct osmo_sockaddr *sip_port_address(const struct sip_port *port)
{
	return &port->address;
}

struct log_limit *sip_port_dropped(struct sip_port *port)
{
	return &port->dropped;
}

void sip_port_status(const struct sip_port *port, json_t *status)
{
	json_object_set_new(status, "sip_refused", json_integer((json_int_t)port->refused.total));
	json_object_set_new(status, "mcptt_dropped", json_integer((json_int_t)port->dropped.total));
}
