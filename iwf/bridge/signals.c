/*
 * Where a radio's alarm, code or status goes, and an emergency call that names no bridged
 * talkgroup. It also gives the alerts what they need of the talkgroups.
 */
#include "iwf/bridge/channel.h"
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "state/rights.h"

static struct leg *on_leg(void *bridge, const struct talkgroup_config *talkgroup)
{
	return bridge_conversation(bridge, talkgroup)->leg;
}

static struct priority_roster *on_roster(void *bridge, const struct talkgroup_config *talkgroup)
{
	return priority_group_roster(bridge_conversation(bridge, talkgroup)->priority);
}

static void on_sound(void *bridge, const struct talkgroup_config *talkgroup)
{
	bridge_downlink_announce(bridge_conversation(bridge, talkgroup), URGENCY_EMERGENCY);
}

static void on_acknowledge(void *bridge, const struct talkgroup_config *talkgroup,
			   const char *radio)
{
	struct link_signal alarm = { .kind = LINK_SIGNAL_ALARM,
				     .talker.talkgroup = talkgroup->number };

	OSMO_STRLCPY_ARRAY(alarm.talker.radio, radio);
	talkpath_acknowledge(bridge_conversation(bridge, talkgroup)->talkpath, &alarm);
}

struct alerts_ops bridge_signals_alerts_ops(struct bridge *bridge)
{
	return (struct alerts_ops){ on_leg, on_roster, on_sound, on_acknowledge, bridge };
}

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

/* Logs an event about a radio, with the talkgroup and the link on which it signalled. */
#define place_log(place, radio, level, event, ...)                                            \
	log_event(level, event, LOG_NUMBER_IF((place)->number, "talkgroup", (place)->number), \
		  LOG_TEXT("link", (place)->link->section.name),                              \
		  LOG_TEXT("radio", bridge_radio_label(radio)), __VA_ARGS__)

/* Says whether a signal is worth sending to another talkgroup when its own is not bridged. */
static bool is_urgent(const struct link_signal *signal)
{
	return signal->kind == LINK_SIGNAL_ALARM ||
	       (signal->kind == LINK_SIGNAL_COMMAND && signal->command != LINK_COMMAND_PROCEED);
}

static bool is_emergency_cancel(const struct link_signal *signal)
{
	return signal->kind == LINK_SIGNAL_COMMAND &&
	       signal->command == LINK_COMMAND_CANCEL_EMERGENCY;
}

/* Ends the radio's alerts if the code cancels its emergency (TS 24.379 6.2.8.1.3). */
static void cancel_alerts(struct bridge *bridge, const struct alerts_place *place,
			  const struct link_signal *signal)
{
	const char *radio = signal->talker.radio;

	if (is_emergency_cancel(signal) &&
	    (radio_rights(bridge->config, radio) & (RIGHT_CANCEL_OWN | RIGHT_CANCEL_EMERGENCY)))
		alerts_cancel_own(bridge->alerts, place, radio);
}

static void take_command(struct conversation *conversation, const struct alerts_place *place,
			 const struct link_signal *signal)
{
	const char *radio = signal->talker.radio;

	bridge_log(conversation, LEVEL_INFO, "radio.code",
		   LOG_TEXT("radio", bridge_radio_label(radio)),
		   LOG_TEXT("code", commands[signal->command].name));
	if (signal->wants_ack)
		talkpath_acknowledge(conversation->talkpath, signal);
	if (signal->command == LINK_COMMAND_PROCEED) {
		conversation->leg->ops->proceed(conversation->leg, radio);
		return;
	}
	cancel_alerts(conversation->bridge, place, signal);
	conversation->leg->ops->radio_seen(conversation->leg, radio);
	bridge_requests_for_code(conversation, radio, commands[signal->command].ask);
}

/* Takes a code that no talkgroup takes. Only those that start and cancel an emergency count. */
static void take_unbridged_command(struct bridge *bridge, const struct alerts_place *place,
				   const struct link_signal *signal)
{
	const char *radio = signal->talker.radio;

	if (signal->command != LINK_COMMAND_START_EMERGENCY &&
	    signal->command != LINK_COMMAND_CANCEL_EMERGENCY) {
		place_log(place, radio, LEVEL_WARNING, "radio.code",
			  LOG_TEXT("code", commands[signal->command].name),
			  LOG_TEXT("reason", "no bridged talkgroup takes it, so it does nothing"));
		return;
	}
	place_log(place, radio, LEVEL_INFO, "radio.code",
		  LOG_TEXT("code", commands[signal->command].name));
	if (signal->command == LINK_COMMAND_CANCEL_EMERGENCY)
		cancel_alerts(bridge, place, signal);
	else if (radio_rights(bridge->config, radio) & RIGHT_EMERGENCY)
		alerts_raise_unbridged(bridge->alerts, place, radio, "the radio's emergency code");
}

