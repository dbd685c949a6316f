#include "tests/soak/call_states.h"

#define LONG_OVER_FRAMES 4000
#define SHORT_OVER_MS 1000

struct rig *call_states_rig(const char *transport)
{
	struct rig *rig = rig_new(CALL_STATES, transport);
	struct lane *lanes = rig->lanes;

	/* Each takes a while to load, which must not happen in mid-speech. */
	for (unsigned int which = 1; which < SPEECH_CLIPS; which++)
		voice_clip(which, 0);
	/* A call may ring, and ring again, and the check cannot wait the usual 30 s for that. */
	daemon_set(rig->daemons[GATEWAY], "mcptt other", "ring-time = 6s");
	lanes[RINGING].ends[GATEWAY].cells = ",manual";
	lane_set_group(&lanes[RINGING], "inactivity-time = 4s");
	lanes[RINGING].opener = GATEWAY;
	lane_set_group(&lanes[AWAITS_MEMBERS],
		       "radios-required = yes\nradios-ack = key-up\nack-timeout = 6s");
	lanes[AWAITS_MEMBERS].opener = SERVER;
	lane_set_group(&lanes[CANCELLING_BY_MESSAGE], "inactivity-time = 500ms");
	lanes[HANGING_UP].ends[GATEWAY].cells = "broadcast,";
	return rig;
}

/* It outlasts any fault. */
static const struct wav_clip *long_over(unsigned int which)
{
	const struct wav_clip *clip = voice_clip(which, 3000);
	struct wav_clip *over = talloc(world, struct wav_clip);

	*over = (struct wav_clip){ talloc_array(over, struct audio_frame, LONG_OVER_FRAMES),
				   LONG_OVER_FRAMES };
	for (size_t i = 0; i < over->count; i++)
		over->frames[i] = clip->frames[i % clip->count];
	return over;
}

static void wait_for_event(struct rig *rig, enum side side, const char *event, enum call_state lane)
{
	daemon_wait(rig->daemons[side], event, textf("link=lane-%u", lane));
}

static void wait_for_machine(struct rig *rig, enum call_state lane, const char *state)
{
	daemon_wait(rig->daemons[GATEWAY], "priority.changed", textf("link=lane-%u", lane),
		    textf("to~%s", state));
}

static void start_calls(struct rig *rig)
{
	static const enum call_state silent[] = { CALL_SILENT, UPGRADING, ASKING_FOR_FLOOR };
	static const enum call_state urgent[] = { EMERGENCY_TALKS, CANCELLING,
						  CANCELLING_BY_MESSAGE };
	struct lane *lanes = rig->lanes;

	for (size_t i = 0; i < ARRAY_SIZE(silent); i++)
		lane_say(&lanes[silent[i]], GATEWAY, voice_clip(3, 200));
	for (size_t i = 0; i < ARRAY_SIZE(urgent); i++)
		assert_int_equal(
			child_wait(lane_operate(&lanes[urgent[i]], GATEWAY, "emergency", "start")),
			0);
	assert_int_equal(child_wait(lane_raise_alert(&lanes[CANCELLING_ALERT], GATEWAY)), 0);
	wait_for_event(rig, GATEWAY, "alert.delivered", CANCELLING_ALERT);
	wait_for_event(rig, GATEWAY, "call.ended", CANCELLING_BY_MESSAGE);
	for (size_t i = 0; i < ARRAY_SIZE(silent); i++)
		wait_for_event(rig, SERVER, "talk.ended", silent[i]);
	WAIT_UNTIL(lane_is_quiet(&lanes[EMERGENCY_TALKS], 100), "the emergency tone to end");
}

static void start_talking(struct rig *rig)
{
	static const enum call_state radios[] = { RADIO_TALKS, EMERGENCY_TALKS, RELEASING_FLOOR,
						  HANGING_UP };
	const struct wav_clip *radio = long_over(1), *user = long_over(4);
	struct lane *lanes = rig->lanes;

	for (size_t i = 0; i < ARRAY_SIZE(radios); i++)
		lane_say(&lanes[radios[i]], GATEWAY, radio);
	lane_say(&lanes[USER_TALKS], SERVER, user);
	lane_say(&lanes[RADIO_QUEUED], SERVER, user);
	for (size_t i = 0; i < ARRAY_SIZE(radios); i++)
		wait_for_event(rig, SERVER, "talk.started", radios[i]);
	wait_for_event(rig, GATEWAY, "talk.started", USER_TALKS);
	wait_for_event(rig, GATEWAY, "talk.started", RADIO_QUEUED);
	lane_say(&lanes[RADIO_QUEUED], GATEWAY, voice_clip(2, 2000));
	daemon_wait(rig->daemons[GATEWAY], "talk.waiting", "reason~queued for the floor");

	lane_say(&lanes[RINGING], SERVER, voice_clip(4, SHORT_OVER_MS));
	lane_say(&lanes[AWAITS_MEMBERS], GATEWAY, voice_clip(3, SHORT_OVER_MS));
	wait_for_event(rig, GATEWAY, "call.ringing", RINGING);
	wait_for_event(rig, SERVER, "call.ringing", AWAITS_MEMBERS);
}

