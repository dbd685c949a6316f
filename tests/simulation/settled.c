#include "tests/simulation/settled.h"

#include <string.h>

#include "tests/simulation/ledger.h"
#include "tests/simulation/operator.h"
#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/network.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/radios.h"

/* Longer than a SIP transaction, so that one which is still open shows between two looks. */
#define LOOK_MS 35000
/* Longer than the gateway's longest wait, which is the five minutes before a new sign-in. */
#define MOST_LOOKS 12
#define SILENT_MS 5000
#define TRIAL_LOOK 4
#define TRIAL_OVER_MS 400

/* Each check returns what is wrong, or NULL. */
typedef const char *check_fn(const json_t *status, int group);

static const json_t *entry_of(const json_t *status, const char *list, int group)
{
	const json_t *entry;

	operator_for_each(entry, status, list) {
		if (!strcmp(operator_text(entry, "group"), site_group_id(group)))
			break;
	}
	return entry;
}

static bool is_on(const json_t *entry, int group)
{
	return operator_number(entry, "talkgroup") == SITE_TALKGROUP(group);
}

/* To the peer, a client's radios are one user, whose alert stands while any of theirs does. */
static bool must_stand_at_peer(const json_t *status, int group, int person)
{
	if (!site_is_client() || !site_is_radio(person))
		return ledger_alert_in_status(status, group, person);
	for (int radio = 0; radio < SITE_RADIOS; radio++) {
		if (ledger_alert_in_status(status, group, radio))
			return true;
	}
	return false;
}

static bool is_denied(const char *state, int group)
{
	return state && strstr(state, "refused") && ledger_has_denied_alert(group);
}

/* The two sides may differ over an alert or a cancel that was denied, if the status says so. */
static bool may_differ(const json_t *status, int group, int person)
{
	for (int other = 0; other < SITE_PEOPLE; other++) {
		bool counts = other == person ||
			      (site_is_client() && site_is_radio(person) && site_is_radio(other));

		if (counts && is_denied(ledger_alert_in_status(status, group, other), group))
			return true;
	}
	return false;
}

static const char *check_alerts(const json_t *status, int group)
{
	for (int person = 0; person < SITE_PEOPLE; person++) {
		const char *state = ledger_alert_in_status(status, group, person);
		bool stands = must_stand_at_peer(status, group, person);

		if (ledger_alert(group, person) == EXPECT_SO && !state)
			return textf("the gateway has lost the alert of %s", site_name(person));
		if (ledger_alert(group, person) == EXPECT_NOT && state &&
		    !(is_denied(state, group) && strstr(state, "cancel")))
			return textf("%s should have no alert, and the gateway has one that is %s",
				     site_name(person), state);
		for (int holder = 0; holder < peer_alerts_holders(); holder++) {
			if (peer_alerts_stands(holder, group, person) == stands ||
			    may_differ(status, group, person))
				continue;
			return textf("the alert of %s stands at %s, and not at %s",
				     site_name(person),
				     stands ? "the gateway" : site_name(SITE_DISPATCHER + holder),
				     stands ? site_name(SITE_DISPATCHER + holder) : "the gateway");
		}
	}
	return NULL;
}

static const char *check_agreement(const json_t *status, int group)
{
	const json_t *view = entry_of(status, "talkgroups", group);
	const json_t *hosted = entry_of(status, "groups", group);
	int meg = operator_number(view, "meg"), mig = operator_number(view, "mig");

	for (int user = SITE_DISPATCHER; user < SITE_PEOPLE; user++) {
		enum level level = peer->level(group, user);

		if (meg != 1 + (level == EMERGENCY) || mig != 1 + (level == PERIL) ||
		    (hosted &&
		     strcmp(operator_text(hosted, "state"), site_level_names[level]) != 0))
			return textf("%s has the state %s, and the gateway MEG %d and MIG %d %s",
				     site_name(user), site_level_names[level], meg, mig,
				     operator_text(hosted, "state"));
	}
	return NULL;
}

static const char *check_last_word(const json_t *status, int group)
{
	enum level level = peer->level(group, SITE_DISPATCHER);

	for (int radio = 0; radio < SITE_RADIOS; radio++) {
		if (ledger_mes_in_status(status, group, radio) &&
		    !ledger_may_be_in_emergency(radio))
			return textf("radio %s is in an emergency that it never raised",
				     site_name(radio));
	}
	for (enum level subject = PERIL; subject < LEVELS; subject++) {
		if (ledger_state(group, subject) == EXPECT_SO && level < subject)
			return textf("the state %s was raised and never cancelled, and is gone",
				     site_level_names[subject]);
		if (ledger_state(group, subject) == EXPECT_NOT && level == subject)
			return textf("the state %s was cancelled or never raised, and stands",
				     site_level_names[subject]);
	}
	return NULL;
}

