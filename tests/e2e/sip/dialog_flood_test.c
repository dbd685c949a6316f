/* The limit on requests inside a dialog, and what a flood of them must not keep out. */
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/client_site.h"

#define BURST 40

static struct site *start(void)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "sip", "max-request-rate = 10");
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," GROUP_2 "\n");
	daemon_start(site->daemon);
	return site;
}

static const char *burst(struct scripted_dialog *dialog)
{
	for (int i = 1; i < BURST; i++)
		dialog_send(dialog, "OPTIONS");
	return dialog_send(dialog, "OPTIONS");
}

E2E_TEST(a_flood_in_a_call_is_refused_and_leaves_nothing_behind)
{
	struct site *site = start();
	const char *last, *response;
	int bursts = 0;

	site_invite(site, PREARRANGED(GROUP));
	do {
		assert_true(++bursts < 10);
		last = burst(site->call);
		response = dialog_final(site->call, last, 0);
	} while (text_status(response) == 200);
	assert_int_equal(text_status(response), 500);
	assert_header(response, "Retry-After", "1");
	daemon_wait(site->daemon, "sip.refused", "method=OPTIONS", "reason~max-request-rate");

	/* A transaction would only repeat its refusal. */
	world_delay(1000);
	world_send(site->server->fd, last, strlen(last), site->server->gateway);
	dialog_final(site->call, last, 200);
}

E2E_TEST(a_flood_in_one_call_keeps_nothing_out_of_another)
{
	struct site *site = start();
	struct scripted_dialog *flooded;
	const char *invite;

	site_invite(site, PREARRANGED(GROUP_2));
	flooded = site->call;
	site_invite(site, PREARRANGED(GROUP));

	/* The speech can only reach the new address if the ACK is taken. */
	site->media = media_peer_new();
	burst(flooded);
	invite = dialog_send(site->call, "INVITE");
	media_peer_connect(site->media, dialog_response(site->call, invite, 200));
	burst(flooded);
	dialog_send(site->call, "ACK", .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	site_radio_talks(site);

	burst(flooded);
	site_message(site, ABOUT(GROUP) ALERT(true));
	daemon_wait(site->daemon, "alert.raised", "user=" DISPATCHER);
	burst(flooded);
	site_hang_up(site);
	daemon_wait(site->daemon, "sip.refused", "reason~max-request-rate");
}

E2E_TEST(a_flooded_call_can_still_be_upgraded_and_ended)
{
	struct site *site = start();

	site_invite(site, PREARRANGED(GROUP));
	burst(site->call);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(true), 200);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2");
	burst(site->call);
	site_hang_up(site);
	daemon_wait(site->daemon, "sip.refused", "reason~max-request-rate");
}

E2E_TEST(a_request_for_any_uri_does_not_get_round_the_limit)
{
	struct site *site = start();

	site_invite(site, PREARRANGED(GROUP));
	site->call->target = "*";
	dialog_ask(site->call, "OPTIONS", 400);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_flood_in_a_call_is_refused_and_leaves_nothing_behind),
		E2E(a_flood_in_one_call_keeps_nothing_out_of_another),
		E2E(a_flooded_call_can_still_be_upgraded_and_ended),
		E2E(a_request_for_any_uri_does_not_get_round_the_limit),
	};

	return test_main(tests, argc, argv);
}
