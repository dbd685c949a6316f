/* Writes /metrics. A label is a section of iwf.conf or one of a short list, so series stay few. */
#include <dirent.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "iwf/status/exposition.h"
#include "iwf/status/internal.h"

static double link_is_up(const json_t *link)
{
	return !status_part_is_down(link);
}

static double link_dropped(const json_t *link)
{
	return (double)json_get_number(link, "dropped");
}

static double system_is_up(const json_t *system)
{
	return status_system_is_usable(system);
}

static double group_in_emergency(const json_t *group)
{
	return json_get_is(group, "state", urgency_name(URGENCY_EMERGENCY));
}

static double group_participants(const json_t *group)
{
	return (double)json_get_number(group, "participants");
}

/* The metrics that have a sample for each entry of one of the status's lists. */
static const struct {
	const char *name;
	const char *type;
	const char *help;
	const char *list;
	const char *key; /* the field that holds the entry's name */
	const char *label;
	double (*value)(const json_t *entry);
} per_section[] = {
	{ "iwf_link_up", "gauge", "0 while the link is known to be down", "links", "link", "link",
	  link_is_up },
	{ "iwf_link_dropped_packets_total", "counter", "Bad or foreign packets at the link",
	  "links", "link", "link", link_dropped },
	{ "iwf_system_up", "gauge",
	  "0 while the system is known to be down, or we are not signed in", "systems", "system",
	  "system", system_is_up },
	{ "iwf_hosted_group_emergency", "gauge", "1 while the hosted group is in emergency",
	  "groups", "name", "group", group_in_emergency },
	{ "iwf_hosted_group_participants", "gauge", "Members in the hosted group's call", "groups",
	  "name", "group", group_participants },
};

static void write_sections(FILE *out, const json_t *rest)
{
	for (size_t i = 0; i < ARRAY_SIZE(per_section); i++) {
		const json_t *list = json_object_get(rest, per_section[i].list), *entry;
		size_t index;

		status_metric_family(out, per_section[i].name, per_section[i].type,
				     per_section[i].help);
		json_array_foreach(list, index, entry)
			status_metric_sample(out, per_section[i].name, per_section[i].label,
					     json_get_text(entry, per_section[i].key),
					     per_section[i].value(entry));
	}
}

static void write_activity(FILE *out, const struct status_snapshot *snapshot)
{
	const struct status_snapshot_counts *counts = &snapshot->counts;
	json_t *alerts = json_object_get(json_object_get(snapshot->rest, "alerts"), "counts");
	const char *state;
	json_t *count;

	status_metric_family(out, "iwf_talkgroups", "gauge",
			     "Bridged talkgroups, by their group's state");
	for (int urgency = 0; urgency < URGENCY_COUNT; urgency++)
		status_metric_sample(out, "iwf_talkgroups", "state", urgency_name(urgency),
				     counts->talkgroups[urgency]);
	status_metric_single(out, "iwf_talkgroups_unaffiliated",
			     "Talkgroups whose affiliation has failed", counts->unaffiliated);
	status_metric_single(
		out, "iwf_radios_in_emergency",
		"Radios in their emergency state, once for each talkgroup that lists them",
		counts->radios_in_emergency);
	status_metric_single(out, "iwf_calls", "Calls that are up, ringing or being set up",
			     counts->calls);
	status_metric_single(out, "iwf_max_calls", "Calls that there is room for",
			     snapshot->max_calls);
	status_metric_single(out, "iwf_talkers", "Talkgroups on which someone is talking",
			     counts->talkers);
	status_metric_family(out, "iwf_alerts", "gauge",
			     "Emergency alerts, by how far they have got");
	json_object_foreach(alerts, state, count)
		status_metric_sample(out, "iwf_alerts", "state", state,
				     (double)json_integer_value(count));
}

static void write_requests(FILE *out, const struct status_snapshot *snapshot)
{
	json_t *requests = json_object_get(snapshot->rest, "requests"), *request;
	size_t refused = 0, i;

	json_array_foreach(requests, i, request)
		refused += json_get_is(request, "state", "refused");
	status_metric_family(
		out, "iwf_priority_requests", "gauge",
		"Requests to start or cancel a state that the MCPTT side has not accepted");
	status_metric_sample(out, "iwf_priority_requests", "state", "pending",
			     (double)(json_array_size(requests) - refused));
	status_metric_sample(out, "iwf_priority_requests", "state", "refused", (double)refused);
}

