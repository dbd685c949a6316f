#include "tests/e2e/harness/peers/scripted.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/capture.h"
#include "tests/e2e/harness/daemon.h"

#define OUR_TAG ";tag=server"

static unsigned int serial;

static bool is_method(const char *message, const char *method)
{
	return !strncmp(message, method, strlen(method)) && message[strlen(method)] == ' ';
}

static void note(struct scripted *peer, const char *way, const char *message)
{
	peer->transcript = talloc_asprintf_append_buffer(
		peer->transcript, "%s %.*s (%s) %s\n", way, (int)strcspn(message, "\r"), message,
		text_header(message, "CSeq"), text_header(message, "Warning"));
}

static struct payload with_body(struct payload payload)
{
	if (payload.sdp && payload.info) {
		payload.type = "multipart/mixed;boundary=b1";
		payload.body = textf("--b1\r\nContent-Type: application/sdp\r\n\r\n%s\r\n"
				     "--b1\r\nContent-Type: " INFO_TYPE "\r\n\r\n%s\r\n--b1--\r\n",
				     payload.sdp, text_info_body(payload.info));
	} else if (payload.sdp || payload.info) {
		payload.type = payload.sdp ? "application/sdp" : INFO_TYPE;
		payload.body = payload.sdp ? payload.sdp : text_info_body(payload.info);
	}
	if (payload.body && !payload.length)
		payload.length = strlen(payload.body);
	return payload;
}

static const char *transmit(struct scripted *peer, const char *start, const struct payload *given)
{
	struct payload payload = with_body(*given);
	const char *contact = textf("<sip:session-1@%s:%u>;+g.3gpp.mcptt;%s;isfocus", peer->host,
				    SERVER_SIP_PORT, MCPTT_ICSI_TAG);
	const char *head = textf(
		"%sContact: %s\r\n%s%sContent-Length: %zu\r\n\r\n", start,
		payload.contact ? payload.contact : contact, payload.headers ? payload.headers : "",
		payload.type ? textf("Content-Type: %s\r\n", payload.type) : "", payload.length);
	char *message = talloc_zero_size(world, strlen(head) + payload.length + 1);

	memcpy(stpcpy(message, head), payload.body ? payload.body : "", payload.length);
	note(peer, "sent    ", message);
	world_send(peer->fd, message, strlen(head) + payload.length, peer->gateway);
	return message;
}

static struct received *find_copy(struct scripted *peer, const char *message)
{
	for (size_t i = 0; i < peer->count; i++) {
		if (!strcmp(peer->received[i].text, message))
			return &peer->received[i];
	}
	return NULL;
}

static const char *tagged(const char *address)
{
	return strstr(address, ";tag=") ? address : textf("%s" OUR_TAG, address);
}

void scripted_respond(struct scripted *peer, const char *request, int status,
		      const struct payload *payload)
{
	const char *to = text_header(request, "To");

	find_copy(peer, request)->response = transmit(
		peer,
		textf("SIP/2.0 %d Scripted\r\nVia: %s\r\nFrom: %s\r\nTo: %s\r\nCall-ID: %s\r\n"
		      "CSeq: %s\r\n",
		      status, text_header(request, "Via"), text_header(request, "From"),
		      status == 100 ? to : tagged(to), text_header(request, "Call-ID"),
		      text_header(request, "CSeq")),
		payload);
}

static void receive(struct scripted *peer, const char *message)
{
	struct received *earlier = find_copy(peer, message);
	bool in_dialog = strstr(text_header(message, "To"), ";tag=");

	if (earlier) {
		earlier->copies++;
		if (earlier->response)
			world_send(peer->fd, earlier->response, strlen(earlier->response),
				   peer->gateway);
		return;
	}
	assert_true(peer->count < SCRIPTED_MAX_MESSAGES);
	peer->received[peer->count++] = (struct received){ .text = message, .copies = 1 };
	note(peer, "received", message);
	if (is_method(message, "INVITE"))
		scripted_reply(peer, message, 100);
	else if (is_method(message, "OPTIONS") || is_method(message, "BYE"))
		scripted_reply(peer, message, in_dialog && peer->forgetful ? 481 : 200);
	else if (peer->registrar && !text_status(message) &&
		 (is_method(message, "REGISTER") || !strcmp(text_header(message, "Expires"), "0")))
		scripted_reply(peer, message, 200);
}

