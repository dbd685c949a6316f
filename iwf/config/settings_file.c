#include "iwf/config/settings_file.h"

#include <ini.h>
#include <libgen.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "iwf/config/text_file.h"
#include "iwf/text/suggest.h"

#define MAX_LINE 4096
#define MAX_NAME 48
#define BLANK " \t"

struct reader {
	struct config *config;
	const char *path;
	struct problems *problems;
	struct value_context values;
	unsigned int line;
	const char *line_text;
	struct section *sections; /* the unnamed ones by kind, then the named ones */
	unsigned int count;
	struct section *current;
	bool in_bad_section;
	const struct config *running;
};

#define FAULT(reader, ...) \
	problems_add((reader)->problems, (reader)->path, (reader)->line, __VA_ARGS__)

static const char *suggestion(void *ctx, const char *word, const char *const *words,
			      unsigned int count)
{
	const char *nearest = suggest_nearest(word, words, count);

	return nearest ? talloc_asprintf(ctx, "; did you mean '%s'?", nearest) : "";
}

/* Appends a zeroed section to one of the configuration's lists. */
#define APPEND(config, list, count, type, named)                                           \
	((named)->index = (config)->count++,                                               \
	 (config)->list = talloc_realloc(config, (config)->list, type *, (config)->count), \
	 (config)->list[(named)->index] = talloc_zero(config, type))

static void *add_named(struct config *config, enum section_kind kind, struct named_section *named)
{
	if (kind == SECTION_MCPTT)
		return APPEND(config, systems, system_count, struct system_config, named);
	if (kind == SECTION_LINK)
		return APPEND(config, links, link_count, struct link_section, named);
	if (kind == SECTION_GROUP)
		return APPEND(config, groups, group_count, struct group_config, named);
	return APPEND(config, state_peers, state_peer_count, struct state_peer_config, named);
}

static const char **default_texts(struct config *config, enum section_kind kind)
{
	const struct section_type *type = &settings_sections[kind];
	const char **texts = talloc_array(config, const char *, type->count);

	OSMO_ASSERT(texts);
	for (unsigned int i = 0; i < type->count; i++)
		texts[i] = type->settings[i].fallback ? type->settings[i].fallback : "";
	return texts;
}

/* Says whether a setting is "pinned": it needs a restart, so a reload keeps its running value. */
static bool is_pinned(const struct reader *reader, enum section_kind kind, unsigned int index)
{
	return reader->running && kind < SECTION_FIRST_NAMED &&
	       settings_reload_effect(kind, index) == RELOAD_WAITS &&
	       (kind != SECTION_TLS || reader->running->uses_tls);
}

static struct section *open_named(struct reader *reader, enum section_kind kind, const char *name)
{
	struct named_section named = { talloc_strdup(reader->config, name), reader->line, 0,
				       default_texts(reader->config, kind) };
	const char *type = settings_sections[kind].name;
	struct section *section;

	if (!*name || strlen(name) > MAX_NAME || strpbrk(name, "/\"")) {
		FAULT(reader,
		      "[%s] needs a name of up to %d characters with no / or \", as in [%s north]",
		      type, MAX_NAME, type);
		return NULL;
	}
	for (section = reader->sections + SECTION_FIRST_NAMED;
	     section < reader->sections + reader->count; section++) {
		if (section->kind == kind &&
		    !strcasecmp(((struct named_section *)section->target)->name, name)) {
			FAULT(reader, "[%s %s] is already on line %u", type, name, section->line);
			return NULL;
		}
	}
	if (reader->count == CONFIG_MAX_SECTIONS) {
		FAULT(reader, "there are more than %d sections", CONFIG_MAX_SECTIONS);
		return NULL;
	}
	reader->count++;
	*section = (struct section){ reader->path, reader->problems, kind,
				     .target = add_named(reader->config, kind, &named),
				     .texts = named.texts };
	*(struct named_section *)section->target = named;
	return section;
}