static void start_exchanges(struct rig *rig)
{
	struct lane *lanes = rig->lanes;
	struct child *alerts[] = { lane_raise_alert(&lanes[ALERTING], GATEWAY),
				   lane_raise_alert(&lanes[BEING_ALERTED], SERVER) };

	lane_say(&lanes[CALLING], GATEWAY, voice_clip(3, SHORT_OVER_MS));
	lane_operate(&lanes[CALLING_EMERGENCY], GATEWAY, "emergency", "start");
	lane_operate(&lanes[UPGRADING], GATEWAY, "peril", "start");
	lane_operate(&lanes[CANCELLING], GATEWAY, "emergency", "cancel");
	lane_operate(&lanes[CANCELLING_BY_MESSAGE], GATEWAY, "emergency", "cancel");
	lane_cancel_alert(&lanes[CANCELLING_ALERT], GATEWAY, 0);
	lane_say(&lanes[BEING_CALLED], SERVER, voice_clip(4, SHORT_OVER_MS));
	for (size_t i = 0; i < ARRAY_SIZE(alerts); i++)
		assert_int_equal(child_wait(alerts[i]), 0);
	/* These last, since floor control gives up after 1.5 s. */
	lane_say(&lanes[ASKING_FOR_FLOOR], GATEWAY, voice_clip(3, 3000));
	lane_unkey(&lanes[RELEASING_FLOOR], GATEWAY);
	lane_unkey(&lanes[HANGING_UP], GATEWAY);
}

static void mute_server(struct rig *rig)
{
	network_mute(rig_host(rig, SERVER), rig_host(rig, GATEWAY));
	/* But for speech, on the first of each call's four ports, and TCP's bare acknowledgements.
	 */
	network_rule(
		textf("udp dport %d-%d udp dport & 3 == 0 accept", RIG_FIRST_PORT, RIG_LAST_PORT));
	network_rule("ip protocol tcp ip length <= 80 accept");
}

/* The server has acted on each request, and the gateway cannot know it. */
static void wait_for_exchanges(struct rig *rig)
{
	wait_for_event(rig, SERVER, "call.started", CALLING);
	wait_for_event(rig, SERVER, "call.started", CALLING_EMERGENCY);
	wait_for_machine(rig, CALLING_EMERGENCY, "MEG 4");
	wait_for_machine(rig, UPGRADING, "MIG 4");
	wait_for_machine(rig, CANCELLING, "MEG 3");
	wait_for_machine(rig, CANCELLING_BY_MESSAGE, "MEG 3");
	for (int over = 0; over < 2; over++)
		daemon_wait(rig->daemons[SERVER], "group.talker",
			    textf("group=group-%u", ASKING_FOR_FLOOR));
	wait_for_event(rig, GATEWAY, "talk.ended", RELEASING_FLOOR);
	wait_for_event(rig, SERVER, "call.ended", HANGING_UP);
	wait_for_event(rig, SERVER, "alert.raised", ALERTING);
	wait_for_machine(rig, CANCELLING_ALERT, "MEA 4");
	wait_for_event(rig, SERVER, "call.started", BEING_CALLED);
	assert_int_equal(
		daemon_count(rig->daemons[GATEWAY], "call.started", textf("link=lane-%u", CALLING)),
		0);
}

void call_states_enter(struct rig *rig)
{
	start_calls(rig);
	start_talking(rig);
	mute_server(rig);
	start_exchanges(rig);
	wait_for_exchanges(rig);
}

void call_states_endure(struct rig *rig, unsigned int ms, bool with_alert)
{
	world_delay(ms / 2);
	lane_say(&rig->lanes[NO_CALL], GATEWAY, voice_clip(3, SHORT_OVER_MS));
	if (with_alert)
		lane_raise_alert(&rig->lanes[NO_CALL], GATEWAY);
	world_delay(ms / 2);
}
