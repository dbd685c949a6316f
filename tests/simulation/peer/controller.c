/*
 * The model peer as the controlling function of the groups (TS 24.379 10.1.1.4, 12.1.3). It holds
 * the true state of each, and tells the gateway of the changes that its own users make. It does not
 * tell the gateway again of a change that the gateway has asked for.
 */
#include <string.h>

#include "tests/simulation/ledger.h"
#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/floor.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/peer/session.h"
#include "tests/simulation/peer/word.h"
#include "tests/simulation/weather.h"

#define INFO_PENDING "149 SIP INFO request pending"

/* Rights do not come and go between the tries of one request. */
#define DENIAL_MS 40000
/* A packet's longest delay, there and back. */
#define CROSSING_MS 6000
/* The raise and the cancel of an emergency, of imminent peril and of an alert. */
#define DENIABLE 6

static struct group {
	enum level level;
	struct word word;
	bool ended[LEVELS]; /* states whose end the gateway has yet to be told */
	bool owes_info;	    /* the word follows Warning 149, and so goes by INFO */
	bool wants_call;    /* a user is calling, so the word may go by INVITE */
	int64_t denies_until_ms[DENIABLE];
	/* The gateway's emergency has ended imminent peril, and this is the request that did so. */
	const struct incoming *outranking;
	int64_t told_ms;      /* when the word was last answered */
	bool cancel_crossed;  /* the gateway cannot know whether its cancel has ended a state */
	unsigned int talk_ms; /* what a user will say once there is a call */
} groups[SITE_GROUPS];

static void set_level(struct group *group, enum level level)
{
	if (level == group->level)
		return;
	stage_trace(DETAIL_STORY, "  the peer has talkgroup %d in state %s",
		    SITE_TALKGROUP((int)(group - groups)), site_level_names[level]);
	word_crossed(&group->word);
	group->ended[group->level] = group->word.owed;
	group->level = level;
}

/* 10.1.1.4.7 and .8. Returns whether imminent peril was asked of a group in emergency. */
static bool apply(struct group *group, struct flags flags, bool may_cancel)
{
	bool outranked = flags.peril == FLAG_TRUE && group->level == EMERGENCY;

	if (message_raises(flags) > group->level)
		set_level(group, message_raises(flags));
	else if (may_cancel && ((flags.emergency == FLAG_FALSE && group->level == EMERGENCY) ||
				(flags.peril == FLAG_FALSE && group->level == PERIL)))
		set_level(group, NORMAL);
	group->word.owed |= outranked;
	group->owes_info |= outranked;
	return outranked;
}

/* 10.1.1.4.2 step 12: an urgent Resource-Priority needs the indicator or the group's state. */
static bool is_priority_stale(const struct group *group, const struct message *request)
{
	enum level claimed = message_priority(request);

	return claimed != NORMAL && claimed != group->level &&
	       claimed != message_raises(request->flags);
}

/* Whether granting the request would change anything. */
static bool is_news(const struct group *group, struct flags flags)
{
	if (message_raises(flags) != NORMAL)
		return message_raises(flags) > group->level;
	return flags.alert || group->level == (flags.emergency ? EMERGENCY : PERIL);
}

/* 6.3.3.1.17 */
static void check_combination(const struct message *request)
{
	struct flags flags = request->flags;

	if ((flags.emergency == FLAG_TRUE && !flags.alert) ||
	    (flags.peril && (flags.emergency || flags.alert)))
		stage_fail(INVARIANT_AGREEMENT, textf("a controlling function refuses this: %s",
						      message_summary(request)));
}

static void take_invite(struct incoming *incoming, struct dialog *dialog)
{
	const struct message *request = incoming->request;
	int number = dialog ? dialog->group : request->group;
	bool outranked;

	if (!dialog && number == SITE_NOBODY) {
		session_accept(incoming);
	} else if (request->group != SITE_NOBODY && request->group != number) {
		/* The call that it means has left the pre-established session. */
		transactions_answer(incoming, 481, NULL);
		dialogs_end(dialog);
	} else if (number == SITE_NOBODY) {
		dialogs_accept(dialog, incoming, "");
	} else if (is_priority_stale(&groups[number], request)) {
		transactions_answer(incoming, 403, NULL);
	} else {
		outranked = apply(&groups[number], request->flags, dialog);
		peer_alerts_take(request, SITE_NOBODY);
		dialogs_accept(dialog, incoming,
			       outranked ? "Warning: 399 mc.example.com \"" INFO_PENDING "\"\r\n"
					 : "");
	}
}

