#include "tests/lmr/inband_rig.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "state/clock.h"

struct bench *bench;

static void add_to_story(const struct link_talker *talker, const char *what)
{
	size_t length = strlen(bench->story);

	snprintf(bench->story + length, sizeof(bench->story) - length, "%s%s ",
		 *talker->radio ? talker->radio : "?", what);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	((struct bench *)user)->talker = *talker;
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	(void)user, (void)held_ms;
	assert_int_equal(bench->keys++, bench->unkeys);
	bench->first = bench->talker = *talker;
	bench->keyed_at = bench->sent;
	bench->count = 0;
	return true;
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	assert_true(user && bench->keys > bench->unkeys && bench->count < MAX_FRAMES);
	bench->heard[bench->count++] = *frame;
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	(void)user, (void)reason, (void)lost_frames;
	assert_int_equal(++bench->unkeys, bench->keys);
	add_to_story(&bench->talker, bench->talker.urgency ? "!" : "");
}

static void on_signal(void *user, const struct link_signal *signal)
{
	static const char *const commands[LINK_COMMANDS] = { ":emergency", ":cancel", ":peril",
							     ":peril-cancel", ":proceed" };

	((struct bench *)user)->signal = *signal;
	if (signal->kind == LINK_SIGNAL_COMMAND)
		add_to_story(&signal->talker, commands[signal->command]);
	bench->signals++;
}

static void ignore(void *user)
{
	(void)user;
}
static void ignore_health(void *user, bool up, const char *reason)
{
	(void)user, (void)up, (void)reason;
}
static void ignore_key(void *user, const struct link_talker *talker)
{
	(void)user, (void)talker;
}
static void ignore_frame(void *user, const struct audio_frame *frame)
{
	(void)user, (void)frame;
}

static int open_driver(void **state, struct link *link, uv_loop_t *loop,
		       const struct link_config *config)
{
	(void)loop, (void)config;
	*state = link;
	return 0;
}

int bench_set_up(void **state)
{
	static const struct link_driver driver = {
		.open = open_driver, .key = ignore_key, .send = ignore_frame, .unkey = ignore
	};
	static const struct link_events events = { .key_up = on_key_up,
						   .talker = on_talker,
						   .audio = on_audio,
						   .unkey = on_unkey,
						   .signal = on_signal,
						   .clear = ignore,
						   .health = ignore_health };

	random_seed(3);
	*state = bench = talloc_zero(NULL, struct bench);
	bench->config =
		(struct link_config){ .hang_time_ms = 400,
				      .deaf_time_ms = 1000,
				      .talk_limit_ms = 10000,
				      .supervision_ms = CLOCK_NEVER,
				      .signalling = LINK_SIGNALLING_MDC1200 | LINK_SIGNALLING_DTMF,
				      .id_wait_ms = 800,
				      .hide_bursts = true,
				      .mdc_pretime_ms = 200,
				      .mdc_level_dbfs = -12,
				      .codes = { [LINK_COMMAND_START_PERIL] = { "*91", 1 << 3 },
						 [LINK_COMMAND_CANCEL_EMERGENCY] = { "#99", 0 } } };
	return address_parse(&bench->config.local, "127.0.0.1:1") ||
	       address_parse(&bench->config.remote, "127.0.0.1:2") ||
	       link_open_driver(&bench->link, bench, NULL, &driver, &bench->config, &events, bench);
}

int bench_tear_down(void **state)
{
	return talloc_free(*state) || osmo_timers_check();
}

/* NULL is a carrier with nothing on it but the channel's noise and its squelch tone. */
void bench_hear(const struct audio_frame *frames, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct audio_frame frame = frames ? frames[i] : (struct audio_frame){ 0 };
		struct audio_frame hum = speech_sine_frame(131, (int)bench->hum, bench->sent++);

		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
			frame.samples[n] = (int16_t)fmax(
				-32767, fmin(32767, frame.samples[n] + hum.samples[n] +
							    bench->noise * random_gaussian()));
		link_received_audio(bench->link, 0, &bench->announced, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

void bench_burst(struct mdc_packet packet)
{
	struct audio_frame frames[MDC_MAX_FRAMES];

	bench_hear(frames, mdc_modulate(&packet, 10000, frames));
}

const struct wav_clip *bench_speech(unsigned int which, size_t frames)
{
	const struct wav_clip *clip = speech_from_first_syllable(bench, which, frames);

	bench_hear(clip->frames, clip->count);
	return clip;
}

void bench_unkey(void)
{
	link_received_unkey(bench->link, 0);
	fake_clock_advance(500);
}

void bench_dtmf_tone(int16_t *samples, size_t count, char digit)
{
	static const char keys[] = "123A456B789C*0#D";
	static const double rows[] = { 697, 770, 852, 941 }, columns[] = { 1209, 1336, 1477, 1633 };
	size_t key = strchr(keys, digit) - keys;
	double row = rows[key / 4], column = columns[key % 4];

	for (size_t n = 0; n < count; n++) {
		double angle = 2 * M_PI * (double)n / AUDIO_RATE_HZ;

		samples[n] = (int16_t)(5000 * (sin(row * angle) + sin(column * angle)));
	}
}

void bench_dial(const char *digits)
{
	for (; *digits; digits++) {
		struct audio_frame frames[5];

		bench_dtmf_tone((int16_t *)frames, ARRAY_SIZE(frames) * AUDIO_FRAME_SAMPLES,
				*digits);
		bench_hear(frames, ARRAY_SIZE(frames));
		bench_hear(NULL, 4);
	}
}

/* Frames that are mostly the modem's 1200 to 1800 Hz, at a burst's level. */
unsigned int bench_burst_frames(void)
{
	unsigned int count = 0;

	for (const struct audio_frame *frame = bench->heard; frame < bench->heard + bench->count;
	     frame++) {
		double rest = 0, all = 0;

		for (const int16_t *x = frame->samples + 2;
		     x < frame->samples + AUDIO_FRAME_SAMPLES; x++) {
			rest += pow(x[0] - 0.765 * x[-1] + x[-2], 2);
			all += pow(x[0], 2);
		}
		count += audio_level_dbfs(frame) > -30 && rest < 0.25 * all;
	}
	return count;
}
