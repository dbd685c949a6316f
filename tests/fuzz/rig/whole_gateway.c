#include "tests/fuzz/rig/whole_gateway.h"

#include <err.h>
#include <stdlib.h>

#include "iwf/config/config.h"
#include "tests/fuzz/rig/site.h"

#define STOP_MS 2000

const bool fuzz_uses_network = true;

struct run {
	void *ctx;
	void (*play)(void *ctx, struct bytes input);
	struct bytes input;
};

static void play_and_stop(void *user)
{
	const struct run *run = user;

	run->play(run->ctx, run->input);
	gateway_rig_terminate();
	gateway_rig_pass(STOP_MS);
}

bool whole_gateway_traces(void)
{
	return getenv("FUZZ_TRACE");
}

void whole_gateway_run(void *ctx, void (*play)(void *ctx, struct bytes input), struct bytes input)
{
	struct problems problems = { .ctx = ctx };
	const char *path = site_write(ctx), *state_dir;
	struct config *config = config_load(ctx, path, &problems);

	if (!config)
		errx(1, "%s", problems.text);
	state_dir = talloc_strdup(ctx, config->state_dir);
	if (!whole_gateway_traces())
		config->log.to = talloc_asprintf(config, "%s/log", state_dir);
	gateway_rig_run(path, config, play_and_stop, &(struct run){ ctx, play, input });
	fuzz_remove(state_dir);
}