/* 10.1.1.3.1.2: the 200 says nothing of the call. A Connect or a Disconnect does. */
static void take_refer(struct incoming *incoming)
{
	const struct message *request = incoming->request;
	struct dialog *session = session_named_by(request);

	transactions_answer(incoming, session ? 200 : 481, .headers = "Refer-Sub: false\r\n");
	if (!session)
		return;
	if (request->group == SITE_NOBODY)
		session_leave(session, request);
	else if (is_priority_stale(&groups[request->group], request))
		session_disconnect(session, true);
	else
		session_connect(session, request->group, SITE_CLIENT_ID,
				apply(&groups[request->group], request->flags, false) ? INFO_PENDING
										      : NULL);
}

/* 12.1.3. The receipt of a cancelled emergency names no group, and is tried once. */
static void take_message(struct incoming *incoming)
{
	const struct message *request = incoming->request;
	struct info receipt = { .request_uri = peer_sender(request),
				.flags.emergency = FLAG_FALSE,
				.client_id = message_info(request, "mcptt-client-id"),
				.emergency_received = true };

	transactions_answer(incoming, 200, NULL);
	peer_alerts_take(request, SITE_NOBODY);
	if (request->group != SITE_NOBODY && !request->flags.alert) {
		struct group *group = &groups[request->group];

		group->cancel_crossed |= is_news(group, request->flags) && group->told_ms &&
					 stage_now_ms() - group->told_ms < CROSSING_MS;
		apply(group, request->flags, true);
	}
	if (request->flags.emergency == FLAG_FALSE)
		transactions_send(transactions_new_route(), "MESSAGE",
				  (struct content){ .info = &receipt }, NULL, NULL);
}

/* 6.3.3.1.13 and .14: the user lacks the right. Returns whether the request has been denied. */
static bool deny(struct incoming *incoming)
{
	const struct message *request = incoming->request;
	struct flags flags = request->flags;
	int kind = flags.emergency ? flags.emergency
		   : flags.peril   ? 2 + flags.peril
				   : 4 + flags.alert;
	struct group *group;

	if (request->group == SITE_NOBODY || !(flags.emergency || flags.peril || flags.alert))
		return false;
	group = &groups[request->group];
	if (!is_news(group, flags) || !strcmp(request->method, "REFER"))
		return false;
	if (weather_brings(FAULT_DENIAL))
		group->denies_until_ms[kind - 1] = stage_now_ms() + DENIAL_MS;
	if (stage_now_ms() >= group->denies_until_ms[kind - 1])
		return false;
	/* The raise may have taken the place of a cancel whose answer never came. */
	group->cancel_crossed |= message_raises(flags) != NORMAL;
	if (flags.emergency || flags.peril)
		ledger_state_denied(request->group);
	else
		ledger_alert_denied(request->group);
	/* 12.1.3.2: the refusal of an alert's cancel says that the alert stands. */
	if (kind == 4 + FLAG_FALSE)
		transactions_answer(incoming, 403,
				    .info = &(struct info){ .flags.alert = FLAG_TRUE });
	else
		transactions_answer(incoming, 403, NULL);
	return true;
}

static void take(struct incoming *incoming, struct dialog *dialog)
{
	const char *method = incoming->request->method;
	int number = incoming->request->group;

	check_combination(incoming->request);
	if (deny(incoming))
		return;
	if (number != SITE_NOBODY && groups[number].level == PERIL &&
	    incoming->request->flags.emergency == FLAG_TRUE)
		groups[number].outranking = incoming;
	if (!strcmp(method, "INVITE"))
		take_invite(incoming, dialog);
	else if (!strcmp(method, "REFER"))
		take_refer(incoming);
	else
		take_message(incoming);
}

/* 6.3.3.1.6, .7, .11 and .15 */
static struct info describe(const struct group *group, bool is_call)
{
	struct info info = peer_address((int)(group - groups), SITE_DISPATCHER);

	info.is_call = is_call;
	if (group->level == EMERGENCY)
		info.flags = (struct flags){ FLAG_TRUE, is_call ? FLAG_FALSE : FLAG_ABSENT, 0 };
	else if (group->ended[EMERGENCY])
		info.flags.emergency = FLAG_FALSE;
	if (group->level == PERIL)
		info.flags.peril = FLAG_TRUE;
	else if (group->ended[PERIL] || group->owes_info)
		info.flags.peril = FLAG_FALSE;
	return info;
}

