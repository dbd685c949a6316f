/* A channel's one transmitter: who gets it, the pace, and that it is never left keyed (rule 8). */
#include <stdio.h>

#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/config/radios.h"
#include "sip/mcptt/body/id.h"

/* Some peers unkey after four frame times without audio, so a longer gap is filled with silence. */
#define FILL_AFTER_MS 35

static const struct audio_frame silence;

void bridge_transmitter_unkey(struct channel *channel)
{
	osmo_timer_del(&channel->timer);
	if (!channel->transmitting)
		return;
	link_unkey(channel->link);
	over_stop_sending(channel->over);
	channel->transmitting = NULL;
	channel->over = NULL;
}

static enum urgency claim_of(const struct conversation *conversation)
{
	enum urgency urgency = urgency_max(priority_group_level(conversation->priority, NULL),
					   conversation->call.precedence);
	const struct over *over;

	llist_for_each_entry(over, &conversation->downlink.queue.overs, in_queue) {
		if (over->tone == TONE_EMERGENCY)
			urgency = URGENCY_EMERGENCY;
		else if (!over->discarding)
			urgency = urgency_max(urgency, over->urgency);
	}
	return urgency;
}

/* The talkgroup that has the transmitter keeps it against all but a more urgent one. */
static struct conversation *choose(const struct channel *channel)
{
	struct conversation *conversation, *best = channel->transmitting;

	llist_for_each_entry(conversation, &channel->waiting, downlink.in_channel) {
		const struct over *over = over_queue_next(&conversation->downlink.queue);

		if (over && !over_is_empty(over) && conversation != best &&
		    (!best || claim_of(conversation) > claim_of(best)))
			best = conversation;
	}
	return best;
}

static bool waits_for_link(const struct channel *channel)
{
	return channel->health == LINK_HEALTH_DOWN && link_is_busy(channel->link);
}

static void log_those_waiting(const struct channel *channel)
{
	struct conversation *conversation;
	char reason[64] = "a radio is keyed on the link";

	llist_for_each_entry(conversation, &channel->waiting, downlink.in_channel) {
		struct over *over = conversation->downlink.hearing;

		if (!over || over->wait_logged || conversation == channel->transmitting)
			continue;
		if (channel->transmitting)
			snprintf(reason, sizeof(reason), "the transmitter is carrying talkgroup %u",
				 channel->transmitting->config->number);
		else if (!channel->radio_keyed)
			OSMO_STRLCPY_ARRAY(reason, "the link is down");
		bridge_log_talk_waiting(conversation, over, reason);
	}
}

static enum urgency urgency_on_air(const struct conversation *conversation, const struct over *over)
{
	return urgency_max(over->urgency, priority_group_level(conversation->priority, NULL));
}

static void describe_talker(struct link_talker *talker, const struct conversation *conversation,
			    const struct over *over)
{
	const struct radio_config *listed = radios_find(conversation->bridge->config, over->radio);
	struct mcptt_id user;

	*talker = (struct link_talker){ .talkgroup = conversation->config->number,
					.urgency = urgency_on_air(conversation, over) };
	OSMO_STRLCPY_ARRAY(talker->radio, over->radio);
	if (listed && *listed->name)
		log_clean_text(talker->name, sizeof(talker->name), listed->name);
	else
		log_clean_text(talker->name, sizeof(talker->name),
			       mcptt_id_parse(&user, over->user, NULL) ? over->user : user.name);
}

/* A talker may be named, and a call upgraded, after the speech has begun. */
static void update_talker(struct channel *channel)
{
	if (channel->announced.urgency == urgency_on_air(channel->transmitting, channel->over) &&
	    !strcmp(channel->announced.radio, channel->over->radio))
		return;
	describe_talker(&channel->announced, channel->transmitting, channel->over);
	link_change_talker(channel->link, &channel->announced);
}

static void load_preamble(struct channel *channel, const struct link_talker *talker,
			  const struct link_signal *to_acknowledge)
{
	if (!channel->preamble)
		channel->preamble = talloc_array(channel, struct audio_frame, LINK_MAX_PREAMBLE);
	OSMO_ASSERT(channel->preamble);
	channel->preamble_sent = 0;
	channel->preamble_count =
		link_preamble(channel->link, talker, to_acknowledge, channel->preamble);
}

void bridge_transmitter_acknowledge(struct conversation *conversation,
				    const struct link_signal *signal)
{
	struct channel *channel = conversation->channel;
	bool waiting = false;

	for (unsigned int i = 0; i < channel->ack_count; i++)
		waiting |= channel->acks[i].kind == signal->kind &&
			   !strcmp(channel->acks[i].talker.radio, signal->talker.radio);
	if (!waiting && !link_acknowledge(channel->link, signal))
		return;
	/* A radio that gets no acknowledgement asks again. */
	if (!waiting && channel->ack_count < MAX_WAITING_ACKS)
		channel->acks[channel->ack_count++] = *signal;
	/* One that waits may have lost the transmission that was to carry it. */
	if (!channel->transmitting)
		bridge_downlink_tone(conversation, TONE_SILENT);
}

