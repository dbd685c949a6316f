#include "tests/e2e/harness/reloading.h"

#include <string.h>

const char *reloading_accepted(struct daemon *daemon)
{
	struct child *command = daemon_command(daemon, "reload");

	if (child_wait(command))
		world_fail("the reload was refused: %s", child_err(command));
	daemon_wait(daemon, "config.reloaded");
	return child_out(command);
}

const char *reloading_refused(struct daemon *daemon, int status)
{
	struct child *command = daemon_command(daemon, "reload");

	assert_int_equal(child_wait(command), status);
	daemon_wait(daemon, "config.rejected");
	assert_contains(child_err(command), "Nothing was changed");
	return child_err(command);
}

void reloading_remove_section(struct daemon *daemon, const char *section)
{
	const char *text = world_read(world, daemon->config_path);
	const char *start = strstr(text, textf("[%s]\n", section)), *end;

	if (!start)
		world_fail("there is no [%s]", section);
	end = strstr(start, "\n[");
	world_write(daemon->config_path,
		    textf("%.*s%s", (int)(start - text), text, end ? end + 1 : ""));
}
