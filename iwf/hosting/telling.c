#include "iwf/hosting/telling.h"

#include "iwf/hosting/bodies.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/debt.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/roster.h"
#include "iwf/mcptt/system.h"

static struct group *group_of(const struct participant *participant)
{
	return participant->call->group;
}

/* TS 24.379 6.3.3.1.2, 6.3.3.1.6, 6.3.3.1.7 and 6.3.3.1.15 */
void hosting_tell_compose(void *data, struct sip_invite *invite)
{
	struct participant *participant = data;
	const struct group *group = group_of(participant);
	enum urgency from = participant->device->told;
	struct mcptt_info info;

	invite->resource_priority = group->hosting->config->resource_priority[group->level];
	if (invite->is_refresh)
		return;
	info = hosting_body_for(participant->device, participant->state == PARTICIPANT_INVITED
							     ? participant->call->caller
							     : group->changed_by);
	OSMO_STRLCPY_ARRAY(info.session_type, group->config->chat ? MCPTT_CHAT : MCPTT_PREARRANGED);
	/* A MESSAGE may have told the device what its session has not yet been told. */
	if (participant->failed.state != REINVITE_NOT_FAILED && from == group->level)
		from = participant->failed.from;
	info.indicators = hosting_body_indicators(from, group->level);
	/* An emergency INVITE must have alert-ind. Alerts go by MESSAGE, so it is false. */
	if (info.indicators.emergency == INDICATOR_TRUE)
		info.indicators.alert = INDICATOR_FALSE;
	if (participant->call->broadcast)
		info.broadcast = INDICATOR_TRUE;
	participant->inviting_level = group->level;
	participant->device->messaged = 0;
	invite->has_info = true;
	invite->info = info;
}

/*
 * Tells the present state to a device that has accepted an outdated INVITE which we had given up.
 */
static void on_accepted_late(void *data, const struct mcptt_info *sent)
{
	const struct hosting *hosting = data;
	const struct group_config *config = groups_find(hosting->config, sent->calling_group);
	const struct group *group = config ? hosting->groups[config->section.index] : NULL;
	const struct user *user = group ? hosting_roster_find(group, sent->request_uri) : NULL;
	struct device *device =
		user ? hosting_roster_find_device(group, user->uri, user->member, sent->client_id)
		     : NULL;
	enum urgency said = indicators_urgency(&sent->indicators);

	if (!device || said == group->level ||
	    (!sent->indicators.emergency && !sent->indicators.imminent_peril))
		return;
	hosting_notice_state_instead_of(device, said);
}

void hosting_tell_invite(struct participant *participant)
{
	sip_peer_on_late_member(participant->device->user->system->peer, on_accepted_late,
				group_of(participant)->hosting);
	osmo_timer_del(&participant->failed.timer);
	participant->inviting = true;
	participant->inviting_level = group_of(participant)->level;
	sip_session_invite(participant->session);
}

/*
 * Whether the participant needs a re-INVITE. Its device may know the state and its session still be
 * at another priority, after INVITEs have crossed or one has failed.
 */
static bool is_behind(const struct participant *participant)
{
	const struct failed_reinvite *failed = &participant->failed;
	enum urgency level = group_of(participant)->level;

	return participant->device->told != level ||
	       (participant->to_raise && level != URGENCY_NORMAL) ||
	       (failed->state == REINVITE_OWED && failed->from != level);
}

void hosting_tell_caught_up(struct participant *participant)
{
	osmo_timer_del(&participant->failed.timer);
	participant->failed.state = REINVITE_NOT_FAILED;
	TALLOC_FREE(participant->failed.reason);
	participant->failed.retry = (struct retry){ 0 };
	hosting_notice_state_is_known(participant->device);
}

/* Sends a re-INVITE, unless the last one's back-off holds it. A new state cuts that short. */
static void reinvite(struct participant *participant)
{
	const struct failed_reinvite *failed = &participant->failed;
	enum urgency level = group_of(participant)->level;
	uint32_t held_ms = retry_held_ms(&failed->retry);

	if (osmo_timer_pending(&failed->timer) &&
	    (held_ms || participant->inviting_level == level)) {
		if (participant->device->told != level)
			hosting_notice_state(participant->device);
		return;
	}
	hosting_tell_invite(participant);
}

void hosting_tell_state(struct participant *participant)
{
	if (participant->state == PARTICIPANT_INVITED) {
		/*
		 * The device may ring for long, so a MESSAGE tells it. That must undo both what our
		 * last MESSAGE said and what our INVITE says.
		 */
		hosting_notice_state_instead_of(participant->device, participant->inviting_level);
	} else if (participant->state == PARTICIPANT_JOINED && !participant->inviting &&
		   is_behind(participant)) {
		reinvite(participant);
	}
}

