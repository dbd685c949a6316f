#include "tests/simulation/peer/peer.h"

#include <string.h>

#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/floor.h"
#include "tests/simulation/peer/network.h"
#include "tests/simulation/peer/session.h"
#include "tests/simulation/peer/word.h"

const struct peer_role *peer;

struct info peer_address(int group, int user)
{
	if (site.attachment == ATTACHED_AS_HOST)
		return (struct info){
			.request_uri = site_group_id(group),
			.calling_user = site_id(user),
			.client_id = textf("urn:uuid:00000000-0000-4000-8000-%012d", user),
		};
	return (struct info){ .request_uri = site_is_client() ? SITE_CLIENT_ID : SITE_GATEWAY_ID,
			      .calling_user = site_id(user),
			      .calling_group = site_group_id(group) };
}

const char *peer_sender(const struct message *request)
{
	return site_is_client() ? SITE_CLIENT_ID : message_info(request, "mcptt-calling-user-id");
}

/* Every registration, sign-in and affiliation is accepted, and no NOTIFY follows. */
static void accept_routine(struct incoming *incoming)
{
	const char *text = incoming->request->text, *expires = text_header(text, "Expires");
	const char *contact = !strcmp(incoming->request->method, "REGISTER")
				      ? text_header(text, "Contact")
				      : textf("<sip:%s:%d>", site_peer_host, SITE_SIP_PORT);

	transactions_answer(incoming, 200,
			    .headers = textf("Contact: %s\r\nExpires: %s\r\nSIP-ETag: tag\r\n",
					     contact, *expires ? expires : "3600"));
}

static void review(void)
{
	peer_alerts_review();
	peer->review();
}

static void take_request(struct incoming *incoming)
{
	const char *method = incoming->request->method;
	struct dialog *dialog = NULL;

	if (!strcmp(method, "OPTIONS")) {
		transactions_answer(incoming, 200, NULL);
		return;
	}
	if (strstr("REGISTER PUBLISH SUBSCRIBE", method)) {
		accept_routine(incoming);
		return;
	}
	if (incoming->request->has_to_tag && !(dialog = dialogs_check(incoming)))
		return;
	if (dialog && !strcmp(method, "BYE")) {
		transactions_answer(incoming, 200, NULL);
		dialogs_end(dialog);
		return;
	}
	peer->take(incoming, dialog);
	review();
}

static void take_floor(const uint8_t *data, size_t length, unsigned int port)
{
	struct dialog *dialog = dialogs_find_by_port(port);

	if (dialog && data[11] == 'C')
		session_take_acknowledge(dialog, data[length - 1] == 0);
	else if (dialog && dialog->group != SITE_NOBODY)
		floor_receive(dialog, data[0] & 0x0f);
}

void peer_open(void)
{
	peer = site.attachment == ATTACHED_AS_HOST ? &members_role : &controller_role;
	network_open(transactions_receive, take_floor);
	transactions_open(take_request);
	dialogs_open(review);
	word_open(review);
}
