/*
 * Screens what arrives outside a transaction. A transaction would hold each refused request for
 * 32 s, so refusals are stateless and a flood costs no memory.
 */
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/nta_stateless.h>

#include "sip/internal.h"
#include "sip/transport/lookup.h"

/*
 * How many strangers' requests are answered each second: enough to show a misconfigured peer its
 * fault, and too few to flood a third party.
 */
#define STRANGER_ANSWERS_PER_S 20
/* How many requests a dialog may bring each second, whatever else its peer sends. */
#define DIALOG_REQUESTS_PER_S 10

/* An address of a peer that has sent within the last second. */
struct sender {
	struct llist_head in_gate;
	struct osmo_sockaddr host;
	struct sip_allowance any;
	struct sip_allowance urgent; /* for what `any` has no room for */
};

struct sip_gate {
	struct sip_stack *stack;
	unsigned int max_rate;
	struct llist_head senders;
	struct sip_allowance strangers;
};

/* Says whether the allowance has room for one more request, and counts the request if so. */
static bool spend(struct sip_allowance *allowance, int64_t per_second)
{
	allowance->spent =
		OSMO_MAX(0, allowance->spent - (clock_now_ms() - allowance->at_ms) * per_second);
	allowance->at_ms = clock_now_ms();
	if (allowance->spent + 1000 > per_second * 1000)
		return false;
	allowance->spent += 1000;
	return true;
}

static struct sender *sender_at(struct sip_gate *gate, const struct osmo_sockaddr *source)
{
	struct sender *sender, *next;

	llist_for_each_entry_safe(sender, next, &gate->senders, in_gate) {
		if (sip_host_is_same(&sender->host, source))
			return sender;
		if (clock_now_ms() - sender->any.at_ms > 1000) {
			llist_del(&sender->in_gate);
			talloc_free(sender);
		}
	}
	sender = talloc_zero(gate, struct sender);
	OSMO_ASSERT(sender);
	sender->host = *source;
	llist_add(&sender->in_gate, &gate->senders);
	return sender;
}

/*
 * Says whether a request raises a priority state or an alert. A MESSAGE that cancels one, or is a
 * receipt, counts too.
 */
static bool is_urgent(const sip_t *sip)
{
	struct sip_reply ignored;
	struct sip_message *message = sip_message_decode(NULL, sip, &ignored);
	const struct mcptt_info *info = message->content.info;
	bool urgent = message->content.state;

	if (info && sip->sip_request->rq_method == sip_method_message)
		urgent = info->indicators.emergency || info->indicators.imminent_peril ||
			 info->indicators.alert || info->indicators.emergency_received ||
			 info->alert_received;
	else if (info)
		urgent = indicators_urgency(&info->indicators) != URGENCY_NORMAL ||
			 info->indicators.alert == INDICATOR_TRUE;
	talloc_free(message);
	return urgent;
}

/*
 * Says whether a request fits in its dialog's own allowance. The first BYE always does, so that a
 * flood cannot keep a call from ending.
 */
static bool is_dialogs_due(struct sip_dialog *dialog, const sip_t *sip)
{
	if (sip->sip_request->rq_method != sip_method_bye || dialog->had_bye)
		return spend(&dialog->allowance, DIALOG_REQUESTS_PER_S);
	dialog->had_bye = true;
	return true;
}

static bool is_within_rate(struct sip_gate *gate, const sip_t *sip, struct sip_dialog *dialog,
			   const struct osmo_sockaddr *source)
{
	struct sender *sender;

	if (!gate->max_rate || (dialog && is_dialogs_due(dialog, sip)))
		return true;
	sender = sender_at(gate, source);
	return spend(&sender->any, gate->max_rate) ||
	       (sip->sip_payload && sip->sip_payload->pl_len <= SIP_MAX_MESSAGE && is_urgent(sip) &&
		spend(&sender->urgent, gate->max_rate));
}

static void refuse(struct sip_stack *stack, msg_t *msg, const struct sip_reply *reply,
		   bool answered)
{
	struct osmo_sockaddr source = sip_address_of(msg_addrinfo(msg));
	struct sip_message *request = sip_message_unread(NULL, sip_object(msg), &source);

	stack->events->refused(stack->user, request, reply);
	if (answered)
		nta_msg_treply(stack->agent, msg, reply->status, sip_status_phrase(reply->status),
			       SIPTAG_WARNING_STR(talloc_asprintf(request, "399 %s \"%s\"",
								  stack->host_port, reply->why)),
			       TAG_IF(reply->status == 500, SIPTAG_RETRY_AFTER_STR("1")),
			       TAG_END());
	else
		msg_destroy(msg);
	talloc_free(request);
}

bool sip_gate_lets_in(struct sip_gate *gate, msg_t *msg, sip_t *sip, struct sip_dialog *dialog)
{
	static const struct sip_reply stranger = { .status = 403, .why = SIP_NOT_A_PEER };
	/* Not 503, after which a proxy would keep everything from us, alerts too (RFC 3261 21.5.4).
	 */
	static const struct sip_reply too_fast = {
		.status = 500, .why = "more requests a second than max-request-rate allows"
	};
	struct osmo_sockaddr source = sip_address_of(msg_addrinfo(msg));
	struct sip_stack *stack = gate->stack;

	/* sofia-sip would answer a stray 200 with ACK and BYE, to whatever address it names. */
	if (!sip->sip_request || sip->sip_request->rq_method == sip_method_ack)
		msg_destroy(msg);
	else if (!stack->events->is_peer(stack->user, &source))
		refuse(stack, msg, &stranger, spend(&gate->strangers, STRANGER_ANSWERS_PER_S));
	else if (!is_within_rate(gate, sip, dialog, &source))
		refuse(stack, msg, &too_fast, true);
	else
		return true;
	return false;
}

struct sip_gate *sip_gate_new(struct sip_stack *stack, unsigned int max_rate)
{
	struct sip_gate *gate = talloc(stack, struct sip_gate);

	OSMO_ASSERT(gate);
	*gate = (struct sip_gate){ .stack = stack,
				   .max_rate = max_rate,
				   .senders = LLIST_HEAD_INIT(gate->senders) };
	return gate;
}
