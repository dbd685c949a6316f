/*
 * The model peer's INVITE dialogs, in either role (RFC 3261 12 to 15). Each is one party's share of
 * a group's call, or a pre-established session. A call that is silent for 20 s is ended.
 */
#pragma once

#include "tests/simulation/peer/transactions.h"

enum dialog_state {
	DIALOG_CALLING,	  /* the peer's first INVITE is open */
	DIALOG_INVITING,  /* its re-INVITE is open */
	DIALOG_ANSWERING, /* its 2xx waits for the ACK */
	DIALOG_FREE,
	DIALOG_OVER,
};

struct dialog {
	struct dialog *next;
	struct route *route;
	enum dialog_state state;
	unsigned long remote_sequence;
	int group;  /* SITE_NOBODY on a pre-established session that carries no call */
	int member; /* whose it is, on a hosted group; else SITE_NOBODY */
	bool is_session;
	int64_t active_ms;
	const struct incoming *answering;
	transactions_answer_fn *answered; /* of the open INVITE */
	void *user;

	/* From the gateway's SDP. */
	unsigned int speech_port;
	unsigned int floor_port;
	unsigned int payload_type;

	/* Floor control: see floor.h. */
	unsigned int frames_to_say;
	bool is_talking;
	uint16_t rtp_sequence;
};

/* `changed` is called whenever a dialog has become free, or has ended. */
void dialogs_open(void (*changed)(void));

/* The newest dialog of this group and member that is not over, or NULL. */
struct dialog *dialogs_find(int group, int member);

/* The newest dialog that has this floor control port at the gateway, or NULL. */
struct dialog *dialogs_find_by_port(unsigned int floor_port);

/* The dialog with this Call-ID, unless it is over. */
struct dialog *dialogs_find_by_id(const char *call_id);

/* The group of the dialog with this Call-ID, even if that is over. There must be one. */
int dialogs_group_of(const char *call_id);

/*
 * Returns the dialog of a request that has a To tag. If there is none, or the request is out of
 * order or crosses an INVITE, this answers it and returns NULL.
 */
struct dialog *dialogs_check(struct incoming *incoming);

/* Answers an INVITE with 200. With no `dialog`, it makes one. Returns the dialog. */
struct dialog *dialogs_accept(struct dialog *dialog, struct incoming *incoming,
			      const char *headers);

/* Makes a dialog for a call of the peer's own. dialogs_invite() starts it. */
struct dialog *dialogs_new(int group, int member);

/* Sends the first INVITE, or on a free dialog a re-INVITE. */
void dialogs_invite(struct dialog *dialog, enum level priority, const struct info *info,
		    transactions_answer_fn *answered, void *user);

/* Sends BYE. */
void dialogs_hang_up(struct dialog *dialog);

/* Notes that the gateway has ended the dialog. */
void dialogs_end(struct dialog *dialog);

/* Whether any dialog but a pre-established session is left. */
bool dialogs_have_calls(void);
