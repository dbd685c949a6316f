/* Stands in for the socket on which systemd receives a service's messages. */
#pragma once

/* Binds to a path, or to @ and an abstract name, and sets $NOTIFY_SOCKET. Returns the socket. */
int notify_socket_open(const char *name);

/* Closes the socket, and takes the service manager's variables out of the environment. */
void notify_socket_close(int fd);

/* Reads the next message, which is valid until the next call. Returns "" if none is waiting. */
const char *notify_socket_next(int fd);
