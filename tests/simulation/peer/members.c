/*
 * The model peer as the members of the gateway's hosted groups, and their system (TS 24.379
 * 10.1.1.2, 12.1.1). Each member believes what it was last told, or was last granted.
 */
#include <string.h>

#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/floor.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/peer/word.h"

/* One user on one group. */
static struct member {
	int group;
	int user;
	bool in_emergency; /* MEG 2 */
	bool in_peril;	   /* MIG 2 */
	struct word word;
	enum code asks;	      /* what the word is */
	unsigned int talk_ms; /* what it will say once it is in a call */
} members[SITE_GROUPS][SITE_USERS];

static const struct flags flags_of[] = {
	[CODE_EMERGENCY] = { .emergency = FLAG_TRUE, .alert = FLAG_FALSE },
	[CODE_CANCEL_EMERGENCY] = { .emergency = FLAG_FALSE },
	[CODE_PERIL] = { .peril = FLAG_TRUE },
	[CODE_CANCEL_PERIL] = { .peril = FLAG_FALSE },
};

static struct member *member_of(int group, int user)
{
	return &members[group][user - SITE_DISPATCHER];
}

/* 10.1.1.2.1.6 and 12.1.1.3. Only a re-INVITE or a MESSAGE ends a state. */
static void believe(struct member *member, struct flags flags, bool may_end)
{
	if (flags.peril == FLAG_TRUE || (flags.peril && may_end))
		member->in_peril = flags.peril == FLAG_TRUE;
	if (flags.emergency == FLAG_TRUE || (flags.emergency && may_end))
		member->in_emergency = flags.emergency == FLAG_TRUE;
	member->in_peril &= flags.emergency != FLAG_TRUE;
}

static enum level level_of(int group, int user)
{
	const struct member *member = member_of(group, user);

	return member->in_emergency ? EMERGENCY : member->in_peril ? PERIL : NORMAL;
}

static void take(struct incoming *incoming, struct dialog *dialog)
{
	const struct message *request = incoming->request;
	int user = dialog ? dialog->member
			  : site_find_person(message_info(request, "mcptt-request-uri"));
	int group = dialog ? dialog->group : request->group;
	bool is_invite = !strcmp(request->method, "INVITE");
	bool may_end = is_invite ? dialog != NULL : !strcmp(request->method, "MESSAGE");

	if (user < SITE_DISPATCHER)
		stage_fail(INVARIANT_AGREEMENT,
			   textf("this is for no member: %s", message_summary(request)));
	if (is_invite)
		dialogs_accept(dialog, incoming, "")->member = user;
	else
		transactions_answer(incoming, 200, NULL);
	if (group == SITE_NOBODY || strstr(request->info, "-rcvd"))
		return;
	if (request->flags.emergency || request->flags.peril)
		word_crossed(&member_of(group, user)->word);
	believe(member_of(group, user), request->flags, may_end);
	if (strcmp(request->method, "INFO") != 0)
		peer_alerts_take(request, user);
}

/* 6.2.8.1.4: after Warning 149, an INFO says what has become of imminent peril. */
static void on_answered(void *user, const struct message *response)
{
	struct member *member = user;

	if (response && message_is_success(response->status) && !strstr(response->text, "\"149 ")) {
		if (member->asks == CODE_PERIL)
			member->in_emergency = false;
		believe(member, flags_of[member->asks], true);
	}
	word_answered(&member->word, response, response && response->status == 403);
}

static void send_word(struct member *member, struct dialog *call)
{
	struct info info = peer_address(member->group, member->user);
	enum level priority = message_raises(flags_of[member->asks]);

	info.flags = flags_of[member->asks];
	info.is_call = call || priority != NORMAL;
	word_sent(&member->word);
	if (info.is_call)
		dialogs_invite(call ? call : dialogs_new(member->group, member->user), priority,
			       &info, on_answered, member);
	else
		transactions_send(transactions_new_route(), "MESSAGE",
				  (struct content){ .info = &info }, on_answered, member);
}

static void on_call_answered(void *member, const struct message *response)
{
	if (!response || !message_is_success(response->status))
		((struct member *)member)->talk_ms = 0;
}

static void review_member(struct member *member)
{
	struct dialog *call = dialogs_find(member->group, member->user);
	struct info info;

	if (call && call->state != DIALOG_FREE)
		return;
	if (word_is_ready(&member->word)) {
		send_word(member, call);
	} else if (member->talk_ms && call) {
		floor_talk(call, member->talk_ms);
		member->talk_ms = 0;
	} else if (member->talk_ms) {
		info = peer_address(member->group, member->user);
		info.is_call = true;
		dialogs_invite(dialogs_new(member->group, member->user),
			       level_of(member->group, member->user), &info, on_call_answered,
			       member);
	}
}

static void review(void)
{
	for (int group = 0; group < SITE_GROUPS; group++) {
		for (int i = 0; i < SITE_USERS; i++) {
			if (members[group][i].word.owed || members[group][i].talk_ms)
				review_member(&members[group][i]);
		}
	}
}

static bool ask(int group, int user, enum code code, bool as_dispatcher)
{
	struct member *member = member_of(group, as_dispatcher ? SITE_DISPATCHER : user);

	if (word_is_unsettled(&member->word) ||
	    (code == CODE_CANCEL_EMERGENCY && !member->in_emergency) ||
	    (code == CODE_CANCEL_PERIL && !member->in_peril) ||
	    (code == CODE_PERIL && member->in_emergency))
		return false;
	member->asks = code;
	member->word.owed = true;
	review();
	return true;
}

static void talk(int group, int user, unsigned int ms)
{
	member_of(group, user)->talk_ms = ms;
	review();
}

static void hang_up(int group, int user)
{
	struct dialog *call = dialogs_find(group, user);

	if (call)
		dialogs_hang_up(call);
}

static bool is_unsettled(int group)
{
	for (int i = 0; i < SITE_USERS; i++) {
		if (word_is_unsettled(&members[group][i].word))
			return true;
	}
	return false;
}

static void on_affiliated(void *unused, const struct message *response)
{
	(void)unused;
	if (!response || !message_is_success(response->status))
		stage_fail(INVARIANT_ALIVE, "a member's affiliation is not accepted");
}

/* 9.2.2.2.6 */
static void affiliate(int group, int user)
{
	struct info info = peer_address(group, user);
	struct content content = {
		.headers = "Event: presence\r\nExpires: 4294967295\r\n",
		.info = &info,
		.presence = textf("<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" "
				  "xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"%s\">"
				  "<tuple id=\"%s\"><status><m:affiliation client=\"%s\"/></status>"
				  "</tuple></presence>",
				  info.request_uri, info.calling_user, info.client_id),
	};

	*member_of(group, user) = (struct member){ .group = group, .user = user };
	transactions_send(transactions_new_route(), "PUBLISH", content, on_affiliated, NULL);
}

static void start(void)
{
	for (int group = 0; group < SITE_GROUPS; group++) {
		for (int user = SITE_DISPATCHER; user < SITE_PEOPLE; user++)
			affiliate(group, user);
	}
}

const struct peer_role members_role = {
	.start = start,
	.take = take,
	.review = review,
	.ask = ask,
	.talk = talk,
	.hang_up = hang_up,
	.level = level_of,
	.is_unsettled = is_unsettled,
};
