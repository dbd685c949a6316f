/* The simulated server's command line, and the requests that start something. */
#include "sim/server.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "sim/options.h"
#include "sim/roles.h"

/* Lets the last BYE out before the process ends. */
#define PARTING_MS 100

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return address_same_host(source, &((struct server *)user)->gateway);
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	const struct mcptt_info *info = request->content.info;
	struct server_group *group;

	if (sip_reply_is_refusal(reply))
		return;
	group = info ? server_group_find(user, info->request_uri) : NULL;
	if (!request->for_mcptt)
		*reply = (struct sip_reply){ .status = 403,
					     .why = "the MCPTT feature tags are missing" };
	else if (!group)
		*reply = (struct sip_reply){ .status = 404,
					     .warning = WARNING_NO_SUCH_GROUP,
					     .why = "it names no group" };
	else if (!strcmp(request->method, "INVITE"))
		server_group_take_invite(group, inbound, request, reply);
	else if (!strcmp(request->method, "MESSAGE"))
		server_group_take_message(group, request, reply);
	else if (!strcmp(request->method, "PUBLISH"))
		server_group_take_publish(group, request, reply);
	else if (!strcmp(request->method, "SUBSCRIBE"))
		server_group_take_subscribe(group, inbound, request);
}

static void on_refused(void *user, const struct sip_message *request, const struct sip_reply *reply)
{
	(void)user;
	sim_say("refused %s from %s with %d: %s", request->method,
		address_format(&request->source).text, reply->status, reply->why);
}

static void on_health(void *user, bool up, const char *reason)
{
	(void)user;
	sim_say("the gateway is %s: %s", up ? "up" : "down", reason);
}

static int choose_group(struct server *server, const char *uri)
{
	server->current = server_group_find(server, uri);
	if (!server->current)
		script_fail(server->script, "'%s' is not a SIP URI", uri);
	return server->current ? 0 : -EINVAL;
}

static void step_group(void *user, const char *uri)
{
	struct server *server = user;

	if (!choose_group(server, uri))
		script_next(server->script);
}

static void step_call(void *user, const char *uri)
{
	struct server *server = user;

	if (!choose_group(server, uri))
		server_group_call(server->current);
}

static void step_talk(void *user, const char *path)
{
	struct server *server = user;

	if (server->current && server->current->up)
		server_floor_talk(server->current->floor, path);
	else
		script_fail(server->script,
			    "talk: no call is up; put `call GROUP` or `listen` first");
}

static void step_listen(void *user, const char *unused)
{
	(void)unused;
	ears_listen(&((struct server *)user)->ears);
}

static void step_priority(void *user, const char *name)
{
	struct server *server = user;
	enum urgency state = 0;

	while (state < URGENCY_COUNT && strcmp(name, urgency_name(state)) != 0)
		state++;
	if (state == URGENCY_COUNT)
		script_fail(server->script,
			    "priority: it must be normal, imminent-peril or emergency");
	else if (!server->current)
		script_fail(server->script, "priority: put `group GROUP` or `call GROUP` first");
	else
		server_group_set_state(server->current, state);
}

static void step_alert(void *user, const char *action)
{
	struct server *server = user;

	if (strcmp(action, "raise") != 0 && strcmp(action, "cancel") != 0)
		script_fail(server->script, "alert: it must be raise or cancel");
	else if (!server->current)
		script_fail(server->script, "alert: put `group GROUP` or `call GROUP` first");
	else
		server_group_alert(server->current, !strcmp(action, "raise"));
}

static void step_hang_up(void *user, const char *unused)
{
	struct server *server = user;

	(void)unused;
	if (server->current)
		server_group_hang_up(server->current);
	script_next(server->script);
}

static const struct script_step steps[] = {
	{ "call", "GROUP", "Invite the gateway to a call on the group", step_call },
	{ "talk", "FILE", "Take the floor and play a WAV file", step_talk },
	{ "listen", NULL, "Wait up to 30 s for a transmission to end", step_listen },
	{ "priority", "STATE", "Announce normal, imminent-peril or emergency", step_priority },
	{ "alert", "ACTION", "Raise or cancel the dispatcher's emergency alert", step_alert },
	{ "hangup", NULL, "End the call", step_hang_up },
	{ "group", "GROUP", "Choose the group for the steps that follow", step_group },
	{ NULL, NULL, NULL, NULL },
};

