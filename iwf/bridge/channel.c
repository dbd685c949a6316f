/*
 * One link as the bridge sees it: a radio's speech and signals go to the talkgroup that they name.
 */
#include "iwf/bridge/channel.h"
#include "iwf/bridge/call.h"
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/uplink.h"
#include "iwf/config/talkgroups.h"

static struct conversation *conversation_named(const struct channel *channel,
					       const struct link_talker *talker)
{
	const struct talkgroup_config *mapped =
		talkgroups_find(channel->bridge->config, channel->section, talker->talkgroup);

	return talker->barrier == LINK_BARRIER_PRIVATE
		       ? NULL
		       : bridge_conversation(channel->bridge, mapped);
}

/* A row for the all-call's own number makes it an ordinary talkgroup. */
static bool is_for_everybody(const struct channel *channel, const struct link_talker *talker)
{
	return talker->talkgroup != LINK_NO_TALKGROUP &&
	       talker->talkgroup == link_traits(&channel->section->link).all_call &&
	       !talkgroups_find(channel->bridge->config, channel->section, talker->talkgroup);
}

/* Returns the channel's first talkgroup from row *index on, and moves *index past it; or NULL. */
static struct conversation *next_on_channel(const struct channel *channel, unsigned int *index)
{
	const struct bridge *bridge = channel->bridge;

	while (*index < bridge->config->talkgroup_count) {
		struct conversation *conversation = bridge->conversations[(*index)++];

		if (conversation && conversation->channel == channel)
			return conversation;
	}
	return NULL;
}

/*
 * Returns the talkgroups that the talker addresses, one for each call, and then NULL. Start with
 * *index at 0. Only an all-call addresses more than one.
 */
static struct conversation *next_addressed(const struct channel *channel,
					   const struct link_talker *talker, unsigned int *index)
{
	if (is_for_everybody(channel, talker))
		return next_on_channel(channel, index);
	return (*index)++ ? NULL : conversation_named(channel, talker);
}

static const char *why_unbridged(const struct link_talker *talker)
{
	if (talker->barrier == LINK_BARRIER_PRIVATE)
		return "it is a private call between radios";
	if (talker->barrier == LINK_BARRIER_UNREADABLE)
		return "nothing in it showed whether it is encrypted";
	return talker->talkgroup ? "the talkgroups file maps it to no group on this link"
				 : "no talkgroup was named, and the link does not have just one";
}

static void log_unbridged(struct channel *channel, const struct link_talker *talker)
{
	if (talker->urgency || log_limit_pass(&channel->unbridged))
		log_event(
			talker->urgency ? LEVEL_ERROR : LEVEL_INFO, "talk.unbridged",
			LOG_TEXT("link", channel->section->section.name),
			LOG_NUMBER_IF(talker->talkgroup, "talkgroup", talker->talkgroup),
			LOG_TEXT("radio", bridge_radio_label(talker->radio)),
			LOG_TEXT("urgency", talker->urgency ? urgency_name(talker->urgency) : NULL),
			LOG_TEXT("reason", why_unbridged(talker)),
			talker->urgency ? LOG_TEXT("suppressed", NULL)
					: log_limit_field(&channel->unbridged));
}

static void take_encrypted(struct conversation *conversation, const struct link_talker *talker)
{
	bridge_log(conversation, talker->urgency ? LEVEL_ERROR : LEVEL_WARNING, "talk.encrypted",
		   LOG_TEXT("radio", bridge_radio_label(talker->radio)),
		   LOG_TEXT("urgency", talker->urgency ? urgency_name(talker->urgency) : NULL),
		   LOG_TEXT("reason", "encrypted speech is not bridged"));
	if (talker->urgency)
		bridge_uplink_urgency_only(conversation, talker);
}

/* Takes a talker whom no talkgroup has taken. An emergency may yet go to another talkgroup. */
static void take_unbridged(struct channel *channel, const struct link_talker *talker,
			   unsigned int held_ms, bool is_key_up)
{
	struct conversation *conversation = bridge_signals_divert_talker(channel, talker);

	if (conversation) {
		llist_add_tail(&conversation->in_receiving, &channel->receiving);
		bridge_uplink_key_up(conversation, talker, held_ms);
	} else if (is_key_up || talker->urgency) {
		log_unbridged(channel, talker);
	}
}

static void on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct channel *channel = user;
	struct conversation *conversation;
	bool taken = false;

	channel->talker = *talker;
	for (unsigned int i = 0; (conversation = next_addressed(channel, talker, &i));) {
		alerts_radio_seen(channel->bridge->alerts, conversation->config, talker->radio);
		if (talker->barrier == LINK_BARRIER_NONE) {
			llist_add_tail(&conversation->in_receiving, &channel->receiving);
			bridge_uplink_key_up(conversation, talker, held_ms);
			taken = true;
		} else if (talker->barrier == LINK_BARRIER_ENCRYPTED) {
			take_encrypted(conversation, talker);
			taken = true;
		}
	}
	if (!taken)
		take_unbridged(channel, talker, held_ms, true);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	struct channel *channel = user;
	struct conversation *conversation;
	bool taken = !llist_empty(&channel->receiving);

	channel->talker = *talker;
	llist_for_each_entry(conversation, &channel->receiving, in_receiving) {
		alerts_radio_seen(channel->bridge->alerts, conversation->config, talker->radio);
		bridge_uplink_talker_changed(conversation, talker);
	}
	if (taken)
		return;
	for (unsigned int i = 0; talker->urgency && talker->barrier == LINK_BARRIER_ENCRYPTED &&
				 (conversation = next_addressed(channel, talker, &i));) {
		bridge_uplink_urgency_only(conversation, talker);
		taken = true;
	}
	if (!taken)
		take_unbridged(channel, talker, 0, false);
}

