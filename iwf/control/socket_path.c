#include "iwf/control/socket_path.h"

#include <stdio.h>
#include <sys/socket.h>

struct sockaddr_un control_socket_address(int state_dir_fd)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	snprintf(address.sun_path, sizeof(address.sun_path),
		 "/proc/self/fd/%d/" CONTROL_SOCKET_NAME, state_dir_fd);
	return address;
}
