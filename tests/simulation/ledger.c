#include "tests/simulation/ledger.h"

#include <string.h>

#include "tests/simulation/operator.h"
#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/radios.h"

/* A key-up that is shorter than this may be taken for noise. */
#define LEAST_OVER_MS 300
/* A receipt names no alert, and may come for as long as a MESSAGE is repeated. */
#define LATE_RECEIPT_MS 32000

static struct alert {
	enum expectation expected;
	int64_t raised_ms;
	bool follows_another; /* so closely that a receipt may be the earlier alert's */
	bool cancelled_here;  /* in this round, so members may still be being told */
} alerts[SITE_GROUPS][SITE_PEOPLE];

static struct group {
	enum expectation expected[LEVELS];
	/* Of this round. */
	bool may_be_in_emergency;
	bool had_speech;
	bool was_denied;
	int64_t heard_out_ms; /* when the gateway will have had enough of the last over to act on it
			       */
} groups[SITE_GROUPS];

static bool called_for_help[SITE_RADIOS];

static struct {
	bool state;
	bool alert;
} ever_denied[SITE_GROUPS];

enum expectation ledger_alert(int group, int person)
{
	return alerts[group][person].expected;
}

enum expectation ledger_state(int group, enum level level)
{
	return groups[group].was_denied ? EXPECT_EITHER : groups[group].expected[level];
}

bool ledger_may_be_in_emergency(int radio)
{
	return called_for_help[radio];
}

void ledger_state_denied(int group)
{
	groups[group].was_denied = ever_denied[group].state = true;
}

void ledger_alert_denied(int group)
{
	ever_denied[group].alert = true;
}

bool ledger_has_denied_state(int group)
{
	return ever_denied[group].state;
}

bool ledger_has_denied_alert(int group)
{
	return ever_denied[group].alert;
}

const char *ledger_alert_in_status(const json_t *status, int group, int person)
{
	const char *state = NULL;
	const json_t *entry;

	operator_for_each(entry, status, "alerts") {
		if (operator_number(entry, "talkgroup") == SITE_TALKGROUP(group) &&
		    site_find_person(operator_text(entry, "user")) == person &&
		    (!state || !strcmp(state, "delivered")))
			state = operator_text(entry, "state");
	}
	return state;
}

bool ledger_mes_in_status(const json_t *status, int group, int radio)
{
	const json_t *entry;

	operator_for_each(entry, status, "radios") {
		if (operator_number(entry, "talkgroup") == SITE_TALKGROUP(group) &&
		    !strcmp(operator_text(entry, "radio"), site_name(radio)))
			return operator_number(entry, "mes");
	}
	return false;
}

void ledger_cut_overs_short(void)
{
	for (struct group *group = groups; group < groups + SITE_GROUPS; group++) {
		if (stage_now_ms() < group->heard_out_ms)
			group->expected[EMERGENCY] = EXPECT_EITHER;
	}
}

void ledger_raise_alert_here(int group, int radio)
{
	alerts[group][radio].expected =
		peer_alerts_is_unsettled(group, radio) ? EXPECT_EITHER : EXPECT_SO;
	called_for_help[radio] = true;
	alerts[group][radio].follows_another =
		alerts[group][radio].raised_ms &&
		stage_now_ms() - alerts[group][radio].raised_ms < LATE_RECEIPT_MS;
	alerts[group][radio].raised_ms = stage_now_ms();
}

void ledger_cancel_alert_here(int person)
{
	ledger_cut_overs_short();
	for (int group = 0; group < SITE_GROUPS; group++) {
		bool crosses = !site_is_radio(person) && peer_alerts_is_unsettled(group, person);

		alerts[group][person].expected = crosses ? EXPECT_EITHER : EXPECT_NOT;
		alerts[group][person].cancelled_here = true;
	}
}

/* The gateway must heed a cancel once it can know that the peer had the alert: by a 200 or a
 * receipt. */
static void cancel_radios_alert(const json_t *status, int group, int radio)
{
	struct alert *alert = &alerts[group][radio];
	const char *state = ledger_alert_in_status(status, group, radio);
	bool knows = (state && !strcmp(state, "delivered")) ||
		     (!site_is_client() && alert->raised_ms && !alert->follows_another &&
		      peer_alerts_receipted_ms(group, radio) > alert->raised_ms);

	if (alert->expected != EXPECT_NOT)
		alert->expected = knows ? EXPECT_NOT : EXPECT_EITHER;
}

