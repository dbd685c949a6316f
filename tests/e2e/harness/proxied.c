#include "tests/e2e/harness/proxied.h"

#include <stdlib.h>
#include <string.h>

/* OpenSSL has no frame pointers, so only the slow unwinder finds the callers that are excused. */
#define EXCUSED_LEAKS \
	"suppressions=tests/kamailio/sofia-sip.supp:print_suppressions=0:fast_unwind_on_malloc=0"

static struct proxied *proxied_new(const char *transport, const char *password)
{
	struct proxied *rig = talloc_zero(world, struct proxied);
	const char *host = world_new_host();

	setenv("LSAN_OPTIONS", strcmp(transport, "tls") ? "" : EXCUSED_LEAKS, 1);
	rig->site = site_new();
	rig->daemon = rig->site->daemon;
	rig->kamailio = kamailio_new(host, password);
	rig->server = sipp_new_at(rig->site, host);
	proxied_set(rig, textf("next-hop = %s", kamailio_hop(rig->kamailio, transport)));
	sipp_play(rig->server, "participating", 1000);
	return rig;
}

struct proxied *proxied_client(const char *transport)
{
	struct proxied *rig = proxied_new(transport, PROXIED_PASSWORD);

	daemon_write(rig->daemon, "password", PROXIED_PASSWORD "\n");
	daemon_write(rig->daemon, "token", PROXIED_TOKEN "\n");
	proxied_set(rig, "attach = client\nuser = " PROXIED_USER
			 "\npassword-file = password\ntoken-file = token");
	return rig;
}

struct proxied *proxied_server(const char *transport)
{
	struct proxied *rig = proxied_new(transport, NULL);

	daemon_set(rig->daemon, "gateway", "identity = " PROXIED_USER);
	proxied_set(rig, "options-interval = 30s");
	rig->kamailio->gateway = textf("sip:%s:%u;transport=%s", rig->daemon->host,
				       DAEMON_SIP_PORT + !strcmp(transport, "tls"), transport);
	return rig;
}

void proxied_set(struct proxied *rig, const char *mcptt_lines)
{
	daemon_set(rig->daemon, "mcptt county", mcptt_lines);
}

void proxied_start(struct proxied *rig)
{
	kamailio_start(rig->kamailio);
	daemon_start(rig->daemon);
	daemon_wait(rig->daemon, rig->kamailio->password ? "signin.done" : "system.up");
}

const char *proxied_hear(struct proxied *rig, const struct wav_clip *said)
{
	const char *invite = sipp_expect(rig->server, "INVITE");

	media_peer_connect(rig->site->media, invite);
	sipp_expect(rig->server, "ACK");
	floor_peer_expect(rig->site->media->floor, MCPT_REQUEST);
	floor_peer_grant(rig->site->media->floor);
	site_hear_radio(rig->site, said);
	return invite;
}

void proxied_call_in(struct proxied *rig)
{
	const char *host = world_new_host(), *answer, *cue;
	struct sipp *caller = sipp_new_at(rig->site, host);

	sipp_aim(caller, rig->kamailio->host, rig->kamailio->port);
	sipp_play(caller, "call_through_proxy", 1);
	answer = sipp_expect(caller, "SIP/2.0 200");
	media_peer_connect(rig->site->media, answer);
	daemon_wait(rig->daemon, "call.started", "direction=incoming");
	site_user_talks(rig->site, DISPATCHER);

	cue = textf(
		"INFO sip:caller.invalid SIP/2.0\r\nVia: SIP/2.0/UDP test.invalid;branch=z9hG4bK1\r\n"
		"From: <sip:test.invalid>;tag=1\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: 1 INFO\r\n"
		"Content-Length: 0\r\n\r\n",
		text_header(answer, "To"), text_header(answer, "Call-ID"));
	world_send(world_udp(host, 0), cue, strlen(cue), world_address(host, SERVER_SIP_PORT));
	daemon_wait(rig->daemon, "call.ended", "reason~BYE");
	sipp_finish(caller);
}

const char *proxied_call_each_way(struct proxied *rig)
{
	const char *invite;

	proxied_call_in(rig);
	invite = proxied_hear(rig, site_key(rig->site));
	daemon_stop(rig->daemon);
	assert_header(sipp_expect(rig->server, "BYE"), "Call-ID", text_header(invite, "Call-ID"));
	return invite;
}
