/*
 * One speech socket on its worker: which packets it lets in, and where ours go.
 *
 * Floor control and SDP reach the main thread, so a talker's first packet can get here ahead of the
 * command that opens the gate. A packet that is not let in is therefore held, and the main thread
 * is asked. Its answer follows any such command, and only then is the packet dropped.
 *
 * The tell_ functions run on the main thread, and the do_ functions on the worker, for a command.
 */
#include <errno.h>

#include "iwf/talkpath/internal.h"

/* The room for held packets. Faulty ones get less, so that a flood leaves room for speech. */
#define MAX_HELD (STREAM_MAX_EARLY + 28)
#define MAX_HELD_FAULTY 32

/* What is to become of a packet. */
enum verdict {
	VERDICT_TAKEN,	 /* it has gone to the hub */
	VERDICT_IGNORED, /* it is RTCP, empty, or our own */
	VERDICT_REFUSED, /* it is sound, but the gate is shut */
	VERDICT_FAULTY,
	VERDICT_EARLY, /* the call is not yet up, or a listener is about to join it */
};

struct held_packet {
	struct llist_head in_stream;
	unsigned int number;
	struct osmo_sockaddr from;
	size_t length;
	uint8_t data[];
};

struct configuration {
	struct stream_settings settings;
	bool adds_listener; /* it counts in the hub's `listeners_coming` */
};

/* An event about one packet. */
struct packet_news {
	unsigned int number;
	struct osmo_sockaddr from;
	enum stream_fault fault;
};

static void tell_began(void *object, const void *args)
{
	const struct stream *stream = object;

	(void)args;
	stream->events->began(stream->user);
}

static enum verdict faulty(enum stream_fault *fault, enum stream_fault which)
{
	*fault = which;
	return VERDICT_FAULTY;
}

/* Gives a packet to the hub if the settings let it in. Sets `fault` for VERDICT_FAULTY. */
static enum verdict offer(struct stream *stream, const uint8_t *data, size_t length,
			  const struct osmo_sockaddr *from, enum stream_fault *fault)
{
	const struct stream_settings *settings = &stream->settings;
	struct amrwb_payload payload;
	struct rtp_packet packet;
	int rc = rtp_decode(&packet, data, length);

	if (settings->gate == STREAM_NOT_UP)
		return VERDICT_EARLY;
	/* Any port will do, since peers do not all send from the one that they listen on. */
	if (!address_same_host(from, &settings->peer))
		return faulty(fault, STREAM_FAULT_STRANGER);
	if (rc == -ENOMSG || (!rc && !packet.length))
		return VERDICT_IGNORED;
	if (rc)
		return faulty(fault, STREAM_FAULT_NOT_RTP);
	if (packet.payload_type != settings->receive_payload_type &&
	    packet.payload_type != settings->format.payload_type)
		return faulty(fault, STREAM_FAULT_PAYLOAD_TYPE);
	if (amrwb_payload_decode(&payload, packet.payload, packet.length,
				 settings->format.octet_aligned))
		return faulty(fault, STREAM_FAULT_PAYLOAD);
	amrwb_sender_follow(stream->sender, payload.mode_request);
	if (settings->gate == STREAM_SHUT ||
	    (settings->gate == STREAM_OPEN_NO_ECHO && packet.ssrc == settings->ssrc))
		return VERDICT_REFUSED;
	hub_take(stream, &packet, &payload);
	if (!stream->began_told)
		worker_event(stream, tell_began, NULL, 0);
	stream->began_told = true;
	return VERDICT_TAKEN;
}

static void tell_refused(void *object, const void *args)
{
	const struct stream *stream = object;

	(void)args;
	if (stream->events->refused)
		stream->events->refused(stream->user);
}

static void tell_dropped(void *object, const void *args)
{
	const struct packet_news *news = args;
	struct stream *stream = object;

	stream->events->dropped(stream->user, &news->from, news->fault,
				atomic_exchange(&stream->drops_untold, 0));
}

/* Offers a held packet again. With `for_good`, it is dropped if it is still not let in. */
static void offer_again(struct stream *stream, struct held_packet *held, bool for_good)
{
	struct packet_news news = { .from = held->from };
	enum verdict verdict = offer(stream, held->data, held->length, &held->from, &news.fault);

	if (verdict != VERDICT_TAKEN && !for_good)
		return;
	if (verdict == VERDICT_FAULTY)
		worker_event(stream, tell_dropped, WORKER_ARGS(news));
	else if (verdict == VERDICT_REFUSED)
		worker_event(stream, tell_refused, NULL, 0);
	llist_del(&held->in_stream);
	stream->held_count--;
	talloc_free(held);
}

static void do_judge(void *object, const void *args)
{
	struct stream *stream = object;
	struct held_packet *held;

	llist_for_each_entry(held, &stream->held, in_stream) {
		if (held->number == *(const unsigned int *)args) {
			offer_again(stream, held, true);
			return;
		}
	}
}

static void tell_unexpected(void *object, const void *args)
{
	const struct packet_news *news = args;
	struct stream *stream = object;

	stream->events->catch_up(stream->user);
	if (stream->base.closed ||
	    (stream->events->early && stream->events->early(stream->user, &news->from)))
		return;
	worker_command(stream, do_judge, WORKER_ARGS(news->number));
}

