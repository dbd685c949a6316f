#include "media/net/network.h"
#include "tests/support/test.h"

static bool has(const char *network_text, const char *host_text)
{
	struct osmo_sockaddr host;
	struct network network;

	assert_int_equal(network_parse(&network, network_text), 0);
	assert_int_equal(address_parse(&host, host_text), 0);
	return network_has(&network, &host);
}

TEST(a_prefix_ends_at_any_bit)
{
	assert_true(has("198.51.100.64/27", "198.51.100.95:4000"));
	assert_false(has("198.51.100.64/27", "198.51.100.96"));
	assert_false(has("198.51.100.64/27", "198.51.101.64"));
	assert_true(has("0.0.0.0/0", "203.0.113.1"));
	assert_false(has("0.0.0.0/0", "2001:db8::1"));
	assert_true(has("2001:db8::/33", "2001:db8:7fff::1"));
	assert_false(has("2001:db8::/33", "2001:db8:8000::1"));
}

TEST(an_address_alone_is_one_host)
{
	assert_true(has("203.0.113.7", "203.0.113.7"));
	assert_false(has("203.0.113.7", "203.0.113.6"));
	assert_false(has("2001:db8::1", "2001:db8::"));
}

TEST(what_is_no_network_is_refused)
{
	static const char *const bad[] = { "",
					   "/8",
					   "192.0.2.0/",
					   "192.0.2.0/33",
					   "::/129",
					   "192.0.2.0/-1",
					   "192.0.2.0/8x",
					   "192.0.2.1:5060",
					   "example.org/24" };
	struct network network;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_not_equal(network_parse(&network, bad[i]), 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_prefix_ends_at_any_bit),
		cmocka_unit_test(an_address_alone_is_one_host),
		cmocka_unit_test(what_is_no_network_is_refused),
	};

	return test_main(tests, argc, argv);
}
