#include "tests/bench/talkpaths.h"

#include <poll.h>
#include <spandsp.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "lmr/g711_stream.h"
#include "media/amrwb/codec.h"
#include "media/imbe/imbe.h"
#include "tests/bench/stations.h"

#define FRAME_NS (AUDIO_FRAME_MS * NS_PER_MS)
#define FIRST_PORT 20000
#define FINELY_TIMED_PATHS 150
#define MODE_12_65 2
#define PAYLOAD_12_65 34

/* All the clips end to end, in the form that each direction sends. */
struct recording {
	size_t count;
	struct audio_frame speech[TALKPATH_MAX_FRAMES];
	uint8_t pcmu[TALKPATH_MAX_FRAMES][AUDIO_FRAME_SAMPLES];
	uint8_t amrwb[TALKPATH_MAX_FRAMES][PAYLOAD_12_65];
	uint8_t imbe[TALKPATH_MAX_FRAMES][IMBE_FRAME_SIZE];
};

static struct recording *record(void)
{
	struct recording *recording = talloc_zero(world, struct recording);
	struct amrwb_encoder *encoder = amrwb_encoder_new(recording);
	struct imbe_encoder *vocoder = imbe_encoder_new(recording);
	struct amrwb_payload payload = { AMRWB_NO_REQUEST, 1, { { 0 } } };
	uint8_t packed[AMRWB_MAX_PAYLOAD];

	for (unsigned int which = 0; which < SPEECH_CLIPS; which++) {
		const struct wav_clip *clip = speech_clip(recording, which);

		for (size_t i = 0; i < clip->count; i++, recording->count++) {
			recording->speech[recording->count] = clip->frames[i];
			g711_pack(recording->pcmu[recording->count], &clip->frames[i], G711_PCMU);
			imbe_encode(vocoder, &clip->frames[i], recording->imbe[recording->count]);
			amrwb_encode(encoder, &clip->frames[i], MODE_12_65, payload.frames);
			assert_int_equal(amrwb_payload_encode(packed, &payload, true),
					 PAYLOAD_12_65);
			memcpy(recording->amrwb[recording->count], packed, PAYLOAD_12_65);
		}
	}
	return recording;
}

/* Each path starts somewhere else in it. */
static size_t place_in_recording(const struct talkpath *path, size_t frame)
{
	return (97 * (size_t)path->index + frame) % path->all->recording->count;
}

const struct audio_frame *talkpath_speech(const struct talkpath *path, size_t frame)
{
	return &path->all->recording->speech[place_in_recording(path, frame)];
}

static int64_t ns_of(struct timespec time)
{
	return time.tv_sec * 1000 * NS_PER_MS + time.tv_nsec;
}

/* The clock of the kernel's time stamps. */
static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return ns_of(now);
}

void endpoint_send(const struct endpoint *endpoint, const void *data, size_t length)
{
	world_send(endpoint->fd, data, length, endpoint->remote);
}

static void put_in_from_station(struct talkpath *path, const uint8_t *imbe)
{
	assert_true(path->sent < TALKPATH_MAX_FRAMES);
	path->in_ns[path->sent] = now_ns();
	station_send_frame(path, path->sent++, imbe);
}

static void put_in(struct talkpath *path, const uint8_t *payload, size_t length)
{
	uint8_t packet[RTP_HEADER_SIZE + RTP_MAX_PAYLOAD];
	bool encoding = path->direction == ENCODING;

	rtp_source_next(&path->source, packet, encoding ? G711_PCMU : TALKPATH_AMRWB_TYPE,
			encoding ? AUDIO_FRAME_SAMPLES : AMRWB_FRAME_TICKS);
	memcpy(packet + RTP_HEADER_SIZE, payload, length);
	assert_true(path->sent < TALKPATH_MAX_FRAMES);
	path->in_ns[path->sent++] = now_ns();
	endpoint_send(encoding ? &path->radio : &path->speech, packet, RTP_HEADER_SIZE + length);
}

/* The first packet out stands for the first packet in, and RTP time stamps number the rest. */
static void on_output(void *user, const uint8_t *data, size_t length, int64_t at_ns)
{
	struct talkpath *path = user;
	bool encoding = path->direction == ENCODING;
	struct rtp_packet packet;
	size_t frame;

	if (rtp_decode(&packet, data, length) ||
	    (!encoding && path->all->has_stations
		     ? !station_take(path, &packet)
		     : packet.length != (encoding ? PAYLOAD_12_65 : AUDIO_FRAME_SAMPLES)))
		return;
	if (!path->received++)
		path->first_timestamp = packet.timestamp;
	frame = (packet.timestamp - path->first_timestamp) /
		(encoding ? AMRWB_FRAME_TICKS : AUDIO_FRAME_SAMPLES);
	if (frame >= path->sent)
		return;
	path->out_ns[frame] = at_ns;
	for (size_t i = 0; path->heard && i < AUDIO_FRAME_SAMPLES; i++)
		path->heard[frame].samples[i] = ulaw_to_linear(packet.payload[i]);
	if (path->echo)
		put_in(path->echo, packet.payload, packet.length);
}

