/* MCPTT to radios: the overs and tones that wait for the channel's transmitter. */
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/call.h"
#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"

/* One emergency can reach us as a call, a change of state and an alert. Within this time it sounds
 * once. */
#define SAME_EVENT_MS 1000

static void name_talker(struct talkgroup *talkgroup, struct over *over)
{
	OSMO_STRLCPY_ARRAY(over->user, talkgroup->downlink.talker);
	radio_from_user(talkgroup->bridge->config, over->user, over->radio);
}

static void join_channel(struct talkgroup *talkgroup)
{
	if (llist_empty(&talkgroup->downlink.in_channel))
		llist_add_tail(&talkgroup->downlink.in_channel, &talkgroup->channel->waiting);
}

void downlink_talker(struct talkgroup *talkgroup, const char *talker, enum urgency urgency)
{
	struct downlink *downlink = &talkgroup->downlink;

	OSMO_STRLCPY_ARRAY(downlink->talker, talker);
	downlink->talker_urgency = urgency;
	if (downlink->hearing) {
		name_talker(talkgroup, downlink->hearing);
		downlink->hearing->urgency = urgency_max(downlink->hearing->urgency, urgency);
	}
}

void downlink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame,
		    enum amrwb_content content)
{
	struct downlink *downlink = &talkgroup->downlink;

	/* Only speech keys the transmitter. */
	if (!downlink->hearing && content != AMRWB_CONTENT_SPEECH)
		return;
	if (!downlink->hearing) {
		downlink->hearing =
			over_add(&downlink->queue,
				 urgency_max(downlink->talker_urgency,
					     priority_group_level(talkgroup->priority, NULL)),
				 clock_now_ms());
		OSMO_STRLCPY_ARRAY(downlink->hearing->call, talkgroup->call.id);
		name_talker(talkgroup, downlink->hearing);
		join_channel(talkgroup);
		link_watch_speech(talkgroup);
	}
	downlink->hearing->lost += content == AMRWB_CONTENT_CONCEALMENT;
	over_put(downlink->hearing, frame);
	transmitter_run(talkgroup->channel);
}

void downlink_close_over(struct talkgroup *talkgroup, const char *reason)
{
	struct over *over = talkgroup->downlink.hearing;

	if (!over)
		return;
	talkgroup->downlink.hearing = NULL;
	over->open = false;
	if (!over->end_reason)
		over->end_reason = reason;
	call_used(talkgroup);
}

static void carry_on(void *data)
{
	struct talkgroup *talkgroup = data;

	downlink_sweep(talkgroup);
	transmitter_run(talkgroup->channel);
}

void downlink_talk_ended(struct talkgroup *talkgroup, const char *reason)
{
	downlink_close_over(talkgroup, reason);
	downlink_talker(talkgroup, "", URGENCY_NORMAL);
	carry_on(talkgroup);
}

void downlink_tone(struct talkgroup *talkgroup, enum tone tone)
{
	over_add_tone(&talkgroup->downlink.queue, tone);
	join_channel(talkgroup);
	/* By the timer, since the link may be in the middle of reporting the unkey. */
	clock_timer_start(&talkgroup->channel->timer, 0);
}

void downlink_announce(struct talkgroup *talkgroup, enum urgency urgency)
{
	static const enum tone tones[URGENCY_COUNT] = { TONE_CALL, TONE_IMMINENT_PERIL,
							TONE_EMERGENCY };
	struct downlink *downlink = &talkgroup->downlink;
	struct channel *channel = talkgroup->channel;
	enum tone tone = tones[urgency];

	if ((urgency == URGENCY_NORMAL && !talkgroup->config->announces_all) ||
	    (tone == downlink->announced &&
	     clock_now_ms() - downlink->announced_ms < SAME_EVENT_MS))
		return;
	downlink->announced = tone;
	downlink->announced_ms = clock_now_ms();
	/* An urgent tone does not wait for the end of a long over. */
	if (urgency != URGENCY_NORMAL && channel->transmitting == talkgroup &&
	    channel->over->tone == TONE_NONE && !channel->over->discarding)
		over_interject(channel->over, tone);
	else
		downlink_tone(talkgroup, tone);
}

void downlink_sweep(struct talkgroup *talkgroup)
{
	struct downlink *downlink = &talkgroup->downlink;
	struct over *over, *next;
	bool missed_speech = false;

	llist_for_each_entry_safe(over, next, &downlink->queue.overs, in_queue) {
		if (!over_is_done(over) || over == talkgroup->channel->over)
			continue;
		missed_speech |= over->dropped > 0;
		talk_log_finished(talkgroup, over);
		over_free(over);
	}
	if (missed_speech)
		downlink_tone(talkgroup, TONE_FAILURE);
	if (llist_empty(&downlink->queue.overs))
		llist_del_init(&downlink->in_channel);
}

void downlink_init(struct talkgroup *talkgroup)
{
	const struct config *config = talkgroup->bridge->config;

	over_queue_init(&talkgroup->downlink.queue, talkgroup, config->speech_buffer_ms,
			config->speech_max_age_ms, carry_on, talkgroup);
	INIT_LLIST_HEAD(&talkgroup->downlink.in_channel);
}

void downlink_close(struct talkgroup *talkgroup)
{
	struct over *over, *next;

	llist_for_each_entry_safe(over, next, &talkgroup->downlink.queue.overs, in_queue) {
		over->end_reason = talkgroup->bridge->closing_reason;
		talk_log_finished(talkgroup, over);
		over_free(over);
	}
	llist_del(&talkgroup->downlink.in_channel);
}
