/* MCPTT to radios: the overs and tones that wait for the channel's transmitter. */
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/call.h"
#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"

/* One emergency can reach us as a call, a change of state and an alert. Within this time it sounds
 * once. */
#define SAME_EVENT_MS 1000

static void name_talker(struct conversation *conversation, struct over *over)
{
	OSMO_STRLCPY_ARRAY(over->user, conversation->downlink.talker);
	radio_from_user(conversation->bridge->config, over->user, over->radio);
}

static void join_channel(struct conversation *conversation)
{
	if (llist_empty(&conversation->downlink.in_channel))
		llist_add_tail(&conversation->downlink.in_channel, &conversation->channel->waiting);
}

void bridge_downlink_talker(struct conversation *conversation, const char *talker,
			    enum urgency urgency)
{
	struct downlink *downlink = &conversation->downlink;

	OSMO_STRLCPY_ARRAY(downlink->talker, talker);
	downlink->talker_urgency = urgency;
	if (downlink->hearing) {
		name_talker(conversation, downlink->hearing);
		downlink->hearing->urgency = urgency_max(downlink->hearing->urgency, urgency);
	}
}

void bridge_downlink_audio(struct conversation *conversation, const struct audio_frame *frame,
			   enum amrwb_content content)
{
	struct downlink *downlink = &conversation->downlink;

	/* Only speech keys the transmitter. */
	if (!downlink->hearing && content != AMRWB_CONTENT_SPEECH)
		return;
	if (!downlink->hearing) {
		downlink->hearing =
			over_add(&downlink->queue,
				 urgency_max(downlink->talker_urgency,
					     priority_group_level(conversation->priority, NULL)),
				 clock_now_ms());
		OSMO_STRLCPY_ARRAY(downlink->hearing->call, conversation->call.id);
		name_talker(conversation, downlink->hearing);
		join_channel(conversation);
		bridge_link_watch_speech(conversation);
	}
	downlink->hearing->lost += content == AMRWB_CONTENT_CONCEALMENT;
	over_put(downlink->hearing, frame);
	bridge_transmitter_run(conversation->channel);
}

void bridge_downlink_close_over(struct conversation *conversation, const char *reason)
{
	struct over *over = conversation->downlink.hearing;

	if (!over)
		return;
	conversation->downlink.hearing = NULL;
	over->open = false;
	if (!over->end_reason)
		over->end_reason = reason;
	bridge_call_used(conversation);
}

static void carry_on(void *data)
{
	struct conversation *conversation = data;

	bridge_downlink_sweep(conversation);
	bridge_transmitter_run(conversation->channel);
}

void bridge_downlink_talk_ended(struct conversation *conversation, const char *reason)
{
	bridge_downlink_close_over(conversation, reason);
	bridge_downlink_talker(conversation, "", URGENCY_NORMAL);
	carry_on(conversation);
}

void bridge_downlink_tone(struct conversation *conversation, enum tone tone)
{
	over_add_tone(&conversation->downlink.queue, tone);
	join_channel(conversation);
	/* By the timer, since the link may be in the middle of reporting the unkey. */
	clock_timer_start(&conversation->channel->timer, 0);
}

void bridge_downlink_announce(struct conversation *conversation, enum urgency urgency)
{
	static const enum tone tones[URGENCY_COUNT] = { TONE_CALL, TONE_IMMINENT_PERIL,
							TONE_EMERGENCY };
	struct downlink *downlink = &conversation->downlink;
	struct channel *channel = conversation->channel;
	enum tone tone = tones[urgency];

	if ((urgency == URGENCY_NORMAL && !conversation->config->announces_all) ||
	    (tone == downlink->announced &&
	     clock_now_ms() - downlink->announced_ms < SAME_EVENT_MS))
		return;
	downlink->announced = tone;
	downlink->announced_ms = clock_now_ms();
	/* An urgent tone does not wait for the end of a long over. */
	if (urgency != URGENCY_NORMAL && channel->transmitting == conversation &&
	    channel->over->tone == TONE_NONE && !channel->over->discarding)
		over_interject(channel->over, tone);
	else
		bridge_downlink_tone(conversation, tone);
}

void bridge_downlink_sweep(struct conversation *conversation)
{
	struct downlink *downlink = &conversation->downlink;
	struct over *over, *next;
	bool missed_speech = false;

	llist_for_each_entry_safe(over, next, &downlink->queue.overs, in_queue) {
		if (!over_is_done(over) || over == conversation->channel->over)
			continue;
		missed_speech |= over->dropped > 0;
		bridge_log_talk_finished(conversation, over);
		over_free(over);
	}
	if (missed_speech)
		bridge_downlink_tone(conversation, TONE_FAILURE);
	if (llist_empty(&downlink->queue.overs))
		llist_del_init(&downlink->in_channel);
}

void bridge_downlink_init(struct conversation *conversation)
{
	const struct config *config = conversation->bridge->config;

	over_queue_init(&conversation->downlink.queue, conversation, config->speech_buffer_ms,
			config->speech_max_age_ms, carry_on, conversation);
	INIT_LLIST_HEAD(&conversation->downlink.in_channel);
}

void bridge_downlink_close(struct conversation *conversation)
{
	struct over *over, *next;

	llist_for_each_entry_safe(over, next, &conversation->downlink.queue.overs, in_queue) {
		over->end_reason = conversation->bridge->closing_reason;
		bridge_log_talk_finished(conversation, over);
		over_free(over);
	}
	llist_del(&conversation->downlink.in_channel);
}
