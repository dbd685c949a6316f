/* Which hosted call gives way when sockets or time are short (bridging rule 7). */
#include "iwf/hosting/internal.h"

static bool holds_sockets(const struct group_call *call)
{
	const struct participant *participant;

	for_each_participant(participant, call) {
		if (participant->bearer)
			return true;
	}
	return false;
}

bool host_free_sockets(struct host *host, enum urgency below, const char *reason)
{
	struct group_call *call, *victim = NULL;

	llist_for_each_entry(call, &host->calls, in_host) {
		if (call != host->in_need && call->group->level < below && holds_sockets(call) &&
		    (!victim || (*victim->talker && !*call->talker)))
			victim = call;
	}
	if (victim)
		group_call_close(victim, reason);
	return victim;
}

/* Or else the bridge answers for it. */
static bool has_no_radios(const struct group_call *call)
{
	return call->group->radios.state == RADIOS_OUT && !call->group->radios.has_request;
}

unsigned int host_count_members_calls(const struct host *host, enum urgency *most_talking)
{
	const struct group_call *call;
	unsigned int count = 0;

	*most_talking = URGENCY_NORMAL;
	llist_for_each_entry(call, &host->calls, in_host) {
		count += has_no_radios(call);
		if (has_no_radios(call) && call->talking)
			*most_talking = urgency_max(*most_talking, call->group->level);
	}
	return count;
}

bool host_end_members_call(struct host *host, enum urgency below, const char *reason)
{
	struct group_call *call;

	llist_for_each_entry(call, &host->calls, in_host) {
		if (has_no_radios(call) && call->talking && call->group->level < below) {
			group_call_close(call, reason);
			return true;
		}
	}
	return false;
}
