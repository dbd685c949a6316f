#include "tests/gateway/rig/gateway.h"

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "iwf/control/socket_path.h"
#include "iwf/daemon/gateway.h"
#include "sip/transport/loop.h"
#include "state/clock.h"
#include "tests/fuzz/rig/site.h"

/* A long wait takes this many turns of the loop, so its timers fire late, as under load. */
#define TURNS_PER_WAIT 8
#define STOP_MS 2000

const bool fuzz_uses_network = true;

static uint64_t now_ms = 1000000;
static char state_dir[PATH_MAX];
static struct {
	void *ctx;
	void (*play)(void *ctx, struct bytes input);
	struct bytes input;
	struct sip_loop *loop;
	uv_signal_t *terminate;
	uv_signal_cb on_terminate;
} rig;

uint64_t read_fake_clock(void) WRAPS(uv_hrtime);
int note_signal(uv_signal_t *handle, uv_signal_cb callback, int number) WRAPS(uv_signal_start);
void play_input(struct sip_loop *loop) WRAPS(sip_loop_run);
void real_loop_run(struct sip_loop *loop) REAL(sip_loop_run);

uint64_t read_fake_clock(void)
{
	return now_ms * 1000000;
}

/* Real signals are left to libFuzzer. */
int note_signal(uv_signal_t *handle, uv_signal_cb callback, int number)
{
	if (number == SIGTERM) {
		rig.terminate = handle;
		rig.on_terminate = callback;
	}
	return 0;
}

static void stop_loop(void *loop)
{
	sip_loop_stop(loop);
}

static void turn(void)
{
	struct osmo_timer_list timer = { 0 };

	osmo_timer_setup(&timer, stop_loop, rig.loop);
	clock_timer_start(&timer, 0);
	real_loop_run(rig.loop);
	osmo_timer_del(&timer);
}

void gateway_rig_pass(unsigned int ms)
{
	unsigned int step_ms = OSMO_MAX(20, ms / TURNS_PER_WAIT);

	turn();
	for (; ms; ms -= OSMO_MIN(ms, step_ms)) {
		now_ms += OSMO_MIN(ms, step_ms);
		turn();
	}
	turn();
}

void play_input(struct sip_loop *loop)
{
	rig.loop = loop;
	gateway_rig_pass(0);
	rig.play(rig.ctx, rig.input);
	rig.on_terminate(rig.terminate, SIGTERM);
	gateway_rig_pass(STOP_MS);
}

bool gateway_rig_traces(void)
{
	return getenv("FUZZ_TRACE");
}

void gateway_rig_run(void *ctx, void (*play)(void *ctx, struct bytes input), struct bytes input)
{
	struct problems problems = { .ctx = ctx };
	const char *path = site_write(ctx), *why;
	struct config *config = config_load(ctx, path, &problems);

	if (!config)
		errx(1, "%s", problems.text);
	OSMO_STRLCPY_ARRAY(state_dir, config->state_dir);
	if (!gateway_rig_traces())
		config->log.to = talloc_asprintf(config, "%s/log", state_dir);
	rig.ctx = ctx;
	rig.play = play;
	rig.input = input;
	if (gateway_run(ctx, path, config, &why))
		errx(1, "the gateway cannot start: %s", why);
	fuzz_remove(state_dir);
}

int gateway_rig_command(struct bytes request)
{
	int folder = open(state_dir, O_RDONLY | O_DIRECTORY);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
	struct sockaddr_un address = control_socket_address(folder);

	OSMO_ASSERT(!connect(fd, (struct sockaddr *)&address, sizeof(address)));
	close(folder);
	OSMO_ASSERT(write(fd, request.data, request.length) == (ssize_t)request.length);
	gateway_rig_pass(0);
	return fd;
}
