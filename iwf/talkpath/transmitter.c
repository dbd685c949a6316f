/* A path's one transmitter: who gets it, the pace, and that it is never left keyed (rule 8). */
#include "iwf/talkpath/internal.h"

/* Some peers unkey after four frame times without audio, so a longer gap is filled with silence. */
#define FILL_AFTER_MS 35
/* The shortest gap in speech that ends an over, however short hang-time is. */
#define LEAST_HANG_MS 60

static const struct audio_frame silence;

void transmitter_unkey(struct path *path)
{
	struct transmitter *transmitter = &path->transmitter;

	osmo_timer_del(&transmitter->timer);
	if (!transmitter->owner)
		return;
	link_unkey(path->link);
	over_stop_sending(transmitter->over);
	transmitter->owner = NULL;
	transmitter->over = NULL;
	path->transmitting = false;
}

/* Returns how urgently a talkpath wants the transmitter. */
static enum urgency claim_of(const struct talkpath *talkpath)
{
	enum urgency urgency = urgency_max(talkpath->standing.level, talkpath->standing.precedence);
	const struct over *over;

	llist_for_each_entry(over, &talkpath->downlink.queue.overs, in_queue) {
		if (over->tone == TONE_EMERGENCY)
			urgency = URGENCY_EMERGENCY;
		else if (!over->discarding)
			urgency = urgency_max(urgency, over->record.talker.urgency);
	}
	return urgency;
}

/* Returns whose turn it is. The owner keeps the transmitter against all but a more urgent one. */
static struct talkpath *choose(const struct transmitter *transmitter)
{
	struct talkpath *talkpath, *best = transmitter->owner;

	llist_for_each_entry(talkpath, &transmitter->waiting, downlink.in_path) {
		const struct over *over = over_queue_next(&talkpath->downlink.queue);

		if (over && !over_is_empty(over) && talkpath != best &&
		    (!best || claim_of(talkpath) > claim_of(best)))
			best = talkpath;
	}
	return best;
}

/* Tells the main thread why speech has to wait, once for each over. */
static void report_those_waiting(const struct path *path)
{
	const struct transmitter *transmitter = &path->transmitter;
	enum talkpath_news news = TALKPATH_WAITS_FOR_LINK;
	struct talkpath *talkpath;

	if (transmitter->owner)
		news = TALKPATH_WAITS_FOR_OTHER;
	else if (path->radio_keyed)
		news = TALKPATH_WAITS_FOR_RADIO;
	else if (!path->link_is_down || !link_is_busy(path->link))
		return;
	llist_for_each_entry(talkpath, &transmitter->waiting, downlink.in_path) {
		struct over *over = talkpath->downlink.arriving;

		if (!over || over->reported || talkpath == transmitter->owner)
			continue;
		over->reported = true;
		downlink_report(talkpath, news, over);
	}
}

static enum urgency urgency_on_air(const struct transmitter *transmitter)
{
	return urgency_max(transmitter->over->record.talker.urgency,
			   transmitter->owner->standing.level);
}

static void describe_talker(struct transmitter *transmitter)
{
	const struct talker *talker = &transmitter->over->record.talker;
	struct link_talker *announced = &transmitter->announced;

	*announced = (struct link_talker){ .talkgroup = transmitter->owner->standing.number,
					   .urgency = urgency_on_air(transmitter) };
	OSMO_STRLCPY_ARRAY(announced->radio, talker->radio);
	OSMO_STRLCPY_ARRAY(announced->name, talker->name);
}

/* Tells the link of a talker who was named, or a call that was upgraded, after the speech began. */
static void update_talker(struct path *path)
{
	struct transmitter *transmitter = &path->transmitter;

	if (transmitter->announced.urgency == urgency_on_air(transmitter) &&
	    !strcmp(transmitter->announced.radio, transmitter->over->record.talker.radio))
		return;
	describe_talker(transmitter);
	link_change_talker(path->link, &transmitter->announced);
}

static void load_preamble(struct path *path, const struct link_talker *talker,
			  const struct link_signal *to_acknowledge)
{
	struct transmitter *transmitter = &path->transmitter;

	if (!transmitter->preamble)
		transmitter->preamble = talloc_array(NULL, struct audio_frame, LINK_MAX_PREAMBLE);
	OSMO_ASSERT(transmitter->preamble);
	transmitter->preamble_sent = 0;
	transmitter->preamble_count =
		link_preamble(path->link, talker, to_acknowledge, transmitter->preamble);
}

