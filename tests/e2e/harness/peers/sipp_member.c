#include "tests/e2e/harness/peers/sipp_member.h"

#include <string.h>

#define CUE_PORT 25172

struct sipp_member *sipp_member_add(struct hosted *hosted, const char *cells)
{
	struct sipp_member *member = talloc_zero(world, struct sipp_member);
	struct site *site = talloc_zero(world, struct site);
	const char *system;

	member->host = world_new_host();
	member->user = textf("sip:%s@mc.example.com", member->host);
	member->cue_fd = world_udp(member->host, CUE_PORT);
	site->daemon = hosted->daemon;
	site->media = member->media = media_peer_new();
	member->sipp = sipp_new_at(site, member->host);
	system = textf("sipp-%s", strrchr(member->host, '.') + 1);
	site_add_system(hosted->daemon, system, member->host);
	hosted->members = textf("%s%s,%s,%s\n", hosted->members, member->user, system, cells);
	daemon_write(hosted->daemon, "members.csv", hosted->members);
	return member;
}

void sipp_member_affiliate(struct sipp_member *member)
{
	sipp_play(member->sipp, "member_affiliates", 1);
}

void sipp_member_listen(struct sipp_member *member)
{
	member->invite = NULL;
	sipp_play(member->sipp, "member_invited", 1);
}

const char *sipp_member_invited(struct sipp_member *member)
{
	if (!member->invite) {
		member->invite = sipp_expect(member->sipp, "INVITE");
		media_peer_connect(member->media, member->invite);
	}
	return member->invite;
}

static void cue(struct sipp_member *member, const char *method)
{
	const char *text =
		textf("%s %s SIP/2.0\r\nVia: SIP/2.0/UDP %s:%u;branch=z9hG4bK-cue\r\n"
		      "From: <sip:test@example.org>;tag=cue\r\nTo: <%s>\r\nCall-ID: %s\r\n"
		      "CSeq: 1 %s\r\nContent-Length: 0\r\n\r\n",
		      method, member->user, member->host, CUE_PORT, member->user,
		      text_header(sipp_member_invited(member), "Call-ID"), method);

	world_send(member->cue_fd, text, strlen(text),
		   world_address(member->host, SERVER_SIP_PORT));
	sipp_expect(member->sipp, "ACK");
}

void sipp_member_accept(struct sipp_member *member)
{
	cue(member, "MESSAGE");
}

void sipp_member_decline(struct sipp_member *member)
{
	cue(member, "NOTIFY");
}
