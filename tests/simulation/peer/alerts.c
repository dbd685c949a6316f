#include "tests/simulation/peer/alerts.h"

#include <string.h>

#include "tests/simulation/peer/peer.h"
#include "tests/simulation/peer/word.h"

#define MAX_SUBJECTS 40
/* The longest that a request is repeated for, and its last copy then takes. */
#define CROSSING_MS 37000

/* The alert of one MCPTT ID on one group. */
struct subject {
	const char *id;
	int64_t receipted_ms;
	int64_t answered_ms; /* when the word last was */
	int group;
	int person;
	bool stands[SITE_USERS]; /* by holder */
	struct word word;
	bool word_raises;
	bool insists; /* its user raises it again if an older cancel ends it */
};

struct receipt {
	struct subject *subject;
	int64_t sent_ms;
};

static struct subject subjects[MAX_SUBJECTS];
static int count;

int peer_alerts_holders(void)
{
	return site.attachment == ATTACHED_AS_HOST ? SITE_USERS : 1;
}

static int holder_of(int user)
{
	return site.attachment == ATTACHED_AS_HOST ? user - SITE_DISPATCHER : 0;
}

/* Who raises or cancels the alert from the peer's side. */
static int speaker_of(const struct subject *subject)
{
	return subject->person >= SITE_DISPATCHER ? subject->person : SITE_DISPATCHER;
}

static struct subject *subject_for(int group, const char *id)
{
	for (int i = 0; i < count; i++) {
		if (subjects[i].group == group && !strcmp(subjects[i].id, id))
			return &subjects[i];
	}
	if (site_find_person(id) == SITE_NOBODY && strcmp(id, SITE_CLIENT_ID) != 0)
		stage_fail(INVARIANT_ALERTS, textf("an alert or its cancel names '%s'", id));
	OSMO_ASSERT(count < MAX_SUBJECTS);
	subjects[count] = (struct subject){
		.group = group, .id = id, .person = site_find_person(id), .receipted_ms = -1
	};
	return &subjects[count++];
}

static bool is_about(const struct subject *subject, int group, int person)
{
	return subject->group == group &&
	       subject->person ==
		       (site_is_client() && site_is_radio(person) ? SITE_NOBODY : person);
}

bool peer_alerts_stands(int holder, int group, int person)
{
	for (int i = 0; i < count; i++) {
		if (is_about(&subjects[i], group, person) && subjects[i].stands[holder])
			return true;
	}
	return false;
}

bool peer_alerts_is_unsettled(int group, int person)
{
	for (int i = 0; i < count; i++) {
		if (is_about(&subjects[i], group, person) && word_is_unsettled(&subjects[i].word))
			return true;
	}
	return false;
}

int64_t peer_alerts_receipted_ms(int group, int person)
{
	int64_t latest_ms = -1;

	for (int i = 0; i < count; i++) {
		if (is_about(&subjects[i], group, person))
			latest_ms = OSMO_MAX(latest_ms, subjects[i].receipted_ms);
	}
	return latest_ms;
}

static void on_answered(void *user, const struct message *response)
{
	struct subject *subject = user;

	subject->answered_ms = stage_now_ms();
	word_answered(&subject->word, response, false);
}

/* 12.1.2.1 from a member's system; 6.3.3.1.11 and .12 from a controlling function. */
static void send_word(struct subject *subject)
{
	int speaker = speaker_of(subject);
	struct info info = peer_address(subject->group, speaker);

	info.flags.alert = subject->word_raises ? FLAG_TRUE : FLAG_FALSE;
	if (speaker != subject->person)
		info.originated_by = subject->id;
	subject->stands[holder_of(speaker)] = subject->word_raises;
	word_sent(&subject->word);
	transactions_send(transactions_new_route(), "MESSAGE", (struct content){ .info = &info },
			  on_answered, subject);
}

void peer_alerts_review(void)
{
	for (int i = 0; i < count; i++) {
		if (word_is_ready(&subjects[i].word))
			send_word(&subjects[i]);
	}
}

void peer_alerts_say(int group, int person, bool stands)
{
	if (stands)
		subject_for(group, site_id(person));
	for (struct subject *subject = subjects; subject < subjects + count; subject++) {
		bool *held = &subject->stands[holder_of(speaker_of(subject))];

		if (!is_about(subject, group, person) || !(stands || *held))
			continue;
		*held = subject->word_raises = stands;
		subject->word.owed = true;
	}
	peer_alerts_review();
}

void peer_alerts_insist(int group, int user, bool insists)
{
	subject_for(group, site_id(user))->insists = insists && site_is_client();
}

static void on_receipt_answered(void *user, const struct message *response)
{
	const struct receipt *receipt = user;

	if (response && message_is_success(response->status))
		receipt->subject->receipted_ms =
			OSMO_MAX(receipt->subject->receipted_ms, receipt->sent_ms);
}

/* 6.3.3.1.20. It names no group, and is tried once. */
static void send_receipt(struct subject *subject, const struct message *request, const char *to)
{
	struct receipt receipt = { subject,
				   request->flags.alert == FLAG_TRUE ? stage_now_ms() : -1 };
	struct info info = { .request_uri = to,
			     .flags.alert = request->flags.alert,
			     .client_id = message_info(request, "mcptt-client-id"),
			     .alert_received = true };

	transactions_send(transactions_new_route(), "MESSAGE", (struct content){ .info = &info },
			  on_receipt_answered, talloc_memdup(world, &receipt, sizeof(receipt)));
}

void peer_alerts_take(const struct message *request, int member)
{
	const char *sender = peer_sender(request), *origin = message_info(request, "originated-by");
	bool stands = request->flags.alert == FLAG_TRUE;
	bool is_first_invite = !strcmp(request->method, "INVITE") && !request->has_to_tag;
	struct subject *subject;

	/* Beside emergency-ind true, and in a first INVITE, false only means "no new alert". */
	if (!request->flags.alert || *message_info(request, "alert-ind-rcvd") ||
	    (!stands && (request->flags.emergency == FLAG_TRUE || is_first_invite)))
		return;
	if (request->group == SITE_NOBODY)
		stage_fail(INVARIANT_ALERTS, "an alert or its cancel names no group");
	subject = subject_for(request->group, !stands && *origin ? origin : sender);
	subject->stands[holder_of(member)] = stands;
	if (holder_of(member) == holder_of(speaker_of(subject)) && stands != subject->word_raises)
		word_crossed(&subject->word);
	subject->word.owed |= !stands && subject->insists && subject->word_raises &&
			      stage_now_ms() < subject->answered_ms + CROSSING_MS;
	if (member == SITE_NOBODY && !strcmp(request->method, "MESSAGE"))
		send_receipt(subject, request, sender);
}
