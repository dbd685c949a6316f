/* Says where the control socket is. A connection to it carries one line of JSON each way. */
#pragma once

#include <sys/un.h>

#define CONTROL_SOCKET_NAME "control.sock"

/*
 * Gives the address of the socket in the state folder. The address goes through the folder's open
 * descriptor, since a socket's own path is limited to about 100 characters.
 */
struct sockaddr_un control_socket_address(int state_dir_fd);
