/* The messages between the main thread and its workers, with threads and with none. */
#include <pthread.h>
#include <stdlib.h>

#include "iwf/talkpath/worker.h"
#include "state/clock.h"
#include "tests/support/test.h"

#define MESSAGES 1000

struct probe {
	struct worker_object base;
	/* The worker's. */
	pthread_t thread;
	struct osmo_timer_list timer;
	uv_sem_t may_go_on;
	/* The main thread's. */
	unsigned int echoes;
	bool released;
};

static uv_loop_t loop;
static struct workers *workers;
static unsigned int hung_number;

static void on_health(void *user, unsigned int number, bool hung)
{
	(void)user;
	hung_number = hung ? number : 0;
}

static void start(unsigned int threads, struct probe *probe)
{
	fake_clock_start();
	uv_loop_init(&loop);
	workers = workers_new(NULL, &loop, threads, on_health, NULL);
	assert_int_equal(workers_count(workers), threads);
	*probe = (struct probe){ .base.worker = workers_pick(workers) };
}

static void stop(void)
{
	talloc_free(workers);
	uv_run(&loop, UV_RUN_DEFAULT);
	assert_int_equal(uv_loop_close(&loop), 0);
	assert_int_equal(osmo_timers_check(), 0);
}

static void take_echo(void *object, const void *args)
{
	struct probe *probe = object;

	assert_int_equal(*(const unsigned int *)args, probe->echoes++);
}

static void do_echo(void *object, const void *args)
{
	((struct probe *)object)->thread = pthread_self();
	worker_event(object, take_echo, args, sizeof(unsigned int));
}

static void do_nothing(void *object, const void *args)
{
	(void)object, (void)args;
}

static void release(void *object)
{
	((struct probe *)object)->released = true;
}

static void echo_in_order(unsigned int threads)
{
	struct probe probe;

	start(threads, &probe);
	for (unsigned int i = 0; i < MESSAGES; i++)
		worker_command(&probe, do_echo, WORKER_ARGS(i));
	assert_int_equal(probe.echoes, 0);
	while (threads && probe.echoes < MESSAGES)
		uv_run(&loop, UV_RUN_ONCE);
	fake_clock_advance(0);
	assert_int_equal(probe.echoes, MESSAGES);
	assert_int_equal(pthread_equal(probe.thread, pthread_self()) != 0, !threads);
	stop();
}

TEST(messages_keep_their_order_with_threads_and_with_none)
{
	echo_in_order(0);
	echo_in_order(2);
}

TEST(a_closed_object_gets_no_event_and_is_released_when_its_worker_has_let_go)
{
	unsigned int number = 0;
	struct probe probe;

	start(1, &probe);
	assert_false(workers_free_closed(workers));
	worker_command(&probe, do_echo, WORKER_ARGS(number));
	worker_close(&probe, do_nothing, release);
	assert_false(probe.released);
	assert_int_equal(worker_wait(probe.base.worker), 0);
	assert_true(workers_free_closed(workers));
	assert_true(probe.released);
	assert_int_equal(probe.echoes, 0);
	stop();
}

static void on_timer(void *probe)
{
	do_echo(probe, &(unsigned int){ 0 });
}

static void do_start_timer(void *object, const void *args)
{
	struct probe *probe = object;

	(void)args;
	osmo_timer_setup(&probe->timer, on_timer, probe);
	clock_timer_start(&probe->timer, 5);
}

TEST(a_workers_timer_fires_though_the_main_threads_clock_stands_still)
{
	struct probe probe;

	start(1, &probe);
	worker_command(&probe, do_start_timer, NULL, 0);
	while (!probe.echoes)
		uv_run(&loop, UV_RUN_ONCE);
	assert_false(pthread_equal(probe.thread, pthread_self()));
	stop();
}

static void do_hang(void *object, const void *args)
{
	(void)args;
	uv_sem_wait(&((struct probe *)object)->may_go_on);
}

TEST(a_hung_worker_is_found_is_not_waited_for_and_may_come_back)
{
	unsigned int number = 0;
	struct probe probe;

	start(1, &probe);
	uv_sem_init(&probe.may_go_on, 0);
	worker_command(&probe, do_hang, NULL, 0);
	fake_clock_advance(WORKER_HUNG_MS);
	assert_int_equal(workers_hung(workers), 0);
	fake_clock_advance(1000);
	assert_int_equal(hung_number, 1);
	assert_int_equal(workers_hung(workers), 1);
	assert_int_not_equal(worker_wait(probe.base.worker), 0);

	worker_command(&probe, do_echo, WORKER_ARGS(number));
	uv_sem_post(&probe.may_go_on);
	while (worker_wait(probe.base.worker))
		uv_sleep(1);
	fake_clock_advance(1000);
	assert_int_equal(hung_number, 0);
	stop();
	assert_int_equal(probe.echoes, 1);
	uv_sem_destroy(&probe.may_go_on);
}

TEST(links_are_shared_out_evenly)
{
	struct worker *first, *second;
	struct probe probe;

	start(2, &probe);
	first = workers_pick(workers);
	worker_count_link(first, 1);
	second = workers_pick(workers);
	assert_ptr_not_equal(second, first);
	assert_ptr_equal(workers_pick(workers), second);
	worker_count_link(second, 1);
	worker_count_link(first, -1);
	assert_ptr_equal(workers_pick(workers), first);
	stop();
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(messages_keep_their_order_with_threads_and_with_none),
		cmocka_unit_test(
			a_closed_object_gets_no_event_and_is_released_when_its_worker_has_let_go),
		cmocka_unit_test(a_workers_timer_fires_though_the_main_threads_clock_stands_still),
		cmocka_unit_test(a_hung_worker_is_found_is_not_waited_for_and_may_come_back),
		cmocka_unit_test(links_are_shared_out_evenly),
	};

	return test_main(tests, argc, argv);
}
