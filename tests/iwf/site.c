#include "tests/iwf/site.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int site_destroy(struct site *site)
{
	log_configure(&(struct log_config){ 0 }, NULL, NULL);
	test_remove_tree(site->folder);
	return 0;
}

static void capture(void *user, enum log_level level, const char *event, const char *line)
{
	struct site *site = user;

	(void)event;
	(void)level;
	site->log = talloc_asprintf_append_buffer(site->log, "%s\n", line);
}

struct site *site_new(void *ctx)
{
	struct site *site = talloc_zero(ctx, struct site);

	site->folder = talloc_strdup(site, "/tmp/iwf-test-XXXXXX");
	assert_non_null(mkdtemp(site->folder));
	site->log = talloc_strdup(site, "");
	log_configure(&(struct log_config){ .level = LEVEL_INFO }, capture, site);
	talloc_set_destructor(site, site_destroy);
	return site;
}

const char *site_path(struct site *site, const char *name)
{
	return talloc_asprintf(site, "%s/%s", site->folder, name);
}

void site_write(struct site *site, const char *name, const void *data, size_t length)
{
	FILE *file = fopen(site_path(site, name), "w");

	OSMO_ASSERT(file);
	assert_int_equal(fwrite(data, 1, length, file), length);
	assert_int_equal(fclose(file), 0);
}

static const char *without_folder(const struct site *site, char *text)
{
	size_t prefix = strlen(site->folder) + 1;

	for (char *at = text; at && (at = strstr(at, site->folder));)
		memmove(at, at + prefix, strlen(at + prefix) + 1);
	return text ? text : "";
}

struct config *site_load(struct site *site, const char *settings, const char *talkgroups,
			 const char *radios)
{
	const char *const files[][2] = { { "iwf.conf", settings },
					 { "talkgroups.csv", talkgroups },
					 { "radios.csv", radios } };
	struct problems problems = { .ctx = site };

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		if (files[i][1])
			site_write(site, files[i][0], files[i][1], strlen(files[i][1]));
	}
	site->config = config_load(site, site_path(site, "iwf.conf"), &problems);
	site->problems = without_folder(site, problems.text);
	site->warnings = without_folder(site, problems.warnings);
	return site->config;
}
