#include "tests/simulation/peer/transactions.h"

#include <limits.h>
#include <string.h>

#include "tests/simulation/peer/network.h"
#include "tests/simulation/weather.h"

#define T1_MS 500
#define T2_MS 4000
#define TIMEOUT_MS (64 * T1_MS)
/* How long a transaction is remembered, for the sake of repeats. */
#define MEMORY_MS (2 * TIMEOUT_MS)
#define LATEST_ANSWER_MS 12000
#define LONGEST_RETRY_AFTER_S 8

#define SERVICE_HEADERS                                                                 \
	"P-Asserted-Identity: <" SITE_SYSTEM_URI ">\r\nP-Asserted-Service: " MCPTT_ICSI \
	"\r\nAccept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n"                      \
	"Accept-Contact: *;" MCPTT_ICSI_TAG ";require;explicit\r\n"

struct outgoing {
	struct outgoing *next;
	struct route route;
	const char *method;
	const char *branch;
	const char *text;
	int64_t sent_ms;
	unsigned int repeats;
	int status; /* the last that has come */
	transactions_answer_fn *answered;
	void *user;
};

static void (*take_request)(struct incoming *incoming);
static struct incoming *incomings; /* the newest first, as are the outgoings */
static struct outgoing *outgoings;
static unsigned int names_made;

static const char *new_name(void)
{
	return textf("p%04u", ++names_made);
}

static bool is_invite(const char *method)
{
	return !strcmp(method, "INVITE");
}

static unsigned int repeat_wait_ms(unsigned int repeats)
{
	return OSMO_MIN(T1_MS << OSMO_MIN(repeats, 4), T2_MS);
}

static const char *write_response(const struct incoming *incoming, int status,
				  struct content content)
{
	const struct message *request = incoming->request;
	const char *text = request->text;

	return textf("SIP/2.0 %d Status\r\nVia: %s\r\nFrom: %s\r\nTo: %s%s\r\nCall-ID: %s\r\n"
		     "CSeq: %lu %s\r\n%s",
		     status, text_between(text, "\r\nVia: ", "\r"),
		     text_between(text, "\r\nFrom: ", "\r"), text_between(text, "\r\nTo: ", "\r"),
		     request->has_to_tag || status == 100 ? "" : incoming->to_tag, request->call_id,
		     request->sequence, request->method, message_write_content(content));
}

/* 13.3.1.4: a 2xx is repeated on every transport, and may take a new connection. */
static void repeat_final(void *subject)
{
	struct incoming *incoming = subject;
	bool accepted = message_is_success(incoming->status);

	if (incoming->acknowledged)
		return;
	if (stage_now_ms() - incoming->came_ms > TIMEOUT_MS) {
		incoming->acknowledged = true;
		if (incoming->on_ack)
			incoming->on_ack(incoming->user, false);
		return;
	}
	if (incoming->delay_ms != UINT_MAX && (accepted || !site.tcp))
		network_send_sip(incoming->response, NETWORK_ANY_CONNECTION);
	stage_after(repeat_wait_ms(++incoming->repeats), repeat_final, incoming);
}

static void send_final(void *subject)
{
	struct incoming *incoming = subject;

	if (incoming->delay_ms != UINT_MAX) {
		incoming->response = incoming->delayed;
		network_send_sip(incoming->response, incoming->request->connection);
	}
	if (is_invite(incoming->request->method))
		stage_after(T1_MS, repeat_final, incoming);
}

void transactions_answer_with(struct incoming *incoming, int status, struct content content)
{
	incoming->status = status;
	incoming->delayed = write_response(incoming, status, content);
	if (incoming->delay_ms && incoming->delay_ms != UINT_MAX)
		stage_after(incoming->delay_ms, send_final, incoming);
	else
		send_final(incoming);
}

/* Each of these says "not now". 491 is for a re-INVITE alone. */
static void refuse(struct incoming *incoming)
{
	static const int statuses[] = { 408, 480, 486, 500, 503, 503, 504, 491 };
	bool is_reinvite = is_invite(incoming->request->method) && incoming->request->has_to_tag;
	int status = statuses[random_below(ARRAY_SIZE(statuses) - !is_reinvite)];
	unsigned int after_s = 1 + random_below(LONGEST_RETRY_AFTER_S);

	transactions_answer(incoming, status,
			    .headers =
				    random_below(2) ? textf("Retry-After: %u\r\n", after_s) : "");
}

/* A request takes effect when it comes, however late its answer is. */
static void weather_request(struct incoming *incoming)
{
	const struct message *request = incoming->request;
	bool ignored = weather_brings(FAULT_IGNORANCE);

	if (is_invite(request->method) && (!ignored || random_below(2))) {
		incoming->response = write_response(incoming, 100, (struct content){ 0 });
		network_send_sip(incoming->response, request->connection);
	}
	if (ignored) {
		stage_trace(DETAIL_STORY, "  the peer ignores that %s", request->method);
		return;
	}
	if (weather_brings(FAULT_SILENCE)) {
		stage_trace(DETAIL_STORY, "  the peer acts on that %s, and never answers",
			    request->method);
		incoming->delay_ms = UINT_MAX;
	} else if (weather_brings(FAULT_LATE)) {
		incoming->delay_ms = weather_draw_wait_ms(LATEST_ANSWER_MS);
	}
	if (weather_brings(FAULT_REFUSAL) && strcmp(request->method, "BYE") != 0)
		refuse(incoming);
	else
		take_request(incoming);
}

