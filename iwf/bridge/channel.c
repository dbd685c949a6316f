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

static struct talkgroup *talkgroup_named(const struct channel *channel,
					 const struct link_talker *talker)
{
	const struct talkgroup_config *mapped =
		talkgroups_find(channel->bridge->config, channel->section, talker->talkgroup);

	return talker->barrier == LINK_BARRIER_PRIVATE ? NULL
						       : bridge_talkgroup(channel->bridge, mapped);
}

/* A row for the all-call's own number makes it an ordinary talkgroup. */
static bool is_for_everybody(const struct channel *channel, const struct link_talker *talker)
{
	return talker->talkgroup != LINK_NO_TALKGROUP &&
	       talker->talkgroup == link_traits(&channel->section->link).all_call &&
	       !talkgroups_find(channel->bridge->config, channel->section, talker->talkgroup);
}

/* Returns the channel's first talkgroup from row *index on, and moves *index past it; or NULL. */
static struct talkgroup *next_on_channel(const struct channel *channel, unsigned int *index)
{
	const struct bridge *bridge = channel->bridge;

	while (*index < bridge->config->talkgroup_count) {
		struct talkgroup *talkgroup = bridge->talkgroups[(*index)++];

		if (talkgroup && talkgroup->channel == channel)
			return talkgroup;
	}
	return NULL;
}

/*
 * Returns the talkgroups that the talker addresses, one for each call, and then NULL. Start with
 * *index at 0. Only an all-call addresses more than one.
 */
static struct talkgroup *next_addressed(const struct channel *channel,
					const struct link_talker *talker, unsigned int *index)
{
	if (is_for_everybody(channel, talker))
		return next_on_channel(channel, index);
	return (*index)++ ? NULL : talkgroup_named(channel, talker);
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
			LOG_TEXT("radio", radio_label(talker->radio)),
			LOG_TEXT("urgency", talker->urgency ? urgency_name(talker->urgency) : NULL),
			LOG_TEXT("reason", why_unbridged(talker)),
			talker->urgency ? LOG_TEXT("suppressed", NULL)
					: log_limit_field(&channel->unbridged));
}

static void take_encrypted(struct talkgroup *talkgroup, const struct link_talker *talker)
{
	talkgroup_log(talkgroup, talker->urgency ? LEVEL_ERROR : LEVEL_WARNING, "talk.encrypted",
		      LOG_TEXT("radio", radio_label(talker->radio)),
		      LOG_TEXT("urgency", talker->urgency ? urgency_name(talker->urgency) : NULL),
		      LOG_TEXT("reason", "encrypted speech is not bridged"));
	if (talker->urgency)
		uplink_urgency_only(talkgroup, talker);
}

/* Takes a talker whom no talkgroup has taken. An emergency may yet go to another talkgroup. */
static void take_unbridged(struct channel *channel, const struct link_talker *talker,
			   unsigned int held_ms, bool is_key_up)
{
	struct talkgroup *talkgroup = signals_divert_talker(channel, talker);

	if (talkgroup) {
		llist_add_tail(&talkgroup->in_receiving, &channel->receiving);
		uplink_key_up(talkgroup, talker, held_ms);
	} else if (is_key_up || talker->urgency) {
		log_unbridged(channel, talker);
	}
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct channel *channel = user;
	struct talkgroup *talkgroup, *interrupted = channel->transmitting;
	bool taken = false;

	/* Rule 6: while a radio is keyed, nothing is sent to its channel. */
	transmitter_unkey(channel);
	if (interrupted)
		downlink_sweep(interrupted);
	channel->radio_keyed = true;
	channel->talker = *talker;
	for (unsigned int i = 0; (talkgroup = next_addressed(channel, talker, &i));) {
		if (talker->barrier == LINK_BARRIER_NONE) {
			llist_add_tail(&talkgroup->in_receiving, &channel->receiving);
			uplink_key_up(talkgroup, talker, held_ms);
			taken = true;
		} else if (talker->barrier == LINK_BARRIER_ENCRYPTED) {
			take_encrypted(talkgroup, talker);
			taken = true;
		}
	}
	if (!taken)
		take_unbridged(channel, talker, held_ms, true);
	return !llist_empty(&channel->receiving);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	struct channel *channel = user;
	struct talkgroup *talkgroup;
	bool taken = !llist_empty(&channel->receiving);

	channel->talker = *talker;
	llist_for_each_entry(talkgroup, &channel->receiving, in_receiving)
		uplink_talker_changed(talkgroup, talker);
	if (taken)
		return;
	for (unsigned int i = 0; talker->urgency && talker->barrier == LINK_BARRIER_ENCRYPTED &&
				 (talkgroup = next_addressed(channel, talker, &i));) {
		uplink_urgency_only(talkgroup, talker);
		taken = true;
	}
	if (!taken)
		take_unbridged(channel, talker, 0, false);
}

static void on_signal(void *user, const struct link_signal *signal)
{
	struct channel *channel = user;
	struct link_signal routed = *signal;
	const struct talkgroup *first = NULL;

	/* An alert has one talkgroup, so an alarm to everybody goes to the link's first. */
	if (is_for_everybody(channel, &signal->talker))
		first = next_on_channel(channel, &(unsigned int){ 0 });
	if (first)
		routed.talker.talkgroup = first->config->number;
	signals_take(channel, &routed);
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct channel *channel = user;
	struct talkgroup *talkgroup;

	llist_for_each_entry(talkgroup, &channel->receiving, in_receiving)
		uplink_audio(talkgroup, frame);
}

