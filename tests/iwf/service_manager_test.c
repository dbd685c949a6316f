/* What the service manager is told, and when. */
#include "iwf/daemon/service_manager.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/notify_socket.h"
#include "tests/support/test.h"

#define RELOADING "RELOADING=1\nMONOTONIC_USEC="
/* More messages than a socket's queue or its sender's buffer holds. */
#define FLOOD 20000

static int manager;

#define assert_told(message) assert_string_equal(notify_socket_next(manager), message)

static int setup(void **state)
{
	char name[64];

	(void)state;
	fake_clock_start();
	snprintf(name, sizeof(name), "@iwf-service-manager-test-%d", getpid());
	manager = notify_socket_open(name);
	return 0;
}

static int teardown(void **state)
{
	(void)state;
	service_manager_close();
	notify_socket_close(manager);
	return 0;
}

static void open_with_watchdog(void)
{
	setenv("WATCHDOG_USEC", "10000000", true);
	assert_int_equal(service_manager_open(), 0);
}

static int64_t monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

TEST(each_state_is_told_once_and_stopping_is_the_last)
{
	int64_t before_us = monotonic_us();
	const char *message;

	assert_int_equal(service_manager_open(), 0);
	assert_told("");
	service_manager_ready();
	assert_told("READY=1");

	service_manager_reloading();
	message = notify_socket_next(manager);
	assert_memory_equal(message, RELOADING, strlen(RELOADING));
	assert_in_range(strtoll(message + strlen(RELOADING), NULL, 10), before_us, monotonic_us());
	service_manager_ready();
	assert_told("READY=1");

	service_manager_stopping();
	assert_told("STOPPING=1");
	service_manager_reloading();
	service_manager_ready();
	fake_clock_advance(20000);
	assert_told("");
}

TEST(the_watchdog_is_fed_four_times_a_period_until_the_end)
{
	open_with_watchdog();
	for (int i = 0; i < 4; i++) {
		fake_clock_advance(2499);
		assert_told("");
		fake_clock_advance(1);
		assert_told("WATCHDOG=1");
	}
	service_manager_stopping();
	fake_clock_advance(2500);
	assert_told("STOPPING=1");
	assert_told("WATCHDOG=1");
	service_manager_close();
	fake_clock_advance(10000);
	assert_told("");
}

TEST(the_watchdog_of_another_process_is_not_fed)
{
	char other[16];

	snprintf(other, sizeof(other), "%d", getpid() + 1);
	setenv("WATCHDOG_PID", other, true);
	open_with_watchdog();
	fake_clock_advance(10000);
	assert_told("");
}

TEST(the_watchdog_is_fed_when_no_descriptor_is_left)
{
	struct rlimit limit;

	open_with_watchdog();
	assert_int_equal(getrlimit(RLIMIT_NOFILE, &limit), 0);
	assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, limit.rlim_max }), 0);
	fake_clock_advance(2500);
	assert_int_equal(setrlimit(RLIMIT_NOFILE, &limit), 0);
	assert_told("WATCHDOG=1");
}

TEST(a_manager_that_does_not_read_holds_nothing_up_and_gets_the_newest_state_later)
{
	unsigned int queued = 0;
	const char *message;

	assert_int_equal(service_manager_open(), 0);
	for (int i = 0; i < FLOOD; i++)
		service_manager_reloading();
	service_manager_ready();
	fake_clock_advance(1000);
	for (; *(message = notify_socket_next(manager)); queued++)
		assert_contains(message, RELOADING);
	assert_in_range(queued, 1, FLOOD - 1);
	fake_clock_advance(1000);
	assert_told("READY=1");
	assert_told("");
}

TEST(nothing_is_sent_without_a_manager)
{
	unsetenv("NOTIFY_SOCKET");
	open_with_watchdog();
	service_manager_ready();
	service_manager_stopping();
	fake_clock_advance(10000);
	assert_told("");
}

TEST(a_name_that_is_no_local_socket_is_refused)
{
	char name[200] = { 0 };

	setenv("NOTIFY_SOCKET", "relative.sock", true);
	assert_int_equal(service_manager_open(), -EAFNOSUPPORT);
	setenv("NOTIFY_SOCKET", memset(name, '@', sizeof(name) - 1), true);
	assert_int_equal(service_manager_open(), -ENAMETOOLONG);
}

#define MANAGED(name) cmocka_unit_test_setup_teardown(name, setup, teardown)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		MANAGED(each_state_is_told_once_and_stopping_is_the_last),
		MANAGED(the_watchdog_is_fed_four_times_a_period_until_the_end),
		MANAGED(the_watchdog_of_another_process_is_not_fed),
		MANAGED(the_watchdog_is_fed_when_no_descriptor_is_left),
		MANAGED(a_manager_that_does_not_read_holds_nothing_up_and_gets_the_newest_state_later),
		MANAGED(nothing_is_sent_without_a_manager),
		MANAGED(a_name_that_is_no_local_socket_is_refused),
	};

	return test_main(tests, argc, argv);
}
