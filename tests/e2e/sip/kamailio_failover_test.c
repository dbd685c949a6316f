/* A client whose Kamailio restarts, or dies and leaves the work to another. */
#include "tests/e2e/harness/certificate.h"
#include "tests/e2e/harness/proxied.h"

static struct proxied *rig;

E2E_TEST(signs_in_again_after_an_outage)
{
	rig = proxied_client("tcp");
	proxied_set(rig, "options-interval = 300ms");
	proxied_start(rig);
	kamailio_kill(rig->kamailio);
	daemon_wait(rig->daemon, "system.down");
	kamailio_start(rig->kamailio);
	daemon_wait(rig->daemon, "signin.done");
	proxied_call_each_way(rig);
}

E2E_TEST(the_next_register_mends_a_quick_restart)
{
	const char *authority = certificate_authority("County");

	rig = proxied_client("tls");
	rig->kamailio->certificate =
		certificate_issue(authority, textf("IP:%s", rig->kamailio->host));
	daemon_set(rig->daemon, "tls", textf("ca-file = %s", authority));
	proxied_set(rig, "register-interval = 1s");
	proxied_start(rig);
	kamailio_kill(rig->kamailio);
	kamailio_start(rig->kamailio);
	kamailio_wait(rig->kamailio, "registered for 600 s");
	proxied_call_in(rig);
}

/* No probe or refresh is due, so the radio's call is the first to meet the loss. */
E2E_TEST(a_call_mends_a_quick_restart)
{
	rig = proxied_client("udp");
	proxied_start(rig);
	kamailio_kill(rig->kamailio);
	kamailio_start(rig->kamailio);
	proxied_hear(rig, site_key(rig->site));
	kamailio_wait(rig->kamailio, "unregistered INVITE");
}

E2E_TEST(an_alert_mends_a_quick_restart)
{
	rig = proxied_client("tcp");
	proxied_start(rig);
	kamailio_kill(rig->kamailio);
	kamailio_start(rig->kamailio);
	site_operator(rig->site, "alert", "raise");
	assert_info(sipp_expect(rig->server, "MESSAGE"), "alert-ind", "true");
	assert_int_equal(kamailio_count(rig->kamailio, "unregistered MESSAGE"), 1);
}

/* Returns the second of the two next hops. */
static struct kamailio *prepare_two(const char *transport)
{
	struct kamailio *second;

	rig = proxied_client(transport);
	second = kamailio_new(rig->kamailio->server, PROXIED_PASSWORD);
	proxied_set(rig, textf("next-hop = %s, %s", kamailio_hop(rig->kamailio, transport),
			       kamailio_hop(second, transport)));
	kamailio_start(second);
	return second;
}

static void first_is_dead(const char *transport)
{
	struct kamailio *second = prepare_two(transport);

	rig->kamailio = second;
	daemon_start(rig->daemon);
	daemon_wait(rig->daemon, "signin.done");
	daemon_wait_status(rig->daemon,
			   textf("systems/0/next_hop=%s", kamailio_hop(second, transport)));
	proxied_hear(rig, site_key(rig->site));
	assert_int_equal(daemon_count(rig->daemon, "signin.failed"), 0);
}

static void first_dies(const char *transport, bool probed)
{
	struct kamailio *second = prepare_two(transport);

	if (probed)
		proxied_set(rig, "options-interval = 400ms");
	proxied_start(rig);
	kamailio_kill(rig->kamailio);
	rig->kamailio = second;
	if (probed) {
		daemon_wait(rig->daemon, "signin.done");
		proxied_call_in(rig);
	} else {
		proxied_hear(rig, site_key(rig->site));
	}
	kamailio_wait(second, "registered for 600 s");
}

E2E_TEST(a_dead_first_hop_is_passed_over_udp)
{
	first_is_dead("udp");
}

E2E_TEST(a_dead_first_hop_is_passed_over_tcp)
{
	first_is_dead("tcp");
}

E2E_TEST(a_probe_moves_to_the_second_hop_over_udp)
{
	first_dies("udp", true);
}

E2E_TEST(a_probe_moves_to_the_second_hop_over_tcp)
{
	first_dies("tcp", true);
}

E2E_TEST(a_call_moves_to_the_second_hop_over_udp)
{
	first_dies("udp", false);
}

E2E_TEST(a_call_moves_to_the_second_hop_over_tcp)
{
	first_dies("tcp", false);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(signs_in_again_after_an_outage),
		E2E(the_next_register_mends_a_quick_restart),
		E2E(a_call_mends_a_quick_restart),
		E2E(an_alert_mends_a_quick_restart),
		E2E(a_dead_first_hop_is_passed_over_udp),
		E2E(a_dead_first_hop_is_passed_over_tcp),
		E2E(a_probe_moves_to_the_second_hop_over_udp),
		E2E(a_probe_moves_to_the_second_hop_over_tcp),
		E2E(a_call_moves_to_the_second_hop_over_udp),
		E2E(a_call_moves_to_the_second_hop_over_tcp),
	};

	return test_main(tests, argc, argv);
}
