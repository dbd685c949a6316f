/* The hosted groups in `iwf status`, and what their members are still owed or have refused. */
#include "iwf/hosting/call.h"
#include "iwf/hosting/invitation.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/roster.h"
#include "iwf/hosting/telling.h"
#include "iwf/text/json_get.h"

/* The most rows of each state that `untold` lists. Each group's own counts are complete. */
#define MAX_ROWS 200

/* What is gathered in one walk over the groups. */
struct survey {
	json_t *rows[2]; /* of pending debts, and of refused ones; NULL if they are not wanted */
	json_t *alerts;	 /* the status's own entries, by the key of their user */
	int pending;	 /* of the present group */
	int refused;
};

static json_t *clean_string(const char *text)
{
	char clean[SIP_URI_SIZE];

	log_clean_text(clean, sizeof(clean), text ? text : "");
	return *clean ? json_string(clean) : json_null();
}

/* Makes an alert's entry say that a member lacks it, since its state tells only of the first. */
static void mark_alert(const struct survey *survey, const struct debt *debt)
{
	const char *count = debt->refused ? "members_refused" : "members_pending";
	char reason[3 * SIP_URI_SIZE];
	struct mcptt_id id;
	json_t *entry;

	if (mcptt_id_parse(&id, debt->alert, NULL))
		return;
	entry = json_object_get(survey->alerts, id.key);
	if (!entry)
		return;
	json_object_set_new(entry, count, json_integer(json_get_number(entry, count) + 1));
	if (json_is_string(json_object_get(entry, "reason")))
		return;
	snprintf(reason, sizeof(reason), "%s %s%s%s", debt->device->user->uri,
		 debt->refused ? "refused it" : "does not have it yet", debt->reason ? ": " : "",
		 debt->reason ? debt->reason : "");
	json_object_set_new(entry, "reason", clean_string(reason));
}

static void take_debt(void *data, const struct debt *debt)
{
	struct survey *survey = data;
	const struct user *user = debt->device->user;
	json_t *rows = survey->rows[debt->refused];

	survey->refused += debt->refused;
	survey->pending += !debt->refused;
	if (debt->alert_stands && survey->alerts)
		mark_alert(survey, debt);
	if (!rows || json_array_size(rows) == MAX_ROWS)
		return;
	json_array_append_new(rows, json_pack("{ss so so ss so ss so}", "group",
					      user->group->config->section.name, "user",
					      clean_string(user->uri), "client_id",
					      clean_string(debt->device->client_id), "of", debt->of,
					      "alert", clean_string(debt->alert), "state",
					      debt->refused ? "refused" : "pending", "reason",
					      clean_string(debt->reason)));
}

static void survey_group(struct survey *survey, const struct group *group)
{
	const struct participant *participant;
	const struct device *device;
	const struct user *user;

	survey->pending = survey->refused = 0;
	for_each_user(user, group) {
		for_each_device(device, user) {
			hosting_notices_visit(device, take_debt, survey);
			hosting_invitation_visit(device, take_debt, survey);
		}
	}
	if (!group->call)
		return;
	for_each_participant(participant, group->call)
		hosting_tell_visit(participant, take_debt, survey);
}

static json_t *describe_group(const struct group *group, const struct survey *survey)
{
	const struct group_call *call = group->call;
	const struct participant *participant;
	const char *call_state = "idle";
	int joined = 0;

	if (call) {
		call_state = call->phase == PHASE_PROCEEDING ? "up" : "waiting";
		for_each_participant(participant, call)
			joined += participant->state >= PARTICIPANT_ANSWERED;
	}
	return json_pack("{ss ss ss si si ss si so si si si}", "name", group->config->section.name,
			 "group", group->config->uri, "state", urgency_name(group->level),
			 "members", group->config->member_count, "affiliated",
			 hosting_roster_count_affiliated(group), "call_state", call_state,
			 "participants", joined, "talker", clean_string(call ? call->talker : NULL),
			 "alerts", llist_count(&group->alerts), "pending", survey->pending,
			 "refused", survey->refused);
}

static json_t *index_alerts(const json_t *entries)
{
	json_t *index = json_object(), *entry;
	struct mcptt_id id;
	size_t i;

	json_array_foreach(entries, i, entry) {
		if (!mcptt_id_parse(&id, json_get_text(entry, "user"), NULL))
			json_object_set(index, id.key, entry);
	}
	return index;
}

void hosting_status(const struct hosting *hosting, json_t *status, bool in_full)
{
	struct survey survey = { 0 };
	json_t *groups = json_array();

	if (in_full)
		survey = (struct survey){ .rows = { json_array(), json_array() },
					  .alerts =
						  index_alerts(json_object_get(status, "alerts")) };
	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		survey_group(&survey, hosting->groups[i]);
		json_array_append_new(groups, describe_group(hosting->groups[i], &survey));
	}
	json_object_set_new(status, "groups", groups);
	if (!in_full)
		return;
	json_array_extend(survey.rows[true], survey.rows[false]);
	json_object_set_new(status, "untold", survey.rows[true]);
	json_decref(survey.rows[false]);
	json_decref(survey.alerts);
}
