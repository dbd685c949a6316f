#include "tests/fuzz/rig/link.h"

#include "media/net/udp.h"
#include "state/clock.h"
#include "tests/fuzz/rig/sound.h"

#define MAX_RECORDS 100
#define LONGEST_SILENCE_MS 10000

const bool fuzz_uses_network = true;

static uv_loop_t loop;
static struct {
	const struct link_config *config;
	struct link *link;
	struct {
		udp_receive_fn *receive;
		void *user;
	} sockets[2];
	unsigned int socket_count;
	uint8_t step;
	bool keyed;
	bool transmitting;
	bool owes_ack;
	struct link_signal signal;
} rig;

/* Datagrams are handed straight to the driver: libuv's large buffer would hide an over-read. */
int real_udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *uv,
		  const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user)
	REAL(udp_open);
int note_udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *uv,
		  const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user)
	WRAPS(udp_open);

int note_udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *uv,
		  const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user)
{
	OSMO_ASSERT(rig.socket_count < ARRAY_SIZE(rig.sockets));
	rig.sockets[rig.socket_count].receive = receive;
	rig.sockets[rig.socket_count++].user = user;
	return real_udp_open(socket, ctx, uv, local, receive, user);
}

static void check_talker(const struct link_talker *talker)
{
	OSMO_ASSERT(strspn(talker->radio, "0123456789ABCDEF") ==
		    strnlen(talker->radio, sizeof(talker->radio) - 1));
	OSMO_ASSERT(talker->urgency < URGENCY_COUNT);
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	(void)user;
	(void)held_ms;
	check_talker(talker);
	OSMO_ASSERT(!rig.keyed);
	rig.keyed = true;
	return !(rig.step & STEP_UNBRIDGED);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	(void)user;
	check_talker(talker);
	OSMO_ASSERT(rig.keyed);
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	(void)user;
	OSMO_ASSERT(rig.keyed && frame);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	(void)user;
	(void)reason;
	(void)lost_frames;
	OSMO_ASSERT(rig.keyed);
	rig.keyed = false;
}

static void on_signal(void *user, const struct link_signal *signal)
{
	(void)user;
	check_talker(&signal->talker);
	rig.signal = *signal;
	rig.owes_ack = signal->wants_ack;
}

static void on_clear(void *user)
{
	(void)user;
}

static void on_health(void *user, bool up, const char *reason)
{
	(void)user;
	OSMO_ASSERT(up || strlen(reason));
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	(void)user;
	OSMO_ASSERT(address_is_set(from) && strlen(why));
}

struct link_config link_rig_config(enum link_type type)
{
	struct link_config config = {
		.type = type,
		.hang_time_ms = 400,
		.deaf_time_ms = 200,
		.talk_limit_ms = 1500,
		.supervision_ms = CLOCK_NEVER,
		.codes[LINK_COMMAND_START_PERIL] = { "*1", 1 << 1 },
		.id_wait_ms = 800,
		.hide_bursts = true,
		.mdc_pretime_ms = 200,
		.mdc_level_dbfs = -12,
		.usrp.metadata = USRP_METADATA_PLAIN,
		.dfsi = { .nac = 0x293,
			  .receive_nac = 0x293,
			  .peril_priority = 6,
			  .heartbeat_ms = 5000,
			  .missed_heartbeats = 2,
			  .retry_ms = 500,
			  .attempts = 3,
			  .reconnect_ms = 1000 },
	};

	address_parse(&config.local, "127.0.0.1:34001");
	address_parse(&config.remote, "127.0.0.2:32001");
	return config;
}

void link_rig_open(void *ctx, const struct link_config *config)
{
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .signal = on_signal,
						   .clear = on_clear,
						   .health = on_health,
						   .dropped = on_dropped };

	if (!loop.data) {
		OSMO_ASSERT(!uv_loop_init(&loop));
		loop.data = &rig;
	}
	memset(&rig, 0, sizeof(rig));
	rig.config = config;
	OSMO_ASSERT(!link_open(&rig.link, ctx, &loop, config, &events, NULL));
}

static void transmit(bool wanted)
{
	static const struct link_talker talker = { .talkgroup = 101, .radio = "9001" };
	struct audio_frame frame = sound_vowel(0);

	if (wanted && !rig.transmitting && !link_is_busy(rig.link)) {
		link_key(rig.link, &talker);
		rig.transmitting = true;
	} else if (!wanted && rig.transmitting) {
		link_unkey(rig.link);
		rig.transmitting = false;
	}
	if (rig.transmitting)
		link_send(rig.link, &frame);
}

void link_rig_step(uint8_t step, struct bytes datagram)
{
	static struct audio_frame preamble[LINK_MAX_PREAMBLE];
	unsigned int socket = step & STEP_SECOND_SOCKET ? rig.socket_count - 1 : 0;
	struct osmo_sockaddr from = rig.config->remote;

	rig.step = step;
	fuzz_pass_time(fuzz_wait_ms(step));
	transmit(step & STEP_TRANSMIT);
	if (step & STEP_STRANGER)
		address_parse(&from, "127.0.0.3:32001");
	rig.sockets[socket].receive(rig.sockets[socket].user, datagram.data,
				    datagram.length > UDP_MAX_DATAGRAM ? 0 : datagram.length,
				    &from);
	if (rig.owes_ack && link_acknowledge(rig.link, &rig.signal))
		link_preamble(rig.link, &rig.signal.talker, &rig.signal, preamble);
	rig.owes_ack = false;
}

void link_rig_close(void)
{
	transmit(false);
	fuzz_pass_time(LONGEST_SILENCE_MS);
	OSMO_ASSERT(!rig.keyed);
	OSMO_ASSERT(!link_is_busy(rig.link) || link_is_disconnected(rig.link));
	talloc_free(rig.link);
	uv_run(&loop, UV_RUN_NOWAIT);
}

void link_rig_play(void *ctx, const struct link_config *config, struct bytes input)
{
	struct bytes record;

	link_rig_open(ctx, config);
	for (int i = 0; i < MAX_RECORDS && take_record(&input, &record); i++) {
		uint8_t step = take_octet(&record);

		link_rig_step(step, record);
	}
	link_rig_close();
}

void link_rig_seed(uint8_t step, const void *datagram, size_t length)
{
	seed_octet(step);
	seed_add(datagram, length);
	seed_text(FUZZ_SEPARATOR);
}
