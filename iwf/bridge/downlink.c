#include "iwf/bridge/downlink.h"

#include <stdio.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"
#include "sip/mcptt/body/id.h"

/*
 * One emergency can reach us as a call, a change of state and an alert. Within this time it sounds
 * once.
 */
#define SAME_EVENT_MS 1000

_Static_assert(TALK_USER_SIZE == SIP_URI_SIZE, "a talker must hold any MCPTT ID");
_Static_assert(LINK_ID_SIZE == RADIO_ID_SIZE, "a talker must hold any radio ID");

struct talkpath_standing bridge_downlink_standing(const struct conversation *conversation)
{
	struct talkpath_standing standing = {
		.number = conversation->config->number,
		.level = priority_group_level(conversation->priority, NULL),
		.precedence = conversation->call.precedence,
	};

	OSMO_STRLCPY_ARRAY(standing.call, conversation->call.id);
	return standing;
}

void bridge_downlink_update(struct conversation *conversation)
{
	struct talkpath_standing standing = bridge_downlink_standing(conversation);

	talkpath_stand(conversation->talkpath, &standing);
}

void bridge_downlink_talker(struct conversation *conversation, const char *talker,
			    enum urgency urgency)
{
	const struct config *config = conversation->bridge->config;
	struct talker named = { .urgency = urgency };
	const struct radio_config *listed;
	struct mcptt_id user;

	OSMO_STRLCPY_ARRAY(named.user, talker);
	radio_from_user(config, named.user, named.radio);
	listed = radios_find(config, named.radio);
	if (listed && *listed->name)
		log_clean_text(named.name, sizeof(named.name), listed->name);
	else
		log_clean_text(named.name, sizeof(named.name),
			       mcptt_id_parse(&user, named.user, NULL) ? named.user : user.name);
	talloc_free(conversation->downlink.talker);
	conversation->downlink.talker = talloc_strdup(conversation, named.user);
	bridge_downlink_update(conversation);
	talkpath_name_talker(conversation->talkpath, &named);
}

void bridge_downlink_talk_ended(struct conversation *conversation, const char *reason)
{
	TALLOC_FREE(conversation->downlink.talker);
	talkpath_end_talk(conversation->talkpath, reason);
}

void bridge_downlink_tone(struct conversation *conversation, enum tone tone)
{
	talkpath_play(conversation->talkpath, tone, TALKPATH_NEXT);
}

void bridge_downlink_announce(struct conversation *conversation, enum urgency urgency)
{
	static const enum tone tones[URGENCY_COUNT] = { TONE_CALL, TONE_IMMINENT_PERIL,
							TONE_EMERGENCY };
	struct downlink *downlink = &conversation->downlink;
	enum tone tone = tones[urgency];

	if ((urgency == URGENCY_NORMAL && !conversation->config->announces_all) ||
	    (tone == downlink->announced &&
	     clock_now_ms() - downlink->announced_ms < SAME_EVENT_MS))
		return;
	downlink->announced = tone;
	downlink->announced_ms = clock_now_ms();
	/* An urgent tone does not wait for the end of a long over. */
	talkpath_play(conversation->talkpath, tone,
		      urgency == URGENCY_NORMAL ? TALKPATH_NEXT : TALKPATH_AT_ONCE);
}

void bridge_downlink_take_news(void *user, enum talkpath_news news, const struct talk_record *talk,
			       uint32_t other)
{
	struct conversation *conversation = user;
	char reason[64];

	switch (news) {
	case TALKPATH_ARRIVING:
		conversation->downlink.arriving = true;
		bridge_link_watch_speech(conversation);
		break;
	case TALKPATH_ARRIVED:
		conversation->downlink.arriving = false;
		bridge_call_used(conversation);
		break;
	case TALKPATH_WAITS_FOR_RADIO:
		bridge_log_talk_waiting(conversation, TALK_TO_RADIOS, talk,
					"a radio is keyed on the link");
		break;
	case TALKPATH_WAITS_FOR_LINK:
		bridge_log_talk_waiting(conversation, TALK_TO_RADIOS, talk, "the link is down");
		break;
	case TALKPATH_WAITS_FOR_OTHER:
		snprintf(reason, sizeof(reason), "the transmitter is carrying talkgroup %u", other);
		bridge_log_talk_waiting(conversation, TALK_TO_RADIOS, talk, reason);
		break;
	case TALKPATH_STARTED:
		bridge_log_talk_started(conversation, TALK_TO_RADIOS, talk);
		break;
	case TALKPATH_CUT:
		bridge_log_talk_denied(conversation, TALK_TO_RADIOS, talk,
				       "cut at the link's talk-limit", false);
		break;
	case TALKPATH_FINISHED:
		bridge_log_talk_finished(conversation, TALK_TO_RADIOS, talk);
		break;
	}
}