static void on_signal(void *user, const struct link_signal *signal)
{
	struct channel *channel = user;
	struct link_signal routed = *signal;
	const struct conversation *first = NULL;

	/* An alert has one talkgroup, so an alarm to everybody goes to the link's first. */
	if (is_for_everybody(channel, &signal->talker))
		first = next_on_channel(channel, &(unsigned int){ 0 });
	if (first)
		routed.talker.talkgroup = first->config->number;
	bridge_signals_take(channel, &routed);
}

static struct conversation *first_receiving(struct channel *channel)
{
	return llist_first_entry_or_null(&channel->receiving, struct conversation, in_receiving);
}

static void stop_receiving(struct conversation *conversation, const char *reason,
			   unsigned int lost_frames)
{
	llist_del(&conversation->in_receiving);
	bridge_uplink_unkey(conversation, reason, lost_frames);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	static const char *const reasons[] = { [LINK_UNKEY_HANG_TIME] =
						       "no speech came for hang-time",
					       [LINK_UNKEY_NEW_TALKER] = "another radio took over",
					       [LINK_UNKEY_TALK_LIMIT] = "talk-limit" };
	struct channel *channel = user;
	struct conversation *conversation = first_receiving(channel);

	if (reason == LINK_UNKEY_TALK_LIMIT)
		log_event(
			LEVEL_WARNING, "link.stuck",
			LOG_TEXT("call", conversation ? bridge_call_id(conversation) : NULL),
			LOG_NUMBER_IF(conversation, "talkgroup",
				      conversation ? conversation->config->number : 0),
			LOG_TEXT("link", channel->section->section.name),
			LOG_TEXT("radio", bridge_radio_label(channel->talker.radio)),
			LOG_TEXT("reason", "keyed past talk-limit; it is ignored until it unkeys"));
	while ((conversation = first_receiving(channel)))
		stop_receiving(conversation, reasons[reason], lost_frames);
}

static void on_health(void *user, bool up, const char *reason)
{
	struct channel *channel = user;

	channel->health = up ? LINK_HEALTH_UP : LINK_HEALTH_DOWN;
	log_event(up ? LEVEL_INFO : LEVEL_ERROR, up ? "link.up" : "link.down",
		  LOG_TEXT("link", channel->section->section.name), LOG_TEXT("reason", reason));
	bridge_link_watch_channel_changed(channel);
}

static void on_missed(void *user, const struct link_talker *talker)
{
	struct conversation *conversation = next_addressed(user, talker, &(unsigned int){ 0 });

	if (!conversation)
		return;
	bridge_log(
		conversation, LEVEL_WARNING, "talk.denied",
		LOG_TEXT("radio", bridge_radio_label(talker->radio)),
		LOG_TEXT("reason", "the radio talked only while the link transmitted or was deaf"));
	bridge_downlink_tone(conversation, TONE_BUSY);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why,
		       unsigned int more)
{
	struct channel *channel = user;

	if (log_limit_pass(&channel->dropped))
		log_event(LEVEL_WARNING, "packet.dropped",
			  LOG_TEXT("link", channel->section->section.name),
			  LOG_TEXT("from", address_format(from).text), LOG_TEXT("reason", why),
			  log_limit_field(&channel->dropped));
	log_limit_add(&channel->dropped, more);
}

static void tell_of_unnamed(struct channel *channel)
{
	path_bridge_unnamed(channel->path, talkgroups_find(channel->bridge->config,
							   channel->section, LINK_NO_TALKGROUP));
}

void bridge_channel_follow(struct channel *channel)
{
	tell_of_unnamed(channel);
	path_configure(channel->path, &channel->section->link);
}

int bridge_channel_open_link(struct channel *channel)
{
	tell_of_unnamed(channel);
	channel->open_error = path_open_link(channel->path, channel->bridge->sides.open_link,
					     &channel->section->link);
	return channel->open_error;
}

void bridge_channel_drop(struct conversation *conversation, const char *reason)
{
	if (conversation->uplink.keyed)
		stop_receiving(conversation, reason, 0);
}

static int channel_destroy(struct channel *channel)
{
	path_close(channel->path);
	return 0;
}

struct channel *bridge_channel_new(struct bridge *bridge, const struct link_section *section)
{
	static const struct path_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .unkey = on_unkey,
						   .missed = on_missed,
						   .signal = on_signal,
						   .health = on_health,
						   .dropped = on_dropped };
	struct talk_limits limits = { bridge->config->speech_buffer_ms,
				      bridge->config->speech_max_age_ms };
	struct channel *channel = talloc_zero(bridge, struct channel);

	OSMO_ASSERT(channel);
	channel->bridge = bridge;
	channel->section = section;
	channel->path = path_new(bridge->sides.workers, limits, &events, channel);
	INIT_LLIST_HEAD(&channel->receiving);
	talloc_set_destructor(channel, channel_destroy);
	return channel;
}