static int check_uri(const char *name, const char *text, struct sip_uri *uri, bool as_hop)
{
	const char *why;
	int rc = as_hop ? sip_uri_parse_hop(uri, text, &why) : sip_uri_parse(uri, text, &why);

	if (rc)
		sim_complain("--%s %s: %s", name, text, why);
	return rc;
}

static void on_parted(void *loop)
{
	sip_loop_stop(loop);
}

static enum sim_exit serve(struct server *server, struct sip_loop *loop)
{
	enum sim_exit status = script_run(server->script, loop);
	struct osmo_timer_list parting = { 0 };
	struct server_group *group, *next;

	llist_for_each_entry_safe(group, next, &server->groups, in_server) {
		server_group_hang_up(group);
		llist_del(&group->in_server);
		talloc_free(group);
	}
	server->gateway = (struct osmo_sockaddr){ 0 };
	osmo_timer_setup(&parting, on_parted, loop);
	clock_timer_start(&parting, PARTING_MS);
	sip_loop_run(loop);
	osmo_timer_del(&parting);
	return status;
}

enum sim_exit sim_server_main(void *ctx, struct sip_loop *loop, int argc, char **argv)
{
	static const struct sip_stack_events events = { .is_peer = on_is_peer,
							.request = on_request,
							.refused = on_refused };
	struct server *server = talloc(ctx, struct server);
	struct sip_stack_config stack = { .identity = "sip:ctrl@mc.example.com", .is_focus = true };
	struct sip_peer_config peer = { .options_interval_ms = CLOCK_NEVER,
					.session_expires_ms = 1800000 };
	const char *listen = NULL, *record = NULL, *delay = "0";
	const char **levels = server->resource_priority;
	const struct sim_option options[] = {
		{ "listen", "IP:PORT", "Our SIP address: `next-hop` in iwf.conf", &listen, true },
		{ "gateway", "URI", "The gateway's address, as sip:IP:PORT", &peer.next_hop, true },
		{ "identity", "URI", "The gateway's identity", &server->gateway_identity, false },
		{ "dispatcher", "URI", "The MCPTT ID of our talker", &server->dispatcher, false },
		{ "record", "FILE", "Write what is heard to a WAV file", &record, false },
		{ "grant-delay", "MS", "How long a floor grant takes", &delay, false },
		{ "normal", "VALUE", "Its Resource-Priority", &levels[URGENCY_NORMAL], false },
		{ "imminent-peril", "VALUE", "The same", &levels[URGENCY_IMMINENT_PERIL], false },
		{ "emergency", "VALUE", "The same", &levels[URGENCY_EMERGENCY], false },
		{ NULL, NULL, NULL, NULL, false },
	};
	enum sim_exit status;
	char *const *words;
	struct sip_uri uri;
	int rc;

	OSMO_ASSERT(server);
	*server = (struct server){ .dispatcher = "sip:dispatcher@mc.example.com",
				   .gateway_identity = "sip:iwf@lmr.example.org",
				   .resource_priority = { "mcpttp.0", "mcpttp.8", "mcpttp.15" },
				   .groups = LLIST_HEAD_INIT(server->groups) };
	words = options_parse(options, steps, argc, argv, &status);
	if (!words || options_address(&stack.listen, "listen", listen) ||
	    check_uri("identity", server->gateway_identity, &uri, false) ||
	    check_uri("dispatcher", server->dispatcher, &uri, false) ||
	    check_uri("gateway", peer.next_hop, &uri, true) ||
	    options_number(&server->grant_delay_ms, "grant-delay", delay, 60000) ||
	    !(server->ears.script = server->script = script_new(server, steps, words, server)))
		return status;

	server->gateway = uri.hop;
	server->ports = (struct port_pool){ .loop = sip_loop_uv(loop),
					    .address = stack.listen,
					    .range = { 42000, 42999 } };
	peer.uri = server->gateway_identity;
	rc = sip_stack_open(&server->stack, server, loop, &stack, &events, server);
	if (rc)
		sim_complain("cannot listen on %s: %s", listen, strerror(-rc));
	if (rc || ears_record(&server->ears, server, record))
		return SIM_FAILED;
	server->peer = sip_peer_new(server->stack, &peer, on_health, server);
	sim_say("listening on %s", listen);
	return serve(server, loop);
}
