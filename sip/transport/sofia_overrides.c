/*
 * Stand-ins for three functions of sofia-sip's transport layer, which has no setting for these
 * jobs. They take effect because the library calls its own exported functions through the dynamic
 * linker.
 */
#include <dlfcn.h>
#include <errno.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/su_string.h>
#include <sofia-sip/su_tagarg.h>
#include <sofia-sip/tport.h>

#include "sip/transport/internal.h"

typedef void deliver_fn(tport_t *transport, msg_t *msg, su_time_t now);

deliver_fn tport_base_deliver;
void tport_set_tos(su_socket_t fd, su_addrinfo_t *address, int traffic_class);

/* A flag of a message that sofia-sip leaves to its user. */
#define WITHDRAWN (1 << 12)

static deliver_fn *deliver;
static __typeof__(tport_tsend) *transmit;

void sip_transport_init(void)
{
	deliver = (deliver_fn *)dlsym(RTLD_NEXT, "tport_base_deliver");
	transmit = (__typeof__(tport_tsend) *)dlsym(RTLD_NEXT, "tport_tsend");
	OSMO_ASSERT(deliver && transmit);
}

void sip_transport_withdraw(nta_outgoing_t *transaction)
{
	msg_t *request = nta_outgoing_getrequest(transaction);

	if (request)
		msg_set_flags(request, WITHDRAWN);
	msg_destroy(request);
}

/* Sends every message. sofia-sip repeats a request over UDP even after its owner has let go of it.
 */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
tport_t *tport_tsend(tport_t *transport, msg_t *msg, const tp_name_t *name, tag_type_t tag,
		     tag_value_t value, ...)
{
	ta_list tags;

	if (msg_get_flags(msg, WITHDRAWN))
		return transport;
	ta_start(tags, tag, value);
	transport = transmit(transport, msg, name, ta_tags(tags));
	ta_end(tags);
	return transport;
}

/* Whether sofia-sip may refuse it before it has noted in the Via where it came from. */
static bool is_refused_unchecked(const tport_t *transport, const sip_t *sip)
{
	const char *protocol = tport_has_tls(transport)	 ? sip_transport_tls
			       : tport_is_tcp(transport) ? sip_transport_tcp
							 : sip_transport_udp;

	return (sip->sip_flags & MSG_FLG_TOOLARGE) ||
	       !su_casematch(sip->sip_request->rq_version, SIP_VERSION_CURRENT) ||
	       !su_strmatch(sip->sip_via->v_protocol, protocol);
}

/*
 * Makes the response go to the request's source. Otherwise a Via could aim it at any address, or
 * have a name looked up on the loop. Returns 0, or a negative errno if the Via cannot be made
 * safe, as when it repeats a parameter.
 */
static int aim_at_source(const tport_t *transport, msg_t *msg, sip_t *sip)
{
	static const char *const aiming[] = { "maddr", "received" };
	struct osmo_sockaddr source = sip_address_of(msg_addrinfo(msg));
	msg_common_t *via = sip->sip_via->v_common;
	char host[INET6_ADDRSTRLEN] = "";

	for (size_t i = 0; i < ARRAY_SIZE(aiming); i++) {
		msg_header_remove_param(via, aiming[i]);
		if (msg_header_find_param(via, aiming[i]))
			return -EBADMSG;
	}
	if (!is_refused_unchecked(transport, sip))
		return 0;
	osmo_sockaddr_ntop(&source.u.sa, host);
	return msg_header_add_param(msg_home(msg), via,
				    su_sprintf(msg_home(msg), "received=%s", host)) < 0
		       ? -ENOMEM
		       : 0;
}

/* Sees each message before sofia-sip does, which answers a malformed request by itself. */
void tport_base_deliver(tport_t *transport, msg_t *msg, su_time_t now)
{
	sip_t *sip = sip_object(msg);
	const sip_request_t *request = sip ? sip->sip_request : NULL;

	/* "*" is no Request-URI, and would match a dialog's leg without passing the gate. */
	if (request && request->rq_url->url_type == url_any)
		sip->sip_flags |= MSG_FLG_ERROR;
	/* With no Via it is counted as malformed, and draws no response. */
	if (request && sip->sip_via && aim_at_source(transport, msg, sip))
		sip->sip_via = NULL;
	deliver(transport, msg, now);
}

/* Marks a socket's packets with a DSCP. The library's own function does nothing for IPv6. */
void tport_set_tos(su_socket_t fd, su_addrinfo_t *address, int traffic_class)
{
	bool is_ipv6 = address->ai_family == AF_INET6;

	if (traffic_class >= 0)
		setsockopt(fd, is_ipv6 ? IPPROTO_IPV6 : IPPROTO_IP, is_ipv6 ? IPV6_TCLASS : IP_TOS,
			   &traffic_class, sizeof(traffic_class));
}
