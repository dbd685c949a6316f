/* A simulated group's priority state and its call (after TS 24.379 10.1.1.4). */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sim/server.h"
#include "sip/mcptt/body/id.h"

#define ANSWER_TIMEOUT_S 10

struct server_group *server_group_find(struct server *server, const char *uri)
{
	struct server_group *group;

	if (!mcptt_id_is_valid(uri))
		return NULL;
	llist_for_each_entry(group, &server->groups, in_server) {
		if (mcptt_id_equal(group->uri, uri))
			return group;
	}
	group = talloc_zero(server, struct server_group);
	OSMO_ASSERT(group);
	group->server = server;
	OSMO_STRLCPY_ARRAY(group->uri, uri);
	INIT_LLIST_HEAD(&group->affiliations);
	llist_add_tail(&group->in_server, &server->groups);
	return group;
}

static const char *indicator_text(const struct indicators *said)
{
	if (said->emergency)
		return said->emergency == INDICATOR_TRUE ? "emergency-ind true"
							 : "emergency-ind false";
	if (said->imminent_peril)
		return said->imminent_peril == INDICATOR_TRUE ? "imminentperil-ind true"
							      : "imminentperil-ind false";
	return "no indicator";
}

/* Prints a request, applies it to the group and fills in the reply. Returns 0 or -EACCES. */
static int take_request(struct server_group *group, const char *method,
			const struct sip_message *request, struct sip_reply *reply)
{
	static const struct mcptt_info none;
	const struct mcptt_info *info = request->content.info ? request->content.info : &none;
	const struct indicators *said = &info->indicators;
	const char *priority = request->resource_priority;
	const char *const *levels = group->server->resource_priority;
	enum urgency state = group->state;

	sim_say("%s from %s: %s%s%s", method,
		*info->calling_user ? info->calling_user : "the gateway", indicator_text(said),
		*priority ? ", Resource-Priority " : "", priority);
	if (said->emergency == INDICATOR_TRUE)
		state = URGENCY_EMERGENCY;
	else if (said->imminent_peril == INDICATOR_TRUE)
		state = urgency_max(state, URGENCY_IMMINENT_PERIL);
	else if (state == URGENCY_EMERGENCY ? said->emergency : said->imminent_peril)
		state = URGENCY_NORMAL;

	/* 10.1.1.4.2 step 12 */
	for (enum urgency level = URGENCY_EMERGENCY; level > state; level--) {
		if (!strcasecmp(priority, levels[level]) &&
		    strcasecmp(priority, levels[state]) != 0) {
			*reply = (struct sip_reply){ .status = 403,
						     .why = "the group is not at that priority" };
			return -EACCES;
		}
	}
	/* 6.3.3.1.18 */
	group->info_owed = said->imminent_peril == INDICATOR_TRUE && state == URGENCY_EMERGENCY;
	group->state = state;
	*reply = (struct sip_reply){ .status = 200,
				     .warning = group->info_owed ? WARNING_INFO_PENDING
								 : WARNING_NONE };
	return 0;
}

static void close_call(struct server_group *group)
{
	if (group->session)
		sip_session_release(group->session);
	group->session = NULL;
	group->up = false;
	TALLOC_FREE(group->floor);
}

void server_group_hang_up(struct server_group *group)
{
	if (group->session)
		sim_say("ended the call on %s", group->uri);
	close_call(group);
}

static void finish_step(struct server_group *group, bool done, const char *summary)
{
	struct server *server = group->server;

	if (server->waiting != group)
		return;
	server->waiting = NULL;
	if (done)
		script_next(server->script);
	else
		script_fail(server->script, "the gateway did not accept: %s", summary);
}

static void on_response(void *user, const struct sip_message *response)
{
	if (sip_is_success(response->status))
		sim_say("the gateway answered %s", response->summary);
	finish_step(user, sip_is_success(response->status), response->summary);
}

static int on_describe(void *user, const struct sip_message *offer, struct mcptt_sdp *ours,
		       const char **why)
{
	(void)why;
	server_floor_describe(((struct server_group *)user)->floor,
			      offer ? offer->content.sdp : NULL, ours);
	return 0;
}

static int on_described(void *user, const struct sip_message *answer, const char **why)
{
	(void)why;
	server_floor_described(((struct server_group *)user)->floor, answer->content.sdp);
	return 0;
}

static void on_acknowledged(void *user)
{
	struct server_group *group = user;
	struct mcptt_info info = { .indicators = { .emergency = INDICATOR_TRUE,
						   .imminent_peril = INDICATOR_FALSE } };

	if (!group->up)
		server_floor_start(group->floor);
	group->up = true;
	if (group->info_owed)
		sip_session_send_info(group->session, &info);
	group->info_owed = false;
}

static void on_answered(void *user, const struct sip_message *response)
{
	struct server_group *group = user;

	if (sip_is_success(response->status))
		on_acknowledged(group);
	else if (!group->up)
		close_call(group);
	on_response(group, response);
}

static void on_compose(void *user, struct sip_invite *invite)
{
	const struct server_group *group = user;

	invite->resource_priority = group->server->resource_priority[group->state];
	invite->has_info = !invite->is_refresh;
	invite->info = group->announcement;
}

static void on_request(void *user, const struct sip_message *request, struct sip_reply *reply)
{
	if (reply->status == 200 && !strcmp(request->method, "INVITE"))
		take_request(user, "re-INVITE", request, reply);
}

static void on_ended(void *user, const char *reason)
{
	struct server_group *group = user;

	sim_say("the call on %s ended: %s", group->uri, reason);
	close_call(group);
	finish_step(group, false, reason);
}

