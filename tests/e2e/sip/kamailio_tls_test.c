/* TLS between the gateway and Kamailio. */
#include "tests/e2e/harness/certificate.h"
#include "tests/e2e/harness/proxied.h"

#define PROXY_NAME "proxy.mc.example.com"

static struct proxied *rig;
static const char *authority;

/* With no subject, Kamailio's certificate is for its address. */
static void prepare(struct proxied *new_rig, const char *subject)
{
	rig = new_rig;
	authority = certificate_authority("County");
	rig->kamailio->certificate = certificate_issue(
		authority, subject ? subject : textf("IP:%s", rig->kamailio->host));
	daemon_set(rig->daemon, "tls", textf("ca-file = %s", authority));
}

static void name_the_hop(void)
{
	proxied_set(rig, textf("next-hop = sip:" PROXY_NAME ":%u;transport=tls;maddr=%s",
			       rig->kamailio->port + 1, rig->kamailio->host));
}

static const char *give_gateway_a_certificate(void)
{
	const char *own = certificate_issue(authority, textf("IP:%s", rig->daemon->host));

	daemon_set(rig->daemon, "tls", textf("certificate-file = %s\nkey-file = %s.key", own, own));
	rig->kamailio->gateway_authority = authority;
	return own;
}

static void call_each_way(void)
{
	proxied_start(rig);
	assert_contains(text_header(proxied_call_each_way(rig), "Via"), "SIP/2.0/TLS");
}

static void assert_refused(const char *reason)
{
	kamailio_start(rig->kamailio);
	daemon_start(rig->daemon);
	daemon_wait(rig->daemon, "signin.failed", textf("reason~%s", reason));
	daemon_stop(rig->daemon);
	assert_int_equal(kamailio_count(rig->kamailio, "challenged"), 0);
}

E2E_TEST(a_client_calls_each_way_through_a_host_name)
{
	prepare(proxied_client("tls"), "DNS:localhost");
	kamailio_use_localhost(rig->kamailio);
	proxied_set(rig,
		    textf("next-hop = sip:localhost:%u;transport=tls\nmedia-networks = 127.0.0.0/8",
			  rig->kamailio->port + 1));
	call_each_way();
}

E2E_TEST(a_client_calls_each_way_with_mutual_tls)
{
	prepare(proxied_client("tls"), "URI:sip:" PROXY_NAME);
	name_the_hop();
	give_gateway_a_certificate();
	call_each_way();
	kamailio_wait(rig->kamailio, "asked for " PROXY_NAME);
}

/* Kamailio opens a connection of its own for its call. */
E2E_TEST(a_server_calls_each_way)
{
	prepare(proxied_server("tls"), NULL);
	give_gateway_a_certificate();
	call_each_way();
}

E2E_TEST(an_untrusted_certificate_is_refused)
{
	prepare(proxied_client("tls"), NULL);
	daemon_set(rig->daemon, "tls", textf("ca-file = %s", certificate_authority("Other")));
	assert_refused("its certificate is not trusted");
}

E2E_TEST(a_certificate_for_another_name_is_refused)
{
	prepare(proxied_client("tls"), "DNS:other.example.com");
	name_the_hop();
	assert_refused("its certificate is for another name");
}

E2E_TEST(a_certificate_for_another_address_is_refused)
{
	prepare(proxied_client("tls"), "IP:127.0.0.1");
	assert_refused("its certificate is for another name");
}

E2E_TEST(a_peer_that_wants_our_certificate_is_understood)
{
	prepare(proxied_client("tls"), NULL);
	rig->kamailio->gateway_authority = authority;
	assert_refused("it wants our certificate");
}

E2E_TEST(verification_can_be_turned_off)
{
	prepare(proxied_client("tls"), "DNS:other.example.com");
	daemon_set(rig->daemon, "tls",
		   textf("ca-file = %s\nverify = no", certificate_authority("Other")));
	proxied_start(rig);
	kamailio_wait(rig->kamailio, "over tls");
}

E2E_TEST(a_plain_request_for_a_tls_system_is_refused)
{
	struct site *site;

	prepare(proxied_client("tls"), NULL);
	site = rig->site;
	proxied_set(rig, textf("accept-from = %s", site->server->host));
	proxied_start(rig);
	site->call = scripted_dialog(site->server);
	assert_contains(site_reinvite(site, PREARRANGED(GROUP), 403), "must come over TLS");
}

static void assert_check_fails(const char *setting, const char *complaint)
{
	struct child *check;

	daemon_set(rig->daemon, "tls", setting);
	check = daemon_command(rig->daemon, "check");
	assert_int_not_equal(child_wait(check), 0);
	assert_contains(child_err(check), complaint);
}

E2E_TEST(check_refuses_bad_files)
{
	const char *own;

	prepare(proxied_client("tls"), NULL);
	own = give_gateway_a_certificate();
	assert_int_equal(child_wait(daemon_command(rig->daemon, "check")), 0);
	assert_check_fails(textf("key-file = %s.key", authority), "the certificate's key");
	assert_check_fails(textf("certificate-file = %s.key", own), "no usable certificate");
	assert_check_fails("ca-file = password", "password: it holds no certificate");
	assert_check_fails("ca-file = absent.pem", "absent.pem: No such file");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_client_calls_each_way_through_a_host_name),
		E2E(a_client_calls_each_way_with_mutual_tls),
		E2E(a_server_calls_each_way),
		E2E(an_untrusted_certificate_is_refused),
		E2E(a_certificate_for_another_name_is_refused),
		E2E(a_certificate_for_another_address_is_refused),
		E2E(a_peer_that_wants_our_certificate_is_understood),
		E2E(verification_can_be_turned_off),
		E2E(a_plain_request_for_a_tls_system_is_refused),
		E2E(check_refuses_bad_files),
	};

	return test_main(tests, argc, argv);
}