/* The next frame of the lead-in or of a burst, which go ahead of any speech. */
static const struct audio_frame *take_signalling(struct channel *channel)
{
	if (channel->lead_in_frames) {
		channel->lead_in_frames--;
		return &silence;
	}
	while (channel->preamble_sent == channel->preamble_count && channel->ack_count) {
		load_preamble(channel, NULL, channel->acks);
		memmove(channel->acks, channel->acks + 1,
			--channel->ack_count * sizeof(*channel->acks));
	}
	return channel->preamble_sent < channel->preamble_count
		       ? &channel->preamble[channel->preamble_sent++]
		       : NULL;
}

/* Returns false if the over must first fill the jitter buffer. */
static bool key(struct channel *channel, struct conversation *conversation)
{
	const struct link_config *config = &channel->section->link;
	struct over *over = over_queue_next(&conversation->downlink.queue);
	bool is_speech = over->open || over->first;
	int64_t wait_ms =
		over->began_ms + config->jitter_buffer_ms - config->lead_in_ms - clock_now_ms();

	if (over->open && wait_ms > 0) {
		clock_timer_start(&channel->timer, wait_ms);
		return false;
	}
	channel->transmitting = conversation;
	channel->over = over;
	channel->lead_in_frames = (config->lead_in_ms + AUDIO_FRAME_MS - 1) / AUDIO_FRAME_MS;
	channel->keyed_ms = channel->speech_sent_ms = channel->pacer.due_ms = clock_now_ms();
	channel->filling = false;
	/* Talkgroups that are as urgent as one another take turns. */
	llist_move_tail(&conversation->downlink.in_channel, &channel->waiting);
	over_start_sending(over, config->jitter_buffer_ms);
	describe_talker(&channel->announced, conversation, over);
	link_key(channel->link, &channel->announced);
	load_preamble(channel, &channel->announced, NULL);
	if (is_speech)
		bridge_log_talk_started(conversation, over);
	return true;
}

static void send_frame(struct channel *channel, const struct audio_frame *frame, bool filling)
{
	if (filling && !channel->filling)
		channel->pacer.due_ms = clock_now_ms();
	channel->filling = filling;
	if (!filling)
		channel->speech_sent_ms = clock_now_ms();
	pacer_sent(&channel->pacer, clock_now_ms());
	link_send(channel->link, frame);
}

/* The over is open but has nothing. Returns how long to wait, or 0 after acting. */
static int64_t bridge_gap(struct channel *channel)
{
	const struct link_config *config = &channel->section->link;
	int64_t now_ms = clock_now_ms();
	/* The hang time runs from when the last frame arrived, which was before it left. */
	int64_t give_up_ms = channel->speech_sent_ms +
			     OSMO_MAX((int64_t)config->hang_time_ms - config->jitter_buffer_ms, 60);
	int64_t fill_ms = channel->pacer.due_ms + (channel->filling ? 0 : FILL_AFTER_MS);

	if (now_ms >= give_up_ms)
		bridge_downlink_close_over(channel->transmitting, "no speech came for hang-time");
	else if (now_ms >= fill_ms)
		send_frame(channel, &silence, true);
	else
		return OSMO_MIN(give_up_ms, fill_ms) - now_ms;
	return 0;
}

static int64_t pace_wait_ms(const struct channel *channel)
{
	bool straight_on = !channel->section->link.jitter_buffer_ms && !channel->lead_in_frames &&
			   channel->preamble_sent == channel->preamble_count &&
			   over_is_live(channel->over);

	return pacer_wait_ms(&channel->pacer, clock_now_ms(), straight_on ? PACER_SLACK_MS : 0);
}

/* Sends what is due. Returns false when the over is finished. */
static bool send_due(struct channel *channel)
{
	const struct link_config *config = &channel->section->link;
	struct over *over = channel->over;
	struct audio_frame frame;
	int64_t wait_ms;

	if (clock_now_ms() - channel->keyed_ms >= config->talk_limit_ms) {
		over->end_reason = "talk-limit";
		bridge_log_talk_denied(channel->transmitting, over, "cut at the link's talk-limit",
				       false);
		over_discard(over);
		return false;
	}
	update_talker(channel);
	while ((wait_ms = pace_wait_ms(channel)) <= 0) {
		const struct audio_frame *signalling = take_signalling(channel);

		if (signalling) {
			send_frame(channel, signalling, false);
		} else if (over_take(over, &frame)) {
			send_frame(channel, &frame, false);
		} else if (!over->open) {
			return false;
		} else if ((wait_ms = bridge_gap(channel)) > 0) {
			break;
		}
	}
	clock_timer_start(&channel->timer, wait_ms);
	return true;
}

void bridge_transmitter_run(struct channel *channel)
{
	while (channel->bridge->running) {
		struct conversation *conversation = choose(channel);

		if (conversation != channel->transmitting)
			bridge_transmitter_unkey(channel);
		/* Rule 6: never while a radio is, or may be, keyed. */
		if (!conversation || (!channel->transmitting && link_is_busy(channel->link)) ||
		    (!channel->transmitting && !key(channel, conversation)) || send_due(channel))
			break;
		bridge_transmitter_unkey(channel);
		bridge_downlink_sweep(conversation);
	}
	if (channel->transmitting || channel->radio_keyed || waits_for_link(channel))
		log_those_waiting(channel);
}

static void on_timer(void *data)
{
	bridge_transmitter_run(data);
}

void bridge_transmitter_init(struct channel *channel)
{
	INIT_LLIST_HEAD(&channel->waiting);
	osmo_timer_setup(&channel->timer, on_timer, channel);
}
