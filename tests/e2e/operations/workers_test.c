/* The threads that carry speech: what goes on while the main thread hangs, and while one of them
 * does. */
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/reloading.h"
#include "tests/support/notify_socket.h"

static struct site *start_with(const char *threads)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "gateway", textf("codec-threads = %s", threads));
	daemon_start(site->daemon);
	return site;
}

/* Makes a sound with no pauses, so that no frame of it is left out to make up for a wait. */
static const struct wav_clip *unbroken_clip(unsigned int ms)
{
	struct wav_clip *clip = voice_clip(0, ms);

	for (size_t i = 0; i < clip->count; i++)
		clip->frames[i] = speech_sine_frame(500, 8000, i);
	return clip;
}

static void talk_both_ways(struct site *site)
{
	site_radio_calls(site);
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(with_no_threads_the_main_thread_carries_the_speech)
{
	struct site *site = start_with("0");

	talk_both_ways(site);
	daemon_wait_status(site->daemon, "workers/count=0");
}

E2E_TEST(while_the_main_thread_hangs_the_radios_hear_an_over_and_the_transmitter_unkeys)
{
	const struct wav_clip *said = voice_clip(2, 1000);
	struct site *site = start_with("1");

	talk_both_ways(site);
	daemon_hold_thread(site->daemon->child->pid);
	media_peer_talk(site->media, said);
	media_peer_wait_said(site->media);
	radio_peer_wait_unkey(site->radio);
	assert_heard(&site->radio->heard, said);
	assert_false(site->radio->keyed);
	daemon_release_thread(site->daemon->child->pid);
	daemon_wait(site->daemon, "talk.ended", "reason=no speech came for hang-time");
}

E2E_TEST(a_radio_that_has_the_floor_is_heard_while_the_main_thread_hangs)
{
	const struct wav_clip *said = voice_clip(1, 1500);
	struct site *site = start_with("1");

	radio_peer_talk(site->radio, 1234, 101, said);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	daemon_wait(site->daemon, "talk.started");
	daemon_hold_thread(site->daemon->child->pid);
	radio_peer_wait_said(site->radio);
	/* A few frames of its pauses may have gone, to make up for the wait for the call. */
	WAIT_UNTIL(site->media->heard.count >= said->count * 3 / 4, "the speech");
	daemon_release_thread(site->daemon->child->pid);
	site_hear_radio(site, said);
}

E2E_TEST(a_whole_over_that_comes_while_the_main_thread_hangs_is_kept)
{
	struct site *site = start_with("1");
	const struct wav_clip *said;

	daemon_hold_thread(site->daemon->child->pid);
	said = site_key(site);
	radio_peer_wait_said(site->radio);
	daemon_release_thread(site->daemon->child->pid);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

/* The worker has the speech at once, and its gate is still shut for our own radio's over. */
E2E_TEST(speech_that_overtakes_its_floor_revoke_loses_no_syllable)
{
	const struct wav_clip *said = unbroken_clip(600);
	struct site *site = start_with("1");

	radio_peer_talk(site->radio, 1234, 101, voice_clip(1, 1000));
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	daemon_wait(site->daemon, "talk.started");
	daemon_hold_thread(site->daemon->child->pid);
	floor_peer_send(site->media->floor, MCPT_REVOKE, "02020004");
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, said);
	media_peer_wait_said(site->media);
	daemon_release_thread(site->daemon->child->pid);
	daemon_wait(site->daemon, "talk.started", "user=" DISPATCHER);
	floor_peer_idle(site->media->floor);
	daemon_wait(site->daemon, "talk.ended", textf("user=%s", DISPATCHER),
		    textf("frames=%zu", said->count), "lost=0");
}

static unsigned int count_pings(int manager)
{
	unsigned int pings = 0;

	for (const char *message; *(message = notify_socket_next(manager));)
		pings += !strcmp(message, "WATCHDOG=1");
	return pings;
}

E2E_TEST(a_hung_worker_shows_in_the_log_the_status_health_and_the_watchdog)
{
	int manager = notify_socket_open(world_path("notify"));
	struct child *health;
	struct site *site;
	pid_t worker;

	setenv("WATCHDOG_USEC", "200000", 1);
	site = start_with("2");
	unsetenv("WATCHDOG_USEC");
	unsetenv("NOTIFY_SOCKET");
	WAIT_UNTIL(count_pings(manager), "the watchdog to be fed");
	worker = daemon_first_worker(site->daemon);
	daemon_hold_thread(worker);
	daemon_wait(site->daemon, "worker.hung", "level=error");
	daemon_wait_status(site->daemon, "workers/count=2", "workers/hung=1");
	count_pings(manager);
	health = daemon_command(site->daemon, "health");
	assert_int_not_equal(child_wait(health), 0);
	assert_contains(textf("%s%s", child_out(health), child_err(health)),
			"a thread that carries speech is hung");
	assert_contains(reloading_refused(site->daemon, 1), "is hung");
	world_watch(300);
	assert_int_equal(count_pings(manager), 0);

	daemon_release_thread(worker);
	daemon_wait(site->daemon, "worker.recovered");
	WAIT_UNTIL(count_pings(manager), "the watchdog to be fed again");
	daemon_wait_status(site->daemon, "workers/hung=0");
	talk_both_ways(site);
	notify_socket_close(manager);
}

/* With two workers, the two links are on different ones. */
E2E_TEST(a_call_follows_its_talkgroup_to_another_worker_in_mid_speech)
{
	const struct wav_clip *said = unbroken_clip(2500);
	struct site *site = site_new();
	struct radio_peer *other = radio_peer_new(site->daemon, "police", RADIO_USRP);

	daemon_set(site->daemon, "gateway", "codec-threads = 2");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, said);
	WAIT_UNTIL(site->radio->keyed, "the first link to key");
	site_set_column(site, "Link", "police");
	reloading_accepted(site->daemon);
	media_peer_wait_said(site->media);
	floor_peer_idle(site->media->floor);
	daemon_wait(site->daemon, "talk.ended", textf("frames=%zu", said->count), "lost=0");
	WAIT_UNTIL(!site->radio->keyed && !other->keyed, "both links to unkey");
	other->heard.count = 0;
	site->radio = other;
	site_radio_talks(site);
	assert_int_equal(daemon_count(site->daemon, "call.ended"), 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(with_no_threads_the_main_thread_carries_the_speech),
		E2E(while_the_main_thread_hangs_the_radios_hear_an_over_and_the_transmitter_unkeys),
		E2E(a_radio_that_has_the_floor_is_heard_while_the_main_thread_hangs),
		E2E(a_whole_over_that_comes_while_the_main_thread_hangs_is_kept),
		E2E(speech_that_overtakes_its_floor_revoke_loses_no_syllable),
		E2E(a_hung_worker_shows_in_the_log_the_status_health_and_the_watchdog),
		E2E(a_call_follows_its_talkgroup_to_another_worker_in_mid_speech),
	};

	return test_main(tests, argc, argv);
}
