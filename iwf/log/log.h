/*
 * The event log. An event has a level, a name such as "call.started", and fields. docs/log.md lists
 * them. The process has one log, which only the event loop's thread may use.
 */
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

/* The settings of [log]. */
struct log_config {
	const char *to; /* "stderr", "syslog" or a path */
	enum log_format format;
	enum log_level level; /* the least level that is written */
};

enum log_field_kind {
	LOG_FIELD_TEXT,	     /* a text, cut to fit LOG_VALUE bytes */
	LOG_FIELD_LONG_TEXT, /* a text, cut to fit LOG_LONG_VALUE bytes */
	LOG_FIELD_NUMBER,
};

/* One field of an event. It is left out if it has no key, or if it is a text that is NULL. */
struct log_field {
	const char *key;
	const char *text;
	int64_t number;
	enum log_field_kind kind;
};

/* The most bytes in a text, and in a long text, with the closing NUL. */
#define LOG_VALUE 512
#define LOG_LONG_VALUE 16384

/* These make the fields for log_event(). LOG_NUMBER_IF() makes one only if the condition holds. */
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

/* Logs an event with one or more fields. log_write() takes the fields as an array. */
#define log_event(level, event, ...) log_write(level, event, LOG_FIELDS(__VA_ARGS__))
void log_write(enum log_level level, const char *event, const struct log_field *fields,
	       size_t count);

/* Logs one event for each line of `text`, with the line as the field `key`. NULL logs nothing. */
void log_lines(enum log_level level, const char *event, const char *key, const char *text);

/*
 * Logs an event at `debug` whatever the log's level, because an operator has asked to see it. The
 * observer is not told.
 */
#define log_trace(event, ...) log_write_trace(event, LOG_FIELDS(__VA_ARGS__))
void log_write_trace(const char *event, const struct log_field *fields, size_t count);

/* Receives each finished line, without a line end. It is valid during the call. */
typedef void log_output_fn(void *user, enum log_level level, const char *event, const char *line);

/* Sets the log's format and level, and where lines go. With no output, events are discarded. */
void log_configure(const struct log_config *config, log_output_fn *output, void *user);

/* Receives every event, whatever the log's level. That is how most metrics are counted. */
typedef void log_observer_fn(void *user, enum log_level level, const char *event,
			     const struct log_field *fields, size_t count);

/* Sets the one observer, or removes it with NULL. */
void log_observe(log_observer_fn *observer, void *user);

/*
 * Copies a text as valid UTF-8, cut to fit `size`. A broken byte becomes "?", and so does a control
 * character that JSON would not escape.
 */
void log_clean_text(char *out, size_t size, const char *text);

/* Limits the lines about something that a peer can repeat at will. Start with it zeroed. */
struct log_limit {
	uint64_t total;		/* how often it has happened */
	uint64_t unlogged;	/* how many of those no line has reported yet */
	uint64_t added;		/* by log_limit_add(), and not yet in `unlogged` */
	int64_t window_ms;	/* when the present window of time began */
	unsigned int in_window; /* how many lines that window has had */
};

/* Counts one more occurrence, and says whether to log it. Five in ten seconds are logged. */
bool log_limit_pass(struct log_limit *limit);

/* Counts further times that it has happened, for which there is to be no line. */
void log_limit_add(struct log_limit *limit, unsigned int count);

/* Makes the `suppressed` field for a line that passed: how many were left out before it. */
struct log_field log_limit_field(const struct log_limit *limit);