void transmitter_acknowledge(struct talkpath *talkpath, const struct link_signal *signal)
{
	struct transmitter *transmitter = &talkpath->path->transmitter;
	bool waiting = false;

	for (unsigned int i = 0; i < transmitter->ack_count; i++)
		waiting |= transmitter->acks[i].kind == signal->kind &&
			   !strcmp(transmitter->acks[i].talker.radio, signal->talker.radio);
	if (!waiting && talkpath->path->link && !link_acknowledge(talkpath->path->link, signal))
		return;
	/* A radio that gets no acknowledgement asks again. */
	if (!waiting && transmitter->ack_count < TRANSMITTER_MAX_ACKS)
		transmitter->acks[transmitter->ack_count++] = *signal;
	/* One that waits may have lost the transmission that was to carry it. */
	if (!transmitter->owner)
		downlink_queue_tone(talkpath, TONE_SILENT);
	transmitter_run_soon(talkpath->path);
}

/* Returns the next frame of the lead-in or of a burst, which go ahead of any speech; or NULL. */
static const struct audio_frame *take_signalling(struct path *path)
{
	struct transmitter *transmitter = &path->transmitter;

	if (transmitter->lead_in_frames) {
		transmitter->lead_in_frames--;
		return &silence;
	}
	while (transmitter->preamble_sent == transmitter->preamble_count &&
	       transmitter->ack_count) {
		load_preamble(path, NULL, transmitter->acks);
		memmove(transmitter->acks, transmitter->acks + 1,
			--transmitter->ack_count * sizeof(*transmitter->acks));
	}
	return transmitter->preamble_sent < transmitter->preamble_count
		       ? &transmitter->preamble[transmitter->preamble_sent++]
		       : NULL;
}

/* Returns how long an over must still wait for the jitter buffer to fill. */
static int64_t fill_wait_ms(const struct path *path, const struct over *over)
{
	const struct link_config *config = &path->config;

	if (!over->open)
		return 0;
	return over->record.began_ms + config->jitter_buffer_ms - config->lead_in_ms -
	       clock_now_ms();
}

static void key(struct path *path, struct talkpath *talkpath, struct over *over)
{
	struct transmitter *transmitter = &path->transmitter;
	bool is_speech = over->open || over->first;
	int64_t now_ms = clock_now_ms();

	transmitter->owner = talkpath;
	transmitter->over = over;
	transmitter->lead_in_frames =
		(path->config.lead_in_ms + AUDIO_FRAME_MS - 1) / AUDIO_FRAME_MS;
	transmitter->keyed_ms = transmitter->speech_sent_ms = transmitter->pacer.due_ms = now_ms;
	transmitter->filling = false;
	path->transmitting = true;
	/* Talkgroups that are as urgent as one another take turns. */
	llist_move_tail(&talkpath->downlink.in_path, &transmitter->waiting);
	over_start_sending(over, path->config.jitter_buffer_ms);
	describe_talker(transmitter);
	link_key(path->link, &transmitter->announced);
	load_preamble(path, &transmitter->announced, NULL);
	if (is_speech && !over->record.started) {
		over->record.started = true;
		over->record.started_ms = now_ms;
		downlink_report(talkpath, TALKPATH_STARTED, over);
	}
}

static void send_frame(struct path *path, const struct audio_frame *frame, bool filling)
{
	struct transmitter *transmitter = &path->transmitter;
	int64_t now_ms = clock_now_ms();

	if (filling && !transmitter->filling)
		transmitter->pacer.due_ms = now_ms;
	transmitter->filling = filling;
	if (!filling)
		transmitter->speech_sent_ms = now_ms;
	pacer_sent(&transmitter->pacer, now_ms);
	link_send(path->link, frame);
}

/* Returns when an over that has run dry is ended. The hang time runs from its last frame's arrival.
 */
static int64_t give_up_at_ms(const struct path *path)
{
	const struct link_config *config = &path->config;

	return path->transmitter.speech_sent_ms +
	       OSMO_MAX((int64_t)config->hang_time_ms - config->jitter_buffer_ms, LEAST_HANG_MS);
}

