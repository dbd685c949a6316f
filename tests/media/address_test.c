/* Addresses and the pool of ports. */
#include "media/net/address.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "media/net/ports.h"
#include "tests/support/mutate.h"
#include "tests/support/test.h"

static const char *const good[] = { "192.0.2.1", "192.0.2.1:65535", "2001:db8::1",
				    "[2001:db8::1]:5060" };

static struct osmo_sockaddr parsed(const char *text)
{
	struct osmo_sockaddr address;

	assert_int_equal(address_parse(&address, text), 0);
	return address;
}

TEST(only_numeric_addresses_with_real_ports_are_taken)
{
	static const char *const bad[] = { "",
					   "localhost",
					   "192.0.2",
					   "192.0.2.1:",
					   "192.0.2.1:0",
					   "192.0.2.1:65536",
					   "192.0.2.1:5x",
					   "[::1",
					   "[::1]5060",
					   ":5060" };
	struct osmo_sockaddr address;

	for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
		address = parsed(good[i]);
		assert_string_equal(address_format(&address).text, good[i]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(address_parse(&address, bad[i]), -EINVAL);
}

TEST(hosts_compare_without_their_ports)
{
	struct address_list list = { { parsed("192.0.2.1:1"), parsed("ff02::1") }, 2 };
	struct osmo_sockaddr same = parsed("192.0.2.1:2"), any = parsed("::");

	assert_true(address_list_has(&list, &same) && !address_list_has(&list, &any));
	assert_true(address_is_multicast(&list.hosts[1]) && !address_is_multicast(&same));
	assert_true(address_is_wildcard(&any) && !address_is_wildcard(&same));
}

TEST(a_damaged_address_that_is_taken_prints_as_itself)
{
	random_seed(1);
	for (size_t i = 0; i < 10000; i++) {
		size_t length = strlen(good[i % 4]);
		char *bad = mutate(good[i % 4], &length), *text = strndup(bad, length);
		struct osmo_sockaddr address, again;

		if (!address_parse(&address, text)) {
			again = parsed(address_format(&address).text);
			assert_int_equal(osmo_sockaddr_cmp(&address, &again), 0);
		}
		free(bad);
		free(text);
	}
}

TEST(a_range_holds_whole_blocks_from_an_even_port)
{
	assert_int_equal(port_range_calls(&(struct port_range){ 20000, 20007 }), 2);
	assert_int_equal(port_range_calls(&(struct port_range){ 20001, 20008 }), 1);
	assert_int_equal(port_range_calls(&(struct port_range){ 65535, 65535 }), 0);
}

TEST(the_pool_runs_out_and_takes_a_block_back)
{
	/* A loopback address of this process's own, so that the ports are free. */
	struct port_pool pool = { .address = parsed("127.0.0.1"), .range = { 20001, 20013 } };
	struct call_sockets calls[3];
	void *ctx = talloc_new(NULL), *first = talloc_new(ctx);
	struct udp_socket *squatter;
	struct osmo_sockaddr taken;
	uv_loop_t loop;

	uv_loop_init(&loop);
	pool.loop = &loop;
	pool.address.u.sin.sin_addr.s_addr = htonl(0x7f800000 | uv_os_getpid());
	taken = pool.address;
	osmo_sockaddr_set_port(&taken.u.sa, 20008);
	assert_int_equal(udp_open(&squatter, ctx, &loop, &taken, NULL, NULL), 0);

	assert_int_equal(port_pool_open(&pool, &calls[0], first, NULL, NULL, NULL), 0);
	assert_int_equal(address_port(&calls[0].speech_address), 20002);
	assert_int_equal(address_port(&calls[0].floor_address), 20004);
	assert_int_equal(port_pool_open(&pool, &calls[1], ctx, NULL, NULL, NULL), 0);
	assert_int_equal(address_port(&calls[1].speech_address), 20010);
	assert_int_equal(port_pool_open(&pool, &calls[2], ctx, NULL, NULL, NULL), -EADDRINUSE);
	talloc_free(first);
	assert_int_equal(port_pool_open(&pool, &calls[2], ctx, NULL, NULL, NULL), 0);
	assert_int_equal(address_port(&calls[2].speech_address), 20002);

	talloc_free(ctx);
	uv_run(&loop, UV_RUN_NOWAIT);
	assert_int_equal(uv_loop_close(&loop), 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_numeric_addresses_with_real_ports_are_taken),
		cmocka_unit_test(hosts_compare_without_their_ports),
		cmocka_unit_test(a_damaged_address_that_is_taken_prints_as_itself),
		cmocka_unit_test(a_range_holds_whole_blocks_from_an_even_port),
		cmocka_unit_test(the_pool_runs_out_and_takes_a_block_back),
	};

	return test_main(tests, argc, argv);
}
