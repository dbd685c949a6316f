/* The gateway as a client, with Kamailio as its registrar and proxy and SIPp behind that. */
#include <osmocom/core/bits.h>
#include <string.h>

#include "tests/e2e/harness/proxied.h"

#define SETTINGS_BODY "application/poc-settings+xml"

static struct proxied *rig;

static const char *expect_publish(const char *event)
{
	const char *publish;

	do
		publish = sipp_expect(rig->server, "PUBLISH");
	while (strcmp(text_header(publish, "Event"), event) != 0);
	return publish;
}

/* Kamailio refuses a request that does not follow the Service-Route. */
E2E_TEST(signs_in_affiliates_and_signs_off)
{
	const char *publish;

	rig = proxied_client("udp");
	proxied_set(rig, "affiliation = gateway");
	proxied_start(rig);
	assert_int_equal(kamailio_count(rig->kamailio, "challenged REGISTER"), 1);
	kamailio_wait(rig->kamailio, "challenged PUBLISH");
	publish = expect_publish("poc-settings");
	assert_info(publish, "mcptt-access-token", PROXIED_TOKEN);
	assert_contains(text_part(publish, SETTINGS_BODY), "automatic");
	assert_header(publish, "P-Preferred-Identity", "<" PROXIED_USER ">");
	assert_contains(expect_publish("presence"), "group=\"" GROUP "\"");
	sipp_expect(rig->server, "SUBSCRIBE");
	daemon_wait(rig->daemon, "affiliation.changed", "reason~confirmed by NOTIFY");
	daemon_wait_status(rig->daemon, "systems/0/sign_in=signed-in");

	daemon_stop(rig->daemon);
	assert_header(sipp_expect(rig->server, "SUBSCRIBE"), "Expires", "0");
	assert_header(expect_publish("presence"), "Expires", "0");
	assert_header(expect_publish("poc-settings"), "Expires", "0");
	kamailio_wait(rig->kamailio, "registered for 0 s");
	assert_int_equal(daemon_count(rig->daemon, "signin.failed"), 0);
}

E2E_TEST(a_wrong_password_is_named_and_can_be_put_right)
{
	rig = proxied_client("udp");
	daemon_write(rig->daemon, "password", "guess\n");
	proxied_set(rig, "register-interval = 500ms\noptions-interval = 200ms");
	kamailio_start(rig->kamailio);
	daemon_start(rig->daemon);
	daemon_wait(rig->daemon, "signin.failed", "reason~wrong password for 'gateway1'");
	/* The operator takes longer than any first retry of a request that went unanswered. */
	world_watch(1500);
	daemon_wait_status(rig->daemon, "systems/0/sign_in=failed");
	assert_int_equal(kamailio_count(rig->kamailio, "challenged REGISTER"), 2);

	daemon_write(rig->daemon, "password", PROXIED_PASSWORD "\n");
	daemon_wait(rig->daemon, "signin.done");
}

static void calls_each_way(const char *transport)
{
	const char *invite;

	rig = proxied_client(transport);
	proxied_start(rig);
	invite = proxied_call_each_way(rig);
	kamailio_wait(rig->kamailio, textf("relayed INVITE from %s", transport));
	kamailio_wait(rig->kamailio, "challenged INVITE");
	kamailio_wait(rig->kamailio, "challenged BYE");
	assert_header(invite, "P-Preferred-Service", MCPTT_ICSI);
	assert_marked(invite, RP_NORMAL, "", "");
	assert_info(invite, "mcptt-request-uri", GROUP);
}

E2E_TEST(calls_each_way_over_udp)
{
	calls_each_way("udp");
}

E2E_TEST(calls_each_way_over_tcp)
{
	calls_each_way("tcp");
}

/* Takes the Acknowledges off the floor control port, and leaves the rest to the floor peer. */
struct call_control {
	int fd;
	struct sockaddr_in floor_peer;
	unsigned int accepted;
};

static void sort_packets(void *self)
{
	struct call_control *control = self;
	uint8_t packet[2048];
	ssize_t length;

	while ((length = recv(control->fd, packet, sizeof(packet), 0)) >= 0) {
		if (length == 16 && !memcmp(packet + 8, "MCPC", 4))
			control->accepted +=
				packet[0] == 0x82 && osmo_load32be(packet + 12) == 0x06020000;
		else
			world_send(control->fd, packet, length, control->floor_peer);
	}
}

