#include "tests/lmr/rig.h"

#include <osmocom/core/bits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "state/clock.h"

#define PATIENCE_MS 10000

struct rig rig;

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct rig *self = user;

	assert_int_equal(self->keys++, self->unkeys);
	self->talker = *talker;
	self->held_ms = held_ms;
	return true;
}

static void on_talker(void *user, const struct link_talker *talker)
{
	((struct rig *)user)->talker = *talker;
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct rig *self = user;

	assert_int_equal(self->keys, self->unkeys + 1);
	assert_true(self->count < RIG_MAX_FRAMES);
	self->heard[self->count++] = *frame;
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct rig *self = user;

	assert_int_equal(++self->unkeys, self->keys);
	self->unkey_reason = reason;
	self->lost = lost_frames;
}

static void on_clear(void *user)
{
	((struct rig *)user)->clears++;
}

static void on_health(void *user, bool up, const char *reason)
{
	struct rig *self = user;

	self->ups += up;
	self->downs += !up;
	OSMO_STRLCPY_ARRAY(self->health_reason, reason);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	struct rig *self = user;

	assert_true(address_is_set(from) && *why);
	self->drops++;
	OSMO_STRLCPY_ARRAY(self->drop_reason, why);
}

int rig_socket(const char *host, struct osmo_sockaddr *address)
{
	int fd = socket(AF_INET, SOCK_DGRAM, 0);
	socklen_t length = sizeof(address->u.sin);

	assert_int_equal(address_parse(address, host), 0);
	assert_int_equal(bind(fd, &address->u.sa, length), 0);
	assert_int_equal(getsockname(fd, &address->u.sa, &length), 0);
	return fd;
}

int rig_setup(void **state)
{
	(void)state;
	memset(&rig, 0, sizeof(rig));
	rig.ctx = talloc_new(NULL);
	rig.config = (struct link_config){
		.hang_time_ms = RIG_HANG_MS,
		.deaf_time_ms = RIG_DEAF_MS,
		.talk_limit_ms = 180000,
		.supervision_ms = CLOCK_NEVER,
		.gateway_radio = 99,
		.usrp.metadata = USRP_METADATA_PLAIN,
		.rtp = { .voice_threshold_dbfs = -40, .pre_roll_ms = 100, .multicast_ttl = 1 },
	};
	rig.peer = rig_socket("127.0.0.1", &rig.config.remote);
	close(rig_socket("127.0.0.1", &rig.config.local));
	return uv_loop_init(&rig.loop);
}

int rig_teardown(void **state)
{
	(void)state;
	talloc_free(rig.ctx);
	close(rig.peer);
	uv_run(&rig.loop, UV_RUN_NOWAIT);
	return uv_loop_close(&rig.loop) || osmo_timers_check();
}

void rig_open(enum link_type type)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .clear = on_clear,
						   .health = on_health,
						   .dropped = on_dropped };

	rig.config.type = type;
	assert_int_equal(link_open(&rig.link, rig.ctx, &rig.loop, &rig.config, &events, &rig), 0);
	uv_run(&rig.loop, UV_RUN_NOWAIT);
	fake_clock_advance(0);
}

static bool is_readable(int fd, int wait_ms)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, wait_ms) == 1;
}

void rig_deliver(void)
{
	assert_true(is_readable(uv_backend_fd(&rig.loop), PATIENCE_MS));
	uv_run(&rig.loop, UV_RUN_NOWAIT);
}

void rig_send(int from, const void *data, size_t length)
{
	const struct osmo_sockaddr *to =
		address_is_multicast(&rig.config.remote) ? &rig.config.remote : &rig.config.local;

	assert_int_equal(sendto(from, data, length, 0, &to->u.sa, sizeof(to->u.sin)), length);
	rig_deliver();
}

size_t rig_receive(uint8_t *out, size_t size)
{
	assert_true(is_readable(rig.peer, PATIENCE_MS));
	return recv(rig.peer, out, size, 0);
}

bool rig_peer_has_mail(void)
{
	return is_readable(rig.peer, 0);
}

void rig_usrp(uint32_t sequence, bool key, uint8_t type, const void *body, size_t length)
{
	uint8_t packet[512] = { 'U', 'S', 'R', 'P', [15] = key, [20] = type };

	osmo_store32be(sequence, packet + 4);
	if (length)
		memcpy(packet + 32, body, length);
	rig_send(rig.peer, packet, 32 + length);
}

void rig_usrp_info(uint32_t sequence, uint32_t radio, uint32_t talkgroup)
{
	uint8_t body[15] = { 8, 13 };

	osmo_store32be_ext(radio, body + 2, 3);
	osmo_store32be_ext(talkgroup, body + 9, 3);
	rig_usrp(sequence, false, 2, body, sizeof(body));
}

void rig_rtp(int from, uint8_t type, uint32_t ssrc, uint16_t sequence, uint32_t timestamp,
	     uint8_t octet, size_t length)
{
	uint8_t packet[512] = { 0x80, type };

	osmo_store16be(sequence, packet + 2);
	osmo_store32be(timestamp, packet + 4);
	osmo_store32be(ssrc, packet + 8);
	memset(packet + 12, octet, length);
	rig_send(from, packet, 12 + length);
}
