/* Members of a JSON object. One that is missing, or of another type, reads as "" or 0. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

static inline const char *member_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static inline bool member_is(const json_t *object, const char *key, const char *value)
{
	return !strcmp(member_text(object, key), value);
}

static inline json_int_t member_number(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}