static struct talkgroup *first_receiving(struct channel *channel)
{
	return llist_first_entry_or_null(&channel->receiving, struct talkgroup, in_receiving);
}

static void stop_receiving(struct talkgroup *talkgroup, const char *reason,
			   unsigned int lost_frames)
{
	llist_del(&talkgroup->in_receiving);
	uplink_unkey(talkgroup, reason, lost_frames);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	static const char *const reasons[] = { [LINK_UNKEY_HANG_TIME] =
						       "no speech came for hang-time",
					       [LINK_UNKEY_NEW_TALKER] = "another radio took over",
					       [LINK_UNKEY_TALK_LIMIT] = "talk-limit" };
	struct channel *channel = user;
	struct talkgroup *talkgroup = first_receiving(channel);

	channel->radio_keyed = false;
	if (reason == LINK_UNKEY_TALK_LIMIT)
		log_event(
			LEVEL_WARNING, "link.stuck",
			LOG_TEXT("call", talkgroup ? call_id(talkgroup) : NULL),
			LOG_NUMBER_IF(talkgroup, "talkgroup",
				      talkgroup ? talkgroup->config->number : 0),
			LOG_TEXT("link", channel->section->section.name),
			LOG_TEXT("radio", radio_label(channel->talker.radio)),
			LOG_TEXT("reason", "keyed past talk-limit; it is ignored until it unkeys"));
	while ((talkgroup = first_receiving(channel)))
		stop_receiving(talkgroup, reasons[reason], lost_frames);
}

static void on_clear(void *user)
{
	transmitter_run(user);
}

static void on_health(void *user, bool up, const char *reason)
{
	struct channel *channel = user;

	channel->health = up ? LINK_HEALTH_UP : LINK_HEALTH_DOWN;
	log_event(up ? LEVEL_INFO : LEVEL_ERROR, up ? "link.up" : "link.down",
		  LOG_TEXT("link", channel->section->section.name), LOG_TEXT("reason", reason));
	link_watch_channel_changed(channel);
	/* If the link has lost its peer, the rest of the over waits for it to return. */
	if (!up && channel->transmitting && link_is_disconnected(channel->link)) {
		struct talkgroup *interrupted = channel->transmitting;

		transmitter_unkey(channel);
		downlink_sweep(interrupted);
		transmitter_run(channel);
	}
}

static void on_unheard(void *user, unsigned int frames)
{
	struct channel *channel = user;

	/*
	 * The link's count includes tones and filling, so it is capped at the speech that was sent.
	 */
	if (channel->over)
		channel->over->lost += OSMO_MIN(frames, channel->over->sent);
}

static void on_missed(void *user, const struct link_talker *talker)
{
	struct talkgroup *talkgroup = next_addressed(user, talker, &(unsigned int){ 0 });

	if (!talkgroup)
		return;
	talkgroup_log(
		talkgroup, LEVEL_WARNING, "talk.denied",
		LOG_TEXT("radio", radio_label(talker->radio)),
		LOG_TEXT("reason", "the radio talked only while the link transmitted or was deaf"));
	downlink_tone(talkgroup, TONE_BUSY);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	struct channel *channel = user;

	if (log_limit_pass(&channel->dropped))
		log_event(LEVEL_WARNING, "packet.dropped",
			  LOG_TEXT("link", channel->section->section.name),
			  LOG_TEXT("from", address_format(from).text), LOG_TEXT("reason", why),
			  log_limit_field(&channel->dropped));
}

int channel_open_link(struct channel *channel, const struct link_config *config)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .missed = on_missed,
						   .unheard = on_unheard,
						   .signal = on_signal,
						   .clear = on_clear,
						   .health = on_health,
						   .dropped = on_dropped };
	const struct bridge_sides *sides = &channel->bridge->sides;
	int rc = sides->open_link(sides->user, &channel->link, channel, config, &events, channel);

	channel->open_error = rc;
	if (rc)
		channel->link = link_open_dead(channel, config, rc, &events, channel);
	return rc;
}

void channel_drop_talkgroup(struct talkgroup *talkgroup, const char *reason)
{
	struct channel *channel = talkgroup->channel;

	if (talkgroup->uplink.keyed)
		stop_receiving(talkgroup, reason, 0);
	if (channel->transmitting == talkgroup)
		transmitter_unkey(channel);
	llist_del_init(&talkgroup->downlink.in_channel);
}

static int channel_destroy(struct channel *channel)
{
	osmo_timer_del(&channel->timer);
	return 0;
}

struct channel *channel_new(struct bridge *bridge, const struct link_section *section)
{
	struct channel *channel = talloc_zero(bridge, struct channel);

	OSMO_ASSERT(channel);
	channel->bridge = bridge;
	channel->section = section;
	INIT_LLIST_HEAD(&channel->receiving);
	transmitter_init(channel);
	talloc_set_destructor(channel, channel_destroy);
	return channel;
}