static const char *check_pending(const json_t *status, int group)
{
	const json_t *entry;

	operator_for_each(entry, status, "radios") {
		int mea = operator_number(entry, "mea");
		int radio = site_find_person(
			textf("sip:%s@lmr.example.org", operator_text(entry, "radio")));

		if (!is_on(entry, group))
			continue;
		if (mea == 2 || mea == 4 || operator_number(entry, "meg") > 2 ||
		    operator_number(entry, "mig") > 2 || operator_number(entry, "megc") != 1 ||
		    operator_number(entry, "migc") != 1 ||
		    (mea == 3 && !ledger_alert_in_status(status, group, radio)))
			return textf("a radio's machines are not at rest: %s",
				     json_dumps(entry, 0));
	}
	operator_for_each(entry, status, "alerts") {
		if (is_on(entry, group) &&
		    strcmp(operator_text(entry, "state"), "delivered") != 0 &&
		    !is_denied(operator_text(entry, "state"), group))
			return textf("the alert of %s is still %s", operator_text(entry, "user"),
				     operator_text(entry, "state"));
	}
	/* What was denied stays listed as refused. So does a cancel that a new announcement
	 * crossed. */
	operator_for_each(entry, status, "requests") {
		if (is_on(entry, group) && (strcmp(operator_text(entry, "state"), "refused") != 0 ||
					    !(strstr(operator_text(entry, "request"), "cancel") ||
					      ledger_has_denied_state(group))))
			return textf("a request is left: %s", json_dumps(entry, 0));
	}
	for (int person = 0; person < SITE_PEOPLE; person++) {
		if (peer_alerts_is_unsettled(group, person))
			return "the gateway does not accept an alert or its cancel";
	}
	return peer->is_unsettled(group) ? "the gateway does not accept a change of state"
	       : operator_is_waiting()	 ? "a command has had no reply"
					 : NULL;
}

static const char *check_held(const json_t *status, int group)
{
	const json_t *calls[] = { entry_of(status, "talkgroups", group),
				  entry_of(status, "groups", group) };

	if (radios_is_transmitter_keyed(group))
		return "the transmitter is keyed";
	if (stage_now_ms() - network_last_media_ms() < SILENT_MS)
		return "the gateway still sends speech or floor control";
	for (size_t i = 0; i < ARRAY_SIZE(calls) && calls[i]; i++) {
		if (*operator_text(calls[i], "talker") ||
		    strcmp(operator_text(calls[i], "call_state"), "idle") != 0)
			return "the gateway still has a call or a talker";
	}
	return dialogs_have_calls() ? "the peer still has a call" : NULL;
}

static const char *look(enum invariant *broken)
{
	static const struct {
		enum invariant invariant;
		check_fn *check;
	} checks[] = {
		{ INVARIANT_ALERTS, check_alerts },	  { INVARIANT_AGREEMENT, check_agreement },
		{ INVARIANT_IDLE, check_pending },	  { INVARIANT_IDLE, check_held },
		{ INVARIANT_LAST_WORD, check_last_word },
	};
	const json_t *status = operator_status();

	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		for (int group = 0; group < SITE_GROUPS; group++) {
			const char *wrong = checks[i].check(status, group);

			*broken = checks[i].invariant;
			if (wrong)
				return textf("on talkgroup %d, %s", SITE_TALKGROUP(group), wrong);
		}
	}
	return NULL;
}

/*
 * Two things can happen that nothing tells the gateway of, and it must find them out at the next
 * key-up. The Disconnect of a call on its session is lost for good, or is overtaken by the Connect
 * (TS 24.380 9.3.2). Or its own request has ended a state unseen, and it errs on the safe side.
 */
static void key_up_where_needed(const bool unseen_end[SITE_GROUPS])
{
	const json_t *status = operator_status();

	for (int group = 0; group < SITE_GROUPS; group++) {
		const json_t *view = entry_of(status, "talkgroups", group);
		bool call_is_stale = site.attachment == ATTACHED_WITH_SESSION &&
				     !strcmp(operator_text(view, "call_state"), "up") &&
				     !dialogs_find(group, SITE_NOBODY);
		bool state_is_stale = unseen_end[group] && (operator_number(view, "meg") == 2 ||
							    operator_number(view, "mig") == 2);

		if (!call_is_stale && !state_is_stale)
			continue;
		stage_trace(DETAIL_STORY, "a passer-by talks on %d", SITE_TALKGROUP(group));
		radios_talk(group, SITE_NOBODY, TRIAL_OVER_MS);
	}
}

void settled_await(void)
{
	bool unseen_end[SITE_GROUPS] = { false };

	for (int looks = 1, good = 0; good < 2; looks++) {
		enum invariant broken;
		const char *wrong;

		stage_pass(LOOK_MS);
		wrong = look(&broken);
		for (int group = 0; group < SITE_GROUPS; group++)
			unseen_end[group] |= controller_take_unseen_end(group);
		if (wrong && looks >= MOST_LOOKS)
			stage_fail(broken, wrong);
		if (wrong && looks == TRIAL_LOOK)
			key_up_where_needed(unseen_end);
		good = wrong ? 0 : good + 1;
	}
}
