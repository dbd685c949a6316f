#include <sofia-sip/tport_tag.h>

#include "sip/internal.h"

#define TALLY_MS 1000
/* The members of a large group all answer at once. Linux limits this to net.core.rmem_max. */
#define UDP_RECEIVE_BYTES (4 << 20)
/* sofia-sip stops reading a connection on which more than its largest message is waiting. */
#define STREAM_BURST_BYTES (2 << 20)

static bool needs_a_dialog(const sip_t *sip)
{
	switch (sip->sip_request->rq_method) {
	case sip_method_bye:
	case sip_method_cancel:
	case sip_method_info:
	case sip_method_notify:
	case sip_method_prack:
	case sip_method_update:
		return true;
	default:
		return sip->sip_to->a_tag;
	}
}

/* Takes each message that belongs to no open transaction. */
static int on_message(nta_agent_magic_t *magic, nta_agent_t *agent, msg_t *msg, sip_t *sip)
{
	struct sip_stack *stack = (struct sip_stack *)magic;
	nta_leg_t *leg = NULL;
	struct sip_dialog *dialog = sip->sip_request ? sip_dialog_find(stack, sip, &leg) : NULL;
	struct sip_inbound *inbound = NULL;
	nta_incoming_t *transaction;

	if (!sip_gate_lets_in(stack->gate, msg, sip, dialog))
		return 0;
	/*
	 * A transaction would hold a NOTIFY for 32 s, and thousands come at once when the gateway
	 * affiliates. Taking one twice does no harm, so a repeat is simply answered again.
	 */
	if (dialog && sip->sip_request->rq_method == sip_method_notify)
		inbound = sip_inbound_open(stack, NULL, msg);
	else if ((transaction = nta_incoming_create(agent, leg, msg, sip, TAG_END())))
		inbound = sip_inbound_open(stack, transaction, msg);
	if (!inbound)
		return 0;
	if (dialog) {
		sip_dialog_take(dialog, inbound);
	} else if (needs_a_dialog(sip)) {
		sip_inbound_refuse(inbound, 481, "no such call or subscription");
	} else if (sip->sip_request->rq_method != sip_method_options) {
		if (inbound->reply.status == 200)
			inbound->reply = (struct sip_reply){ .status = SIP_UNDECIDED };
		stack->events->request(stack->user, inbound, inbound->message, &inbound->reply);
		if (inbound->reply.status == SIP_UNDECIDED)
			sip_inbound_refuse(inbound, 405, "the method is not served here");
	}
	sip_inbound_finish(inbound);
	return 0;
}

/*
 * Reports the messages that could not be parsed. sofia-sip only counts them, so its count is
 * polled.
 */
static void tally_unparsed(void *data)
{
	struct sip_stack *stack = data;
	usize_t count = 0;

	nta_agent_get_stats(stack->agent, NTATAG_S_BAD_MESSAGE_REF(count), TAG_END());
	if (count != stack->unparsed && stack->events->unparsed)
		stack->events->unparsed(stack->user, count - stack->unparsed);
	stack->unparsed = count;
	clock_timer_start(&stack->tally, TALLY_MS);
}

static int stack_destroy(struct sip_stack *stack)
{
	osmo_timer_del(&stack->tally);
	talloc_free_children(stack);
	nta_agent_destroy(stack->agent);
	talloc_free(stack->tls_sweeper);
	return 0;
}

int sip_stack_open(struct sip_stack **out, void *ctx, struct sip_loop *loop,
		   const struct sip_stack_config *config, const struct sip_stack_events *events,
		   void *user)
{
	struct sip_stack *stack = talloc(ctx, struct sip_stack);
	const char *url;

	OSMO_ASSERT(stack);
	sip_transport_init();
	*stack = (struct sip_stack){
		.loop = loop,
		.identity = talloc_strdup(stack, config->identity),
		.host_port = osmo_sockaddr_to_str_c(stack, &config->listen),
		.family = config->listen.u.sa.sa_family,
		.traffic_class = config->dscp << 2,
		.is_focus = config->is_focus,
		.events = events,
		.user = user,
	};
	INIT_LLIST_HEAD(&stack->peers);
	INIT_LLIST_HEAD(&stack->tls_targets);
	url = talloc_asprintf(stack, "sip:%s;transport=udp", stack->host_port);

	/*
	 * The transport is the configured one at any size: trying TCP first can cost seconds.
	 * sofia-sip's STUN server would let anyone write to standard error. */
	stack->agent = nta_agent_create(
		sip_loop_root(loop), URL_STRING_MAKE(url), on_message, (nta_agent_magic_t *)stack,
		NTATAG_UA(1), NTATAG_MAXSIZE(STREAM_BURST_BYTES), NTATAG_UDP_MTU(SIP_MAX_MESSAGE),
		NTATAG_CLIENT_RPORT(1), NTATAG_USE_NAPTR(0), NTATAG_USE_SRV(0), NTATAG_MERGE_482(1),
		TPTAG_STUN_SERVER(0), TPTAG_UDP_RMEM(UDP_RECEIVE_BYTES),
		TPTAG_TOS(stack->traffic_class), TAG_END());
	/*
	 * TCP is added separately: given a list of transports, sofia-sip reads a variable that is
	 * out of scope.
	 */
	url = talloc_asprintf(stack, "sip:%s;transport=tcp", stack->host_port);
	if (!stack->agent ||
	    nta_agent_add_tport(stack->agent, URL_STRING_MAKE(url), TPTAG_QUEUESIZE(SIP_SEND_QUEUE),
				TPTAG_TIMEOUT(SIP_STALL_MS), TPTAG_TOS(stack->traffic_class),
				TAG_END())) {
		nta_agent_destroy(stack->agent);
		talloc_free(stack);
		return sip_address_bind_error(&config->listen);
	}
	stack->gate = sip_gate_new(stack, config->max_request_rate);
	stack->connections = sip_connections_new(
		stack, &(struct sip_connections_setup){ stack->host_port, events->is_peer,
							events->closed, user });
	osmo_timer_setup(&stack->tally, tally_unparsed, stack);
	clock_timer_start(&stack->tally, TALLY_MS);
	talloc_set_destructor(stack, stack_destroy);
	*out = stack;
	return 0;
}

int sip_stack_listen_tls(struct sip_stack *stack, const struct sip_tls_config *config)
{
	stack->tls_host_port = osmo_sockaddr_to_str_c(stack, &config->listen);
	sip_connections_add_tls(stack->connections, stack->tls_host_port);
	return sip_tls_listen(&stack->tls_sweeper, stack->agent, stack->traffic_class,
			      &stack->tls_targets, config);
}

void sip_stack_trace(struct sip_stack *stack, sip_trace_fn *output)
{
	sip_library_trace(stack->agent, output);
}

unsigned int sip_stack_unfinished(const struct sip_stack *stack)
{
	const struct sip_peer *peer;
	unsigned int count = 0;

	llist_for_each_entry(peer, &stack->peers, in_stack)
		count += peer->unfinished;
	return count;
}