static void on_told(void *user, const struct message *response)
{
	struct group *group = user;

	group->told_ms = stage_now_ms();
	word_answered(&group->word, response, false);
	if (!group->word.owed)
		memset(group->ended, 0, sizeof(group->ended));
}

static void on_plain_call_answered(void *group, const struct message *response)
{
	if (!response || !message_is_success(response->status))
		((struct group *)group)->talk_ms = 0;
}

static void on_urgent_call_answered(void *group, const struct message *response)
{
	on_plain_call_answered(group, response);
	on_told(group, response);
}

static void start_call(struct group *group)
{
	int number = (int)(group - groups);
	struct dialog *session = session_find_idle();
	struct info info = describe(group, true);

	group->wants_call = false;
	if (session) {
		session_connect(session, number, site_id(SITE_DISPATCHER), NULL);
	} else if (group->level == NORMAL) {
		dialogs_invite(dialogs_new(number, SITE_NOBODY), NORMAL, &info,
			       on_plain_call_answered, group);
	} else {
		word_sent(&group->word);
		dialogs_invite(dialogs_new(number, SITE_NOBODY), group->level, &info,
			       on_urgent_call_answered, group);
	}
}

static void tell(struct group *group, struct dialog *call)
{
	struct info info = describe(group, call && !group->owes_info);
	struct content content = { .info = &info };

	word_sent(&group->word);
	if (call && group->owes_info && group->level == EMERGENCY) {
		content.headers = "Info-Package: g.3gpp.mcptt-info\r\n";
		transactions_send(call->route, "INFO", content, on_told, group);
	} else if (call) {
		dialogs_invite(call, group->level, &info, on_told, group);
	} else {
		transactions_send(transactions_new_route(), "MESSAGE", content, on_told, group);
	}
	group->owes_info = false;
}

static void review_group(struct group *group)
{
	struct dialog *call = dialogs_find((int)(group - groups), SITE_NOBODY);
	/* A first INVITE cannot end a state, so a MESSAGE must do that before it. */
	bool must_end = group->word.owed && group->level != EMERGENCY &&
			(group->ended[EMERGENCY] || group->level == NORMAL);

	if (call && (call->state != DIALOG_FREE || session_is_connecting(call)))
		return;
	group->wants_call &= !call;
	if (group->wants_call && !group->word.open && !must_end)
		start_call(group);
	else if (word_is_ready(&group->word))
		tell(group, call);
	if (call && group->talk_ms) {
		floor_talk(call, group->talk_ms);
		group->talk_ms = 0;
	}
}

static void review(void)
{
	for (int i = 0; i < SITE_GROUPS; i++)
		review_group(&groups[i]);
}

static bool ask(int number, int user, enum code code, bool with_call)
{
	struct group *group = &groups[number];
	enum level subject = code <= CODE_CANCEL_EMERGENCY ? EMERGENCY : PERIL;
	bool raises = code == CODE_EMERGENCY || code == CODE_PERIL;

	(void)user;
	if (raises ? group->level >= subject : group->level != subject)
		return false;
	group->word.owed = true;
	group->wants_call |= raises && with_call;
	set_level(group, raises ? subject : NORMAL);
	review();
	return true;
}

static void talk(int number, int user, unsigned int ms)
{
	(void)user;
	groups[number].wants_call = true;
	groups[number].talk_ms = ms;
	review();
}

static void hang_up(int number, int user)
{
	struct dialog *call = dialogs_find(number, SITE_NOBODY);

	(void)user;
	if (call && call->is_session)
		session_disconnect(call, false);
	else if (call)
		dialogs_hang_up(call);
}

static enum level level_of(int number, int user)
{
	(void)user;
	return groups[number].level;
}

static bool is_unsettled(int number)
{
	return word_is_unsettled(&groups[number].word) || groups[number].wants_call;
}

bool controller_take_unseen_end(int number)
{
	struct group *group = &groups[number];
	bool unseen = group->cancel_crossed || (group->outranking && !group->outranking->ack_came);

	group->cancel_crossed = false;
	group->outranking = NULL;
	return unseen;
}

const struct peer_role controller_role = {
	.take = take,
	.review = review,
	.ask = ask,
	.talk = talk,
	.hang_up = hang_up,
	.level = level_of,
	.is_unsettled = is_unsettled,
};
