/* Opens and stops the hosted groups, and gives each SIP request to the group that it is for. */
#include <strings.h>

#include "iwf/hosting/affiliation.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/priority.h"
#include "iwf/hosting/radio_leg.h"
#include "iwf/hosting/request_checks.h"
#include "iwf/hosting/requests.h"
#include "iwf/hosting/restore.h"

static struct group *find_by_session(const struct hosting *hosting, const char *session)
{
	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		if (hosting->groups[i]->call && !strcmp(hosting->groups[i]->call->name, session))
			return hosting->groups[i];
	}
	return NULL;
}

static struct group *find_by_body(const struct hosting *hosting, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct group_config *config =
		info ? groups_find(hosting->config, info->request_uri) : NULL;

	/*
	 * A body in the form of the 2016 draft has no request URI, and names the group elsewhere.
	 */
	if (!config && info && !*info->request_uri)
		config = groups_find(hosting->config, info->calling_group);
	return config ? hosting->groups[config->section.index] : NULL;
}

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return mcptt_systems_have_host(((struct hosting *)user)->systems, source);
}

static bool on_claim(void *user, const struct sip_message *request)
{
	return ((struct hosting *)user)->config->group_count &&
	       (*request->session || !strcasecmp(request->event, "presence") ||
		find_by_body(user, request));
}

static void take_presence(struct group *group, struct sip_inbound *inbound,
			  const struct sip_message *request, struct sip_reply *reply)
{
	struct sender sender;

	if (strcasecmp(request->event, "presence") != 0)
		*reply = (struct sip_reply){ .status = 489, .why = "the event is not served here" };
	else if (hosting_check_sender(group, request, &sender, reply))
		return;
	else if (!strcmp(request->method, "PUBLISH"))
		hosting_affiliation_take_publish(group, &sender, request, reply);
	else
		hosting_affiliation_take_subscribe(group, &sender, inbound, reply);
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct hosting *hosting = user;
	struct group *group = *request->session ? find_by_session(hosting, request->session)
						: find_by_body(hosting, request);

	if (sip_reply_is_refusal(reply))
		return;
	/* An INVITE close behind a CANCEL or BYE must not join the call that this has ended. */
	if (group && group->call)
		hosting_call_end_if_over(group);
	if (group && !group->call && *request->session)
		group = NULL;
	if (hosting->stopping)
		*reply = (struct sip_reply){ .status = 503, .why = "the gateway is stopping" };
	else if (!group && *request->session)
		*reply = (struct sip_reply){ .status = 404, .why = "the call has ended" };
	else if (!group)
		*reply = (struct sip_reply){
			.status = 404,
			.warning = WARNING_NO_SUCH_GROUP,
			.why = "the request names no group that is hosted here"
		};
	else if (!strcmp(request->method, "INVITE"))
		hosting_requests_take_invite(group, inbound, request, reply);
	else if (!strcmp(request->method, "MESSAGE"))
		hosting_requests_take_message(group, inbound, request, reply);
	else
		take_presence(group, inbound, request, reply);
}

static int group_destroy(struct group *group)
{
	osmo_timer_del(&group->time_limit);
	osmo_timer_del(&group->radios.timer);
	talloc_free_children(group);
	return 0;
}

static struct group *group_new(struct hosting *hosting, const struct group_config *config)
{
	struct group *group = talloc_zero(hosting, struct group);

	OSMO_ASSERT(group);
	group->hosting = hosting;
	group->config = config;
	INIT_LLIST_HEAD(&group->users);
	INIT_LLIST_HEAD(&group->alerts);
	hosting_priority_init(group);
	hosting_radios_init(group);
	talloc_set_destructor(group, group_destroy);
	return group;
}

void hosting_add_groups(struct hosting *hosting)
{
	bool added = false;

	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		added |= !hosting->groups[i];
		if (!hosting->groups[i])
			hosting->groups[i] = group_new(hosting, hosting->config->groups[i]);
	}
	if (added)
		hosting_restore(hosting);
}

struct hosting *hosting_open(void *ctx, const struct config *config, struct sip_port *port,
			     struct mcptt_systems *systems, struct store *store,
			     struct capacity *capacity)
{
	static const char *const methods[] = { "INVITE", "MESSAGE", "PUBLISH", "SUBSCRIBE", NULL };
	struct hosting *hosting = talloc(ctx, struct hosting);

	OSMO_ASSERT(hosting);
	*hosting = (struct hosting){ .config = config,
				     .systems = systems,
				     .store = store,
				     .dropped = sip_port_dropped(port),
				     .capacity = capacity };
	hosting->groups = talloc_zero_array(hosting, struct group *, config->group_count);
	OSMO_ASSERT(hosting->groups);
	hosting_add_groups(hosting);
	store_watch_rows(store, STORE_GROUPS, hosting_restore_late, hosting);
	sip_port_serve(port, hosting,
		       &(struct sip_service){ .methods = methods,
					      .is_peer = on_is_peer,
					      .request = on_request,
					      .user = hosting,
					      .claims = on_claim });
	return hosting;
}

struct leg *hosting_leg(struct hosting *hosting, const struct talkgroup_config *talkgroup)
{
	struct group *group = hosting->groups[talkgroup->hosted->section.index];

	hosting_radios_map(group, talkgroup);
	return &group->radios.leg;
}

void hosting_stop(struct hosting *hosting)
{
	hosting->stopping = true;
	store_watch_rows(hosting->store, STORE_GROUPS, NULL, NULL);
	for (unsigned int i = 0; i < hosting->config->group_count; i++) {
		if (hosting->groups[i]->call)
			hosting_call_close(hosting->groups[i]->call, "the gateway is stopping");
	}
}
