#include "iwf/hosting/request_checks.h"

#include <errno.h>

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/roster.h"
#include "iwf/mcptt/media_check.h"
#include "iwf/mcptt/precedence.h"
#include "iwf/mcptt/system.h"
#include "state/rights.h"

static int refuse(struct sip_reply *reply, int status, enum mcptt_warning warning, const char *why)
{
	*reply = (struct sip_reply){ .status = status, .warning = warning, .why = why };
	return -EPERM;
}

/* Refuses with 403, and a body that tells the client how things stand (TS 24.379 6.3.3.1.14). */
static int refuse_saying(struct sip_reply *reply, const struct sip_message *request,
			 struct indicators indicators, const char *why)
{
	struct mcptt_info info = { .indicators = indicators };

	refuse(reply, 403, WARNING_NONE, why);
	reply->info = talloc_memdup(request, &info, sizeof(info));
	return -EPERM;
}

int hosting_check_media(const struct group *group, const struct sender *sender,
			const struct sip_message *request, struct sip_reply *reply)
{
	const char *unusable;

	if (media_check_sdp(request,
			    mcptt_systems_find(group->hosting->systems, sender->member->system),
			    request->content.sdp, &unusable))
		return refuse(reply, 488, WARNING_NONE, unusable);
	return 0;
}

int hosting_check_offer(const struct sip_message *request, struct sip_reply *reply)
{
	const char *unusable;

	if (mcptt_sdp_check(request->content.sdp, &unusable))
		return refuse(reply, 488, WARNING_NONE, unusable);
	if (!request->for_mcptt)
		return refuse(reply, 403, WARNING_NONE, "Accept-Contact does not name MCPTT");
	return 0;
}

/* TS 24.379 6.3.5.2. A system may speak only for the members that the file lists under it. */
int hosting_check_sender(struct group *group, const struct sip_message *request,
			 struct sender *sender, struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct mcptt_system *system;

	if (!info)
		return refuse(reply, 400, WARNING_NONE, "there is no mcptt-info body");
	if (!group->config->enabled)
		return refuse(reply, 403, WARNING_GROUP_DISABLED, "the group is disabled");
	*sender = (struct sender){ .user = *info->calling_user ? info->calling_user
							       : request->identity,
				   .client_id = info->client_id };
	sender->member = groups_find_member(group->config, sender->user);
	system = sender->member
			 ? mcptt_systems_find(group->hosting->systems, sender->member->system)
			 : NULL;
	if (!system || !mcptt_system_sent(system, request))
		return refuse(
			reply, 403, WARNING_NOT_A_MEMBER,
			talloc_asprintf(
				request,
				"'%s' is not in the members file of group '%s', under the system that sent this",
				sender->user, group->config->section.name));
	sip_peer_seen(system->peer);
	sender->device =
		hosting_roster_find_device(group, sender->user, sender->member, sender->client_id);
	return 0;
}

int hosting_check_session(const struct group *group, const struct sip_message *request,
			  struct sip_reply *reply)
{
	const char *type = request->content.info->session_type;

	if (!*type || !strcmp(type, group->config->chat ? MCPTT_CHAT : MCPTT_PREARRANGED))
		return 0;
	return refuse(reply, 404, group->config->chat ? WARNING_IS_CHAT : WARNING_IS_PREARRANGED,
		      "the session type is not the group's");
}

/* Whether the sender has this right, or may cancel its own and is one who raised the state. */
static bool may_cancel(const struct group *group, const struct sender *sender, unsigned int right)
{
	for (unsigned int i = 0; i < group->raiser_count; i++) {
		if ((sender->member->rights & RIGHT_CANCEL_OWN) &&
		    hosting_roster_answers_for(group, sender->user, sender->member,
					       group->raisers[i]))
			return true;
	}
	return sender->member->rights & right;
}

bool hosting_may_cancel_alert(const struct group *group, const struct sender *sender,
			      const struct mcptt_info *info)
{
	unsigned int rights = sender->member->rights;

	return (rights & RIGHT_CANCEL_EMERGENCY) ||
	       ((rights & RIGHT_CANCEL_OWN) &&
		(!*info->originated_by ||
		 hosting_roster_answers_for(group, sender->user, sender->member,
					    info->originated_by)));
}

/*
 * Returns the alert-ind for the refusal of a cancel: true if the cancel named an alert, which still
 * stands (TS 24.379 10.1.1.4.7).
 */
static enum indicator refused_alert(const struct group *group, const struct sender *sender,
				    const struct mcptt_info *info)
{
	const char *user = *info->originated_by ? info->originated_by : sender->user;

	return info->indicators.alert == INDICATOR_FALSE && hosting_group_find_alert(group, user)
		       ? INDICATOR_TRUE
		       : INDICATOR_ABSENT;
}

/*
 * In order: the combination (TS 24.379 6.3.3.1.17), the rights (6.3.3.1.13), the Resource-Priority.
 */