static void read_one(const struct endpoint *endpoint)
{
	static uint8_t data[1 << 16];
	union {
		struct cmsghdr header;
		char space[CMSG_SPACE(sizeof(struct timespec))];
	} control;
	struct iovec buffer = { data, sizeof(data) - 1 };
	struct msghdr message = { .msg_iov = &buffer,
				  .msg_iovlen = 1,
				  .msg_control = &control,
				  .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(endpoint->fd, &message, 0);
	struct timespec at;

	if (length < 0 || !endpoint->receive)
		return;
	data[length] = '\0';
	memcpy(&at, CMSG_DATA(&control.header), sizeof(at));
	endpoint->receive(endpoint->user, data, length, ns_of(at));
}

static void receive_all(void *self)
{
	struct epoll_event ready[64];
	int count;

	while ((count = epoll_wait(((struct talkpaths *)self)->epoll_fd, ready, ARRAY_SIZE(ready),
				   0)) > 0) {
		for (int i = 0; i < count; i++)
			read_one(ready[i].data.ptr);
	}
}

void talkpaths_listen(struct talkpaths *all, struct endpoint *endpoint, unsigned int port)
{
	endpoint->port = port;
	endpoint->fd = world_udp(all->host, port);
	assert_int_equal(
		setsockopt(endpoint->fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){ 1 }, sizeof(int)), 0);
	assert_int_equal(epoll_ctl(all->epoll_fd, EPOLL_CTL_ADD, endpoint->fd,
				   &(struct epoll_event){ EPOLLIN, { .ptr = endpoint } }),
			 0);
}

static int talkpaths_destroy(struct talkpaths *all)
{
	return close(all->epoll_fd);
}

struct talkpaths *talkpaths_new(unsigned int encoding, unsigned int decoding)
{
	static const struct actor actor = { .run = receive_all };
	struct talkpaths *all = talloc(world, struct talkpaths);
	struct rlimit limit;

	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = OSMO_MIN(limit.rlim_max, 16384);
	setrlimit(RLIMIT_NOFILE, &limit);
	*all = (struct talkpaths){ .host = world_new_host(),
				   .epoll_fd = epoll_create1(EPOLL_CLOEXEC),
				   .count = encoding + decoding,
				   .paths = talloc_zero_array(all, struct talkpath,
							      encoding + decoding),
				   .recording = record() };
	talloc_set_destructor(all, talkpaths_destroy);
	for (unsigned int i = 0; i < all->count; i++) {
		struct talkpath *path = &all->paths[i];
		struct endpoint *output = i < encoding ? &path->speech : &path->radio;

		path->all = all;
		path->index = i;
		path->direction = i < encoding ? ENCODING : DECODING;
		rtp_source_init(&path->source, i < encoding ? AUDIO_RATE_HZ : AMRWB_CLOCK_HZ);
		output->receive = on_output;
		output->user = path;
		talkpaths_listen(all, &path->radio, FIRST_PORT + 6 * i);
		talkpaths_listen(all, &path->speech, FIRST_PORT + 6 * i + 2);
	}
	world_add(&actor, all);
	return all;
}

void talkpath_talk(struct talkpath *path, size_t frames)
{
	/* The golden ratio spreads any run of neighbours over the 20 ms. */
	int64_t phase_ns = path->index * (int64_t)(FRAME_NS * 0.6180339887) % FRAME_NS,
		now = now_ns();

	memset(path->out_ns, 0, path->sent * sizeof(*path->out_ns));
	rtp_source_pause(&path->source);
	path->sent = path->received = 0;
	path->frames_left = frames;
	path->due_ns = now + (phase_ns - now % FRAME_NS + FRAME_NS) % FRAME_NS;
}

void talkpath_echo(struct talkpath *from, struct talkpath *to)
{
	from->echo = to;
	from->all->is_urgent = true;
	to->heard = talloc_zero_array(world, struct audio_frame, TALKPATH_MAX_FRAMES);
}

/* Returns when the next frame is due. */
static int64_t send_due(struct talkpaths *all, int64_t next_ns)
{
	int64_t now = now_ns();

	for (struct talkpath *path = all->paths; path < all->paths + all->count; path++) {
		if (path->frames_left && path->due_ns <= now) {
			size_t place = place_in_recording(path, path->sent);

			if (path->direction == ENCODING && all->has_stations)
				put_in_from_station(path, all->recording->imbe[place]);
			else if (path->direction == ENCODING)
				put_in(path, all->recording->pcmu[place], AUDIO_FRAME_SAMPLES);
			else
				put_in(path, all->recording->amrwb[place], PAYLOAD_12_65);
			path->frames_left--;
			path->due_ns += FRAME_NS;
		}
		if (path->frames_left)
			next_ns = OSMO_MIN(next_ns, path->due_ns);
	}
	return next_ns;
}

void talkpaths_run(struct talkpaths *all, unsigned int ms)
{
	int64_t end_ns = now_ns() + ms * NS_PER_MS;

	while (now_ns() < end_ns) {
		int64_t wait_ns;

		receive_all(all);
		wait_ns = send_due(all, OSMO_MIN(end_ns, now_ns() + NS_PER_MS)) - now_ns();
		/* Waking for each packet of a large load would take much of the processors that it
		 * tests. */
		if (all->count > FINELY_TIMED_PATHS)
			wait_ns = NS_PER_MS;
		if (wait_ns > 0)
			ppoll(&(struct pollfd){ all->epoll_fd, POLLIN, 0 }, all->is_urgent,
			      &(struct timespec){ 0, wait_ns }, NULL);
	}
}

void talkpaths_ramp_up(struct talkpath *paths, unsigned int count, unsigned int talk_ms)
{
	for (unsigned int i = 0; i < count; i++) {
		talkpath_talk(&paths[i], talk_ms / AUDIO_FRAME_MS);
		talkpaths_run(paths->all, TALKPATHS_RAMP_MS);
	}
}