static void on_retry_due(void *participant)
{
	hosting_tell_state(participant);
}

void hosting_tell_visit(const struct participant *participant, hosting_debt_fn *visit, void *user)
{
	const struct failed_reinvite *failed = &participant->failed;
	bool is_owed = participant->state >= PARTICIPANT_ANSWERED && is_behind(participant);

	if (is_owed ||
	    (failed->state == REINVITE_REFUSED && failed->from != group_of(participant)->level))
		visit(user, &(struct debt){ .device = participant->device,
					    .of = "re-invite",
					    .refused = !is_owed,
					    .reason = failed->reason });
}

/*
 * Whether or not the re-INVITE is to go again, a MESSAGE tells the device of the state meanwhile.
 */
static void take_failed_reinvite(struct participant *participant,
				 const struct sip_message *response)
{
	struct failed_reinvite *failed = &participant->failed;
	struct retry_outcome outcome = sip_message_outcome(response);
	struct device *device = participant->device;
	bool is_first = failed->state == REINVITE_NOT_FAILED;

	if (is_first)
		failed->from = participant->to_raise ? URGENCY_NORMAL : device->told;
	talloc_free(failed->reason);
	failed->reason = talloc_strdup(participant, response->summary);
	failed->state = retry_judge(outcome) == RETRY_FINAL ? REINVITE_REFUSED : REINVITE_OWED;
	participant->to_raise = false;
	if (failed->state == REINVITE_OWED)
		clock_timer_start(&failed->timer, retry_urgent_wait_ms(&failed->retry, outcome));
	if (is_first || device->told != group_of(participant)->level)
		hosting_notice_state(device);
}

/* Takes back what a MESSAGE said while our re-INVITE was open, since it may have arrived later. */
static void undo_crossed_messages(struct participant *participant)
{
	struct device *device = participant->device;

	for (enum urgency level = 0; level < URGENCY_COUNT; level++) {
		if ((device->messaged >> level & 1) && level != participant->inviting_level &&
		    level != group_of(participant)->level)
			hosting_notice_state_instead_of(device, level);
	}
}

void hosting_tell_take_answer(struct participant *participant, const struct sip_message *response)
{
	bool was_withdrawn = response->local && response->status == 491;

	if (sip_is_success(response->status)) {
		undo_crossed_messages(participant);
		participant->device->told = participant->inviting_level;
		participant->to_raise = false;
		hosting_tell_caught_up(participant);
	} else if (!was_withdrawn) {
		take_failed_reinvite(participant, response);
	}
	hosting_tell_state(participant);
}

bool hosting_tell_is_wanted(void *participant)
{
	return is_behind(participant);
}

static enum indicator indicator_of(bool is_so)
{
	return is_so ? INDICATOR_TRUE : INDICATOR_FALSE;
}

void hosting_tell_promised_info(struct participant *participant)
{
	const struct group *group = group_of(participant);
	struct mcptt_info info = { 0 };

	if (participant->owed.emergency)
		info.indicators.emergency = indicator_of(group->level == URGENCY_EMERGENCY);
	if (participant->owed.imminent_peril)
		info.indicators.imminent_peril =
			indicator_of(group->level == URGENCY_IMMINENT_PERIL);
	if (participant->owed.alert)
		info.indicators.alert =
			indicator_of(hosting_group_find_alert(group, participant->owed_alert));
	sip_session_send_info(participant->session, &info);
}

void hosting_tell_late_caller(struct participant *participant, struct sip_reply *reply,
			      struct mcptt_info *info)
{
	const struct group *group = group_of(participant);
	unsigned int remedies = group->config->late_remedies;
	struct device *device = participant->device;

	if (device->told >= group->level)
		return;
	if (remedies & LATE_BY_RESPONSE) {
		info->group_state = group->level;
		reply->info = info;
		reply->resource_priority = group->hosting->config->resource_priority[group->level];
	}
	/*
	 * A caller who raised the state itself only has the wrong Resource-Priority, and a re-
	 * INVITE always corrects that (TS 24.379 6.3.3.1.8).
	 */
	participant->to_raise = (remedies & LATE_BY_REINVITE) ||
				hosting_group_was_raised_by(group, participant->user);
	if (participant->to_raise)
		return;
	if (remedies & LATE_BY_RESPONSE)
		device->told = group->level;
	else
		hosting_notice_state(device);
}

void hosting_tell_init(struct participant *participant)
{
	osmo_timer_setup(&participant->failed.timer, on_retry_due, participant);
}
