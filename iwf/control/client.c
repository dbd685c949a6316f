#include "iwf/control/client.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "iwf/control/socket_path.h"

static int connect_to_daemon(const char *state_dir, unsigned int timeout_s)
{
	int folder = open(state_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
	struct sockaddr_un address = control_socket_address(folder);
	struct timeval timeout = { .tv_sec = timeout_s };
	int fd, error;

	if (folder < 0)
		return -errno;
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		error = errno;
		close(fd);
		fd = -error;
	}
	close(folder);
	return fd;
}

json_t *control_call(const char *state_dir, json_t *request, unsigned int timeout_s)
{
	int fd = connect_to_daemon(state_dir, timeout_s);
	FILE *stream = fd < 0 ? NULL : fdopen(fd, "r+");
	json_t *reply = NULL;

	if (fd == -ENOENT || fd == -ECONNREFUSED)
		fprintf(stderr, "iwf: no gateway is running with state-dir %s\n", state_dir);
	else if (!stream)
		fprintf(stderr, "iwf: cannot reach the gateway through %s: %s\n", state_dir,
			strerror(-fd));
	else if (json_dumpf(request, stream, JSON_COMPACT) || fputc('\n', stream) == EOF ||
		 fflush(stream) || !(reply = json_loadf(stream, JSON_DISABLE_EOF_CHECK, NULL)))
		fprintf(stderr, "iwf: the gateway gave no answer\n");
	if (stream)
		fclose(stream);
	json_decref(request);
	return reply;
}