static struct call_control *call_control_new(struct media_peer *media)
{
	static const struct actor actor = { .run = sort_packets };
	struct call_control *control = talloc_zero(world, struct call_control);

	control->fd = media->floor->fd;
	control->floor_peer = world_address(media->host, FLOOR_PEER_PORT + 2);
	media->floor->fd = world_udp(media->host, FLOOR_PEER_PORT + 2);
	world_add(&actor, control);
	return control;
}

/* TS 24.380 8.3.4 and 8.3.5, for the prearranged session sip:s1@mc.ex */
#define CONNECT "90cc0008 22222222 4d435043 010d0373 69703a73 31406d63 2e657800 00020102 04020001"
#define DISCONNECT "91cc0006 22222222 4d435043 010d0373 69703a73 31406d63 2e657800"

static void call_control_send(struct call_control *control, const char *hex)
{
	unsigned int before = control->accepted;
	uint8_t packet[64];

	world_send(control->fd, packet, test_from_hex(packet, sizeof(packet), hex),
		   rig->site->media->floor->gateway);
	WAIT_UNTIL(control->accepted > before, "an Acknowledge");
}

/* With no kind a radio just talks. Returns the REFER. */
static const char *call_by_refer(const char *kind)
{
	const struct wav_clip *said = NULL;
	struct child *command = NULL;
	struct call_control *control;
	const char *invite, *refer;

	rig = proxied_client("tcp");
	control = call_control_new(rig->site->media);
	proxied_set(rig, "pre-established = sip:pre@mc.example.com\nconnect-timeout = 20s");
	proxied_start(rig);
	invite = sipp_expect(rig->server, "INVITE sip:pre@mc.example.com");
	media_peer_connect(rig->site->media, invite);
	daemon_wait(rig->daemon, "session.up");

	if (kind)
		command = site_operator(rig->site, kind, "start");
	else
		said = site_key(rig->site);
	refer = sipp_expect(rig->server, "REFER sip:session-1@");
	assert_contains(text_header(refer, "Target-Dialog"), text_header(invite, "Call-ID"));
	call_control_send(control, CONNECT);
	if (command)
		assert_int_equal(child_wait(command), 0);
	if (!said)
		said = site_key(rig->site);
	floor_peer_expect(rig->site->media->floor, MCPT_REQUEST);
	floor_peer_grant(rig->site->media->floor);
	site_hear_radio(rig->site, said);
	call_control_send(control, DISCONNECT);
	daemon_wait(rig->daemon, "call.ended", "reason~Disconnect");
	kamailio_wait(rig->kamailio, "challenged REFER");
	assert_int_equal(kamailio_count(rig->kamailio, "relayed INVITE"), 1);
	return refer;
}

E2E_TEST(a_normal_call_goes_by_refer)
{
	const char *refer = call_by_refer(NULL);

	assert_header(refer, "Resource-Priority", RP_NORMAL);
	assert_lacks(refer, "emergency-ind");
	assert_lacks(refer, "imminentperil-ind");
}

E2E_TEST(an_imminent_peril_call_goes_by_refer)
{
	const char *refer = call_by_refer("peril");

	assert_header(refer, "Resource-Priority", RP_PERIL);
	assert_contains(refer, "imminentperil-ind");
	daemon_wait_status(rig->daemon, "talkgroups/0/mig=2");
}

E2E_TEST(an_emergency_call_goes_by_refer)
{
	const char *refer = call_by_refer("emergency");

	assert_header(refer, "Resource-Priority", RP_EMERGENCY);
	assert_contains(refer, "emergency-ind");
	daemon_wait_status(rig->daemon, "talkgroups/0/meg=2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(signs_in_affiliates_and_signs_off),
		E2E(a_wrong_password_is_named_and_can_be_put_right),
		E2E(calls_each_way_over_udp),
		E2E(calls_each_way_over_tcp),
		E2E(a_normal_call_goes_by_refer),
		E2E(an_imminent_peril_call_goes_by_refer),
		E2E(an_emergency_call_goes_by_refer),
	};

	return test_main(tests, argc, argv);
}
