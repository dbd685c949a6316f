#include "iwf/log/log.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "iwf/log/advice.h"
#include "iwf/text/utf8.h"
#include "state/clock.h"

#define LIMIT_WINDOW_MS 10000
#define LIMIT_LINES 5

static struct {
	struct log_config config;
	log_output_fn *output;
	void *user;
	log_observer_fn *observer;
	void *observer_user;
} log_state;

static const char *const level_names[] = { "debug", "info", "warning", "error" };

void log_configure(const struct log_config *config, log_output_fn *output, void *user)
{
	log_state.config = *config;
	log_state.output = output;
	log_state.user = user;
}

void log_observe(log_observer_fn *observer, void *user)
{
	log_state.observer = observer;
	log_state.observer_user = user;
}

void log_clean_text(char *out, size_t size, const char *text)
{
	size_t used = 0;

	while (*text) {
		uint32_t character;
		size_t length = utf8_decode(&character, text);
		/* JSON escapes the controls below the space, and no others. */
		bool kept = length && (character < ' ' || !utf8_is_control(character));
		size_t taken = kept ? length : 1;

		if (used + taken >= size)
			break;
		memcpy(out + used, kept ? text : "?", taken);
		used += taken;
		text += length ? length : 1;
	}
	out[used] = '\0';
}

static json_t *value_of(const struct log_field *field)
{
	char clean[LOG_LONG_VALUE];

	if (field->kind == LOG_FIELD_NUMBER)
		return json_integer(field->number);
	log_clean_text(clean, field->kind == LOG_FIELD_LONG_TEXT ? LOG_LONG_VALUE : LOG_VALUE,
		       field->text);
	return json_string(clean);
}

static bool is_one_word(const char *text)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c <= ' ' || *c == '"' || *c == '\\')
			return false;
	}
	return *text;
}

/* A value that is not one plain word is quoted and escaped as in JSON. */
static char *as_text(json_t *record, const char *prefix)
{
	char *line = NULL;
	size_t size;
	FILE *out = open_memstream(&line, &size);
	const char *key;
	json_t *value;

	if (!out)
		return NULL;
	fputs(prefix, out);
	json_object_foreach(record, key, value) {
		fprintf(out, " %s=", key);
		if (json_is_string(value) && is_one_word(json_string_value(value)))
			fputs(json_string_value(value), out);
		else
			json_dumpf(value, out, JSON_ENCODE_ANY);
	}
	fclose(out);
	return line;
}

static void format_time(char *out, size_t size)
{
	int64_t now_ms = clock_wall_ms();
	time_t seconds = now_ms / 1000;
	struct tm utc;
	size_t used;

	used = strftime(out, size, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &utc));
	snprintf(out + used, size - used, ".%03dZ", (int)(now_ms % 1000));
}

static void emit(enum log_level level, const char *event, const struct log_field *fields,
		 size_t count)
{
	bool json = log_state.config.format == LOG_FORMAT_JSON;
	const char *check = level >= LEVEL_WARNING ? log_advice_for(event, fields, count) : NULL;
	char time[40], prefix[128];
	json_t *record;
	char *line;

	if (!log_state.output)
		return;
	format_time(time, sizeof(time));
	record = json ? json_pack("{ssssss}", "time", time, "level", level_names[level], "event",
				  event)
		      : json_object();
	for (size_t i = 0; i < count; i++) {
		if (fields[i].key && (fields[i].kind == LOG_FIELD_NUMBER || fields[i].text))
			json_object_set_new(record, fields[i].key, value_of(&fields[i]));
	}
	if (check)
		json_object_set_new(record, "check", json_string(check));
	snprintf(prefix, sizeof(prefix), "%s %-7s %s", time, level_names[level], event);
	line = json ? json_dumps(record, JSON_COMPACT) : as_text(record, prefix);
	if (line)
		log_state.output(log_state.user, level, event, line);
	free(line);
	json_decref(record);
}

void log_write(enum log_level level, const char *event, const struct log_field *fields,
	       size_t count)
{
	if (log_state.observer)
		log_state.observer(log_state.observer_user, level, event, fields, count);
	if (level >= log_state.config.level)
		emit(level, event, fields, count);
}

void log_write_trace(const char *event, const struct log_field *fields, size_t count)
{
	emit(LEVEL_DEBUG, event, fields, count);
}

bool log_limit_pass(struct log_limit *limit)
{
	limit->total++;
	/* The count has been reported with the line that opened this window. */
	if (limit->in_window == 1)
		limit->unlogged = 0;
	limit->unlogged += limit->added;
	limit->added = 0;
	if (!limit->in_window || clock_now_ms() - limit->window_ms >= LIMIT_WINDOW_MS) {
		limit->window_ms = clock_now_ms();
		limit->in_window = 0;
	}
	if (limit->in_window < LIMIT_LINES) {
		limit->in_window++;
		return true;
	}
	limit->unlogged++;
	return false;
}

void log_limit_add(struct log_limit *limit, unsigned int count)
{
	limit->total += count;
	limit->added += count;
}

struct log_field log_limit_field(const struct log_limit *limit)
{
	return LOG_NUMBER_IF(limit->unlogged, "suppressed", (int64_t)limit->unlogged);
}

void log_lines(enum log_level level, const char *event, const char *key, const char *text)
{
	while (text && *(text += strspn(text, "\n"))) {
		size_t length = strcspn(text, "\n");
		char line[LOG_VALUE];

		snprintf(line, sizeof(line), "%.*s", (int)length, text);
		log_event(level, event, LOG_TEXT(key, line));
		text += length;
	}
}
