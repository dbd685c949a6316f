#include "tests/gateway/rig/gateway.h"

#include <err.h>
#include <fcntl.h>
#include <osmocom/core/utils.h>
#include <signal.h>
#include <sofia-sip/su_wait.h>
#include <sys/socket.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/config/config.h"
#include "iwf/control/socket_path.h"
#include "iwf/daemon/gateway.h"
#include "iwf/parts/parts.h"
#include "iwf/status/status.h"
#include "sip/transport/loop.h"
#include "tests/gateway/rig/threads.h"
#include "tests/gateway/rig/wrap.h"

#define STRIDES_PER_WAIT 8
#define LEAST_STRIDE_MS 20
#define SLEEP_WHEN_STOPPED_MS 1000
/* A loop that goes round this often while the clock stands still is spinning. */
#define MAX_ROUNDS 100000

static int64_t now_ms = 1000000;
static struct rig {
	void (*play)(void *user);
	void *user;
	struct sip_loop *loop; /* NULL unless the gateway is running */
	const struct gateway_parts *parts;
	uv_signal_t *terminate;
	uv_signal_cb on_terminate;
	unsigned int rounds;   /* of the loop, since the test last had control */
	unsigned int sleep_ms; /* what the loop would have slept for, when it was last stopped */
} rig;

uint64_t read_fake_clock(void) WRAPS(uv_hrtime);
int note_signal(uv_signal_t *handle, uv_signal_cb callback, int number) WRAPS(uv_signal_start);
void play_instead(struct sip_loop *loop) WRAPS(sip_loop_run);
void real_loop_run(struct sip_loop *loop) REAL(sip_loop_run);
void note_stop(struct sip_loop *loop) WRAPS(sip_loop_stop);
void real_loop_stop(struct sip_loop *loop) REAL(sip_loop_stop);
su_duration_t step_without_sleep(su_root_t *root, su_duration_t wait_ms) WRAPS(su_root_step);
su_duration_t real_step(su_root_t *root, su_duration_t wait_ms) REAL(su_root_step);
__typeof__(status_open) note_parts WRAPS(status_open), real_status_open REAL(status_open);

uint64_t read_fake_clock(void)
{
	return (uint64_t)now_ms * 1000000;
}

/* Real signals are left to the test program. */
int note_signal(uv_signal_t *handle, uv_signal_cb callback, int number)
{
	if (number == SIGTERM) {
		rig.terminate = handle;
		rig.on_terminate = callback;
	}
	return 0;
}

struct status *note_parts(void *ctx, uv_loop_t *loop, const struct gateway_parts *parts)
{
	rig.parts = parts;
	return real_status_open(ctx, loop, parts);
}

void note_stop(struct sip_loop *loop)
{
	rig.loop = NULL;
	real_loop_stop(loop);
}

/* Where the loop would sleep, the other threads get their turn, and then the test. */
su_duration_t step_without_sleep(su_root_t *root, su_duration_t wait_ms)
{
	/* sofia-sip returns 0 after any event, and else the time to its next timer, if any. */
	su_duration_t next_ms = real_step(root, 0);

	if (++rig.rounds > MAX_ROUNDS)
		errx(1, "the gateway's loop spins");
	if (rig.loop && wait_ms && next_ms && !threads_take_turns()) {
		rig.sleep_ms = next_ms < 0 ? wait_ms : OSMO_MIN(wait_ms, next_ms);
		real_loop_stop(rig.loop);
	}
	return next_ms;
}

unsigned int gateway_rig_settle(void)
{
	rig.rounds = 0;
	if (rig.loop)
		real_loop_run(rig.loop);
	return rig.loop ? rig.sleep_ms : SLEEP_WHEN_STOPPED_MS;
}

int64_t gateway_rig_now_ms(void)
{
	return now_ms;
}

void gateway_rig_advance(unsigned int ms)
{
	now_ms += ms;
}

void gateway_rig_pass(unsigned int ms)
{
	unsigned int stride_ms = OSMO_MAX(LEAST_STRIDE_MS, ms / STRIDES_PER_WAIT);

	gateway_rig_settle();
	for (; ms; ms -= OSMO_MIN(ms, stride_ms)) {
		gateway_rig_advance(OSMO_MIN(ms, stride_ms));
		gateway_rig_settle();
	}
}

void play_instead(struct sip_loop *loop)
{
	rig.loop = loop;
	gateway_rig_settle();
	rig.play(rig.user);
	rig.loop = NULL;
	threads_take_turns();
}

void gateway_rig_run(const char *path, struct config *config, void (*play)(void *user), void *user)
{
	void *ctx = talloc_new(NULL);
	const char *why;

	rig = (struct rig){ .play = play, .user = user };
	/* A worker's thread would follow the real clock. */
	config->codec_threads = 0;
	if (gateway_run(ctx, path, config, &why))
		errx(1, "the gateway cannot start: %s", why);
	threads_take_turns();
	talloc_free(ctx);
}

void gateway_rig_terminate(void)
{
	/* The loop reads the clock, which may have moved since it last ran. */
	gateway_rig_settle();
	rig.on_terminate(rig.terminate, SIGTERM);
}

bool gateway_rig_is_running(void)
{
	return rig.loop;
}

const struct gateway_parts *gateway_rig_parts(void)
{
	return rig.parts;
}

int gateway_rig_command(const void *request, size_t length)
{
	int folder = open(rig.parts->config->state_dir, O_RDONLY | O_DIRECTORY);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
	struct sockaddr_un address = control_socket_address(folder);

	OSMO_ASSERT(!connect(fd, (struct sockaddr *)&address, sizeof(address)));
	close(folder);
	OSMO_ASSERT(write(fd, request, length) == (ssize_t)length);
	gateway_rig_settle();
	return fd;
}
