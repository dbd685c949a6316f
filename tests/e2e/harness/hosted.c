#include "tests/e2e/harness/hosted.h"

#include <string.h>

static void finish(void *self)
{
	for (struct member *member = ((struct hosted *)self)->latest; member;
	     member = member->earlier)
		scripted_wind_down(member->server);
}

struct hosted *hosted_new(void)
{
	static const struct actor actor = { .finish = finish };
	struct hosted *hosted = talloc_zero(world, struct hosted);

	world_add(&actor, hosted);
	hosted->daemon = daemon_new();
	hosted->radio = radio_peer_new(hosted->daemon, "fire", RADIO_USRP);
	hosted->members = textf("MCPTT ID,System," HOSTED_COLUMNS "\n");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,Name,MCPTT Group\n101,Tac 1," HOSTED_GROUP "\n");
	daemon_set(
		hosted->daemon, HOSTED_SECTION,
		"uri = " HOSTED_GROUP
		"\nmembers = members.csv\nack-timeout = 1min\nsettle-time = 3s\nend-of-speech = 6s\ninactivity-time = 2min");
	return hosted;
}

struct member *hosted_add(struct hosted *hosted, const char *name, const char *cells)
{
	struct member *member = talloc_zero(world, struct member);

	member->earlier = hosted->latest;
	hosted->latest = member;
	member->user = textf("sip:%s@mc.example.com", name);
	member->client_id =
		textf("urn:uuid:00000000-0000-4000-8000-%012zu", strlen(hosted->members));
	member->server = scripted_new(hosted->daemon->host);
	member->media = media_peer_new();
	site_add_system(hosted->daemon, name, member->server->host);
	hosted->members = textf("%s%s,%s,%s\n", hosted->members, member->user, name, cells);
	daemon_write(hosted->daemon, "members.csv", hosted->members);
	return member;
}

const char *member_info(const struct member *member, const char *more)
{
	return textf(
		INFO_URI("mcptt-request-uri", HOSTED_GROUP) INFO_URI(
			"mcptt-calling-user-id",
			"%s") "%s<mcptt-client-id type=\"Normal\"><mcpttString>%s</mcpttString></mcptt-client-id>",
		member->user, more, member->client_id);
}

const char *member_affiliation_body(const struct member *member)
{
	return textf(
		"--b\r\nContent-Type: " INFO_TYPE
		"\r\n\r\n%s\r\n--b\r\nContent-Type: application/pidf+xml\r\n\r\n"
		"<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"" HOSTED_GROUP
		"\">"
		"<tuple id=\"%s\"><status><m:affiliation client=\"%s\"/></status></tuple></presence>\r\n--b--\r\n",
		text_info_body(member_info(member, "")), member->user, member->client_id);
}

const char *member_publish(struct member *member, struct scripted_dialog *dialog)
{
	return dialog_send(
		dialog, "PUBLISH", .headers = "Event: presence\r\nExpires: 4294967295\r\n",
		.type = "multipart/mixed;boundary=b", .body = member_affiliation_body(member));
}

void member_affiliate(struct member *member)
{
	struct scripted_dialog *dialog = scripted_dialog(member->server);

	dialog_final(dialog, member_publish(member, dialog), 200);
}

void member_deaffiliate(struct member *member)
{
	dialog_ask(scripted_dialog(member->server), "PUBLISH", 200,
		   .headers = "Event: presence\r\nExpires: 0\r\n", .info = member_info(member, ""));
}

const char *member_invite(struct member *member, const char *priority, const char *more,
			  const char *floor_parameters)
{
	member->call = scripted_dialog(member->server);
	return dialog_send(
		member->call, "INVITE",
		.contact = textf("<sip:pf@%s:%u>", member->server->host, SERVER_SIP_PORT),
		.headers = textf("Resource-Priority: %s\r\nSupported: timer\r\n", priority),
		.info = textf("<session-type>prearranged</session-type>%s",
			      member_info(member, more)),
		.sdp = media_peer_sdp(member->media, floor_parameters));
}

const char *member_final(struct member *member, const char *invite, int status)
{
	const char *response = dialog_final(member->call, invite, status);

	if (text_status(response) == 200)
		media_peer_connect(member->media, response);
	return response;
}

void member_accept(struct member *member, const char *invite)
{
	if (!strstr(text_header(invite, "To"), ";tag="))
		member->call = scripted_dialog_of(member->server, invite);
	media_peer_connect(member->media, invite);
	scripted_reply(member->server, invite, 200,
		       .sdp = media_peer_sdp(member->media, FLOOR_PLAIN));
	scripted_expect_ack(member->server, invite);
}