void scripted_wind_down(struct scripted *peer)
{
	peer->winding_down = true;
	for (struct received *at = peer->received; at < peer->received + peer->count; at++) {
		if (!text_status(at->text) && !is_method(at->text, "ACK") &&
		    (!at->response || text_status(at->response) < 200))
			scripted_reply(peer, at->text, 480);
	}
}

static void run(void *self)
{
	struct scripted *peer = self;
	static char data[65536];
	ssize_t length;

	while ((length = recv(peer->fd, data, sizeof(data), 0)) > 0) {
		capture_add(CAPTURE_SIP, data, length);
		if (!peer->silent)
			receive(peer, talloc_strndup(peer, data, length));
		if (peer->winding_down)
			scripted_wind_down(peer);
	}
}

static void explain(void *self)
{
	const struct scripted *peer = self;

	printf("--- the SIP peer at %s\n%s", peer->host, peer->transcript);
}

struct scripted *scripted_new(const char *gateway_host)
{
	static const struct actor actor = { .run = run, .explain = explain };
	struct scripted *peer = talloc_zero(world, struct scripted);

	peer->host = world_new_host();
	peer->fd = world_udp(peer->host, SERVER_SIP_PORT);
	peer->gateway = world_address(gateway_host, DAEMON_SIP_PORT);
	peer->transcript = talloc_strdup(peer, "");
	world_add(&actor, peer);
	return peer;
}

/* Takes the first message that starts so, and that has the Call-ID and the CSeq if given. */
static const char *take(struct scripted *peer, const char *start, const char *call_id,
			const char *cseq)
{
	for (struct received *at = peer->received; at < peer->received + peer->count; at++) {
		int status = text_status(at->text);

		if (at->taken || !is_method(at->text, start) || (status && status < 200))
			continue;
		if (call_id && (strcmp(text_header(at->text, "Call-ID"), call_id) != 0 ||
				strcmp(text_header(at->text, "CSeq"), cseq) != 0))
			continue;
		at->taken = true;
		return at->text;
	}
	return NULL;
}

const char *scripted_expect(struct scripted *peer, const char *method)
{
	const char *request;

	WAIT_UNTIL((request = take(peer, method, NULL, NULL)), "%s", method);
	return request;
}

static unsigned long cseq_of(const char *message)
{
	return strtoul(text_header(message, "CSeq"), NULL, 10);
}

const char *scripted_expect_ack(struct scripted *peer, const char *invite)
{
	const char *call_id = text_header(invite, "Call-ID"), *ack;
	const char *cseq = textf("%lu ACK", cseq_of(invite));

	WAIT_UNTIL((ack = take(peer, "ACK", call_id, cseq)), "%s", cseq);
	return ack;
}

static const char *find_response(const struct scripted *peer, const char *call_id, int status)
{
	for (const struct received *at = peer->received; at < peer->received + peer->count; at++) {
		if (text_status(at->text) == status &&
		    !strcmp(text_header(at->text, "Call-ID"), call_id))
			return at->text;
	}
	return NULL;
}

const char *scripted_expect_progress(struct scripted *peer, const char *invite, int status)
{
	const char *call_id = text_header(invite, "Call-ID"), *response;

	WAIT_UNTIL((response = find_response(peer, call_id, status)), "%d", status);
	return response;
}

size_t scripted_count(const struct scripted *peer, const char *method)
{
	size_t count = 0;

	for (size_t i = 0; i < peer->count; i++)
		count += is_method(peer->received[i].text, method);
	return count;
}

