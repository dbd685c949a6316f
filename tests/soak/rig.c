#include "tests/soak/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/capture.h"
#include "tests/support/vocoder.h"

#define FIRST_TALKGROUP 101
#define FIRST_ALERT_RADIO 5000
/* Unlike speech and the gateway's own tones, and cheap to tell on fifty links at once. */
#define TEST_HZ 1730
#define TEST_AMPLITUDE 8000
#define TEST_FRAMES 20
#define FRAMES_TO_BE_HEARD 10
#define PATIENCE_MS 2000
/* Above the longest gap in a transmission, which is the links' hang-time. */
#define SILENCE_MS 500

const char *const side_names[SIDES] = { "gateway", "server" };
static const char *const domains[SIDES] = { "south.example.org", "north.example.org" };

void soak_begin(int argc, char **argv)
{
	network_enter();
	capture_stop();
	random_seed(1);
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (argc > 1)
		cmocka_set_test_filter(argv[1]);
}

bool soak_is_full(void)
{
	const char *length = getenv("IWF_SOAK");

	return length && !strcmp(length, "full");
}

static bool holds_test_tone(const struct audio_frame *frame)
{
	double rms = frames_rms(frame, 1);

	return rms > TEST_AMPLITUDE / 8.0 && frames_rms_at(frame, 1, TEST_HZ) > 0.8 * rms;
}

static void listen_to(struct lane_end *end, bool for_tone)
{
	struct heard *heard = &end->radio->heard;

	for (size_t i = 0; for_tone && i < heard->count; i++)
		end->test_frames += holds_test_tone(&heard->frames[i]);
	if (heard->count)
		end->heard_ms = world_now_ms();
	end->frames += heard->count;
	heard->count = 0;
}

static void run(void *self)
{
	for_each_lane(lane, (struct rig *)self) {
		for (enum side side = 0; side < SIDES; side++)
			listen_to(&lane->ends[side], lane->on_trial && side != lane->talker);
	}
}

const char *rig_host(const struct rig *rig, enum side side)
{
	return rig->daemons[side]->host;
}

static const char *group_uri(const struct lane *lane)
{
	return textf("sip:group-%u@%s", lane->index, domains[SERVER]);
}

void lane_set_group(struct lane *lane, const char *lines)
{
	daemon_set(lane->rig->daemons[SERVER], textf("group group-%u", lane->index), lines);
}

static void add_lane(struct rig *rig)
{
	struct lane *lane = &rig->lanes[rig->lane_count];

	*lane = (struct lane){ .rig = rig, .index = rig->lane_count++, .opener = SIDES };
	for (enum side side = 0; side < SIDES; side++) {
		const char *link = textf("lane-%u", lane->index);

		lane->ends[side].radio = radio_peer_new(rig->daemons[side], link, RADIO_USRP);
		lane->ends[side].cells = ",";
		daemon_set(rig->daemons[side], textf("link %s", link), "hang-time = 400ms");
	}
	lane_set_group(lane, textf("uri = %s\nmembers = members.csv", group_uri(lane)));
}

struct rig *rig_new(unsigned int lanes, const char *transport)
{
	static const struct actor actor = { .run = run };
	struct rig *rig = talloc_zero(world, struct rig);

	network_repair();
	for (enum side side = 0; side < SIDES; side++)
		rig->daemons[side] = daemon_new();
	for (enum side side = 0; side < SIDES; side++) {
		struct daemon *daemon = rig->daemons[side];

		/* The processors are shared with the other tests, whose load is no fault of ours.
		 */
		daemon_set(daemon, "gateway",
			   textf("identity = sip:iwf@%s\nmax-load = 100", domains[side]));
		daemon_set(daemon, "media", textf("ports = %d-%d", RIG_FIRST_PORT, RIG_LAST_PORT));
		daemon_set(daemon, "mcptt other",
			   textf("uri = sip:iwf@%s\nnext-hop = sip:%s:%u;transport=%s",
				 domains[!side], rig_host(rig, !side), DAEMON_SIP_PORT, transport));
	}
	daemon_write(rig->daemons[SERVER], "members.csv",
		     textf("MCPTT ID,Participant Type,Rights\nsip:iwf@%s,gateway,all\n",
			   domains[GATEWAY]));
	assert_true(lanes <= RIG_MAX_LANES);
	while (rig->lane_count < lanes)
		add_lane(rig);
	rig->test_tone = clip_blank(rig, TEST_FRAMES);
	for (unsigned int i = 0; i < TEST_FRAMES; i++)
		rig->test_tone->frames[i] = speech_sine_frame(TEST_HZ, TEST_AMPLITUDE, i);
	world_add(&actor, rig);
	return rig;
}

