/*
 * Measures a call to 500 members of a hosted group, through the real daemon: the time from the
 * caller's INVITE to the last member's ACK, and the speech packets that reach each. Fails if it
 * misses a target.
 */
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/figures.h"
#include "tests/e2e/harness/peers/crowd.h"

#define TARGET_CPU_MS 300
#define OVER_MS 2500
#define STRAGGLER_MS 200

struct reading {
	double wall_ms;
	double cpu_ms; /* the gateway's, with the kernel's work for it */
};

static struct reading since(const struct daemon *daemon, struct reading start)
{
	return (struct reading){ (double)world_now_ms() - start.wall_ms,
				 cpu_ms_of(daemon->child) - start.cpu_ms };
}

/* Returns how many members did not get exactly what was sent. */
static unsigned int count_speech(struct crowd *crowd, const char *talker, unsigned int sent,
				 struct reading taken)
{
	unsigned int wrong = 0, total = 0;

	world_delay(STRAGGLER_MS);
	for (struct crowd_member *at = crowd->members; at < crowd->members + CROWD_SIZE; at++) {
		wrong += at->packets != sent;
		total += at->packets;
		at->packets = 0;
	}
	printf("  %s's over: %u of %u packets arrived, with the gateway at %.0f%% of a core\n",
	       talker, total, sent * CROWD_SIZE, 100 * taken.cpu_ms / taken.wall_ms);
	return wrong;
}

static void measure(bool tcp)
{
	struct hosted *hosted = hosted_new();
	struct member *caller = hosted_add(hosted, "ann", "");
	struct crowd *crowd = crowd_new(hosted, tcp);
	const struct wav_clip *said = voice_clip(3, OVER_MS);
	struct daemon *daemon = hosted->daemon;
	struct reading start, setup;
	unsigned int wrong;
	const char *invite;
	double load = 0;
	json_t *ended;

	daemon_set(daemon, "link fire", "deaf-time = 0ms");
	daemon_start(daemon);
	member_affiliate(caller);
	crowd_affiliate(crowd);
	getloadavg(&load, 1);

	start = since(daemon, (struct reading){ 0 });
	invite = member_invite(caller, RP_NORMAL, "", FLOOR_IMPLICIT);
	member_final(caller, invite, 200);
	WAIT_UNTIL(crowd->acknowledged == CROWD_SIZE, "every ACK, but had %u", crowd->acknowledged);
	setup = since(daemon, start);
	printf("%d members over %s, at a load average of %.1f\n"
	       "  set-up: %.0f ms, and %.0f ms of the gateway's CPU time; %u INVITEs were repeated\n",
	       CROWD_SIZE, tcp ? "TCP" : "UDP", load, setup.wall_ms, setup.cpu_ms,
	       crowd->invites - CROWD_SIZE);

	floor_peer_expect(caller->media->floor, MCPT_GRANTED);
	start = since(daemon, (struct reading){ 0 });
	media_peer_talk(caller->media, said);
	media_peer_wait_said(caller->media);
	floor_peer_send(caller->media->floor, MCPT_RELEASE, "");
	wrong = count_speech(crowd, "a member", said->count, since(daemon, start));
	radio_peer_wait_unkey(hosted->radio);
	daemon_wait(daemon, "talk.ended");

	start = since(daemon, (struct reading){ 0 });
	radio_peer_talk(hosted->radio, 1234, 101, said);
	radio_peer_wait_said(hosted->radio);
	ended = daemon_wait(daemon, "talk.ended", "radio=1234", "lost=0");
	wrong +=
		count_speech(crowd, "a radio", json_integer_value(json_object_get(ended, "frames")),
			     since(daemon, start));
	assert_heard(&caller->media->heard, said);
	assert_int_equal(wrong, 0);
	assert_true(setup.cpu_ms < TARGET_CPU_MS);
}

E2E_TEST(over_udp)
{
	measure(false);
}

E2E_TEST(over_tcp)
{
	measure(true);
}

int main(void)
{
	const struct CMUnitTest tests[] = { E2E(over_udp), E2E(over_tcp) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
