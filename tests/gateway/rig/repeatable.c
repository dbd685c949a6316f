/*
 * Takes the last sources of chance out of the rig's gateway: its own and sofia-sip's random
 * numbers, the time of day, the processor's clocks, a slow TCP handshake, and the real-time polling
 * of secret files. Every process then draws the same numbers in the same order. The fuzz targets do
 * without this file.
 */
#include <errno.h>
#include <poll.h>
#include <sofia-sip/su_time.h>
#include <sofia-sip/su_uniqueid.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <uuid/uuid.h>
#include <uv.h>

#include "tests/gateway/rig/gateway.h"
#include "tests/gateway/rig/wrap.h"

/* 1 January 2100. Deadlines that the gateway gives the C library must lie in the real future. */
#define EPOCH_S 4102444800
#define LONGEST_CONNECT_MS 10000

__typeof__(uv_random) draw_bytes WRAPS(uv_random);
__typeof__(uuid_generate_random) draw_uuid WRAPS(uuid_generate_random);
__typeof__(clock_gettime) read_clock WRAPS(clock_gettime);
__typeof__(uv_fs_poll_start) watch_nothing WRAPS(uv_fs_poll_start);

/* sofia-sip calls its own exported functions through the dynamic linker, and so finds these. */
uint64_t su_random64(void)
{
	static uint64_t state = 1;

	state ^= state << 13;
	state ^= state >> 7;
	state ^= state << 17;
	return state * 0x2545f4914f6cdd1dULL;
}

uint32_t su_random(void)
{
	return su_random64() >> 32;
}

int su_randint(int lb, int ub)
{
	return (int)(lb + (int64_t)(su_random() % ((uint64_t)((int64_t)ub - lb) + 1)));
}

void *su_randmem(void *mem, size_t siz)
{
	for (size_t i = 0; i < siz; i++)
		((uint8_t *)mem)[i] = su_random() >> 24;
	return mem;
}

void su_guid_generate(su_guid_t *guid)
{
	su_randmem(guid, sizeof(*guid));
}

/* sofia-sip's first branch and tag are this clock times a hash of the address. Only 0 hides both.
 */
su_nanotime_t su_nanotime(su_nanotime_t *return_time)
{
	if (return_time)
		*return_time = 0;
	return 0;
}

/*
 * A connection on loopback is nearly always made, or refused, before connect() returns. Rarely the
 * kernel has to send its SYN again, a real second later, and the fake clock must not run meanwhile.
 */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t length)
{
	int rc = (int)syscall(SYS_connect, fd, address.__sockaddr__, length), error = errno;

	if (rc && error == EINPROGRESS)
		poll(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, LONGEST_CONNECT_MS);
	errno = error;
	return rc;
}

int draw_bytes(uv_loop_t *loop, uv_random_t *request, void *out, size_t size, unsigned int flags,
	       uv_random_cb done)
{
	(void)loop;
	(void)request;
	(void)flags;
	(void)done;
	su_randmem(out, size);
	return 0;
}

void draw_uuid(uuid_t out)
{
	su_randmem(out, sizeof(uuid_t));
}

/* The processor's clocks stand still, so the gateway never finds itself overloaded. */
int read_clock(clockid_t clock, struct timespec *now)
{
	int64_t ms = clock == CLOCK_REALTIME	? EPOCH_S * 1000 + gateway_rig_now_ms()
		     : clock == CLOCK_MONOTONIC ? gateway_rig_now_ms()
						: 0;

	*now = (struct timespec){ ms / 1000, ms % 1000 * 1000000 };
	return 0;
}

int watch_nothing(uv_fs_poll_t *handle, uv_fs_poll_cb changed, const char *path,
		  unsigned int interval_ms)
{
	(void)handle;
	(void)changed;
	(void)path;
	(void)interval_ms;
	return 0;
}
