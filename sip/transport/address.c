/* Socket addresses, where they pass between sofia-sip and us. */
#include <errno.h>
#include <unistd.h>

#include "sip/transport/internal.h"

struct osmo_sockaddr sip_address_of(const su_addrinfo_t *address)
{
	struct osmo_sockaddr out = { 0 };

	if (address && address->ai_addr)
		memcpy(&out, address->ai_addr, OSMO_MIN(address->ai_addrlen, sizeof(out)));
	return out;
}

/* sofia-sip overwrites errno before it returns, so the cause is found by trying again. */
int sip_address_bind_error(const struct osmo_sockaddr *address)
{
	static const int types[] = { SOCK_DGRAM, SOCK_STREAM };
	int rc = 0;

	for (size_t i = 0; i < ARRAY_SIZE(types) && !rc; i++) {
		int fd = socket(address->u.sa.sa_family, types[i] | SOCK_CLOEXEC, 0);

		if (fd < 0)
			return -errno;
		if (bind(fd, &address->u.sa, sizeof(*address)))
			rc = -errno;
		close(fd);
	}
	return rc ? rc : -EIO;
}
