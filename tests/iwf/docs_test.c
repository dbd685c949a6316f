/* The manual names every setting and every log event, and nothing that does not exist. */
#include <ctype.h>
#include <ftw.h>
#include <glob.h>
#include <regex.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "iwf/config/settings.h"
#include "iwf/config/text_file.h"
#include "iwf/log/advice.h"
#include "tests/support/test.h"

static char *read_text(void *ctx, const char *path)
{
	struct problems problems = { .ctx = ctx };
	char *text = text_file_read(ctx, path, &problems);

	if (!text)
		fail_msg("%s", problems.text);
	return text;
}

static char *sources;

static int add_source(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status;
	(void)place;
	if (kind == FTW_F && !strstr(path, "advice.c"))
		sources = talloc_strdup_append_buffer(sources,
						      read_text(talloc_parent(sources), path));
	return 0;
}

/* Calls `check` with the first group of each match, and returns how many there were. */
static unsigned int for_each_match(const char *text, const char *pattern,
				   void (*check)(const char *found, const char *other),
				   const char *other)
{
	unsigned int count = 0;
	regmatch_t match[2];
	regex_t regex;

	assert_int_equal(regcomp(&regex, pattern, REG_EXTENDED), 0);
	for (; !regexec(&regex, text, 2, match, 0); text += match[0].rm_eo, count++) {
		char *found = talloc_strndup(NULL, text + match[1].rm_so,
					     match[1].rm_eo - match[1].rm_so);

		check(found, other);
		talloc_free(found);
	}
	regfree(&regex);
	return count;
}

static bool is_file_name(const char *name)
{
	static const char *const endings[] = { ".conf", ".csv", ".sock", ".json", ".db" };

	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		if (!strcmp(strchr(name, '.'), endings[i]))
			return true;
	}
	return false;
}

static void check_named(const char *found, const char *other)
{
	char quoted[128];

	snprintf(quoted, sizeof(quoted), other == sources ? "\"%s\"" : "`%s`", found);
	if (!strstr(other, quoted) && !is_file_name(found))
		fail_msg("%s is in the code or the manual, but not in both", found);
}

static void check_advised(const char *event, const char *unused)
{
	(void)unused;
	if (!log_advice_for(event, NULL, 0) && strcmp(event, "gateway.failed") != 0)
		fail_msg("%s does not say what to check", event);
}

static void check_exists(const char *found, const char *prefix)
{
	char path[256];

	snprintf(path, sizeof(path), *prefix ? "tests/%s_test.c" : "%s", found);
	if (access(path, F_OK))
		fail_msg("the manual names %s, which does not exist", path);
}

TEST(every_setting_has_its_row_and_its_default)
{
	void *ctx = talloc_new(NULL);
	const char *manual = read_text(ctx, "docs/configuration.md");

	for (const struct section_type *type = settings_sections;
	     type < settings_sections + SECTION_KINDS; type++) {
		const char *table = strstr(manual, talloc_asprintf(ctx, "### `[%s", type->name));

		OSMO_ASSERT(table);
		/* Sections share keys, so a later table must not stand in for this one. */
		if (strstr(table, "\n#"))
			table = talloc_strndup(ctx, table, strstr(table, "\n#") - table);
		for (const struct setting *setting = type->settings;
		     setting < type->settings + type->count; setting++) {
			const char *fallback = setting->fallback ? setting->fallback : "";

			assert_contains(
				table,
				talloc_asprintf(ctx, *fallback ? "| `%s` | `%s` |" : "| `%s` |%s",
						setting->key, fallback));
		}
	}
	talloc_free(ctx);
}

TEST(the_list_of_log_events_is_true)
{
	void *ctx = talloc_new(NULL);
	char *list = strstr(read_text(ctx, "docs/log.md"), "| Event |");

	sources = talloc_strdup(ctx, "");
	assert_int_equal(nftw("iwf", add_source, 8, FTW_PHYS), 0);
	OSMO_ASSERT(list);
	if (strstr(list, "\n\n"))
		*strstr(list, "\n\n") = '\0';
	assert_true(for_each_match(sources, "\"([a-z-]+\\.[a-z]{2,})\"", check_named, list) > 40);
	assert_true(for_each_match(list, "`([a-z-]+\\.[a-z]+)`", check_named, sources) > 40);
	talloc_free(ctx);
}