static void take_alarm(struct bridge *bridge, const struct alerts_place *place, const char *radio)
{
	if (!(radio_rights(bridge->config, radio) & RIGHT_ALERT))
		place_log(place, radio, LEVEL_ERROR, "alert.failed",
			  LOG_TEXT("reason", "the radio's Rights do not allow an alert"));
	else if (place->talkgroup)
		alerts_alarm(bridge->alerts, place->talkgroup, radio);
	else
		alerts_raise_unbridged(bridge->alerts, place, radio, "the radio's alarm");
}

static void log_diverted(const struct alerts_place *place, const char *radio)
{
	place_log(place, radio, LEVEL_WARNING, "alarm.diverted",
		  LOG_NUMBER("to", place->talkgroup->number));
}

void bridge_signals_take(struct channel *channel, const struct link_signal *signal)
{
	struct bridge *bridge = channel->bridge;
	const char *radio = signal->talker.radio;
	struct alerts_place place = { channel->section, signal->talker.talkgroup,
				      talkgroups_find(bridge->config, channel->section,
						      signal->talker.talkgroup) };
	struct conversation *conversation;

	if (!place.talkgroup && is_urgent(signal)) {
		place.talkgroup = alerts_fallback_talkgroup(bridge->config, place.link, radio);
		if (place.talkgroup)
			log_diverted(&place, radio);
	}
	conversation = bridge_conversation(bridge, place.talkgroup);
	if (conversation && !is_emergency_cancel(signal))
		alerts_radio_seen(bridge->alerts, place.talkgroup, radio);
	if (signal->kind == LINK_SIGNAL_ALARM)
		take_alarm(bridge, &place, radio);
	else if (signal->kind == LINK_SIGNAL_COMMAND && conversation)
		take_command(conversation, &place, signal);
	else if (signal->kind == LINK_SIGNAL_COMMAND)
		take_unbridged_command(bridge, &place, signal);
	else if (conversation)
		bridge_log(conversation, LEVEL_INFO, "radio.status",
			   LOG_TEXT("radio", bridge_radio_label(radio)),
			   LOG_NUMBER("status", signal->status));
}

struct conversation *bridge_signals_divert_talker(struct channel *channel,
						  const struct link_talker *talker)
{
	struct bridge *bridge = channel->bridge;
	/* A bridged talkgroup is named by a call that could not be read, or that a reload cut. */
	const struct talkgroup_config *named =
		talker->barrier == LINK_BARRIER_PRIVATE
			? NULL
			: talkgroups_find(bridge->config, channel->section, talker->talkgroup);
	struct alerts_place place = {
		channel->section, talker->talkgroup,
		named ? named
		      : alerts_fallback_talkgroup(bridge->config, channel->section, talker->radio)
	};
	struct conversation *conversation = bridge_conversation(bridge, place.talkgroup);
	bool says_emergency = talker->urgency == URGENCY_EMERGENCY &&
			      (radio_rights(bridge->config, talker->radio) & RIGHT_EMERGENCY);
	/* After an alarm each key-up is an emergency. With no ID, another talkgroup means another
	 * radio. */
	bool is_in_emergency =
		conversation && !talker->barrier &&
		(*talker->radio || talker->talkgroup == LINK_NO_TALKGROUP) &&
		priority_roster_get(priority_group_roster(conversation->priority), talker->radio)
			.mes;

	if (!says_emergency && !is_in_emergency)
		return NULL;
	if (!conversation) {
		alerts_raise_unbridged(bridge->alerts, &place, talker->radio,
				       "the radio's emergency call");
		return NULL;
	}
	if (!named)
		log_diverted(&place, talker->radio);
	if (!talker->barrier && conversation->channel == channel)
		return conversation;
	/* A talkgroup takes speech only from its own link, and none that is private or encrypted.
	 */
	bridge_uplink_urgency_only(conversation, talker);
	return NULL;
}