/* Returns how long an over that is open but has no frame may wait for one. */
static int64_t gap_wait_ms(const struct path *path)
{
	const struct transmitter *transmitter = &path->transmitter;
	int64_t fill_ms = transmitter->pacer.due_ms + (transmitter->filling ? 0 : FILL_AFTER_MS);

	return OSMO_MIN(give_up_at_ms(path), fill_ms) - clock_now_ms();
}

/* Ends that wait: with a frame of silence, or after hang-time by ending the over. */
static void cover_gap(struct path *path)
{
	if (clock_now_ms() >= give_up_at_ms(path))
		downlink_close_over(path->transmitter.owner, "no speech came for hang-time");
	else
		send_frame(path, &silence, true);
}

static bool has_signalling(const struct transmitter *transmitter)
{
	return transmitter->lead_in_frames || transmitter->ack_count ||
	       transmitter->preamble_sent < transmitter->preamble_count;
}

/* Returns how long it is until the transmitter has something to do. */
static int64_t idle_ms(const struct path *path)
{
	const struct transmitter *transmitter = &path->transmitter;
	const struct over *over = transmitter->over;
	bool only_speech = !has_signalling(transmitter);
	bool straight_on = only_speech && !path->config.jitter_buffer_ms && over_is_live(over);
	int64_t wait_ms = pacer_wait_ms(&transmitter->pacer, clock_now_ms(),
					straight_on ? PACER_SLACK_MS : 0);

	/* The next frame runs the transmitter when it comes, so no timer need wake us for it. */
	if (only_speech && over->open && over_is_empty(over))
		return OSMO_MAX(wait_ms, gap_wait_ms(path));
	return wait_ms;
}

/* Sends the frames that are due. Returns whether the over goes on. */
static bool send_due(struct path *path)
{
	struct transmitter *transmitter = &path->transmitter;
	struct over *over = transmitter->over;
	struct audio_frame frame;
	int64_t wait_ms;

	if (clock_now_ms() - transmitter->keyed_ms >= path->config.talk_limit_ms) {
		over->record.end_reason = "talk-limit";
		downlink_report(transmitter->owner, TALKPATH_CUT, over);
		over_discard(over);
		return false;
	}
	update_talker(path);
	while ((wait_ms = idle_ms(path)) <= 0) {
		const struct audio_frame *signalling = take_signalling(path);

		if (signalling) {
			send_frame(path, signalling, false);
		} else if (over_take(over, &frame)) {
			send_frame(path, &frame, false);
		} else if (!over->open) {
			return false;
		} else if (gap_wait_ms(path) <= 0) {
			cover_gap(path);
		}
	}
	clock_timer_start(&transmitter->timer, wait_ms);
	return true;
}

/* Keys the idle transmitter for a talkpath, unless that has to wait. Returns whether it is keyed.
 */
static bool try_to_key(struct path *path, struct talkpath *talkpath)
{
	struct over *over = over_queue_next(&talkpath->downlink.queue);
	int64_t wait_ms = fill_wait_ms(path, over);

	/* Rule 6: never while a radio is, or may be, keyed. */
	if (link_is_busy(path->link))
		return false;
	if (wait_ms > 0)
		clock_timer_start(&path->transmitter.timer, wait_ms);
	else
		key(path, talkpath, over);
	return wait_ms <= 0;
}

void transmitter_run(void *data)
{
	struct path *path = data;
	struct talkpath *talkpath;

	if (!path || !path->link)
		return;
	while ((talkpath = choose(&path->transmitter))) {
		if (talkpath != path->transmitter.owner) {
			transmitter_unkey(path);
			if (!try_to_key(path, talkpath))
				break;
		}
		if (send_due(path))
			break;
		transmitter_unkey(path);
		downlink_sweep(talkpath);
	}
	report_those_waiting(path);
}

void transmitter_run_soon(struct path *path)
{
	if (path)
		clock_timer_start(&path->transmitter.timer, 0);
}

void transmitter_init(struct path *path)
{
	INIT_LLIST_HEAD(&path->transmitter.waiting);
	osmo_timer_setup(&path->transmitter.timer, transmitter_run, path);
}
