#include "tests/simulation/peer/dialogs.h"

#include <stdlib.h>
#include <string.h>

#define INACTIVITY_MS 20000
#define IDLE_SESSION_S 90
#define OUR_PAYLOAD_TYPE 97

static struct dialog *dialogs; /* the newest first */
static void (*on_change)(void);

void dialogs_open(void (*changed)(void))
{
	on_change = changed;
}

/* Skips those that are over. */
static struct dialog *first_from(struct dialog *dialog)
{
	while (dialog && dialog->state == DIALOG_OVER)
		dialog = dialog->next;
	return dialog;
}

struct dialog *dialogs_find(int group, int member)
{
	for (struct dialog *at = first_from(dialogs); at; at = first_from(at->next)) {
		if (at->group == group && at->member == member)
			return at;
	}
	return NULL;
}

struct dialog *dialogs_find_by_port(unsigned int floor_port)
{
	for (struct dialog *at = first_from(dialogs); at; at = first_from(at->next)) {
		if (at->floor_port == floor_port)
			return at;
	}
	return NULL;
}

struct dialog *dialogs_find_by_id(const char *call_id)
{
	for (struct dialog *at = first_from(dialogs); at; at = first_from(at->next)) {
		if (!strcmp(at->route->call_id, call_id))
			return at;
	}
	return NULL;
}

int dialogs_group_of(const char *call_id)
{
	const struct dialog *dialog = dialogs;

	while (dialog && strcmp(dialog->route->call_id, call_id) != 0)
		dialog = dialog->next;
	OSMO_ASSERT(dialog);
	return dialog->group;
}

bool dialogs_have_calls(void)
{
	for (struct dialog *at = first_from(dialogs); at; at = first_from(at->next)) {
		if (!at->is_session)
			return true;
	}
	return false;
}

void dialogs_end(struct dialog *dialog)
{
	dialog->state = DIALOG_OVER;
	on_change();
}

void dialogs_hang_up(struct dialog *dialog)
{
	if (dialog->state == DIALOG_CALLING || dialog->state == DIALOG_OVER)
		return;
	transactions_send(dialog->route, "BYE", (struct content){ 0 }, NULL, NULL);
	dialogs_end(dialog);
}

static void end_if_silent(void *subject)
{
	struct dialog *dialog = subject;

	if (dialog->is_session || dialog->state == DIALOG_OVER)
		return;
	if (dialog->state == DIALOG_FREE && stage_now_ms() - dialog->active_ms >= INACTIVITY_MS)
		dialogs_hang_up(dialog);
	else
		stage_after(INACTIVITY_MS / 4, end_if_silent, dialog);
}

struct dialog *dialogs_new(int group, int member)
{
	struct dialog *dialog = talloc(world, struct dialog);

	*dialog = (struct dialog){ .next = dialogs,
				   .route = transactions_new_route(),
				   .group = group,
				   .member = member,
				   .active_ms = stage_now_ms(),
				   .payload_type = OUR_PAYLOAD_TYPE };
	dialogs = dialog;
	stage_after(INACTIVITY_MS, end_if_silent, dialog);
	return dialog;
}

static void read_target_and_media(struct dialog *dialog, const struct message *message)
{
	const char *sdp = text_sdp(message->text), *packing = strstr(sdp, "octet-align=1");

	dialog->route->uri = text_between(text_header(message->text, "Contact"), "<", ">");
	dialog->speech_port = strtoul(text_between(sdp, "m=audio ", " "), NULL, 10);
	dialog->floor_port = strtoul(text_between(sdp, "m=application ", " "), NULL, 10);
	OSMO_ASSERT(packing);
	while (*packing != '\n')
		packing--;
	dialog->payload_type = strtoul(packing + strlen("\na=fmtp:"), NULL, 10);
}

static const char *write_sdp(const struct dialog *dialog, const char *floor_parameters)
{
	return textf("v=0\r\no=peer 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\n"
		     "m=audio %d RTP/AVP %u\r\ni=speech\r\na=rtpmap:%u AMR-WB/16000\r\n"
		     "a=fmtp:%u octet-align=1\r\nm=application %d udp MCPTT\r\n"
		     "a=fmtp:MCPTT mc_priority=5%s\r\n",
		     site_peer_host, site_peer_host, SITE_SPEECH_PORT, dialog->payload_type,
		     dialog->payload_type, dialog->payload_type, SITE_FLOOR_PORT, floor_parameters);
}

