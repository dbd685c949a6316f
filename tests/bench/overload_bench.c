/* Twice as many calls as fit are offered, and then urgent ones, which must get through whole. */
#include <sched.h>
#include <stdio.h>

#include "tests/bench/figures.h"
#include "tests/bench/switchboard.h"
#include "tests/e2e/harness/hosted_state.h"

#define CHATS 10
#define CHAT_FORMAT "sip:chat-%u@lmr.example.org"

#define URGENT 10
#define URGENT_MS 6000
#define RAMP_STEP_MS 10

static struct switchboard *board_for(unsigned int normal)
{
	struct switchboard *board = switchboard_new(talkpaths_new(URGENT + normal, 0));

	for (unsigned int i = 0; i < URGENT; i++)
		board->lines[i].call_type = i % 2 ? "emergency" : "imminent-peril";
	return board;
}

static void offer(struct switchboard *board)
{
	struct talkpaths *all = board->all;
	unsigned int offered = all->count - URGENT, carried = 0, preempted = 0, through = 0;
	double slowest_ms = 0;
	struct transit urgent;

	for (unsigned int i = URGENT; i < all->count; i++) {
		talkpath_talk(&all->paths[i],
			      (offered * RAMP_STEP_MS + 2 * URGENT_MS) / AUDIO_FRAME_MS);
		talkpaths_run(all, RAMP_STEP_MS);
	}
	talkpaths_run(all, 1000);
	for (unsigned int i = 0; i < URGENT; i++) {
		talkpath_talk(&all->paths[i], URGENT_MS / AUDIO_FRAME_MS);
		talkpaths_run(all, 50);
	}
	talkpaths_run(all, URGENT_MS + 200);

	for (const struct line *line = board->lines; line < board->lines + all->count; line++) {
		if (line < board->lines + URGENT) {
			through += line->dialog != NULL;
			slowest_ms = OSMO_MAX(slowest_ms,
					      (double)(line->asked_ns - line->path->in_ns[0]) /
						      NS_PER_MS);
		} else {
			carried += line->asked_ns > 0;
			preempted += line->byes;
		}
	}
	urgent = transit_of(all->paths, URGENT, 0);
	printf("  of %u normal calls, %u were set up and %u refused; %u were then pre-empted\n"
	       "  %u of %d urgent calls got through, the slowest INVITE after %.1f ms\n"
	       "  of their %zu frames, %zu were lost and %zu over 20 ms late; 99th percentile %.1f ms\n",
	       offered, carried, offered - carried, preempted, through, URGENT, slowest_ms,
	       urgent.frames, urgent.lost, urgent.late, urgent.p99_ms);
	assert_int_equal(through, URGENT);
	assert_true(carried < offered);
	assert_true(daemon_count(board->daemon, "call.failed", "reason~is reached") >=
		    offered - carried);
}

E2E_TEST(at_twice_max_calls)
{
	struct switchboard *board = board_for(100);

	daemon_set(board->daemon, "gateway", "max-calls = 50");
	switchboard_start(board, 0);
	puts("max-calls = 50");
	offer(board);
}

static void keep_to(const cpu_set_t *allowed, int which)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (CPU_ISSET(cpu, allowed) && !which--)
			CPU_SET(cpu, &one);
	}
	assert_int_equal(sched_setaffinity(0, sizeof(one), &one), 0);
}

/*
 * The gateway has one core, on which the library encodes about 100 talkpaths, and the load comes
 * from another.
 */
E2E_TEST(at_twice_what_the_processor_can_do)
{
	struct switchboard *board = board_for(220);
	cpu_set_t allowed;

	assert_int_equal(sched_getaffinity(0, sizeof(allowed), &allowed), 0);
	daemon_set(board->daemon, "media", "amr-wb-encoder = reference");
	keep_to(&allowed, 0);
	switchboard_start(board, 0);
	keep_to(&allowed, 1);
	puts("One core");
	offer(board);
}

static const char *join_chat(struct member *member, unsigned int index, const char *indicators)
{
	struct scripted_dialog *dialog = scripted_dialog(member->server);

	return dialog_ask(dialog, "INVITE", 0,
			  .contact = textf("<sip:pf@%s:%u>", member->server->host, SERVER_SIP_PORT),
			  .info = textf("<session-type>chat</session-type>" INFO_URI(
						"mcptt-request-uri", CHAT_FORMAT)
						INFO_URI("mcptt-calling-user-id", "%s") "%s",
					index, member->user, indicators),
			  .sdp = media_peer_sdp(member->media, FLOOR_AT_ONCE));
}

/* The load is of junk sent to a link, so that few calls are needed. */
static void keep_busy(struct hosted *hosted, unsigned int ms)
{
	for (int64_t until_ms = world_now_ms() + ms; world_now_ms() < until_ms;)
		world_send(hosted->radio->fd, "junk", 4, hosted->radio->gateway);
}

E2E_TEST(hosted_calls_with_no_radios)
{
	struct hosted *hosted = hosted_new();
	struct member *ann = hosted_add(hosted, "ann", ",,,all");

	daemon_set(hosted->daemon, "gateway", "max-load = 10");
	for (unsigned int i = 0; i <= CHATS; i++)
		daemon_set(
			hosted->daemon, textf("group chat-%u", i),
			textf("uri = " CHAT_FORMAT "\nsession = chat\nmembers = members.csv", i));
	daemon_start(hosted->daemon);
	for (unsigned int i = 0; i < CHATS; i++)
		assert_int_equal(text_status(join_chat(ann, i, "")), 200);
	keep_busy(hosted, 500);
	assert_int_equal(text_status(join_chat(ann, CHATS, "")), 486);
	assert_int_equal(text_status(join_chat(ann, CHATS, RAISE_EMERGENCY)), 200);
	daemon_wait(hosted->daemon, "group.ended", "group=chat-0", "reason~max-load is reached");
	puts("Hosted calls with no radios: a normal one is refused, and an urgent one pre-empts");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(at_twice_max_calls),
		E2E(at_twice_what_the_processor_can_do),
		E2E(hosted_calls_with_no_radios),
	};

	cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