static struct incoming *find_incoming(const struct message *request, const char *method)
{
	for (struct incoming *at = incomings; at && stage_now_ms() - at->came_ms < MEMORY_MS;
	     at = at->next) {
		if (at->request->sequence == request->sequence &&
		    !strcmp(at->request->call_id, request->call_id) &&
		    !strcmp(at->request->method, method))
			return at;
	}
	return NULL;
}

static void take_ack(const struct message *ack)
{
	struct incoming *invite = find_incoming(ack, "INVITE");

	if (!invite || !invite->status || invite->acknowledged)
		return;
	invite->acknowledged = invite->ack_came = true;
	if (invite->on_ack)
		invite->on_ack(invite->user, true);
}

static void take_cancel(struct incoming *cancel)
{
	struct incoming *invite = find_incoming(cancel->request, "INVITE");

	transactions_answer(cancel, invite ? 200 : 481, NULL);
	if (invite && !invite->status)
		transactions_answer(invite, 487, NULL);
}

static void receive_request(const struct message *request)
{
	struct incoming *incoming = find_incoming(request, request->method);

	if (!strcmp(request->method, "ACK")) {
		take_ack(request);
		return;
	}
	if (incoming && !strcmp(incoming->request->branch, request->branch)) {
		if (incoming->response)
			network_send_sip(incoming->response, request->connection);
		return;
	}
	incoming = talloc(world, struct incoming);
	*incoming = (struct incoming){ .next = incomings,
				       .request = request,
				       .came_ms = stage_now_ms(),
				       .to_tag = textf(";tag=%s", new_name()) };
	incomings = incoming;
	if (!strcmp(request->method, "CANCEL"))
		take_cancel(incoming);
	else
		weather_request(incoming);
}

static const char *write_request(const struct route *route, const char *method, const char *branch,
				 const char *rest)
{
	return textf("%s %s SIP/2.0\r\nVia: SIP/2.0/%s %s:%d;branch=%s\r\nMax-Forwards: 70\r\n"
		     "From: %s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %lu %s\r\n%s",
		     method, route->uri, site.tcp ? "TCP" : "UDP", site_peer_host, SITE_SIP_PORT,
		     branch, route->from, route->to, route->call_id, route->sequence, method, rest);
}

static void acknowledge(const struct outgoing *invite, const struct message *response)
{
	struct route route = invite->route;
	const char *branch = invite->branch;

	route.to = text_header(response->text, "To");
	if (message_is_success(response->status)) {
		route.uri = text_between(text_header(response->text, "Contact"), "<", ">");
		branch = textf("%s.ack", branch);
	}
	network_send_sip(write_request(&route, "ACK", branch, "Content-Length: 0\r\n\r\n"),
			 NETWORK_ANY_CONNECTION);
}

static void receive_response(const struct message *response)
{
	struct outgoing *outgoing = outgoings;

	while (outgoing && strcmp(outgoing->branch, response->branch) != 0)
		outgoing = outgoing->next;
	if (!outgoing)
		return;
	if (response->status >= 200 && is_invite(outgoing->method))
		acknowledge(outgoing, response);
	if (outgoing->status >= 200)
		return;
	outgoing->status = response->status;
	if (response->status >= 200 && outgoing->answered)
		outgoing->answered(outgoing->user, response);
}

static void repeat_request(void *subject)
{
	struct outgoing *outgoing = subject;

	if (outgoing->status >= 200)
		return;
	if (stage_now_ms() - outgoing->sent_ms >= TIMEOUT_MS) {
		outgoing->status = 408;
		if (outgoing->answered)
			outgoing->answered(outgoing->user, NULL);
		return;
	}
	if (!site.tcp && !(outgoing->status && is_invite(outgoing->method)))
		network_send_sip(outgoing->text, NETWORK_ANY_CONNECTION);
	stage_after(repeat_wait_ms(++outgoing->repeats), repeat_request, outgoing);
}

void transactions_send(struct route *route, const char *method, struct content content,
		       transactions_answer_fn *answered, void *user)
{
	struct outgoing *outgoing = talloc(world, struct outgoing);

	route->sequence++;
	*outgoing = (struct outgoing){ .next = outgoings,
				       .route = *route,
				       .method = method,
				       .branch = textf("z9hG4bK%s", new_name()),
				       .sent_ms = stage_now_ms(),
				       .answered = answered,
				       .user = user };
	outgoings = outgoing;
	outgoing->text =
		write_request(route, method, outgoing->branch,
			      textf("%s%s", SERVICE_HEADERS, message_write_content(content)));
	network_send_sip(outgoing->text, NETWORK_ANY_CONNECTION);
	stage_after(T1_MS, repeat_request, outgoing);
}

struct route *transactions_new_route(void)
{
	struct route *route = talloc(world, struct route);
	const char *name = new_name(), *uri = site_is_client() ? SITE_CLIENT_ID : SITE_GATEWAY_ID;

	*route = (struct route){ .uri = uri,
				 .from = textf("<" SITE_SYSTEM_URI ">;tag=%s", name),
				 .to = textf("<%s>", uri),
				 .call_id = name };
	return route;
}

unsigned int transactions_draw_pause_ms(void)
{
	return T1_MS + random_below(T2_MS - T1_MS);
}

void transactions_receive(struct message *message)
{
	if (message->status)
		receive_response(message);
	else
		receive_request(message);
}

void transactions_open(void (*take)(struct incoming *incoming))
{
	take_request = take;
}
