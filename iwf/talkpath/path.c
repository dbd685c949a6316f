/*
 * A path's link. The on_ functions take its events on the worker, and the tell_ functions pass them
 * on to the owner on the main thread. Each do_ function runs on the worker, for a command.
 */
#include <errno.h>

#include "iwf/talkpath/internal.h"

/* Beyond this many, a flood of bad datagrams is only counted. */
#define MAX_DROPS_IN_FLIGHT 64

/* A `key_up` or `talker` event, to which the main thread answers with whose the speech is. */
struct question {
	unsigned int number;
	bool is_key_up;
	struct link_talker talker;
	int64_t began_ms;
};

struct unkey {
	enum link_unkey reason;
	unsigned int lost_frames;
};

/* A `health` or `dropped` event. */
struct notice {
	bool up;
	struct osmo_sockaddr from;
	char reason[200];
};

struct opening {
	path_open_fn *open;
	struct link_config config;
};

static void do_forget_question(void *object, const void *args)
{
	struct path *path = object;
	struct over *kept = over_find(&path->unclaimed, *(const unsigned int *)args);

	if (kept)
		over_free(kept);
}

static void tell_question(void *object, const void *args)
{
	const struct question *question = args;
	struct path *path = object;

	path->question = question->number;
	if (question->is_key_up)
		path->events->key_up(path->user, &question->talker,
				     OSMO_MAX(clock_now_ms() - question->began_ms, 0));
	else
		path->events->talker(path->user, &question->talker);
	worker_command(path, do_forget_question, WORKER_ARGS(question->number));
}

static void ask(struct path *path, const struct link_talker *talker, bool is_key_up,
		unsigned int held_ms)
{
	struct question question = { ++path->questions, is_key_up, *talker,
				     clock_now_ms() - held_ms };

	over_add(&path->unclaimed, talker->urgency, question.began_ms)->number = question.number;
	worker_event(path, tell_question, WORKER_ARGS(question));
}

/* Unkeys the transmitter, and leaves the rest of its over to wait. */
static void interrupt(struct path *path)
{
	struct talkpath *interrupted = path->transmitter.owner;

	transmitter_unkey(path);
	if (interrupted)
		downlink_sweep(interrupted);
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct path *path = user;

	/* Rule 6: while a radio is keyed, nothing is sent to its link. */
	interrupt(path);
	path->radio_keyed = true;
	ask(path, talker, true, held_ms);
	return path->bridges_unnamed && talker->barrier == LINK_BARRIER_NONE;
}

static void on_talker(void *user, const struct link_talker *talker)
{
	ask(user, talker, false, 0);
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct path *path = user;
	struct talkpath *talkpath;
	struct over *kept;

	llist_for_each_entry(talkpath, &path->receiving, uplink.in_path)
		uplink_put(talkpath, frame);
	llist_for_each_entry(kept, &path->unclaimed.overs, in_queue) {
		if (kept->open)
			over_put(kept, frame);
	}
}

static void stop_receiving(struct path *path)
{
	struct talkpath *talkpath, *next;
	struct over *kept;

	path->radio_keyed = false;
	llist_for_each_entry(kept, &path->unclaimed.overs, in_queue)
		kept->open = false;
	llist_for_each_entry_safe(talkpath, next, &path->receiving, uplink.in_path)
		uplink_stop_receiving(talkpath);
}

static void tell_unkey(void *object, const void *args)
{
	const struct path *path = object;
	const struct unkey *unkey = args;

	path->events->unkey(path->user, unkey->reason, unkey->lost_frames);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct unkey unkey = { reason, lost_frames };

	worker_event(user, tell_unkey, WORKER_ARGS(unkey));
	stop_receiving(user);
}

static void tell_missed(void *object, const void *args)
{
	const struct path *path = object;

	path->events->missed(path->user, args);
}

static void on_missed(void *user, const struct link_talker *talker)
{
	worker_event(user, tell_missed, WORKER_ARGS(*talker));
}

static void on_unheard(void *user, unsigned int frames)
{
	struct over *over = ((struct path *)user)->transmitter.over;

	/* The link's count includes tones and filling, so it is capped at the speech that was sent.
	 */
	if (over)
		over->record.lost += OSMO_MIN(frames, over->record.sent);
}

static void tell_signal(void *object, const void *args)
{
	const struct path *path = object;

	path->events->signal(path->user, args);
}

static void on_signal(void *user, const struct link_signal *signal)
{
	worker_event(user, tell_signal, WORKER_ARGS(*signal));
}