void ledger_alert_there(int group, int person, bool stands)
{
	struct alert *alert = &alerts[group][person];
	const json_t *status = operator_status();
	const char *state = ledger_alert_in_status(status, group, person);
	bool is_being_cancelled = site.attachment == ATTACHED_AS_HOST
					  ? alert->cancelled_here
					  : state && strcmp(state, "delivered") != 0;

	if (!site_is_radio(person)) {
		alert->expected = !stands	       ? EXPECT_NOT
				  : is_being_cancelled ? EXPECT_EITHER
						       : EXPECT_SO;
		return;
	}
	ledger_cut_overs_short();
	/* A client's radios share one alert. */
	for (int radio = 0; radio < SITE_RADIOS; radio++) {
		if (radio == person || site_is_client())
			cancel_radios_alert(status, group, radio);
	}
}

static void raise_here(int number, enum level level)
{
	struct group *group = &groups[number];
	bool crosses = peer->is_unsettled(number) || (level == PERIL && group->may_be_in_emergency);

	group->expected[level] = crosses ? EXPECT_EITHER : EXPECT_SO;
	group->may_be_in_emergency |= level == EMERGENCY;
}

/* An emergency that comes and goes takes imminent peril with it. */
static void cancel(struct group *group, enum code code)
{
	if (code == CODE_CANCEL_EMERGENCY)
		group->expected[EMERGENCY] = EXPECT_EITHER;
	if (code == CODE_CANCEL_PERIL || group->expected[PERIL] == EXPECT_SO)
		group->expected[PERIL] = EXPECT_EITHER;
}

void ledger_ask_here(int number, int radio, enum code code)
{
	struct group *group = &groups[number];
	enum level level = code <= CODE_CANCEL_EMERGENCY ? EMERGENCY : PERIL;

	if (code == CODE_EMERGENCY && radio != SITE_NOBODY)
		called_for_help[radio] = true;
	if (code == CODE_EMERGENCY || code == CODE_PERIL) {
		raise_here(number, level);
		return;
	}
	cancel(group, code);
	/* Only a cancel that names no radio is sure to be for all. Waiting speech may raise anew.
	 */
	if (radio == SITE_NOBODY && !peer->is_unsettled(number) &&
	    !(level == EMERGENCY && group->had_speech))
		group->expected[level] = EXPECT_NOT;
}

void ledger_ask_there(int number, enum code code)
{
	struct group *group = &groups[number];
	enum level level = code == CODE_EMERGENCY ? EMERGENCY : PERIL;

	if (code == CODE_CANCEL_EMERGENCY || code == CODE_CANCEL_PERIL)
		cancel(group, code);
	else if (group->expected[level] == EXPECT_NOT)
		group->expected[level] = EXPECT_EITHER;
	group->may_be_in_emergency |= code == CODE_EMERGENCY;
}

/* A radio whose alert stands is in an emergency, and so is its key-up (TS 24.379 G.1). */
void ledger_talk_here(int number, int radio, unsigned int ms)
{
	struct group *group = &groups[number];

	group->heard_out_ms = stage_now_ms() + LEAST_OVER_MS;
	group->had_speech = group->may_be_in_emergency = true;
	if (group->expected[EMERGENCY] == EXPECT_NOT)
		group->expected[EMERGENCY] = EXPECT_EITHER;
	if (ms >= LEAST_OVER_MS && !radios_may_seem_an_echo(number) && !ever_denied[number].alert &&
	    alerts[number][radio].expected == EXPECT_SO &&
	    ledger_mes_in_status(operator_status(), number, radio))
		raise_here(number, EMERGENCY);
}

/* A user's call announces the state again, and the gateway then gives up a cancel that it owes. */
void ledger_talk_there(int number)
{
	enum level level = peer->level(number, SITE_DISPATCHER);

	if (site.attachment != ATTACHED_AS_HOST && groups[number].expected[level] == EXPECT_NOT)
		groups[number].expected[level] = EXPECT_EITHER;
}

void ledger_begin_round(void)
{
	const json_t *status = operator_status();

	memset(called_for_help, 0, sizeof(called_for_help));
	for (int number = 0; number < SITE_GROUPS; number++) {
		enum level level = peer->level(number, SITE_DISPATCHER);

		groups[number] = (struct group){
			.expected[PERIL] = level == PERIL ? EXPECT_SO : EXPECT_NOT,
			.expected[EMERGENCY] = level == EMERGENCY ? EXPECT_SO : EXPECT_NOT,
			.may_be_in_emergency = level == EMERGENCY,
		};
		for (int radio = 0; radio < SITE_RADIOS; radio++)
			called_for_help[radio] |= ledger_mes_in_status(status, number, radio);
		for (int person = 0; person < SITE_PEOPLE; person++) {
			const char *state = ledger_alert_in_status(status, number, person);
			bool stands = state && strcmp(state, "cancel-refused") != 0;

			alerts[number][person] =
				(struct alert){ .expected = stands ? EXPECT_SO : EXPECT_NOT };
		}
	}
}
