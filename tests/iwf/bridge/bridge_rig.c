#include "tests/iwf/bridge/bridge_rig.h"

#include <errno.h>
#include <string.h>

#include "iwf/config/talkgroups.h"
#include "iwf/talkpath/internal.h"
#include "lmr/driver.h"
#include "media/rtp/pacer.h"
#include "state/clock.h"

#define MARK 231

struct bridge_rig *rig;

static void tape_add(struct tape *tape, const struct audio_frame *frame)
{
	if (tape->count == RIG_MAX_FRAMES)
		tape->count = 0;
	tape->frames[tape->count] = *frame;
	tape->ms[tape->count++] = clock_now_ms();
}

static int driver_open(void **state, struct link *link, uv_loop_t *loop,
		       const struct link_config *config)
{
	(void)loop;
	(void)config;
	*state = rig->link = link;
	return 0;
}

static void driver_key(void *link, const struct link_talker *talker)
{
	assert_false(link_is_busy(link));
	rig->keyed = true;
	rig->key_ups++;
	rig->announced = *talker;
}

static void driver_send(void *link, const struct audio_frame *frame)
{
	(void)link;
	tape_add(&rig->air, frame);
}

static void driver_unkey(void *link)
{
	(void)link;
	rig->keyed = false;
}

static int open_link(struct link **link, void *ctx, uv_loop_t *loop,
		     const struct link_config *config, const struct link_events *events,
		     void *link_user)
{
	static const struct link_driver driver = { .open = driver_open,
						   .key = driver_key,
						   .send = driver_send,
						   .unkey = driver_unkey,
						   .full_duplex = true };

	return link_open_driver(link, ctx, loop, &driver, config, events, link_user);
}

static struct fake_leg *fake(struct leg *leg)
{
	return container_of(leg, struct fake_leg, leg);
}

static int fake_request(struct leg *base, const struct leg_request *request)
{
	struct fake_leg *leg = fake(base);

	assert_false(leg->owes_answer);
	assert_int_equal(leg->in_call, request->method == BY_REINVITE);
	leg->requests++;
	leg->owes_answer = true;
	leg->request = *request;
	leg->implicit = request->talker;
	OSMO_STRLCPY_ARRAY(leg->radio, request->radio);
	return 0;
}

static int fake_abandon(struct leg *leg)
{
	fake(leg)->owes_answer = false;
	return fake(leg)->request.method == BY_MESSAGE ? 0 : -EBUSY;
}

static void fake_end(struct leg *base)
{
	struct fake_leg *leg = fake(base);

	leg->in_call = leg->floor_wanted = leg->floor_held = false;
	leg->owes_answer &= leg->request.method == BY_MESSAGE;
}

static void fake_radio_seen(struct leg *leg, const char *radio)
{
	(void)leg;
	assert_non_null(radio);
}

static void fake_floor_request(struct leg *base, const struct leg_talker *talker)
{
	struct fake_leg *leg = fake(base);

	assert_true(leg->in_call);
	leg->floor_requests += !leg->floor_wanted;
	leg->floor_wanted = true;
	leg->talker = *talker;
	OSMO_STRLCPY_ARRAY(leg->talker_radio, talker->radio);
}

static void fake_floor_release(struct leg *leg)
{
	assert_true(fake(leg)->in_call);
	fake(leg)->floor_wanted = fake(leg)->floor_held = false;
}

static void fake_audio(void *leg, const struct audio_frame *frame)
{
	assert_true(fake(leg)->floor_held);
	tape_add(&fake(leg)->tape, frame);
}

static void fake_over_sent(void *leg)
{
	assert_true(fake(leg)->floor_held);
}

/* The alert is never answered. */
static void *fake_alert(struct leg *leg, const struct leg_alert *alert, leg_answer_fn *answered,
			void *user)
{
	(void)leg, (void)alert, (void)answered;
	return talloc_new(user);
}