static const struct sip_session_events session_events = {
	.describe = on_describe,
	.described = on_described,
	.answered = on_answered,
	.compose = on_compose,
	.request = on_request,
	.acknowledged = on_acknowledged,
	.ended = on_ended,
};

void server_group_take_invite(struct server_group *group, struct sip_inbound *inbound,
			      const struct sip_message *request, struct sip_reply *reply)
{
	struct sip_reply answer;

	if (take_request(group, "INVITE", request, reply))
		return;
	answer = *reply;
	close_call(group);
	group->floor = server_floor_open(group, request->content.info->calling_user);
	if (!group->floor) {
		*reply = (struct sip_reply){ .status = 500, .why = "no media port can be opened" };
		return;
	}
	group->session = sip_session_adopt(group->server->peer, inbound, &session_events, group);
	if (!group->session) {
		close_call(group);
		return;
	}
	sip_session_answer(group->session, &answer);
	group->server->current = group;
}

static void address_to_gateway(struct mcptt_info *info, const struct server_group *group)
{
	OSMO_STRLCPY_ARRAY(info->request_uri, group->server->gateway_identity);
	OSMO_STRLCPY_ARRAY(info->calling_user, group->server->dispatcher);
	OSMO_STRLCPY_ARRAY(info->calling_group, group->uri);
}

static void send_receipt(struct server_group *group, struct mcptt_info *receipt,
			 const struct mcptt_info *info)
{
	OSMO_STRLCPY_ARRAY(receipt->request_uri, info->calling_user);
	OSMO_STRLCPY_ARRAY(receipt->client_id, info->client_id);
	sip_peer_message(group->server->peer, &(struct sip_content){ .info = receipt }, NULL, NULL);
}

/* 12.1.3.1, 6.3.3.1.20 */
static void take_alert(struct server_group *group, const struct sip_message *request,
		       struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	const struct location *location = request->content.location;
	struct mcptt_info receipt = { .indicators.alert = info->indicators.alert,
				      .alert_received = INDICATOR_TRUE };
	char place[64] = "";

	if (location && location->known)
		snprintf(place, sizeof(place), " at %.4f, %.4f", location->latitude,
			 location->longitude);
	sim_say("MESSAGE from %s: alert-ind %s%s", info->calling_user,
		info->indicators.alert == INDICATOR_TRUE ? "true" : "false", place);
	*reply = (struct sip_reply){ .status = 200 };
	group->server->current = group;
	send_receipt(group, &receipt, info);
}

void server_group_alert(struct server_group *group, bool stands)
{
	struct mcptt_info info = { .indicators.alert = stands ? INDICATOR_TRUE : INDICATOR_FALSE };

	address_to_gateway(&info, group);
	group->server->waiting = group;
	sim_say("sent MESSAGE: alert-ind %s", stands ? "true" : "false");
	sip_peer_message(group->server->peer, &(struct sip_content){ .info = &info }, on_response,
			 group);
}

void server_group_take_message(struct server_group *group, const struct sip_message *request,
			       struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct mcptt_info receipt = { .indicators = { .emergency = INDICATOR_FALSE,
						      .emergency_received = INDICATOR_TRUE } };

	if (info->indicators.alert && !info->indicators.emergency) {
		take_alert(group, request, reply);
		return;
	}
	if (take_request(group, "MESSAGE", request, reply) ||
	    info->indicators.emergency != INDICATOR_FALSE)
		return;
	/* 12.1.3.3 */
	send_receipt(group, &receipt, info);
}

/* Tells the gateway of a change from `before` to the group's state, in the way that fits. */
static void announce(struct server_group *group, enum urgency before)
{
	struct server *server = group->server;
	struct mcptt_info info = { 0 };
	struct indicators *said = &info.indicators;

	address_to_gateway(&info, group);
	if (group->state == URGENCY_EMERGENCY || before == URGENCY_EMERGENCY)
		said->emergency =
			group->state == URGENCY_EMERGENCY ? INDICATOR_TRUE : INDICATOR_FALSE;
	if (group->state == URGENCY_IMMINENT_PERIL || before == URGENCY_IMMINENT_PERIL)
		said->imminent_peril =
			group->state == URGENCY_IMMINENT_PERIL ? INDICATOR_TRUE : INDICATOR_FALSE;
	if (group->state == URGENCY_EMERGENCY)
		said->alert = INDICATOR_FALSE;

	server->waiting = group;
	script_expect(server->script, ANSWER_TIMEOUT_S, "the gateway's answer");
	if (!group->session) {
		sim_say("sent MESSAGE: %s", indicator_text(said));
		sip_peer_message(server->peer, &(struct sip_content){ .info = &info }, on_response,
				 group);
		return;
	}
	sim_say("sent %s: %s, Resource-Priority %s", group->up ? "re-INVITE" : "INVITE",
		indicator_text(said), server->resource_priority[group->state]);
	OSMO_STRLCPY_ARRAY(info.session_type, MCPTT_PREARRANGED);
	group->announcement = info;
	sip_session_invite(group->session);
}

void server_group_set_state(struct server_group *group, enum urgency state)
{
	enum urgency before = group->state;

	group->state = state;
	/* Our view may be behind the gateway's, so "normal" is always said aloud. */
	announce(group, state == URGENCY_NORMAL && !before ? URGENCY_EMERGENCY : before);
}

void server_group_call(struct server_group *group)
{
	if (group->session) {
		script_next(group->server->script);
		return;
	}
	group->floor = server_floor_open(group, "");
	if (!group->floor) {
		script_fail(group->server->script, "no media port can be opened");
		return;
	}
	group->session = sip_session_new(group->server->peer, &session_events, group);
	announce(group, URGENCY_NORMAL);
}
