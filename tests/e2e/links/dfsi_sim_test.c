/* `iwf-sim station` and `iwf-sim convert`, from the command line. */
#include <sys/stat.h>

#include "tests/e2e/harness/site.h"
#include "tests/support/vocoder.h"

#define SIM(...) child_start(WORDS(textf("%s/iwf-sim", child_bin_folder()), __VA_ARGS__))

static const char *write_clip(const struct wav_clip *clip)
{
	const char *path = world_path("said.wav"), *why;
	struct wav_recorder *recorder = wav_record(world, path, &why);

	for (size_t i = 0; i < clip->count; i++)
		assert_int_equal(wav_append(recorder, &clip->frames[i]), 0);
	talloc_free(recorder);
	return path;
}

/* Returns the station's address. */
static const char *add_link(struct site *site, const char *settings)
{
	const char *address = textf("%s:25182", world_new_host());

	daemon_set(
		site->daemon, "link p25",
		textf("type = dfsi\nlocal = %s:25186\nremote = %s\nhang-time = 5s\nid-wait = 3s\n"
		      "deaf-time = 0ms\ncontrol-retry = 100ms\nreconnect-time = 50ms\n%s",
		      site->daemon->host, address, settings));
	site_set_column(site, "Link", "p25");
	return address;
}

static void assert_fails(struct child *sim, int status, const char *complaint)
{
	assert_int_equal(child_wait(sim), status);
	assert_contains(child_err(sim), complaint);
}

E2E_TEST(the_station_raises_an_alarm_talks_in_emergency_and_listens)
{
	struct site *site = site_new();
	const char *address = add_link(site, "channel = 2"), *invite;
	struct child *sim = SIM("station", "--local", address, "--id", "1234", "--talkgroup", "101",
				"alarm", "emergency", write_clip(voice_clip(3, 400)), "listen");

	daemon_start(site->daemon);
	scripted_reply(site->server, scripted_expect(site->server, "MESSAGE"), 200);
	invite = scripted_expect(site->server, "INVITE");
	assert_header(invite, "Resource-Priority", RP_EMERGENCY);
	assert_info(invite, "mcptt-calling-user-id", RADIO_USER);
	site_accept(site, invite, FLOOR_AT_ONCE);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);
	floor_peer_taken(site->media->floor, "sip:77@lmr.example.org");
	media_peer_talk(site->media, voice_clip(4, 1200));
	media_peer_wait_said(site->media);
	floor_peer_idle(site->media->floor);
	assert_int_equal(child_wait(sim), 0);
	assert_contains(child_out(sim), "receiving on channel 2");
	assert_contains(child_out(sim), "radio 1234's alarm is acknowledged");
	assert_contains(child_out(sim), "heard radio 77 on talkgroup 101 (emergency)");
	daemon_wait(site->daemon, "link.down", "reason~disconnected");
}

E2E_TEST(the_analog_station_raises_an_mdc_1200_alarm)
{
	struct site *site = site_new();
	const char *address = add_link(site, "mode = analog\nsignalling = mdc1200");
	struct child *sim =
		SIM("station", "--local", address, "--mode", "analog", "--id", "a7c", "alarm");

	daemon_start(site->daemon);
	scripted_reply(site->server, scripted_expect(site->server, "MESSAGE"), 200);
	assert_int_equal(child_wait(sim), 0);
	assert_contains(child_out(sim), "radio 0A7C's alarm is acknowledged");
}

E2E_TEST(speech_survives_conversion_to_imbe_and_back)
{
	const struct wav_clip *said = voice_clip(0, 2000), *heard;
	const char *imbe = world_path("said.imbe"), *back = world_path("back.wav"), *why;
	struct stat status;

	assert_int_equal(child_wait(SIM("convert", write_clip(said), imbe)), 0);
	assert_int_equal(stat(imbe, &status), 0);
	assert_int_equal(status.st_size, 100 * IMBE_FRAME_SIZE);
	assert_int_equal(child_wait(SIM("convert", imbe, back)), 0);
	heard = wav_read(world, back, &why);
	assert_int_equal(heard->count, 100);
	assert_between(clip_envelope_likeness(said, heard, AUDIO_FRAME_SAMPLES), 0.8, 1);
}

E2E_TEST(mistakes_are_explained)
{
	const char *odd = world_path("odd.imbe"), *wav = world_path("out.wav");
	const char *address = textf("%s:25182", world_new_host());

	world_write(odd, "twelve bytes");
	assert_fails(SIM("convert", odd, wav), 1, "not a multiple of 11");
	assert_fails(SIM("convert", world_path("none.wav"), odd), 1, "cannot read");
	assert_fails(SIM("convert", wav, wav), 2, "Usage: iwf-sim convert");
	assert_fails(SIM("station"), 2, "--local is needed");
	assert_fails(SIM("station", "--local", address, "--talkgroup", "65536"), 2, "0 to 65535");
	assert_fails(SIM("station", "--local", address, "alarm"), 1, "needs --id");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_station_raises_an_alarm_talks_in_emergency_and_listens),
		E2E(the_analog_station_raises_an_mdc_1200_alarm),
		E2E(speech_survives_conversion_to_imbe_and_back),
		E2E(mistakes_are_explained),
	};

	return test_main(tests, argc, argv);
}