static struct leg *leg_for(void *user, const struct talkgroup_config *talkgroup)
{
	static const struct leg_ops ops = { .request = fake_request,
					    .abandon = fake_abandon,
					    .end = fake_end,
					    .alert = fake_alert,
					    .radio_seen = fake_radio_seen,
					    .floor_request = fake_floor_request,
					    .floor_release = fake_floor_release };
	struct leg *leg = &rig->legs[talkgroup_index(rig->site->config, talkgroup)].leg;

	(void)user;
	leg->ops = &ops;
	return leg;
}

static double read_load(void *user)
{
	(void)user;
	return rig->load;
}

static void open_bridge(void)
{
	const struct bridge_sides sides = { .leg = leg_for,
					    .open_link = open_link,
					    .workers = rig->workers,
					    .loop = &rig->loop,
					    .capacity = rig->capacity };
	const char *why = NULL;

	rig->store = store_open(rig, &rig->loop, rig->site->folder);
	rig->bridge = bridge_open(rig, rig->site->config, &sides, rig->store, &why);
	assert_non_null(rig->bridge);
	/* Each leg takes the place of a hub. */
	for (unsigned int i = 0; i < rig->site->config->talkgroup_count; i++) {
		struct leg *leg = &rig->legs[i].leg;

		leg->talkpath->uplink.sink =
			(struct uplink_sink){ fake_audio, fake_over_sent, leg };
	}
	fake_clock_advance(0);
}

void rig_start(const char *settings, const char *talkgroups, const char *radios)
{
	fake_clock_start();
	rig = talloc_zero(NULL, struct bridge_rig);
	rig->site = site_new(rig);
	if (!site_load(rig->site, settings, talkgroups, radios))
		fail_msg("%s", rig->site->problems);
	uv_loop_init(&rig->loop);
	rig->workers = workers_new(rig, &rig->loop, 0, NULL, NULL);
	rig->capacity = capacity_new(rig, rig->site->config,
				     &(struct capacity_meter){ read_load, RIG_STREAM_COST, NULL });
	open_bridge();
}

void rig_restart(void)
{
	talloc_free(rig->bridge);
	talloc_free(rig->store);
	open_bridge();
}

int rig_stop(void **state)
{
	(void)state;
	talloc_free(rig->bridge);
	talloc_free(rig->store);
	talloc_free(rig->workers);
	uv_run(&rig->loop, UV_RUN_DEFAULT);
	assert_int_equal(uv_loop_close(&rig->loop), 0);
	assert_false(rig->keyed);
	for (int i = 0; i < RIG_MAX_TALKGROUPS; i++)
		assert_false(rig->legs[i].in_call);
	TALLOC_FREE(rig);
	assert_int_equal(osmo_timers_check(), 0);
	return 0;
}

struct audio_frame numbered_frame(unsigned int number)
{
	/* Each thousand has a pitch of its own, so that two talkers do not pass for an echo. */
	struct audio_frame frame = speech_sine_frame(number / 1000 % 2 ? 2000 : 500, 8000, number);

	frame.samples[80] = MARK;
	frame.samples[81] = (int16_t)number;
	return frame;
}

int frame_number(const struct audio_frame *frame)
{
	return frame->samples[80] == MARK ? frame->samples[81] : -1;
}

void assert_numbers(const struct tape *tape, size_t at, unsigned int first, unsigned int count)
{
	assert_true(tape->count >= at + count);
	for (unsigned int i = 0; i < count; i++) {
		assert_int_equal(frame_number(&tape->frames[at + i]), first + i);
		/* A frame or two may close up after jitter, but never a burst. */
		if (i >= 5)
			assert_true(tape->ms[at + i] - tape->ms[at + i - 5] >=
				    3 * AUDIO_FRAME_MS - PACER_SLACK_MS);
	}
}

bool tape_has_tone(const struct tape *tape, size_t at, enum tone tone)
{
	struct audio_frame frame;

	for (unsigned int i = 0; tone_frame(tone, i, &frame); i++) {
		if (at + i >= tape->count ||
		    memcmp(&frame, &tape->frames[at + i], sizeof(frame)) != 0)
			return false;
	}
	return true;
}

