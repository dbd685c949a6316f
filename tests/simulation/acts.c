#include "tests/simulation/acts.h"

#include "tests/simulation/ledger.h"
#include "tests/simulation/operator.h"
#include "tests/simulation/peer/alerts.h"
#include "tests/simulation/peer/network.h"
#include "tests/simulation/peer/peer.h"
#include "tests/simulation/radios.h"

static const struct {
	const char *state;
	const char *action;
} codes[] = {
	[CODE_EMERGENCY] = { "emergency", "start" },
	[CODE_CANCEL_EMERGENCY] = { "emergency", "cancel" },
	[CODE_PERIL] = { "peril", "start" },
	[CODE_CANCEL_PERIL] = { "peril", "cancel" },
};

static int step_number;

#define narrate(step, ...)                                           \
	stage_trace(DETAIL_STORY, "step %d, on %d: %s", step_number, \
		    SITE_TALKGROUP((step)->group), textf(__VA_ARGS__))

static void radio_talks(const struct step *step)
{
	if (!radios_talk(step->group, step->radio, step->duration_ms))
		return;
	narrate(step, "radio %s talks for %u ms", site_name(step->radio), step->duration_ms);
	ledger_talk_here(step->group, step->radio, step->duration_ms);
}

static void radio_presses_button(const struct step *step)
{
	narrate(step, "radio %s presses its emergency button", site_name(step->radio));
	ledger_raise_alert_here(step->group, step->radio);
	ledger_cut_overs_short();
	radios_press_button(step->group, step->radio);
}

static void radio_sends_code(const struct step *step)
{
	narrate(step, "radio %s sends the code %s-%s", site_name(step->radio),
		codes[step->code].state, codes[step->code].action);
	if (step->code == CODE_CANCEL_EMERGENCY)
		ledger_cancel_alert_here(step->radio);
	ledger_ask_here(step->group, step->radio, step->code);
	ledger_cut_overs_short();
	radios_send_code(step->group, step->radio, step->code);
}

static void command(const struct step *step, const char *subject, const char *action, int person)
{
	narrate(step, "the operator commands %s %s%s%s", subject, action,
		person == SITE_NOBODY ? "" : " for ",
		person == SITE_NOBODY ? "" : site_name(person));
	operator_command(subject, action, step->group, person);
}

static void operator_asks(const struct step *step)
{
	int radio = step->variant ? step->radio : SITE_NOBODY;

	ledger_ask_here(step->group, radio, step->code);
	command(step, codes[step->code].state, codes[step->code].action, radio);
}

static void operator_raises_alert(const struct step *step)
{
	ledger_raise_alert_here(step->group, step->radio);
	command(step, "alert", "raise", step->radio);
}

static void operator_cancels_alert(const struct step *step)
{
	int person = step->variant ? step->radio : step->user;

	ledger_cancel_alert_here(person);
	for (int group = 0; group < SITE_GROUPS && !site_is_radio(person); group++)
		peer_alerts_insist(group, person, ledger_alert(group, person) == EXPECT_EITHER);
	command(step, "alert", "cancel", person);
}

static void user_talks(const struct step *step)
{
	narrate(step, "%s talks for %u ms", site_name(step->user), step->duration_ms);
	ledger_talk_there(step->group);
	peer->talk(step->group, step->user, step->duration_ms);
}

static void user_asks(const struct step *step)
{
	narrate(step, "an MCPTT user wants %s-%s", codes[step->code].state,
		codes[step->code].action);
	if (peer->ask(step->group, step->user, step->code, step->variant))
		ledger_ask_there(step->group, step->code);
}

static void user_raises_alert(const struct step *step)
{
	narrate(step, "%s raises an alert", site_name(step->user));
	ledger_alert_there(step->group, step->user, true);
	peer_alerts_say(step->group, step->user, true);
	peer_alerts_insist(step->group, step->user,
			   ledger_alert(step->group, step->user) == EXPECT_EITHER);
}

/* Nobody cancels an alert that they cannot see. */
static void user_cancels_alert(const struct step *step)
{
	int person = step->variant ? step->radio : step->user;
	int holder = step->variant ? 0 : (step->user - SITE_DISPATCHER) % peer_alerts_holders();

	if (!peer_alerts_stands(holder, step->group, person))
		return;
	narrate(step, "the alert of %s is cancelled on the MCPTT side", site_name(person));
	ledger_alert_there(step->group, person, false);
	peer_alerts_say(step->group, person, false);
}

static void user_hangs_up(const struct step *step)
{
	narrate(step, "%s hangs up", site_name(step->user));
	peer->hang_up(step->group, step->user);
}

static void connections_close(const struct step *step)
{
	narrate(step, "every TCP connection is %s", step->variant ? "reset" : "closed");
	network_close_connections(step->variant);
}

static void network_fails(const struct step *step)
{
	narrate(step, "the network fails for %u ms", step->duration_ms);
	network_fail_for(step->duration_ms);
}

static void gateway_reloads(const struct step *step)
{
	if (step->variant)
		site_rename_radio(step->radio);
	else
		site_rename_talkgroups();
	narrate(step, "a reload gives %s",
		step->variant
			? textf("radio %s the ID %s", site_name(step->radio), site_id(step->radio))
			: "the talkgroups new names");
	operator_reload();
}

void acts_do(const struct step *step, int number)
{
	static void (*const acts[ACTIONS])(const struct step *step) = {
		[RADIO_TALKS] = radio_talks,
		[RADIO_PRESSES_BUTTON] = radio_presses_button,
		[RADIO_SENDS_CODE] = radio_sends_code,
		[OPERATOR_ASKS] = operator_asks,
		[OPERATOR_RAISES_ALERT] = operator_raises_alert,
		[OPERATOR_CANCELS_ALERT] = operator_cancels_alert,
		[USER_TALKS] = user_talks,
		[USER_ASKS] = user_asks,
		[USER_RAISES_ALERT] = user_raises_alert,
		[USER_CANCELS_ALERT] = user_cancels_alert,
		[USER_HANGS_UP] = user_hangs_up,
		[CONNECTIONS_CLOSE] = connections_close,
		[NETWORK_FAILS] = network_fails,
		[GATEWAY_RELOADS] = gateway_reloads,
	};

	step_number = number;
	acts[step->action](step);
}