unsigned int scripted_copies(struct scripted *peer, const char *message)
{
	return find_copy(peer, message)->copies;
}

struct scripted_dialog *scripted_dialog(struct scripted *peer)
{
	struct scripted_dialog *dialog = talloc(peer, struct scripted_dialog);

	*dialog = (struct scripted_dialog){ .peer = peer,
					    .call_id = textf("scripted-%u", ++serial),
					    .local = "<" SERVER_URI ">" OUR_TAG,
					    .remote = "<" DAEMON_IDENTITY ">",
					    .target = DAEMON_IDENTITY };
	return dialog;
}

struct scripted_dialog *scripted_dialog_of(struct scripted *peer, const char *request)
{
	struct scripted_dialog *dialog = scripted_dialog(peer);

	dialog->call_id = text_header(request, "Call-ID");
	dialog->local = tagged(text_header(request, "To"));
	dialog->remote = text_header(request, "From");
	dialog->target = text_between(text_header(request, "Contact"), "<", ">");
	return dialog;
}

static const char *new_via(const struct scripted *peer)
{
	return textf("SIP/2.0/UDP %s:%u;branch=z9hG4bK-%u", peer->host, SERVER_SIP_PORT, ++serial);
}

static const char *request_head(const struct scripted_dialog *dialog, const char *method,
				const char *via, const char *to, unsigned long cseq)
{
	return textf("%s %s SIP/2.0\r\nVia: %s\r\nMax-Forwards: 70\r\nFrom: %s\r\nTo: %s\r\n"
		     "Call-ID: %s\r\nCSeq: %lu %s\r\n",
		     method, dialog->target, via, dialog->local, to, dialog->call_id, cseq, method);
}

const char *dialog_request(struct scripted_dialog *dialog, const char *method,
			   const struct payload *payload)
{
	dialog->cseq += strcmp(method, "ACK") != 0;
	return transmit(dialog->peer,
			textf("%sP-Asserted-Identity: <" SERVER_URI
			      ">\r\nP-Asserted-Service: " MCPTT_ICSI
			      "\r\nAccept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n"
			      "Accept-Contact: *;%s;require;explicit\r\n",
			      request_head(dialog, method, new_via(dialog->peer), dialog->remote,
					   dialog->cseq),
			      MCPTT_ICSI_TAG),
			payload);
}

static const char *follow(struct scripted_dialog *dialog, const char *invite, const char *method,
			  const char *via, const char *to)
{
	return transmit(dialog->peer, request_head(dialog, method, via, to, cseq_of(invite)),
			&(struct payload){ 0 });
}

const char *dialog_cancel(struct scripted_dialog *dialog, const char *invite)
{
	return follow(dialog, invite, "CANCEL", text_header(invite, "Via"),
		      text_header(invite, "To"));
}

const char *dialog_response(struct scripted_dialog *dialog, const char *request, int status)
{
	const char *cseq = text_header(request, "CSeq"), *response;

	WAIT_UNTIL((response = take(dialog->peer, "SIP/2.0", dialog->call_id, cseq)),
		   "the response to %s", cseq);
	if (status && text_status(response) != status)
		world_fail("%s should draw %d, not:\n%s", cseq, status, response);
	if (is_method(request, "INVITE") && text_status(response) == 200) {
		dialog->remote = text_header(response, "To");
		dialog->target = text_between(text_header(response, "Contact"), "<", ">");
	}
	return response;
}

const char *dialog_final(struct scripted_dialog *dialog, const char *request, int status)
{
	const char *response = dialog_response(dialog, request, status);

	if (is_method(request, "INVITE"))
		follow(dialog, request, "ACK",
		       text_status(response) == 200 ? new_via(dialog->peer)
						    : text_header(request, "Via"),
		       text_header(response, "To"));
	return response;
}

const char *dialog_exchange(struct scripted_dialog *dialog, const char *method, int status,
			    const struct payload *payload)
{
	return dialog_final(dialog, dialog_request(dialog, method, payload), status);
}