static char *trim(char *text)
{
	size_t length;

	text += strspn(text, BLANK);
	for (length = strlen(text); length && strchr(BLANK, text[length - 1]);)
		text[--length] = '\0';
	return text;
}

static struct section *open_section(struct reader *reader, char *heading)
{
	const char *names[SECTION_KINDS];
	char *name = trim(strsep(&heading, "]")), *type = strsep(&name, BLANK);

	if (!heading || (*(heading = trim(heading)) && !strchr(";#", *heading))) {
		FAULT(reader, "a section's heading must end with ]");
		return NULL;
	}
	for (enum section_kind kind = 0; kind < SECTION_KINDS; kind++) {
		names[kind] = settings_sections[kind].name;
		if (strcasecmp(type, names[kind]) != 0)
			continue;
		if (kind >= SECTION_FIRST_NAMED)
			return open_named(reader, kind, name ? trim(name) : "");
		if (name)
			FAULT(reader, "[%s] takes no name", type);
		return &reader->sections[kind];
	}
	FAULT(reader, "unknown section [%s]%s", type,
	      suggestion(reader->sections, type, names, SECTION_KINDS));
	return NULL;
}

/*
 * Reads a quoted value from the line itself, since inih ends a value at a comment mark even within
 * quotes. Returns NULL if the quotation does not end the line.
 */
static const char *unquote(struct reader *reader, char quote)
{
	const char *first = strchr(strpbrk(reader->line_text, "=:"), quote) + 1;

	for (const char *last = first; (last = strchr(last, quote)); last++) {
		const char *after = last + 1 + strspn(last + 1, BLANK);

		if (!*after || *after == ';' || *after == '#')
			return talloc_strndup(reader->sections, first, last - first);
	}
	return NULL;
}

static void set(struct reader *reader, unsigned int index, const char *text)
{
	struct section *section = reader->current;
	const struct setting *setting = &settings_sections[section->kind].settings[index];
	struct config unused = { 0 };
	void *target = is_pinned(reader, section->kind, index) ? &unused : section->target;
	const char *wanted, *quoted;

	if (section->lines[index]) {
		FAULT(reader, "'%s' is already set on line %u", setting->key,
		      section->lines[index]);
		return;
	}
	if ((*text == '"' || *text == '\'') && (quoted = unquote(reader, *text)))
		text = quoted;
	/* An empty value leaves the default. */
	if (!*text)
		return;
	section->lines[index] = reader->line;
	section->texts[index] = talloc_strdup(reader->config, text);
	if (setting->parse((char *)target + setting->offset, text, setting, &reader->values,
			   &wanted)) {
		section->faulty = true;
		FAULT(reader, "%s = %.100s: it must be %s", setting->key, text, wanted);
	}
}

static int on_setting(void *user, const char *unused, const char *key, const char *text)
{
	struct reader *reader = user;
	const char *keys[SECTION_MAX_SETTINGS];
	const struct section_type *type;

	(void)unused;
	if (!reader->current) {
		if (!reader->in_bad_section)
			FAULT(reader, "'%s' comes before any [section]", key);
		return 1;
	}
	type = &settings_sections[reader->current->kind];
	for (unsigned int i = 0; i < type->count; i++) {
		keys[i] = type->settings[i].key;
		if (!strcasecmp(key, keys[i])) {
			set(reader, i, text);
			return 1;
		}
	}
	FAULT(reader, "unknown setting '%s' in [%s]%s", key, type->name,
	      suggestion(reader->sections, key, keys, type->count));
	return 1;
}

/* Sets inih's options. They are globals, so this runs once: a reload reads on another thread. */
static void set_up_inih(void)
{
	static char inline_comments[] = ";#";

	ini_max_line = MAX_LINE + 4;
	/* Only after a space, so that a URI's parameters and a DTMF code stay whole. */
	ini_inline_comment_prefixes = inline_comments;
}

