/* The verdict of /healthz and `iwf health`. A peer whose state is not yet known is not down. */
#include "iwf/status/internal.h"

/* The most faults that the line names. The rest are counted. */
#define MAX_NAMED 10

bool status_part_is_down(const json_t *part)
{
	return json_get_is(part, "state", "down") || json_get_is(part, "state", "failing");
}

static bool lacks_sign_in(const json_t *system)
{
	return json_object_get(system, "sign_in") && !json_get_is(system, "sign_in", "signed-in");
}

bool status_system_is_usable(const json_t *system)
{
	return !status_part_is_down(system) && !lacks_sign_in(system);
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
	if (json_get_number(json_object_get(snapshot->rest, "workers"), "hung"))
		json_array_append_new(faults, json_string("a thread that carries speech is hung"));
	if (json_is_true(json_object_get(snapshot->rest, "overloaded")))
		json_array_append_new(faults, json_string("the processors are overloaded"));
	if (status_part_is_down(json_object_get(snapshot->rest, "store")))
		json_array_append_new(faults, json_string("the store is failing"));
	if (status_part_is_down(json_object_get(snapshot->rest, "priority_state")))
		json_array_append_new(faults, json_string("the priority state server is down"));
	json_array_foreach(json_object_get(snapshot->rest, "systems"), i, entry) {
		if (!status_system_is_usable(entry))
			json_array_append_new(faults, json_sprintf("system %s is %s",
								   json_get_text(entry, "system"),
								   status_part_is_down(entry)
									   ? "down"
									   : "not signed in"));
	}
	json_array_foreach(json_object_get(snapshot->rest, "links"), i, entry) {
		if (status_part_is_down(entry))
			json_array_append_new(faults, json_sprintf("link %s is down",
								   json_get_text(entry, "link")));
	}
	return faults;
}

bool status_is_healthy(const struct status_snapshot *snapshot)
{
	json_t *faults = status_faults(snapshot);
	bool healthy = !json_array_size(faults);

	json_decref(faults);
	return healthy;
}

void status_write_health(FILE *out, const struct status_snapshot *snapshot)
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
}
