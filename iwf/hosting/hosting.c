/* Which hosted group a request is for, and the groups as a whole. */
#include "iwf/hosting/internal.h"

static struct group *find_by_session(const struct host *host, const char *session)
{
	for (unsigned int i = 0; i < host->config->group_count; i++) {
		if (host->groups[i]->call && !strcmp(host->groups[i]->call->name, session))
			return host->groups[i];
	}
	return NULL;
}

static struct group *find_by_body(const struct host *host, const struct sip_message *request)
{
	const struct mcptt_info *info = request->content.info;
	const struct group_config *config =
		info ? groups_find(host->config, info->request_uri) : NULL;

	/* In the draft form the group is in a resource list. */
	if (!config && info && !*info->request_uri)
		config = groups_find(host->config, info->calling_group);
	return config ? host->groups[config->section.index] : NULL;
}

static bool on_admit(void *user, const struct osmo_sockaddr *source)
{
	return mcptt_side_admits(((struct host *)user)->side, source);
}

static bool on_claim(void *user, const struct sip_message *request)
{
	return ((struct host *)user)->config->group_count &&
	       (*request->session || !strcasecmp(request->event, "presence") ||
		find_by_body(user, request));
}

static void take_presence(struct group *group, struct sip_inbound *inbound,
			  const struct sip_message *request, struct sip_reply *reply)
{
	struct sender sender;

	if (strcasecmp(request->event, "presence") != 0)
		*reply = (struct sip_reply){ .status = 489, .why = "the event is not served here" };
	else if (!admission_identify(group, request, &sender, reply))
		return;
	else if (!strcmp(request->method, "PUBLISH"))
		roster_take_publish(group, &sender, request, reply);
	else
		roster_take_subscribe(group, &sender, inbound, reply);
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct host *host = user;
	struct group *group = *request->session ? find_by_session(host, request->session)
						: find_by_body(host, request);

	if (reply->status != 405)
		return;
	/* An INVITE close behind a CANCEL or BYE must not join the call that this has ended. */
	if (group && group->call && group_call_end_if_over(group->call) && *request->session)
		group = NULL;
	if (host->stopping)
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
		requests_take_invite(group, inbound, request, reply);
	else if (!strcmp(request->method, "MESSAGE"))
		requests_take_message(group, inbound, request, reply);
	else
		take_presence(group, inbound, request, reply);
}

/* Who had been told before the restart is not known, and twice is better than never. */
static void tell_everyone(struct group *group)
{
	struct device *device;
	struct user *user;

	for_each_user(user, group) {
		for_each_device(device, user) {
			group_alerts_tell(device);
			notice_state(device);
		}
	}
}

static void restore(struct host *host)
{
	json_t *rows = json_copy(store_rows(host->store, STORE_GROUPS)), *row;
	const char *key;

	json_object_foreach(rows, key, row) {
		const char *uri = json_string_value(json_object_get(row, "group"));
		const struct group_config *config = uri ? groups_find(host->config, uri) : NULL;
		struct group *group = config ? host->groups[config->section.index] : NULL;

		if (group && !group->restored)
			(json_object_get(row, "user") ? saved_restore_user : saved_restore)(group,
											    row);
	}
	json_decref(rows);
}

void host_add_groups(struct host *host)
{
	bool added = false;

	for (unsigned int i = 0; i < host->config->group_count; i++) {
		added |= !host->groups[i];
		if (!host->groups[i])
			host->groups[i] = group_new(host, host->config->groups[i]);
	}
	if (added)
		restore(host);
	for (unsigned int i = 0; i < host->config->group_count; i++) {
		if (!host->groups[i]->restored)
			tell_everyone(host->groups[i]);
		host->groups[i]->restored = true;
	}
}

struct host *host_open(void *ctx, const struct config *config, struct sip_port *port,
		       struct mcptt_side *side, struct store *store, struct capacity *capacity)
{
	static const char *const methods[] = { "INVITE", "MESSAGE", "PUBLISH", "SUBSCRIBE", NULL };
	struct host *host = talloc(ctx, struct host);

	OSMO_ASSERT(host);
	*host = (struct host){ .config = config,
			       .side = side,
			       .store = store,
			       .dropped = sip_port_dropped(port),
			       .capacity = capacity };
	host->groups = talloc_zero_array(host, struct group *, config->group_count);
	OSMO_ASSERT(host->groups);
	host_add_groups(host);
	sip_port_serve(port, host,
		       &(struct sip_service){ .methods = methods,
					      .admit = on_admit,
					      .request = on_request,
					      .user = host,
					      .claims = on_claim });
	return host;
}

struct leg *host_leg(struct host *host, const struct talkgroup_config *talkgroup)
{
	struct group *group = host->groups[talkgroup->hosted->section.index];

	radios_map(group, talkgroup);
	return &group->radios.leg;
}

void host_stop(struct host *host)
{
	host->stopping = true;
	for (unsigned int i = 0; i < host->config->group_count; i++) {
		if (host->groups[i]->call)
			group_call_close(host->groups[i]->call, "the gateway is stopping");
	}
}
