/*
 * A call's speech on its worker. A stream's packets go as they are to every other stream that takes
 * their mode, and are decoded for the radios. The radios' frames, and the decoded ones for the
 * remaining streams, are encoded. Each do_ function runs on the worker, for the function below it.
 */
#include "iwf/talkpath/internal.h"

#define for_each_stream(stream, hub) llist_for_each_entry(stream, &(hub)->streams, in_hub)

/* Encodes a frame once for each mode that is needed: by every stream, or by those transcoded. */
static void encode_shared(struct hub *hub, const struct audio_frame *frame, bool for_all)
{
	struct amrwb_frame encoded[AMRWB_MODES];
	unsigned int modes_done = 0;
	struct stream *stream;

	for_each_stream(stream, hub) {
		unsigned int mode;

		if (!stream->settings.sends || !(for_all || stream->transcoded))
			continue;
		mode = amrwb_sender_next_mode(stream->sender);
		if (!hub->encoders[mode])
			hub->encoders[mode] = amrwb_encoder_new(hub->receiver);
		if (!(modes_done >> mode & 1))
			amrwb_encode(hub->encoders[mode], frame, mode, &encoded[mode]);
		modes_done |= 1U << mode;
		amrwb_sender_put_encoded(stream->sender, &encoded[mode]);
	}
}

/* On the main thread. */
static void tell_radios_began(void *object, const void *args)
{
	const struct hub *hub = object;

	(void)args;
	if (hub->radios_began)
		hub->radios_began(hub->user);
}

static void on_radio_frame(void *user, const struct audio_frame *frame)
{
	struct hub *hub = user;
	struct stream *stream;

	atomic_store_explicit(&hub->sent_ms, clock_now_ms(), memory_order_relaxed);
	if (hub->kind == HUB_HOSTED) {
		encode_shared(hub, frame, true);
		if (!hub->radios_told)
			worker_event(hub, tell_radios_began, NULL, 0);
		hub->radios_told = true;
		return;
	}
	for_each_stream(stream, hub) {
		if (stream->settings.sends)
			amrwb_sender_put(stream->sender, frame);
	}
}

static void on_decoded(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	struct hub *hub = user;

	if (hub->talkpath)
		downlink_put(hub->talkpath, frame, content);
	encode_shared(hub, frame, false);
}

void hub_take(struct stream *source, const struct rtp_packet *packet,
	      const struct amrwb_payload *payload)
{
	struct hub *hub = source->hub;
	struct stream *stream;

	atomic_store_explicit(&hub->received_ms, clock_now_ms(), memory_order_relaxed);
	for_each_stream(stream, hub) {
		if (stream != source && stream->settings.sends && !stream->transcoded)
			stream->transcoded =
				amrwb_sender_relay(stream->sender, packet, payload) != 0;
	}
	amrwb_receiver_configure(hub->receiver, source->settings.format.octet_aligned);
	amrwb_receiver_put(hub->receiver, packet, true);
}

static void do_end_receiving(void *object, const void *args)
{
	struct hub *hub = object;
	struct stream *stream;

	(void)args;
	amrwb_receiver_finish(hub->receiver);
	for_each_stream(stream, hub)
		stream->began_told = false;
}

void hub_end_receiving(struct hub *hub)
{
	worker_command(hub, do_end_receiving, NULL, 0);
}

static void end_sending(struct hub *hub, bool send_rest)
{
	struct stream *stream;

	for_each_stream(stream, hub) {
		stream->transcoded = false;
		amrwb_sender_finish(stream->sender, send_rest);
	}
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++)
		TALLOC_FREE(hub->encoders[mode]);
	hub->radios_told = false;
}

static void do_end_sending(void *object, const void *args)
{
	end_sending(object, *(const bool *)args);
}

void hub_end_sending(struct hub *hub, bool send_rest)
{
	worker_command(hub, do_end_sending, WORKER_ARGS(send_rest));
}

/* The last packet leaves before the main thread learns of the end, and sends Floor Release. */
static void on_radio_over_sent(void *user)
{
	end_sending(user, true);
}

void hub_watch(struct hub *hub, bool watch)
{
	struct stream *stream;

	if (!watch)
		amrwb_receiver_finish(hub->receiver);
	for_each_stream(stream, hub)
		stream_watch(stream, watch);
}

void hub_set_worker(struct hub *hub, struct worker *worker)
{
	struct stream *stream;

	hub->base.worker = worker;
	llist_for_each_entry(stream, &hub->open_streams, in_open)
		stream->base.worker = worker;
}

static void do_watch(void *object, const void *args)
{
	hub_watch(object, *(const bool *)args);
}

/* Moves a hub that has no talkpath. Returns 0, or -ETIMEDOUT if its worker is hung. */
static int move(struct hub *hub, struct worker *to)
{
	bool watch = false;
	int rc;

	if (to == hub->base.worker)
		return 0;
	worker_command(hub, do_watch, WORKER_ARGS(watch));
	rc = worker_wait(hub->base.worker);
	if (!rc)
		hub_set_worker(hub, to);
	watch = true;
	worker_command(hub, do_watch, WORKER_ARGS(watch));
	return rc;
}

static void do_join(void *object, const void *args)
{
	struct hub *hub = object;

	if (hub->talkpath)
		hub->talkpath->uplink.sink = (struct uplink_sink){ 0 };
	hub->talkpath = *(void *const *)args;
	if (!hub->talkpath)
		return;
	hub->talkpath->uplink.sink =
		(struct uplink_sink){ on_radio_frame, on_radio_over_sent, hub };
	uplink_run(hub->talkpath);
}

void hub_join(struct hub *hub, struct talkpath *talkpath)
{
	void *joining = talkpath, *none = NULL;

	if (hub->joined == talkpath)
		return;
	if (hub->joined) {
		hub->joined->hub = NULL;
		hub->joined = NULL;
		worker_command(hub, do_join, WORKER_ARGS(none));
	}
	if (!talkpath || move(hub, talkpath->base.worker))
		return;
	OSMO_ASSERT(!talkpath->hub);
	hub->joined = talkpath;
	talkpath->hub = hub;
	talkpath->used = true;
	worker_command(hub, do_join, WORKER_ARGS(joining));
}

int64_t hub_last_received_ms(const struct hub *hub)
{
	return hub->received_ms;
}

int64_t hub_last_sent_ms(const struct hub *hub)
{
	return hub->sent_ms;
}

static void do_close(void *object, const void *args)
{
	struct hub *hub = object;

	(void)args;
	talloc_free(hub->receiver);
}

void hub_close(struct hub *hub)
{
	struct stream *stream, *next;

	llist_for_each_entry_safe(stream, next, &hub->open_streams, in_open)
		stream_close(stream);
	hub_end_receiving(hub);
	hub_join(hub, NULL);
	worker_close(hub, do_close, free);
}

struct hub *hub_new(struct workers *workers, const struct talkpath *near, enum hub_kind kind,
		    uint32_t reorder_wait_ms, hub_radios_fn *radios_began, void *user)
{
	struct hub *hub = calloc(1, sizeof(*hub));

	OSMO_ASSERT(hub);
	hub->base.worker = near ? near->base.worker : workers_pick(workers);
	hub->kind = kind;
	hub->radios_began = radios_began;
	hub->user = user;
	INIT_LLIST_HEAD(&hub->open_streams);
	INIT_LLIST_HEAD(&hub->streams);
	hub->receiver = amrwb_receiver_new(NULL, reorder_wait_ms, on_decoded, hub);
	return hub;
}