int hosting_check_priority(const struct group *group, const struct sender *sender,
			   const struct sip_message *request, struct sip_reply *reply)
{
	const struct indicators *said = request->content.info ? &request->content.info->indicators
							      : &(const struct indicators){ 0 };
	bool is_message = !strcmp(request->method, "MESSAGE");
	unsigned int rights = sender->member->rights;

	if (said->emergency == INDICATOR_TRUE && said->imminent_peril == INDICATOR_TRUE)
		return refuse(reply, 403, WARNING_INVALID_COMBINATION,
			      "it asks for an emergency and for imminent peril at once");
	if (said->emergency == INDICATOR_TRUE && !(rights & RIGHT_EMERGENCY))
		return refuse_saying(reply, request,
				     (struct indicators){ .emergency = INDICATOR_FALSE,
							  .alert = INDICATOR_FALSE },
				     "the member's Rights do not allow an emergency call");
	if (said->imminent_peril == INDICATOR_TRUE && !(rights & RIGHT_IMMINENT_PERIL))
		return refuse_saying(reply, request,
				     (struct indicators){ .imminent_peril = INDICATOR_FALSE },
				     "the member's Rights do not allow an imminent peril call");
	if (said->emergency == INDICATOR_FALSE && group->level == URGENCY_EMERGENCY &&
	    !may_cancel(group, sender, RIGHT_CANCEL_EMERGENCY))
		return refuse_saying(
			reply, request,
			(struct indicators){
				.emergency = INDICATOR_TRUE,
				.alert = refused_alert(group, sender, request->content.info) },
			"the member's Rights do not allow it to cancel this emergency");
	if (said->imminent_peril == INDICATOR_FALSE && group->level == URGENCY_IMMINENT_PERIL &&
	    !may_cancel(group, sender, RIGHT_CANCEL_IMMINENT_PERIL))
		return refuse_saying(
			reply, request, (struct indicators){ .imminent_peril = INDICATOR_FALSE },
			"the member's Rights do not allow it to cancel this imminent peril");
	if (!is_message && precedence_of(group->hosting->config, request->resource_priority) >
				   urgency_max(group->level, indicators_urgency(said)))
		return refuse(
			reply, 403, WARNING_NONE,
			"the Resource-Priority is above that of the request and of the group's state");
	return 0;
}

/*
 * Puts out the participant of lowest priority, to make way for an urgent caller. The originator,
 * the talker and whoever raised the state are spared. Returns 0 or -ENOSPC.
 */
static int make_way(struct group_call *call)
{
	struct participant *participant, *least = NULL;

	for_each_participant(participant, call) {
		if (participant != call->originator && participant != call->talking &&
		    !hosting_group_was_raised_by(call->group, participant->user) &&
		    (!least || participant->member->priority <= least->member->priority))
			least = participant;
	}
	if (!least)
		return -ENOSPC;
	hosting_participant_leave(
		least, "it made way for an urgent caller, since max-participants is reached");
	return 0;
}

/*
 * Claims processor time for a new call. An urgent call on a group with radios claims none here,
 * since the radios make that claim when they come in, and one call giving way is enough.
 */
static int claim_time(const struct group *group, const struct mcptt_info *info, const char **why)
{
	struct capacity_claim claim = capacity_claim_of_caller(
		urgency_max(group->level, indicators_urgency(&info->indicators)));

	if (group->call || (claim.urgency != URGENCY_NORMAL && group->radios.talkgroup))
		return 0;
	return capacity_claim_time(group->hosting->capacity, claim, why);
}

int hosting_check_place(struct group *group, const struct sender *sender,
			const struct sip_message *request, struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	bool urgent = indicators_urgency(&info->indicators) != URGENCY_NORMAL;
	struct group_call *call = group->call;
	const char *no_time;

	if (!sender->device && !urgent && !group->config->chat)
		return refuse(reply, 403, WARNING_NOT_AFFILIATED,
			      talloc_asprintf(request, "'%s' is not affiliated to group '%s'",
					      sender->user, group->config->section.name));
	if (call && call->participant_count >= (unsigned int)group->config->max_participants &&
	    !(sender->device && sender->device->in_call) && (!urgent || make_way(call)))
		return refuse(reply, 486, WARNING_TOO_MANY_PARTICIPANTS,
			      "max-participants is reached");
	if (!call && !group->config->chat && !urgent && sender->member->type == MEMBER_RECEIVE_ONLY)
		return refuse(reply, 403, WARNING_MAY_NOT_START, "the member is receive-only");
	if (!call && info->broadcast == INDICATOR_TRUE &&
	    !(sender->member->rights & RIGHT_BROADCAST))
		return refuse(reply, 403, WARNING_MAY_NOT_START,
			      "the member's Rights do not allow a broadcast call");
	if (!call && !group->config->chat && !urgent && group->level == URGENCY_NORMAL &&
	    hosting_roster_count_affiliated(group) < group->config->minimum_affiliated)
		return refuse(reply, 480, WARNING_ABANDONED,
			      "fewer members than minimum-affiliated are affiliated");
	if (claim_time(group, info, &no_time))
		return refuse(reply, 486, WARNING_TOO_MANY_CALLS, no_time);
	return 0;
}
