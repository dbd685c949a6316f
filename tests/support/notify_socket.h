/* Stands in for the socket on which systemd hears from a service. */
#pragma once

/* Binds to a path, or to @ and an abstract name, and puts that in $NOTIFY_SOCKET. */
int notify_socket_open(const char *name);
/* Also takes the manager's variables out of the environment. */
void notify_socket_close(int fd);

/* The next message, which lasts until the next call, or "" if none is waiting. */
const char *notify_socket_next(int fd);