static void start_daemon(struct rig *rig, enum side side)
{
	const char *rows = "Talkgroup,MCPTT Group,Link,Call Type,Answer\n";

	for_each_lane(lane, rig)
		rows = textf("%s%u,%s,lane-%u,%s\n", rows, FIRST_TALKGROUP + lane->index,
			     group_uri(lane), lane->index, lane->ends[side].cells);
	daemon_write(rig->daemons[side], "talkgroups.csv", rows);
	daemon_start(rig->daemons[side]);
}

void rig_start(struct rig *rig)
{
	start_daemon(rig, SERVER);
	start_daemon(rig, GATEWAY);
	for (unsigned int i = 0; i < rig->lane_count; i++)
		daemon_wait(rig->daemons[GATEWAY], "affiliation.changed", "state=affiliated");
}

static unsigned int radio_of(const struct lane *lane, enum side side)
{
	return 1000 * (side + 1) + lane->index;
}

void lane_say(struct lane *lane, enum side side, const struct wav_clip *clip)
{
	radio_peer_talk(lane->ends[side].radio, radio_of(lane, side), FIRST_TALKGROUP + lane->index,
			clip);
}

void lane_unkey(struct lane *lane, enum side side)
{
	struct radio_peer *radio = lane->ends[side].radio;

	if (radio->saying)
		radio->said = radio->saying->count;
}

bool lane_end_is_keyed(const struct lane_end *end)
{
	return end->radio->keyed && world_now_ms() - end->heard_ms < SILENCE_MS;
}

bool lane_is_quiet(const struct lane *lane, unsigned int ms)
{
	for (const struct lane_end *end = lane->ends; end < lane->ends + SIDES; end++) {
		if (end->radio->saying || lane_end_is_keyed(end) ||
		    world_now_ms() - end->heard_ms < ms)
			return false;
	}
	return true;
}

void lane_try(struct lane *lane, enum side talker)
{
	lane_say(lane, talker, lane->rig->test_tone);
	lane->on_trial = true;
	lane->talker = talker;
	lane->keyed_ms = world_now_ms();
	lane->ends[!talker].test_frames = 0;
}

enum trial lane_trial(struct lane *lane)
{
	const struct lane_end *listener = &lane->ends[!lane->talker];
	bool heard = listener->test_frames >= FRAMES_TO_BE_HEARD;
	/* An announcement tone, or an earlier over, may be ahead of it. */
	int64_t waited_ms = world_now_ms() - OSMO_MAX(lane->keyed_ms, listener->heard_ms);

	lane->on_trial = !heard && waited_ms < PATIENCE_MS &&
			 world_now_ms() - lane->keyed_ms < 4 * PATIENCE_MS;
	return heard ? TRIAL_HEARD : lane->on_trial ? TRIAL_OPEN : TRIAL_LOST;
}

bool lane_carries(struct lane *lane, enum side talker)
{
	enum trial trial;

	lane_try(lane, talker);
	WAIT_UNTIL((trial = lane_trial(lane)) != TRIAL_OPEN, "the test over");
	return trial == TRIAL_HEARD;
}

static struct child *command(struct lane *lane, enum side side, const char *kind,
			     const char *action, unsigned int radio)
{
	return daemon_command(lane->rig->daemons[side], kind, action,
			      textf("%u", FIRST_TALKGROUP + lane->index), "--radio",
			      textf("%u", radio));
}

struct child *lane_operate(struct lane *lane, enum side side, const char *kind, const char *action)
{
	return command(lane, side, kind, action, radio_of(lane, side));
}

struct child *lane_raise_alert(struct lane *lane, enum side side)
{
	struct rig *rig = lane->rig;
	unsigned int radio = FIRST_ALERT_RADIO + rig->alert_count;

	assert_true(rig->alert_count < RIG_MAX_ALERTS);
	rig->alerts[rig->alert_count++] =
		(struct rig_alert){ textf("sip:%u@%s", radio, domains[side]), true };
	return command(lane, side, "alert", "raise", radio);
}

struct child *lane_cancel_alert(struct lane *lane, enum side side, unsigned int number)
{
	lane->rig->alerts[number].stands = false;
	return command(lane, side, "alert", "cancel", FIRST_ALERT_RADIO + number);
}