TEST(every_failure_has_advice_and_all_advice_can_come)
{
	void *ctx = talloc_new(NULL);

	assert_true(for_each_match(
			    read_text(ctx, "docs/log.md"),
			    "`([a-z-]+\\.(failed|down|refused|rejected|dropped|denied|damaged))`",
			    check_advised, NULL) > 15);
	sources = talloc_strdup(ctx, "");
	for (const char *const *folder = (const char *[]){ "iwf", "sip", "lmr", "state", NULL };
	     *folder; folder++)
		assert_int_equal(nftw(*folder, add_source, 8, FTW_PHYS), 0);
	for (const struct advice *row = log_advice; row < log_advice + log_advice_count; row++) {
		if (row->event)
			check_named(row->event, sources);
		/* Those in brackets are the peer's words. */
		if (row->reason && *row->reason != '(' && !strstr(sources, row->reason))
			fail_msg("no reason says '%s' any more", row->reason);
	}
	talloc_free(ctx);
}

TEST(the_table_of_clauses_names_real_files)
{
	char *manual = read_text(NULL, "docs/conformance.md");

	assert_true(for_each_match(manual, "`([a-z_/0-9]+/[a-z_0-9]+\\.c)`", check_exists, "") >
		    20);
	assert_true(for_each_match(manual, "`([a-z0-9/]+/[a-z_0-9]+)`", check_exists, "tests/") >
		    20);
	talloc_free(manual);
}

/* Whether the page has a heading that a link to #anchor leads to. */
static bool has_heading(char *page, const char *anchor)
{
	for (char *line; (line = strsep(&page, "\n"));) {
		char *kept = line;

		if (*line != '#')
			continue;
		for (const char *c = line + strspn(line, "# "); *c; c++) {
			if (isalnum((unsigned char)*c) || strchr(" -_", *c))
				*kept++ = *c == ' ' ? '-' : (char)tolower((unsigned char)*c);
		}
		*kept = '\0';
		if (!strcmp(line, anchor))
			return true;
	}
	return false;
}

static void check_link(const char *link, const char *page)
{
	const char *anchor = strchr(link, '#'), *slash = strrchr(page, '/');
	char *target = anchor == link ? talloc_strdup(NULL, page)
				      : talloc_asprintf(NULL, "%.*s%.*s",
							slash ? (int)(slash + 1 - page) : 0, page,
							(int)strcspn(link, "#"), link);

	if (access(target, F_OK) || (anchor && !has_heading(read_text(target, target), anchor + 1)))
		fail_msg("%s links to %s, which does not exist", page, link);
	talloc_free(target);
}

TEST(every_link_leads_to_a_page_and_a_heading)
{
	unsigned int links = 0;
	glob_t pages;

	assert_int_equal(glob("{README,docs/*}.md", GLOB_BRACE, NULL, &pages), 0);
	for (size_t i = 0; i < pages.gl_pathc; i++) {
		char *text = read_text(NULL, pages.gl_pathv[i]);

		links += for_each_match(text, "\\]\\(([^):]+)\\)", check_link, pages.gl_pathv[i]);
		talloc_free(text);
	}
	globfree(&pages);
	assert_true(links > 100);
}

TEST(the_readme_lists_every_page)
{
	char *readme = read_text(NULL, "README.md");
	glob_t pages;

	assert_int_equal(glob("docs/*.md", 0, NULL, &pages), 0);
	for (size_t i = 0; i < pages.gl_pathc; i++)
		assert_contains(readme, talloc_asprintf(readme, "](%s)", pages.gl_pathv[i]));
	globfree(&pages);
	talloc_free(readme);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_setting_has_its_row_and_its_default),
		cmocka_unit_test(the_list_of_log_events_is_true),
		cmocka_unit_test(every_failure_has_advice_and_all_advice_can_come),
		cmocka_unit_test(the_table_of_clauses_names_real_files),
		cmocka_unit_test(every_link_leads_to_a_page_and_a_heading),
		cmocka_unit_test(the_readme_lists_every_page),
	};

	return test_main(tests, argc, argv);
}
