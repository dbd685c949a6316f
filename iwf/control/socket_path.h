/* Where the control socket is. It speaks one line of JSON each way, and then closes. */
#pragma once

#include <sys/un.h>

#define CONTROL_SOCKET_NAME "control.sock"

/* Goes through the open folder, since a socket's own path is limited to about 100 characters. */
struct sockaddr_un control_socket_address(int state_dir_fd);
