/* Stand-ins for work that has no bearing on any invariant, and would take most of a run's time. */
#include "media/net/udp.h"
#include "tests/gateway/rig/wrap.h"

__typeof__(udp_check_route) find_route WRAPS(udp_check_route);

/* Each link looks for its route every second, and on loopback there always is one. */
int find_route(const struct osmo_sockaddr *local, const struct osmo_sockaddr *remote)
{
	(void)local;
	(void)remote;
	return 0;
}
