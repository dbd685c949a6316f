#include "tests/fuzz/rig/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>

#include "iwf/bridge/bridge.h"
#include "iwf/config/config.h"
#include "iwf/config/talkgroups.h"

const bool fuzz_uses_network = true;

static bool confined;

int real_open(const char *path, int flags, ...) REAL(open);
int open_confined(const char *path, int flags, ...) WRAPS(open);

/* A setting may name any path, and the machine's own files are not ours to read. */
int open_confined(const char *path, int flags, ...)
{
	va_list rest;
	mode_t mode;

	if (confined &&
	    (strncmp(path, fuzz_folder(), strlen(fuzz_folder())) != 0 || strstr(path, ".."))) {
		errno = EACCES;
		return -1;
	}
	va_start(rest, flags);
	mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
	va_end(rest);
	return real_open(path, flags, mode);
}

static void check_config(const struct config *config)
{
	OSMO_ASSERT(sip_uri_is_valid(config->identity));
	for (unsigned int i = 0; i < config->talkgroup_count; i++) {
		const struct talkgroup_config *talkgroup = &config->talkgroups[i];
		json_t *description = bridge_describe_talkgroup(talkgroup);

		OSMO_ASSERT(description && talkgroup->link && sip_uri_is_valid(talkgroup->group));
		json_decref(description);
	}
}

/* What a file holds must not reach the terminal as a control character. */
static void check_problems(const struct problems *problems)
{
	OSMO_ASSERT(problems->count && *problems->text);
	for (const unsigned char *c = (const unsigned char *)problems->text; *c; c++)
		OSMO_ASSERT(*c == '\n' || *c == '\t' || (*c >= ' ' && *c != 0x7f));
}

void files_load_with(void *ctx, const char *name, struct bytes content)
{
	struct problems problems = { .ctx = ctx };
	const char *path = site_write(ctx);
	const struct config *config;

	fuzz_write(ctx, name, content.data, content.length);
	confined = true;
	config = config_load(ctx, path, &problems);
	confined = false;
	if (config)
		check_config(config);
	else
		check_problems(&problems);
}