/* inih gets a line at a time, since it reports only the first fault and hides empty sections. */
static void read_line(struct reader *reader, char *line)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, set_up_inih);
	reader->line_text = line = trim(line);
	if (strlen(line) > MAX_LINE) {
		FAULT(reader, "the line is longer than %d characters", MAX_LINE);
	} else if (*line == '[') {
		reader->current = open_section(reader, line + 1);
		reader->in_bad_section = !reader->current;
		if (reader->current && !reader->current->line)
			reader->current->line = reader->line;
	} else if (ini_parse_string(line, on_setting, reader)) {
		FAULT(reader, "'%.60s' is not a [section], a key = value or a ; comment", line);
	}
}

/* Puts a pinned setting's running value back, and notes it if the file asks for another. */
static void pin(struct reader *reader, struct section *section, unsigned int index)
{
	const struct section_type *type = &settings_sections[section->kind];
	const char *running = reader->running->texts[section->kind][index];
	char **list = &reader->config->awaiting_restart;

	if (!strcmp(running, section->texts[index]))
		return;
	*list = talloc_asprintf(reader->config, "%s%s[%s] %s", *list ? *list : "",
				*list ? ", " : "", type->name, type->settings[index].key);
	section->texts[index] = talloc_strdup(reader->config, running);
}

/* Gives a section's unset settings their defaults, and reports those that have none. */
static void complete(struct reader *reader, struct section *section)
{
	const struct section_type *type = &settings_sections[section->kind];

	for (unsigned int i = 0; i < type->count; i++) {
		const struct setting *setting = &type->settings[i];
		bool pinned = is_pinned(reader, section->kind, i);
		const char *wanted;

		if (!section->lines[i] && !setting->fallback) {
			section->faulty = true;
			problems_add(reader->problems, reader->path, section->line,
				     "[%s] needs '%s': %s", type->name, setting->key,
				     setting->help);
		}
		if (pinned)
			pin(reader, section, i);
		if ((pinned || !section->lines[i]) && *section->texts[i])
			OSMO_ASSERT(!setting->parse((char *)section->target + setting->offset,
						    section->texts[i], setting, &reader->values,
						    &wanted));
	}
}

void settings_file_read(struct config *config, const char *path, const struct config *running,
			struct problems *problems)
{
	struct section *sections = talloc_array(NULL, struct section, CONFIG_MAX_SECTIONS);
	struct reader reader = { config,
				 path,
				 problems,
				 .sections = sections,
				 .count = SECTION_FIRST_NAMED,
				 .running = running };
	char *rest = text_file_read(sections, path, problems), *line;

	if (!rest) {
		talloc_free(sections);
		return;
	}
	reader.values = (struct value_context){ config, dirname(talloc_strdup(sections, path)) };
	config->uses_tls = running && running->uses_tls;
	config->texts = talloc_array(config, const char **, SECTION_FIRST_NAMED);
	config->section_lines = talloc_array(config, unsigned int, SECTION_FIRST_NAMED);
	OSMO_ASSERT(config->texts && config->section_lines);
	for (enum section_kind kind = 0; kind < SECTION_FIRST_NAMED; kind++) {
		config->texts[kind] = default_texts(config, kind);
		sections[kind] = (struct section){ path, problems, kind, .target = config,
						   .texts = config->texts[kind] };
	}
	while (!problems_are_full(problems) && (line = strsep(&rest, "\n"))) {
		reader.line++;
		read_line(&reader, line);
	}

	for (enum section_kind kind = 0; kind < SECTION_FIRST_NAMED; kind++)
		config->section_lines[kind] = sections[kind].line;
	for (unsigned int i = 0; i < reader.count; i++)
		complete(&reader, &sections[i]);
	for (unsigned int i = 0; i < reader.count; i++) {
		if (!sections[i].faulty)
			settings_check_section(config, &sections[i]);
	}
	settings_check_whole(config, &sections[SECTION_GATEWAY]);
	talloc_free(sections);
}