static void on_datagram(void *user, const uint8_t *data, size_t length,
			const struct osmo_sockaddr *from)
{
	struct packet_news news = { .from = *from };
	struct stream *stream = user;
	enum verdict verdict = VERDICT_EARLY;
	struct held_packet *held;

	/* A listener who has been told who talks must get all that follows. */
	if (!stream->hub->listeners_coming)
		verdict = offer(stream, data, length, from, &news.fault);
	if (verdict == VERDICT_TAKEN || verdict == VERDICT_IGNORED)
		return;
	if (stream->held_count >= (verdict == VERDICT_FAULTY ? MAX_HELD_FAULTY : MAX_HELD)) {
		stream->drops_untold += verdict == VERDICT_FAULTY;
		return;
	}
	held = talloc_size(stream->sender, sizeof(*held) + length);
	OSMO_ASSERT(held);
	news.number = ++stream->held_total;
	*held = (struct held_packet){ .number = news.number, .from = *from, .length = length };
	memcpy(held->data, data, length);
	llist_add_tail(&held->in_stream, &stream->held);
	stream->held_count++;
	worker_event(stream, tell_unexpected, WORKER_ARGS(news));
}

static void on_packet(void *user, const uint8_t *packet, size_t length)
{
	const struct stream *stream = user;

	if (stream->settings.sends && stream->socket)
		udp_send(stream->socket, packet, length, &stream->settings.peer);
}

static void offer_all_again(struct stream *stream, bool for_good)
{
	struct held_packet *held, *next;

	llist_for_each_entry_safe(held, next, &stream->held, in_stream)
		offer_again(stream, held, for_good);
}

static void do_configure(void *object, const void *args)
{
	const struct configuration *configuration = args;
	const struct stream_settings *settings = &configuration->settings;
	struct stream *stream = object;
	bool was_early = stream->settings.gate == STREAM_NOT_UP;
	struct stream *other;

	if (settings->gate != stream->settings.gate)
		stream->began_told = false;
	stream->settings = *settings;
	if (settings->format.modes)
		amrwb_sender_configure(stream->sender, &settings->format,
				       settings->frames_per_packet);
	else
		stream->settings.sends = false;
	amrwb_sender_limit_relayed(stream->sender, settings->most_relayed);
	amrwb_sender_set_ssrc(stream->sender, settings->ssrc);
	if (settings->gate != STREAM_NOT_UP)
		offer_all_again(stream, was_early);
	if (!configuration->adds_listener || --stream->hub->listeners_coming)
		return;
	llist_for_each_entry(other, &stream->hub->streams, in_hub)
		offer_all_again(other, false);
}

static bool are_equal(const struct stream_settings *a, const struct stream_settings *b)
{
	return a->gate == b->gate && a->sends == b->sends && a->ssrc == b->ssrc &&
	       !osmo_sockaddr_cmp(&a->peer, &b->peer) &&
	       a->format.payload_type == b->format.payload_type &&
	       a->format.octet_aligned == b->format.octet_aligned &&
	       a->format.modes == b->format.modes &&
	       a->receive_payload_type == b->receive_payload_type &&
	       a->frames_per_packet == b->frames_per_packet && a->most_relayed == b->most_relayed;
}

void stream_configure(struct stream *stream, const struct stream_settings *settings)
{
	struct configuration configuration = { *settings, settings->sends && !stream->told.sends };

	if (are_equal(settings, &stream->told))
		return;
	stream->told = *settings;
	stream->hub->listeners_coming += configuration.adds_listener;
	worker_command(stream, do_configure, WORKER_ARGS(configuration));
}

void stream_watch(struct stream *stream, bool watch)
{
	TALLOC_FREE(stream->socket);
	if (watch)
		stream->socket = udp_borrow(stream->sender, worker_loop(stream->base.worker),
					    stream->loan, on_datagram, stream);
}

static void do_close(void *object, const void *args)
{
	struct stream *stream = object;

	(void)args;
	llist_del(&stream->in_hub);
	talloc_free(stream->sender);
}

static void release(void *object)
{
	struct stream *stream = object;

	udp_end_loan(stream->loan);
	free(stream);
}

void stream_close(struct stream *stream)
{
	llist_del(&stream->in_open);
	worker_close(stream, do_close, release);
}

static void do_open(void *object, const void *args)
{
	struct stream *stream = object;

	stream->sender = amrwb_sender_new(NULL, *(const unsigned int *)args, on_packet, stream);
	llist_add_tail(&stream->in_hub, &stream->hub->streams);
	stream_watch(stream, true);
}

struct stream *stream_new(struct hub *hub, struct udp_socket *socket, unsigned int preferred_mode,
			  const struct stream_events *events, void *user)
{
	struct stream *stream = calloc(1, sizeof(*stream));

	OSMO_ASSERT(stream);
	stream->base.worker = hub->base.worker;
	stream->hub = hub;
	stream->loan = udp_lend(socket);
	stream->events = events;
	stream->user = user;
	INIT_LLIST_HEAD(&stream->held);
	llist_add_tail(&stream->in_open, &hub->open_streams);
	worker_command(stream, do_open, WORKER_ARGS(preferred_mode));
	return stream;
}