void radios_hear(enum tone tone)
{
	fake_clock_advance(1500);
	assert_true(tape_has_tone(&rig->air, 0, tone));
	assert_false(rig->keyed);
	rig->air.count = 0;
}

void radio_frame(const char *radio, uint32_t talkgroup, const struct audio_frame *frame)
{
	struct link_talker talker = { .talkgroup = talkgroup };

	OSMO_STRLCPY_ARRAY(talker.radio, radio);
	link_received_audio(rig->link, 0, &talker, frame);
	fake_clock_advance(0);
}

void radio_talks(const char *radio, uint32_t talkgroup, unsigned int first, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		struct audio_frame frame = numbered_frame(first + i);

		radio_frame(radio, talkgroup, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

void radio_unkeys(void)
{
	link_received_unkey(rig->link, 0);
	fake_clock_advance(0);
}

void leg_answers(struct fake_leg *leg, int status)
{
	leg_defers(leg, status, 0);
}

void leg_defers(struct fake_leg *leg, int status, uint32_t retry_after_ms)
{
	struct leg_answer answer = { .priority = { .status = status, .cause = "the answer" },
				     .unanswered = status == 503,
				     .retry_after_ms = retry_after_ms };

	assert_true(leg->owes_answer);
	leg->owes_answer = false;
	leg->in_call |= leg->request.method == BY_INVITE && status == 200;
	leg->leg.events->answered(leg->leg.user, &answer);
	fake_clock_advance(0);
}

void leg_grants(struct fake_leg *leg)
{
	assert_true(leg->floor_wanted);
	leg->floor_held = true;
	leg->leg.events->floor_granted(leg->leg.user);
	fake_clock_advance(0);
}

void leg_takes_floor_away(struct fake_leg *leg, enum floor_loss loss)
{
	leg->floor_wanted = leg->floor_held = false;
	leg->leg.events->floor_lost(leg->leg.user, loss, "the server said no");
	fake_clock_advance(0);
}

void leg_is_invited(struct fake_leg *leg, const char *caller)
{
	if (leg->leg.events->make_room(leg->leg.user, URGENCY_NORMAL, &(const char *){ NULL }))
		return;
	leg->in_call = true;
	leg->leg.events->invited(
		leg->leg.user,
		&(struct leg_invitation){ .caller = caller, .resource_priority = "" });
	leg_announces(leg, (struct indicators){ 0 });
}

void leg_announces(struct fake_leg *leg, struct indicators indicators)
{
	leg->leg.events->announced(leg->leg.user, BY_MESSAGE, &indicators, "announced");
	fake_clock_advance(0);
}

void leg_frame(struct fake_leg *leg, const struct audio_frame *frame)
{
	downlink_put(leg->leg.talkpath, frame, AMRWB_CONTENT_SPEECH);
	fake_clock_advance(0);
}

void leg_talks(struct fake_leg *leg, unsigned int first, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		struct audio_frame frame = numbered_frame(first + i);

		leg_frame(leg, &frame);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
}

void leg_stops_talking(struct fake_leg *leg)
{
	leg->leg.events->talk_ended(leg->leg.user);
}

void leg_hangs_up(struct fake_leg *leg)
{
	fake_end(&leg->leg);
	leg->leg.events->ended(leg->leg.user, "the peer sent BYE");
	fake_clock_advance(0);
}

static void on_command_done(void *user, bool done, const char *message)
{
	(void)user;
	rig->command_result = done;
	OSMO_STRLCPY_ARRAY(rig->message, message);
}

void operator_asks(unsigned int row, const char *radio, enum priority_ask ask)
{
	rig->command_result = -1;
	bridge_command(rig->bridge, &rig->site->config->talkgroups[row], radio, ask,
		       on_command_done, NULL);
	fake_clock_advance(0);
}
