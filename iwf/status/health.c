/* The verdict of /healthz and `iwf health`. A peer whose state is not yet known is not down. */
#include "iwf/status/internal.h"

#define MAX_NAMED 10

static bool lacks_sign_in(const json_t *system)
{
	return json_object_get(system, "sign_in") && !json_get_is(system, "sign_in", "signed-in");
}

bool status_system_is_usable(const json_t *system)
{
	return !json_get_is(system, "state", "down") && !lacks_sign_in(system);
}

json_t *status_faults(const struct status_snapshot *snapshot)
{
	json_t *faults = json_array(), *entry;
	unsigned int undelivered = snapshot->counts.undelivered_alerts;
	size_t i;

	if (undelivered)
		json_array_append_new(faults,
				      json_sprintf("%u emergency %s undelivered", undelivered,
						   undelivered == 1 ? "alert is" : "alerts are"));
	if (json_is_true(json_object_get(snapshot->rest, "overloaded")))
		json_array_append_new(faults, json_string("the processors are overloaded"));
	if (json_get_is(json_object_get(snapshot->rest, "store"), "state", "failing"))
		json_array_append_new(faults, json_string("the store is failing"));
	if (json_get_is(json_object_get(snapshot->rest, "priority_state"), "state", "down"))
		json_array_append_new(faults, json_string("the priority state server is down"));
	json_array_foreach(json_object_get(snapshot->rest, "systems"), i, entry) {
		if (!status_system_is_usable(entry))
			json_array_append_new(faults,
					      json_sprintf("system %s is %s",
							   json_get_text(entry, "system"),
							   json_get_is(entry, "state", "down")
								   ? "down"
								   : "not signed in"));
	}
	json_array_foreach(json_object_get(snapshot->rest, "links"), i, entry) {
		if (json_get_is(entry, "state", "down"))
			json_array_append_new(faults, json_sprintf("link %s is down",
								   json_get_text(entry, "link")));
	}
	return faults;
}

bool status_write_health(FILE *out, const struct status_snapshot *snapshot)
{
	json_t *faults = status_faults(snapshot);
	size_t count = json_array_size(faults);

	fputs(count ? "unhealthy: " : "healthy", out);
	for (size_t i = 0; i < count && i < MAX_NAMED; i++)
		fprintf(out, "%s%s", i ? "; " : "", json_string_value(json_array_get(faults, i)));
	if (count > MAX_NAMED)
		fprintf(out, "; and %zu more", count - MAX_NAMED);
	fputc('\n', out);
	json_decref(faults);
	return !count;
}
