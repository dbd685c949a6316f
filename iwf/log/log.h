/* The event log. There is one for the process, used from the event loop's thread only. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum log_level {
	LEVEL_DEBUG,
	LEVEL_INFO,
	LEVEL_WARNING,
	LEVEL_ERROR,
};

enum log_format {
	LOG_FORMAT_TEXT,
	LOG_FORMAT_JSON,
};

struct log_config {
	const char *to; /* "stderr", "syslog" or a path */
	enum log_format format;
	enum log_level level;
};

enum log_field_kind {
	LOG_FIELD_TEXT,	     /* a text, cut to fit LOG_VALUE bytes */
	LOG_FIELD_LONG_TEXT, /* a text, cut to fit LOG_LONG_VALUE bytes */
	LOG_FIELD_NUMBER,
};

/* A field with no key, or a text field with no text, is left out. */
struct log_field {
	const char *key;
	const char *text;
	int64_t number;
	enum log_field_kind kind;
};

#define LOG_VALUE 512
#define LOG_LONG_VALUE 16384

#define LOG_TEXT(name, value) ((struct log_field){ .key = (name), .text = (value) })
#define LOG_LONG_TEXT(name, value) \
	((struct log_field){ .key = (name), .text = (value), .kind = LOG_FIELD_LONG_TEXT })
#define LOG_NUMBER(name, value) \
	((struct log_field){ .key = (name), .number = (value), .kind = LOG_FIELD_NUMBER })
#define LOG_NUMBER_IF(condition, name, value) LOG_NUMBER((condition) ? (name) : NULL, value)

/* Turns a list of fields into an array and its length. */
#define LOG_FIELDS(...)                            \
	(const struct log_field[]){ __VA_ARGS__ }, \
		sizeof((const struct log_field[]){ __VA_ARGS__ }) / sizeof(struct log_field)

#define log_event(level, event, ...) log_write(level, event, LOG_FIELDS(__VA_ARGS__))
void log_write(enum log_level level, const char *event, const struct log_field *fields,
	       size_t count);

/* An event for each line of the text, which may be NULL. */
void log_lines(enum log_level level, const char *event, const char *key, const char *text);

/* For what an operator has asked to see: it is written at `debug`, whatever the log's level. */
#define log_trace(event, ...) log_write_trace(event, LOG_FIELDS(__VA_ARGS__))
void log_write_trace(const char *event, const struct log_field *fields, size_t count);

typedef void log_output_fn(void *user, enum log_level level, const char *event, const char *line);

/* Until this is called, events are discarded. */
void log_configure(const struct log_config *config, log_output_fn *output, void *user);

/* Sees every event, whatever the log's level. There is one; NULL removes it. */
typedef void log_observer_fn(void *user, enum log_level level, const char *event,
			     const struct log_field *fields, size_t count);
void log_observe(log_observer_fn *observer, void *user);

/* Valid UTF-8, cut to fit, with "?" for a broken byte or a control that JSON would not escape. */
void log_clean_text(char *out, size_t size, const char *text);

/* Counts something that a peer can repeat at will, and lets only a few of them into the log. */
struct log_limit {
	uint64_t total;
	uint64_t unlogged;
	int64_t window_ms;
	unsigned int in_window;
};

/* Counts one more. Returns whether to log it. */
bool log_limit_pass(struct log_limit *limit);

/* The `suppressed` field, for the line that passed: how many were not logged since the last. */
struct log_field log_limit_field(const struct log_limit *limit);
