/* The commands to a talkpath. Each do_ function runs on the worker, for the function below it. */
#include "iwf/talkpath/internal.h"

/* The arguments of a command about one of the uplink's overs. */
struct over_command {
	unsigned int number;
	enum urgency urgency;
	enum tone tone;
	unsigned int question;
	int64_t began_ms;
};

/* The arguments of both halves of a move. */
struct move_command {
	struct path *to;
	struct hub *hub; /* it moves too, or is NULL */
};

struct tone_command {
	enum tone tone;
	enum talkpath_when when;
};

static void do_stand(void *object, const void *args)
{
	struct talkpath *talkpath = object;

	talkpath->standing = *(const struct talkpath_standing *)args;
}

void talkpath_stand(struct talkpath *talkpath, const struct talkpath_standing *standing)
{
	const struct talkpath_standing *told = &talkpath->told;

	if (told->number == standing->number && told->level == standing->level &&
	    told->precedence == standing->precedence && !strcmp(told->call, standing->call))
		return;
	talkpath->told = *standing;
	worker_command(talkpath, do_stand, WORKER_ARGS(*standing));
}

static void do_take(void *object, const void *args)
{
	const struct over_command *take = args;

	uplink_take(object, take->question, take->number, take->urgency, take->began_ms);
}

void talkpath_take(struct talkpath *talkpath, unsigned int number, enum urgency urgency,
		   int64_t began_ms)
{
	struct over_command take = { .number = number,
				     .urgency = urgency,
				     .question = talkpath->home->question,
				     .began_ms = began_ms };

	talkpath->used = true;
	worker_command(talkpath, do_take, WORKER_ARGS(take));
}

static struct over *over_named(struct talkpath *talkpath, const struct over_command *command)
{
	return over_find(&talkpath->uplink.queue, command->number);
}

static void do_raise(void *object, const void *args)
{
	const struct over_command *raise = args;
	struct over *over = over_named(object, raise);

	if (over)
		over->record.talker.urgency = raise->urgency;
}

void talkpath_raise(struct talkpath *talkpath, unsigned int number, enum urgency urgency)
{
	struct over_command raise = { .number = number, .urgency = urgency };

	worker_command(talkpath, do_raise, WORKER_ARGS(raise));
}

static void do_send(void *object, const void *args)
{
	uplink_send(object, over_named(object, args));
}

void talkpath_send(struct talkpath *talkpath, unsigned int number)
{
	struct over_command send = { .number = number };

	talkpath->has_floor = true;
	worker_command(talkpath, do_send, WORKER_ARGS(send));
}

static void do_hold(void *object, const void *args)
{
	(void)args;
	uplink_send(object, NULL);
}

void talkpath_hold(struct talkpath *talkpath)
{
	talkpath->has_floor = false;
	worker_command(talkpath, do_hold, NULL, 0);
}

static void do_discard(void *object, const void *args)
{
	const struct over_command *discard = args;
	struct talkpath *talkpath = object;
	struct over *over = over_named(talkpath, discard);

	if (!over)
		return;
	over->apology = discard->tone;
	over_discard(over);
	if (over == talkpath->uplink.sending)
		uplink_send(talkpath, NULL);
	else
		uplink_run(talkpath);
}

void talkpath_discard(struct talkpath *talkpath, unsigned int number, enum tone tone)
{
	struct over_command discard = { .number = number, .tone = tone };

	worker_command(talkpath, do_discard, WORKER_ARGS(discard));
}

static void do_name_talker(void *object, const void *args)
{
	downlink_name_talker(object, args);
}

void talkpath_name_talker(struct talkpath *talkpath, const struct talker *talker)
{
	talkpath->used = true;
	worker_command(talkpath, do_name_talker, WORKER_ARGS(*talker));
}

static void do_end_talk(void *object, const void *args)
{
	downlink_close_over(object, *(const char *const *)args);
	downlink_name_talker(object, NULL);
	downlink_run(object);
}

void talkpath_end_talk(struct talkpath *talkpath, const char *reason)
{
	worker_command(talkpath, do_end_talk, WORKER_ARGS(reason));
}

static void do_play(void *object, const void *args)
{
	const struct tone_command *play = args;
	struct talkpath *talkpath = object;
	const struct path *path = talkpath->path;
	struct over *on_air =
		path && path->transmitter.owner == talkpath ? path->transmitter.over : NULL;

	if (play->when == TALKPATH_AT_ONCE && on_air && on_air->tone == TONE_NONE &&
	    !on_air->discarding)
		over_interject(on_air, play->tone);
	else if (play->when != TALKPATH_IF_IDLE || llist_empty(&talkpath->downlink.queue.overs))
		downlink_queue_tone(talkpath, play->tone);
	transmitter_run_soon(talkpath->path);
}

