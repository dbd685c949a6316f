/* A hosted call that waits with no timeout: converting it, and the radio's speech meanwhile. */

#include "lmr/mdc/modulator.h"
#include "tests/e2e/harness/ack_call.h"

#define PROCEED "<anyExt><proceed xmlns=\"urn:x-iwf:mcptt-info:1\">true</proceed></anyExt>"
#define INFO_PACKAGE "Info-Package: g.3gpp.mcptt-info\r\n"
#define CODES "signalling = mdc1200, dtmf\nproceed = status:7, dtmf:*5"
#define CLIP_FRAMES 40

static struct sipp_member *listener, *named;

static void start_waiting(struct ack_call *call)
{
	listener = ack_call_add(call, "", true);
	named = ack_call_add(call, "if-affiliated", true);
	ack_call_prepare(call, "ack-timeout = never\non-ack-timeout = abandon");
	ack_call_dial(call);
	sipp_member_accept(listener);
	ack_call_assert_waits(call);
}

static void assert_converted(struct ack_call *call, const char *by)
{
	daemon_wait(call->daemon, "group.converted", textf("by=%s", by));
	ack_call_assert_proceeds(call, listener, true);
	ack_call_assert_told(call, named->user);
}

static struct wav_clip *silence(void)
{
	struct wav_clip *clip = talloc_zero(world, struct wav_clip);

	clip->frames = talloc_zero_array(clip, struct audio_frame, CLIP_FRAMES);
	return clip;
}

static const struct wav_clip *status_7(void)
{
	struct mdc_packet packet = mdc_packet_status(0x1234, 7);
	struct wav_clip *clip = silence();

	clip->count = 10 + mdc_modulate(&packet, 12000, clip->frames + 5);
	return clip;
}

/* Each digit takes 100 ms, with as long a rest before it. */
static const struct wav_clip *star_5(void)
{
	static const unsigned int hz[][2] = { { 941, 1209 }, { 770, 1336 } };
	struct wav_clip *clip = silence();

	for (unsigned int i = 0; i < 20; i++) {
		struct audio_frame low = speech_sine_frame(hz[i / 10][0], 6000, i);
		struct audio_frame high = speech_sine_frame(hz[i / 10][1], 6000, i);

		for (size_t n = 0; i % 10 >= 5 && n < AUDIO_FRAME_SAMPLES; n++)
			clip->frames[i].samples[n] = (int16_t)(low.samples[n] + high.samples[n]);
	}
	clip->count = 25;
	return clip;
}

EITHER_CALLER_TEST(an_operator_converts_the_call)
{
	start_waiting(call);
	assert_int_equal(child_wait(daemon_command(call->daemon, "proceed", "101")), 0);
	assert_converted(call, "operator");
	assert_int_not_equal(child_wait(daemon_command(call->daemon, "proceed", "101")), 0);
}

static void radio_converts(const struct wav_clip *code)
{
	struct ack_call *call = ack_call_new(true);

	daemon_set(call->daemon, "link fire", CODES);
	start_waiting(call);
	radio_peer_talk(call->radio, 1234, 101, code);
	assert_converted(call, "1234");
}

E2E_TEST(a_radio_converts_its_call_by_dtmf)
{
	radio_converts(star_5());
}

E2E_TEST(a_radio_converts_its_call_by_an_mdc_status)
{
	radio_converts(status_7());
}

E2E_TEST(a_user_converts_its_call_in_the_early_dialog)
{
	struct ack_call *call = ack_call_new(false);
	struct scripted_dialog *early;
	const char *progress;

	start_waiting(call);
	progress = scripted_expect_progress(call->user->server, call->invite, 183);
	early = talloc_memdup(world, call->user->call, sizeof(*early));
	early->remote = text_header(progress, "To");
	early->target = text_between(text_header(progress, "Contact"), "<", ">");
	dialog_ask(early, "INFO", 200, .headers = INFO_PACKAGE, .info = PROCEED);
	assert_converted(call, call->user->user);
}

E2E_TEST(those_who_are_called_cannot_convert_it)
{
	struct ack_call *call = ack_call_new(false);
	struct member *bob = hosted_add(call->hosted, "bob", "always");

	daemon_set(call->daemon, "link fire", CODES);
	start_waiting(call);
	member_accept(bob, scripted_expect(bob->server, "INVITE"));
	dialog_ask(bob->call, "INFO", 403, .headers = INFO_PACKAGE, .info = PROCEED);
	radio_peer_talk(call->radio, 1234, 101, status_7());
	daemon_wait(call->daemon, "radio.code", "code=proceed");
	ack_call_assert_waits(call);
}

E2E_TEST(a_caller_who_gives_up_ends_the_call)
{
	struct ack_call *call = ack_call_new(false);

	start_waiting(call);
	dialog_cancel(call->user->call, call->invite);
	member_final(call->user, call->invite, 487);
	sipp_expect(listener->sipp, "BYE");
	sipp_expect(named->sipp, "CANCEL");
}

E2E_TEST(speech_that_outruns_the_buffer_is_reported)
{
	struct ack_call *call = ack_call_new(true);

	daemon_set(call->daemon, "gateway", "speech-buffer = 1s");
	call->said = voice_clip(3, 1400);
	start_waiting(call);
	sipp_member_accept(named);
	daemon_wait(call->daemon, "talk.dropped", "dropped_ms=400", "reason~speech-buffer");
	ack_call_expect_tone(call, TONE_FAILURE);
	assert_heard(&named->media->heard, voice_clip(3, 1000));
}

E2E_TEST(speech_that_waits_too_long_is_reported)
{
	struct ack_call *call = ack_call_new(true);

	daemon_set(call->daemon, "gateway", "speech-max-age = 1s");
	start_waiting(call);
	daemon_wait(call->daemon, "talk.dropped", "reason~speech-max-age");
	ack_call_expect_tone(call, TONE_FAILURE);
	ack_call_assert_waits(call);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		EITHER_CALLER(an_operator_converts_the_call),
		E2E(a_radio_converts_its_call_by_dtmf),
		E2E(a_radio_converts_its_call_by_an_mdc_status),
		E2E(a_user_converts_its_call_in_the_early_dialog),
		E2E(those_who_are_called_cannot_convert_it),
		E2E(a_caller_who_gives_up_ends_the_call),
		E2E(speech_that_outruns_the_buffer_is_reported),
		E2E(speech_that_waits_too_long_is_reported),
	};

	return test_main(tests, argc, argv);
}
