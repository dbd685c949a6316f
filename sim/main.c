/* iwf-sim: stands in for one side of a site, so that the other can be proved by itself. */
#include <osmocom/core/utils.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "sim/roles.h"
#include "sip/transport/library_log.h"

static const struct role {
	const char *name;
	enum sim_exit (*main)(void *ctx, struct sip_loop *loop, int argc, char **argv);
	const char *help;
} roles[] = {
	{ "radio", sim_radio_main, "Play the radios at the far end of a link" },
	{ "station", sim_station_main, "Play a P25 base station on a DFSI link, and its radios" },
	{ "server", sim_server_main, "Play an MCPTT server, with one dispatcher on it" },
	{ "convert", sim_convert_main, "Convert a WAV file to an .imbe file, or back" },
};

static enum sim_exit play(const struct role *role, int argc, char **argv)
{
	struct sip_loop *loop = sip_loop_new(NULL);
	void *ctx = talloc_new(NULL);
	enum sim_exit status;

	OSMO_ASSERT(loop);
	signal(SIGPIPE, SIG_IGN);
	sip_library_log_redirect(NULL);
	status = role->main(ctx, loop, argc, argv);
	talloc_free(ctx);
	talloc_free(loop);
	return status;
}

int main(int argc, char **argv)
{
	const char *word = argc > 1 ? argv[1] : "";
	bool help = !strcmp(word, "--help") || !strcmp(word, "-h");
	FILE *out = help ? stdout : stderr;

	if (!strcmp(word, "--version"))
		return puts("iwf-sim " IWF_VERSION) < 0;
	for (size_t i = 0; i < ARRAY_SIZE(roles); i++) {
		if (!strcmp(word, roles[i].name))
			return play(&roles[i], argc - 1, argv + 1);
	}
	fputs("Usage: iwf-sim ROLE [OPTION...] [STEP...]\n\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(roles); i++)
		fprintf(out, "  %-10s%s\n", roles[i].name, roles[i].help);
	fputs("\n`iwf-sim ROLE --help` lists a role's options and steps.\n", out);
	return help ? SIM_DONE : SIM_USAGE;
}