void talkpath_play(struct talkpath *talkpath, enum tone tone, enum talkpath_when when)
{
	struct tone_command play = { tone, when };

	talkpath->used = true;
	worker_command(talkpath, do_play, WORKER_ARGS(play));
}

static void do_stop_tone(void *object, const void *args)
{
	struct talkpath *talkpath = object;
	struct over *over;

	llist_for_each_entry(over, &talkpath->downlink.queue.overs, in_queue) {
		if (over->tone == *(const enum tone *)args)
			over_discard(over);
	}
	downlink_sweep(talkpath);
}

void talkpath_stop_tone(struct talkpath *talkpath, enum tone tone)
{
	worker_command(talkpath, do_stop_tone, WORKER_ARGS(tone));
}

static void do_acknowledge(void *object, const void *args)
{
	struct talkpath *talkpath = object;

	if (talkpath->path)
		transmitter_acknowledge(talkpath, args);
}

void talkpath_acknowledge(struct talkpath *talkpath, const struct link_signal *signal)
{
	talkpath->used = true;
	worker_command(talkpath, do_acknowledge, WORKER_ARGS(*signal));
}

/* Takes the talkpath off its path and stops its timers, so that another worker can take it up. */
static void leave(struct talkpath *talkpath, struct hub *hub)
{
	struct path *path = talkpath->path;

	uplink_stop_receiving(talkpath);
	if (hub)
		hub_watch(hub, false);
	if (path && path->transmitter.owner == talkpath) {
		transmitter_unkey(path);
		transmitter_run_soon(path);
	}
	llist_del_init(&talkpath->downlink.in_path);
	talkpath->path = NULL;
	osmo_timer_del(&talkpath->uplink.timer);
	over_queue_watch_age(&talkpath->uplink.queue, false);
	over_queue_watch_age(&talkpath->downlink.queue, false);
}

static void do_leave(void *object, const void *args)
{
	leave(object, ((const struct move_command *)args)->hub);
}

static void do_arrive(void *object, const void *args)
{
	const struct move_command *move = args;
	struct talkpath *talkpath = object;

	talkpath->path = move->to;
	if (move->hub)
		hub_watch(move->hub, true);
	over_queue_watch_age(&talkpath->uplink.queue, true);
	over_queue_watch_age(&talkpath->downlink.queue, true);
	uplink_run(talkpath);
	downlink_run(talkpath);
}

/* Packets that come meanwhile wait in the hub's sockets. */
void talkpath_move(struct talkpath *talkpath, struct path *path)
{
	struct move_command move = { path, talkpath->hub };

	worker_command(talkpath, do_leave, WORKER_ARGS(move));
	talkpath->home = path;
	/* A hung worker cannot hand the talkpath over, which then stays there with no path. */
	if (path->base.worker != talkpath->base.worker && worker_wait(talkpath->base.worker))
		return;
	if (path->base.worker != talkpath->base.worker) {
		talkpath->base.worker = path->base.worker;
		if (move.hub)
			hub_set_worker(move.hub, path->base.worker);
	}
	worker_command(talkpath, do_arrive, WORKER_ARGS(move));
}

static void do_flush(void *object, const void *args)
{
	leave(object, NULL);
	uplink_flush(object);
	downlink_flush(object, args ? *(const char *const *)args : NULL);
}

void talkpath_flush(struct talkpath *talkpath, const char *reason)
{
	/* Most of a long list of talkgroups have never carried speech, and cost no wait. */
	if (!talkpath->used)
		return;
	worker_command(talkpath, do_flush, WORKER_ARGS(reason));
	worker_wait(talkpath->base.worker);
	worker_deliver(talkpath);
}

void talkpath_close(struct talkpath *talkpath)
{
	if (talkpath->hub)
		hub_join(talkpath->hub, NULL);
	worker_close(talkpath, do_flush, free);
}

struct talkpath *talkpath_new(struct path *path, const struct talkpath_standing *standing,
			      const struct talkpath_events *events, void *user)
{
	struct talkpath *talkpath = calloc(1, sizeof(*talkpath));

	OSMO_ASSERT(talkpath);
	talkpath->base.worker = path->base.worker;
	talkpath->events = events;
	talkpath->user = user;
	talkpath->home = talkpath->path = path;
	talkpath->told = talkpath->standing = *standing;
	uplink_init(talkpath, path->limits);
	downlink_init(talkpath, path->limits);
	return talkpath;
}