static const char *write_contact(const struct dialog *dialog)
{
	return textf("Contact: <sip:focus-%s@%s:%d%s>;+g.3gpp.mcptt;%s%s\r\n",
		     dialog->route->call_id, site_peer_host, SITE_SIP_PORT,
		     site.tcp ? ";transport=tcp" : "", MCPTT_ICSI_TAG,
		     site.attachment == ATTACHED_AS_HOST ? "" : ";isfocus");
}

struct dialog *dialogs_check(struct incoming *incoming)
{
	const struct message *request = incoming->request;
	struct dialog *dialog = dialogs_find_by_id(request->call_id);
	bool is_invite = !strcmp(request->method, "INVITE");

	if (!dialog) {
		transactions_answer(incoming, 481, NULL);
	} else if (request->sequence < dialog->remote_sequence) {
		transactions_answer(incoming, 500, NULL);
	} else if (is_invite && dialog->state <= DIALOG_INVITING) {
		transactions_answer(incoming, 491, NULL);
	} else if (is_invite && dialog->state == DIALOG_ANSWERING &&
		   dialog->answering->response != dialog->answering->delayed) {
		transactions_answer(incoming, 500, .headers = "Retry-After: 1\r\n");
	} else {
		dialog->remote_sequence = request->sequence;
		return dialog;
	}
	return NULL;
}

static void on_ack(void *user, bool came)
{
	struct dialog *dialog = user;

	if (dialog->state != DIALOG_ANSWERING || !dialog->answering->acknowledged)
		return;
	dialog->state = DIALOG_FREE;
	if (came)
		on_change();
	else
		dialogs_hang_up(dialog);
}

struct dialog *dialogs_accept(struct dialog *dialog, struct incoming *incoming, const char *headers)
{
	const struct message *request = incoming->request;
	bool grants = !dialog && site.attachment != ATTACHED_AS_HOST &&
		      strstr(request->text, "mc_implicit_request") &&
		      strstr(request->text, "mc_granted");

	if (!dialog) {
		dialog = dialogs_new(request->group, SITE_NOBODY);
		dialog->remote_sequence = request->sequence;
		*dialog->route = (struct route){
			.from = textf("%s%s", text_header(request->text, "To"), incoming->to_tag),
			.to = text_header(request->text, "From"),
			.call_id = request->call_id,
		};
	}
	read_target_and_media(dialog, request);
	dialog->state = DIALOG_ANSWERING;
	dialog->answering = incoming;
	incoming->on_ack = on_ack;
	incoming->user = dialog;
	transactions_answer(
		incoming, 200,
		.headers = textf("%sRequire: timer\r\nSession-Expires: %u;refresher=uac\r\n%s",
				 write_contact(dialog),
				 dialog->group == SITE_NOBODY ? IDLE_SESSION_S : site.session_s,
				 headers),
		.sdp = write_sdp(dialog, grants ? ";mc_granted;mc_implicit_request" : ""));
	return dialog;
}

/* 12.2.1.2: a dialog ends when a request in it draws 481, 408 or nothing. */
static void on_answered(void *user, const struct message *response)
{
	struct dialog *dialog = user;
	int status = response ? response->status : 408;
	bool is_first = dialog->state == DIALOG_CALLING;

	if (dialog->state != DIALOG_OVER)
		dialog->state = DIALOG_FREE;
	if (response && message_is_success(status)) {
		dialog->route->to = text_header(response->text, "To");
		read_target_and_media(dialog, response);
	} else if (is_first || status == 481) {
		dialog->state = DIALOG_OVER;
	}
	if (status == 408 && dialog->state == DIALOG_FREE) {
		transactions_send(dialog->route, "BYE", (struct content){ 0 }, NULL, NULL);
		dialog->state = DIALOG_OVER;
	}
	dialog->answered(dialog->user, response);
	on_change();
}

void dialogs_invite(struct dialog *dialog, enum level priority, const struct info *info,
		    transactions_answer_fn *answered, void *user)
{
	struct content content = {
		.headers = textf("%sRecv-Info: g.3gpp.mcptt-info\r\nResource-Priority: %s\r\n",
				 write_contact(dialog), site_resource_priorities[priority]),
		.sdp = write_sdp(dialog, ""),
		.info = info,
	};

	if (dialog->state == DIALOG_FREE)
		dialog->state = DIALOG_INVITING;
	dialog->answered = answered;
	dialog->user = user;
	transactions_send(dialog->route, "INVITE", content, on_answered, dialog);
}
