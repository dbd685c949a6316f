/* What radios signal outside their speech, and what alerts need of the talkgroups. */
#include "iwf/bridge/internal.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "state/rights.h"

static struct leg *host_leg(void *bridge, const struct talkgroup_config *talkgroup)
{
	return bridge_talkgroup(bridge, talkgroup)->leg;
}

static struct priority_roster *host_roster(void *bridge, const struct talkgroup_config *talkgroup)
{
	return priority_group_roster(bridge_talkgroup(bridge, talkgroup)->priority);
}

static void host_sound(void *bridge, const struct talkgroup_config *talkgroup)
{
	downlink_announce(bridge_talkgroup(bridge, talkgroup), URGENCY_EMERGENCY);
}

static void host_acknowledge(void *bridge, const struct talkgroup_config *talkgroup,
			     const char *radio)
{
	struct link_signal alarm = { .kind = LINK_SIGNAL_ALARM,
				     .talker.talkgroup = talkgroup->number };

	OSMO_STRLCPY_ARRAY(alarm.talker.radio, radio);
	transmitter_acknowledge(bridge_talkgroup(bridge, talkgroup), &alarm);
}

struct alerts_host signals_alerts_host(struct bridge *bridge)
{
	return (struct alerts_host){ host_leg, host_roster, host_sound, host_acknowledge, bridge };
}

static void take_command(struct talkgroup *talkgroup, const struct link_signal *signal,
			 unsigned int rights)
{
	static const struct {
		const char *name;
		enum priority_ask ask;
	} commands[LINK_COMMANDS] = {
		[LINK_COMMAND_START_EMERGENCY] = { "emergency-start", ASK_EMERGENCY },
		[LINK_COMMAND_CANCEL_EMERGENCY] = { "emergency-cancel", ASK_CANCEL_EMERGENCY },
		[LINK_COMMAND_START_PERIL] = { "peril-start", ASK_PERIL },
		[LINK_COMMAND_CANCEL_PERIL] = { "peril-cancel", ASK_CANCEL_PERIL },
		[LINK_COMMAND_PROCEED] = { "proceed", ASK_CALL },
	};
	const char *radio = signal->talker.radio;

	talkgroup_log(talkgroup, LEVEL_INFO, "radio.code", LOG_TEXT("radio", radio_label(radio)),
		      LOG_TEXT("code", commands[signal->command].name));
	if (signal->wants_ack)
		transmitter_acknowledge(talkgroup, signal);
	if (signal->command == LINK_COMMAND_PROCEED) {
		talkgroup->leg->ops->proceed(talkgroup->leg, radio);
		return;
	}
	/* TS 24.379 6.2.8.1.3: the user's cancel may take the alert with it. */
	if (signal->command == LINK_COMMAND_CANCEL_EMERGENCY &&
	    (rights & (RIGHT_CANCEL_OWN | RIGHT_CANCEL_EMERGENCY)))
		alerts_cancel_own(talkgroup->bridge->alerts, talkgroup->config, radio);
	talkgroup->leg->ops->heard(talkgroup->leg, radio);
	requests_for_code(talkgroup, radio, commands[signal->command].ask);
}

static void keep_first(void *user, const struct radio_config *radio,
		       const struct talkgroup_config *talkgroup)
{
	const struct talkgroup_config **first = user;

	(void)radio;
	if (!*first)
		*first = talkgroup;
}

/* An alarm that names no bridged talkgroup goes to the first that the radios file gives its radio.
 */
static struct talkgroup *route(struct channel *channel, const struct link_signal *signal)
{
	const struct config *config = channel->bridge->config;
	const struct talkgroup_config *mapped =
		talkgroups_find(config, channel->section, signal->talker.talkgroup);
	const struct radio_config *row = radios_find(config, signal->talker.radio);

	if (!mapped && row && signal->kind == LINK_SIGNAL_ALARM)
		radio_visit_talkgroups(config, row, keep_first, &mapped, NULL);
	return bridge_talkgroup(channel->bridge, mapped);
}

void signals_take(struct channel *channel, const struct link_signal *signal)
{
	const char *radio = signal->talker.radio;
	unsigned int rights = radio_rights(channel->bridge->config, radio);
	struct talkgroup *talkgroup = route(channel, signal);

	if (signal->kind == LINK_SIGNAL_ALARM && (!talkgroup || !(rights & RIGHT_ALERT)))
		log_event(LEVEL_ERROR, "alert.failed",
			  LOG_NUMBER_IF(signal->talker.talkgroup, "talkgroup",
					signal->talker.talkgroup),
			  LOG_TEXT("link", channel->section->section.name),
			  LOG_TEXT("radio", radio_label(radio)),
			  LOG_TEXT("reason", talkgroup ? "the radio's Rights do not allow an alert"
						       : "the alarm came on no bridged talkgroup"));
	else if (!talkgroup)
		return;
	else if (signal->kind == LINK_SIGNAL_ALARM)
		alerts_alarm(channel->bridge->alerts, talkgroup->config, radio);
	else if (signal->kind == LINK_SIGNAL_COMMAND)
		take_command(talkgroup, signal, rights);
	else
		talkgroup_log(talkgroup, LEVEL_INFO, "radio.status",
			      LOG_TEXT("radio", radio_label(radio)),
			      LOG_NUMBER("status", signal->status));
}