static void tell_health(void *object, const void *args)
{
	const struct notice *notice = args;
	const struct path *path = object;

	path->events->health(path->user, notice->up, notice->reason);
}

static void on_health(void *user, bool up, const char *reason)
{
	struct notice notice = { .up = up };
	struct path *path = user;

	OSMO_STRLCPY_ARRAY(notice.reason, reason);
	worker_event(path, tell_health, WORKER_ARGS(notice));
	path->link_is_down = !up;
	/* If the link has lost its peer, the rest of the over waits for it to return. */
	if (!up && path->transmitter.owner && link_is_disconnected(path->link)) {
		interrupt(path);
		transmitter_run(path);
	}
}

static void tell_dropped(void *object, const void *args)
{
	const struct notice *notice = args;
	struct path *path = object;

	path->drops_in_flight--;
	path->events->dropped(path->user, &notice->from, notice->reason,
			      atomic_exchange(&path->drops_untold, 0));
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	struct notice notice = { .from = *from };
	struct path *path = user;

	if (path->drops_in_flight >= MAX_DROPS_IN_FLIGHT) {
		path->drops_untold++;
		return;
	}
	path->drops_in_flight++;
	OSMO_STRLCPY_ARRAY(notice.reason, why);
	worker_event(path, tell_dropped, WORKER_ARGS(notice));
}

static void do_open_link(void *object, const void *args)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .missed = on_missed,
						   .unheard = on_unheard,
						   .signal = on_signal,
						   .clear = transmitter_run,
						   .health = on_health,
						   .dropped = on_dropped };
	const struct opening *opening = args;
	struct path *path = object;
	struct link *link = NULL;

	path->config = opening->config;
	path->open_error = opening->open(&link, NULL, worker_loop(path->base.worker), &path->config,
					 &events, path);
	path->link = path->open_error
			     ? link_open_dead(NULL, &path->config, path->open_error, &events, path)
			     : link;
	transmitter_run_soon(path);
}

int path_open_link(struct path *path, path_open_fn *open, const struct link_config *config)
{
	struct opening opening = { open, *config };

	path->has_link = true;
	worker_command(path, do_open_link, WORKER_ARGS(opening));
	if (worker_wait(path->base.worker))
		return -ETIMEDOUT;
	path->opened = path->link;
	return path->open_error;
}

static void do_configure(void *object, const void *args)
{
	((struct path *)object)->config = *(const struct link_config *)args;
}

void path_configure(struct path *path, const struct link_config *config)
{
	worker_command(path, do_configure, WORKER_ARGS(*config));
}

static void do_close_link(void *object, const void *args)
{
	struct path *path = object;
	struct link *link = path->link;

	(void)args;
	stop_receiving(path);
	transmitter_unkey(path);
	path->link = NULL;
	talloc_free(link);
}

void path_close_link(struct path *path)
{
	if (!path->has_link)
		return;
	path->has_link = false;
	path->opened = NULL;
	worker_command(path, do_close_link, NULL, 0);
	worker_wait(path->base.worker);
}

bool path_has_link(const struct path *path)
{
	return path->has_link;
}

void path_bridge_unnamed(struct path *path, bool bridged)
{
	path->bridges_unnamed = bridged;
}

bool path_is_receiving(const struct path *path)
{
	return path->opened && link_is_busy(path->opened) && !link_is_disconnected(path->opened);
}

bool path_needs_traffic(const struct path *path)
{
	return path->opened && link_needs_traffic(path->opened);
}

bool path_is_transmitting(const struct path *path)
{
	return path->transmitting;
}

static void do_close(void *object, const void *args)
{
	struct path *path = object;
	struct over *kept, *next;

	do_close_link(path, args);
	llist_for_each_entry_safe(kept, next, &path->unclaimed.overs, in_queue)
		over_free(kept);
	talloc_free(path->transmitter.preamble);
}

void path_close(struct path *path)
{
	worker_count_link(path->base.worker, -1);
	worker_close(path, do_close, free);
}

/* The count of what was dropped stays with the over, and is logged if a talkgroup takes that. */
static void on_unclaimed_aged(void *user)
{
	(void)user;
}

struct path *path_new(struct workers *workers, struct talk_limits limits,
		      const struct path_events *events, void *user)
{
	struct path *path = calloc(1, sizeof(*path));

	OSMO_ASSERT(path);
	path->base.worker = workers_pick(workers);
	worker_count_link(path->base.worker, 1);
	path->limits = limits;
	path->events = events;
	path->user = user;
	over_queue_init(&path->unclaimed, limits, on_unclaimed_aged, path);
	INIT_LLIST_HEAD(&path->receiving);
	transmitter_init(path);
	return path;
}
