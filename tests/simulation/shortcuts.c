/* Stand-ins for work that has no bearing on any invariant, and would take half of a run's time. */
#include <osmocom/core/socket.h>
#include <sqlite3.h>
#include <string.h>

#include "media/net/udp.h"
#include "tests/gateway/rig/wrap.h"
#include "tests/simulation/site.h"
#include "tests/simulation/sockets.h"

/* An AMR-WB frame at 6.6 kbit/s, as it is stored (RFC 4867 5.3). */
#define FRAME_HEADER 0x04
#define FRAME_SIZE 18

__typeof__(udp_check_route) find_route WRAPS(udp_check_route);
__typeof__(udp_send) send_or_hand_over WRAPS(udp_send);
__typeof__(udp_send) real_udp_send REAL(udp_send);
__typeof__(sqlite3_open) open_store WRAPS(sqlite3_open);
__typeof__(sqlite3_open) real_open_store REAL(sqlite3_open);
int skip_encoding(void *state, int mode, const short *in, uint8_t *out, int dtx) WRAPS(E_IF_encode);

/* Each link looks for its route every second, and on loopback there always is one. */
int find_route(const struct osmo_sockaddr *local, const struct osmo_sockaddr *remote)
{
	(void)local;
	(void)remote;
	return 0;
}

/* Speech and tones are only counted by those who get them, so they need not cross the kernel. */
int send_or_hand_over(struct udp_socket *socket, const void *data, size_t length,
		      const struct osmo_sockaddr *to)
{
	unsigned int port = osmo_sockaddr_port(&to->u.sa);

	if (port != SITE_FLOOR_PORT) {
		sockets_hand_over(port, data, length);
		return 0;
	}
	sockets_expect_input();
	return real_udp_send(socket, data, length, to);
}

/* A kill never falls inside a transaction here, so the store needs no journal on the disk. */
int open_store(const char *path, sqlite3 **database)
{
	int rc = real_open_store(path, database);

	sqlite3_exec(*database, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = MEMORY",
		     NULL, NULL, NULL);
	return rc;
}

/* Nobody listens. */
int skip_encoding(void *state, int mode, const short *in, uint8_t *out, int dtx)
{
	(void)state;
	(void)mode;
	(void)in;
	(void)dtx;
	memset(out, FRAME_HEADER, FRAME_SIZE);
	return FRAME_SIZE;
}
