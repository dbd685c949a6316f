#include "tests/e2e/harness/child.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/e2e/harness/world.h"

static int child_destroy(struct child *child)
{
	if (child->pid) {
		kill(-child->pid, SIGKILL);
		waitpid(child->pid, NULL, 0);
	}
	return 0;
}

static void redirect(int fd, const char *path, int flags)
{
	if (dup2(open(path, flags | O_CLOEXEC, 0600), fd) < 0)
		_exit(126);
}

struct child *child_start(const char *const *argv)
{
	static unsigned int started;
	struct child *child = talloc_zero(world, struct child);
	pid_t parent = getpid(), pid;

	child->name = textf("%s", argv[0]);
	child->out_path = world_path(textf("child-%u.out", ++started));
	child->err_path = world_path(textf("child-%u.err", started));
	pid = fork();
	assert_true(pid >= 0);
	if (!pid) {
		if (setpgid(0, 0) || prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent)
			_exit(126);
		redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
		redirect(STDOUT_FILENO, child->out_path, O_WRONLY | O_CREAT);
		redirect(STDERR_FILENO, child->err_path, O_WRONLY | O_CREAT);
		execvp(argv[0], (char *const *)argv);
		perror(argv[0]);
		_exit(127);
	}
	/* Both sides do it, so that the group exists whichever runs first. */
	setpgid(pid, pid);
	child->pid = pid;
	talloc_set_destructor(child, child_destroy);
	return child;
}

void child_signal(struct child *child, int number)
{
	assert_true(child->pid > 0);
	assert_int_equal(kill(child->pid, number), 0);
}

int child_wait_long(struct child *child, unsigned int limit_s)
{
	int64_t limit_ms = world_now_ms() + limit_s * 1000;
	int status;

	while (child->pid) {
		if (waitpid(child->pid, &status, WNOHANG) == child->pid) {
			child->pid = 0;
			child->status =
				WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
		} else if (world_now_ms() > limit_ms) {
			world_fail("%s did not end", child->name);
		}
		world_step();
	}
	return child->status;
}

int child_wait(struct child *child)
{
	return child_wait_long(child, WAIT_LIMIT_MS / 1000);
}

const char *child_out(const struct child *child)
{
	return world_read(world, child->out_path);
}

const char *child_err(const struct child *child)
{
	return world_read(world, child->err_path);
}

const char *child_bin_folder(void)
{
	return getenv("IWF_BIN") ? getenv("IWF_BIN") : "build/bin";
}
