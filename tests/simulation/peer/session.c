#include "tests/simulation/peer/session.h"

#include <string.h>

#include "tests/simulation/peer/floor.h"
#include "tests/simulation/peer/peer.h"

/* T55 and T56, C55 and C56 (11.1.4, 11.2.4). */
#define REPEAT_MS 2000
#define MOST_SENDINGS 3
#define INACTIVITY_MS 20000

/* Tables 8.3.2-1 and 8.3.3.1-2. The subtypes ask for an Acknowledge. */
enum {
	CONNECT = 16,
	DISCONNECT = 17,
	FIELD_SESSION = 1,
	FIELD_WARNING = 2,
	FIELD_GROUP = 3,
	FIELD_INVITER = 5,
};

/* A Connect or a Disconnect. */
struct order {
	struct floor_packet packet;
	bool connects;
	unsigned int sendings;
};

static struct dialog *session;
static unsigned int call_number;
static struct order *unacknowledged;

static bool is_up(void)
{
	return session && session->state != DIALOG_OVER;
}

static const char *call_identity(void)
{
	return textf(SESSION_CALL_PREFIX "%u@mc.example.com", call_number);
}

static void end_if_silent(void *dialog)
{
	if (dialog != session || !is_up())
		return;
	if (session->group != SITE_NOBODY && stage_now_ms() - session->active_ms >= INACTIVITY_MS)
		session_disconnect(session, false);
	stage_after(INACTIVITY_MS / 4, end_if_silent, session);
}

void session_accept(struct incoming *incoming)
{
	struct dialog *old = session;

	session = dialogs_accept(NULL, incoming, "");
	session->is_session = true;
	unacknowledged = NULL;
	end_if_silent(session);
	if (old)
		dialogs_hang_up(old);
}

struct dialog *session_named_by(const struct message *refer)
{
	return dialogs_find_by_id(text_between(refer->text, "\r\nTarget-Dialog: ", ";"));
}

struct dialog *session_find_idle(void)
{
	return is_up() && session->state == DIALOG_FREE && session->group == SITE_NOBODY &&
			       !unacknowledged
		       ? session
		       : NULL;
}

static void send_order(void *subject)
{
	struct order *order = subject;

	if (order != unacknowledged || !is_up())
		return;
	if (order->sendings++ < MOST_SENDINGS) {
		floor_send(session, &order->packet);
		stage_after(REPEAT_MS, send_order, order);
	} else {
		session_take_acknowledge(session, false);
	}
}

static void add_text(struct order *order, uint8_t field, const char *text)
{
	if (text)
		floor_add_field(&order->packet, field, text, strlen(text));
}

static struct order *begin_order(uint8_t subtype)
{
	struct order *order = talloc(world, struct order);

	*order = (struct order){ floor_begin("MCPC", subtype), subtype == CONNECT, 0 };
	/* The first octet says that the call is pre-arranged. */
	add_text(order, FIELD_SESSION, textf("\3%s", call_identity()));
	return unacknowledged = order;
}

void session_connect(struct dialog *dialog, int group, const char *caller, const char *warning)
{
	struct order *order;

	call_number++;
	dialog->group = group;
	dialog->active_ms = stage_now_ms();
	order = begin_order(CONNECT);
	add_text(order, FIELD_GROUP, site_group_id(group));
	add_text(order, FIELD_INVITER, caller);
	add_text(order, FIELD_WARNING, warning);
	send_order(order);
}

void session_disconnect(struct dialog *dialog, bool refuses)
{
	call_number += refuses;
	dialog->group = SITE_NOBODY;
	send_order(begin_order(DISCONNECT));
	peer->review();
}

void session_leave(struct dialog *dialog, const struct message *refer)
{
	if (dialog->group != SITE_NOBODY && strstr(refer->text, call_identity()))
		session_disconnect(dialog, false);
}

void session_take_acknowledge(struct dialog *dialog, bool accepted)
{
	bool call_fails = session_is_connecting(dialog) && !accepted;

	if (dialog != session)
		return;
	unacknowledged = NULL;
	if (call_fails)
		session_disconnect(dialog, false);
	peer->review();
}

bool session_is_connecting(const struct dialog *dialog)
{
	return dialog == session && unacknowledged && unacknowledged->connects;
}
