/* Reads the fields of a JSON object. One that is missing, or of another type, reads as "" or 0. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

/* Gives a field's text, which the object owns. */
static inline const char *json_get_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

/* Says whether a field's text is `value`. */
static inline bool json_get_is(const json_t *object, const char *key, const char *value)
{
	return !strcmp(json_get_text(object, key), value);
}

/* Gives a field's whole number. */
static inline json_int_t json_get_number(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}