static void write_load(FILE *out, const struct status_snapshot *snapshot)
{
	const struct capacity_load *load = &snapshot->load;

	status_metric_single(out, "iwf_load_ratio",
			     "The processors' load, as max-load is held against it", load->ratio);
	status_metric_single(out, "iwf_max_load_ratio",
			     "The load at which normal calls are refused", load->limit);
	status_metric_single(out, "iwf_overloaded", "1 while normal calls are refused for the load",
			     json_is_true(json_object_get(snapshot->rest, "overloaded")));
	status_metric_single(
		out, "iwf_workers_hung", "The threads that carry speech and are hung",
		(double)json_get_number(json_object_get(snapshot->rest, "workers"), "hung"));
	status_metric_single(out, "iwf_calls_turned_away_total",
			     "Calls that max-calls or max-load left no room for",
			     (double)load->refused);
	status_metric_single(out, "iwf_calls_preempted_total",
			     "Calls that were ended to make room for more urgent ones",
			     (double)load->preempted);
}

static void write_services(FILE *out, const struct status_snapshot *snapshot)
{
	const json_t *rest = snapshot->rest;

	status_metric_single(out, "iwf_healthy", "1 while /healthz answers 200",
			     status_is_healthy(snapshot));
	status_metric_single(out, "iwf_store_up", "0 while alerts and states cannot be stored",
			     !status_part_is_down(json_object_get(rest, "store")));
	status_metric_single(out, "iwf_priority_state_server_up",
			     "0 while another gateway's priority state server is known to be down",
			     !status_part_is_down(json_object_get(rest, "priority_state")));
	status_metric_single(out, "iwf_sip_refused_total", "SIP requests that were refused",
			     (double)json_get_number(rest, "sip_refused"));
	status_metric_single(out, "iwf_mcptt_dropped_packets_total",
			     "Bad or foreign packets on the MCPTT side",
			     (double)json_get_number(rest, "mcptt_dropped"));
}

static void write_memory(FILE *out)
{
	FILE *file = fopen("/proc/self/statm", "re");
	double page = (double)sysconf(_SC_PAGESIZE);
	char line[128], *resident;

	if (!file)
		return;
	if (fgets(line, sizeof(line), file)) {
		status_metric_single(out, "process_virtual_memory_bytes", "Virtual memory",
				     strtod(line, &resident) * page);
		status_metric_single(out, "process_resident_memory_bytes", "Resident memory",
				     strtod(resident, NULL) * page);
	}
	fclose(file);
}

static void write_descriptors(FILE *out)
{
	DIR *folder = opendir("/proc/self/fd");
	struct rlimit limit;
	int count = -3; /* ".", ".." and the folder itself */

	if (folder) {
		while (readdir(folder))
			count++;
		closedir(folder);
		status_metric_single(out, "process_open_fds", "Open file descriptors", count);
	}
	if (!getrlimit(RLIMIT_NOFILE, &limit))
		status_metric_single(out, "process_max_fds", "The limit on file descriptors",
				     (double)limit.rlim_cur);
}

static void write_process(FILE *out, const struct status_snapshot *snapshot)
{
	struct timespec cpu;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
	status_metric_single(out, "process_cpu_seconds_total", "User and system CPU time",
			     (double)cpu.tv_sec + (double)cpu.tv_nsec / 1e9);
	status_metric_single(out, "process_start_time_seconds",
			     "When the gateway started, since 1970",
			     (double)snapshot->tally.started_s);
	write_memory(out);
	write_descriptors(out);
}

void status_write_metrics(FILE *out, const struct status_snapshot *snapshot)
{
	status_metric_family(out, "iwf_build_info", "gauge",
			     "Always 1, with the version as a label");
	status_metric_sample(out, "iwf_build_info", "version", IWF_VERSION, 1);
	write_services(out, snapshot);
	write_sections(out, snapshot->rest);
	write_activity(out, snapshot);
	write_requests(out, snapshot);
	write_load(out, snapshot);
	status_tally_write(out, &snapshot->tally);
	write_process(out, snapshot);
}
