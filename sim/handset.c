#include "sim/handset.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/mdc/demodulator.h"
#include "lmr/talkers.h"

#define ALARM_TRIES 5
#define ALARM_RETRY_MS 3000
/* The gateway's tones and bursts are shorter than this, and are not what `listen` waits for. */
#define SHORTEST_SPEECH_FRAMES 50

static bool is_p25(const struct handset *handset)
{
	return handset->send_p25_alarm;
}

/* Returns the radio as its listeners will name it: by its MDC-1200 ID, if it has one. */
static struct link_talker on_air(const struct handset *handset)
{
	struct link_talker talker = handset->own;

	if (handset->mdc_unit != HANDSET_NO_MDC)
		talkers_name_unit(&talker, handset->mdc_unit);
	return talker;
}

static void on_clear(void *user)
{
	struct handset *handset = user;
	handset_fn *action = handset->when_clear;

	if (!action || link_is_busy(handset->link))
		return;
	handset->when_clear = NULL;
	script_expect_nothing(handset->script);
	action(handset);
}

static void when_clear(struct handset *handset, handset_fn *action)
{
	handset->when_clear = action;
	script_expect(handset->script, SOUND_LISTEN_TIMEOUT_S,
		      link_is_disconnected(handset->link) ? "a host to connect" : "a free channel");
	on_clear(handset);
}

static void in_turn(struct handset *handset, handset_fn *action)
{
	if (handset->waits_for_channel)
		when_clear(handset, action);
	else
		action(handset);
}

static void finish_step(struct handset *handset)
{
	script_next(handset->script);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	((struct handset *)user)->heard = *talker;
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	(void)held_ms;
	on_talker(user, talker);
	return true;
}

static void on_alarm_acknowledged(void *user, const struct link_signal *signal)
{
	struct handset *handset = user;

	sim_say("radio %s's alarm is acknowledged", signal->talker.radio);
	if (!handset->alarms_left || strcmp(signal->talker.radio, on_air(handset).radio) != 0)
		return;
	osmo_timer_del(&handset->alarm_timer);
	handset->alarms_left = 0;
	/* Another try that is on the air ends the step when it unkeys. */
	if (!handset->player)
		when_clear(handset, finish_step);
}

static void on_audio(void *user, const struct audio_frame *frame)
{
	struct handset *handset = user;
	struct link_signal signal = { .kind = LINK_SIGNAL_ALARM };
	struct mdc_burst burst;
	enum mdc_meaning meaning;

	ears_frame(&handset->ears, frame);
	if (is_p25(handset) || !mdc_demodulator_push(handset->demodulator, frame, &burst))
		return;
	meaning = mdc_packet_meaning(&burst.packet);
	talkers_name_unit(&signal.talker, burst.packet.unit);
	if (meaning == MDC_LEADING_ID)
		handset->heard = signal.talker;
	else if (meaning == MDC_EMERGENCY_ACK)
		on_alarm_acknowledged(handset, &signal);
	else if (meaning == MDC_GENERAL_ACK)
		sim_say("radio %s's status is acknowledged", signal.talker.radio);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct handset *handset = user;
	const struct link_talker *heard = &handset->heard;
	bool is_speech = handset->ears.frames >= SHORTEST_SPEECH_FRAMES;
	char text[96];
	int used = snprintf(text, sizeof(text), "%s%s", *heard->radio ? "radio " : "the gateway",
			    heard->radio);

	(void)reason;
	if (heard->talkgroup != LINK_NO_TALKGROUP)
		used += snprintf(text + used, sizeof(text) - used, " on talkgroup %u",
				 heard->talkgroup);
	if (is_p25(handset))
		snprintf(text + used, sizeof(text) - used, " (%s)", urgency_name(heard->urgency));
	if (lost_frames)
		sim_say("%u frames were lost on the way", lost_frames);
	/* On P25 even a tone is reported with its talker, since its link control is of interest. */
	ears_finish(&handset->ears, is_speech || is_p25(handset) ? text : "a tone or a burst",
		    is_speech);
}

static void on_health(void *user, bool up, const char *reason)
{
	(void)user;
	sim_say("the link is %s: %s", up ? "ready" : "down", reason);
}

static void on_dropped(void *user, const struct osmo_sockaddr *from, const char *why)
{
	(void)user;
	sim_say("dropped a packet from %s: %s", address_format(from).text, why);
}

const struct link_events handset_events = {
	.key_up = on_key_up,
	.talker = on_talker,
	.audio = on_audio,
	.unkey = on_unkey,
	.signal = on_alarm_acknowledged,
	.clear = on_clear,
	.health = on_health,
	.dropped = on_dropped,
};

static void on_played(void *user, const struct audio_frame *frame)
{
	struct handset *handset = user;

	if (frame) {
		link_send(handset->link, frame);
		return;
	}
	link_unkey(handset->link);
	TALLOC_FREE(handset->player);
	sim_say("unkeyed");
	if (handset->alarms_left)
		clock_timer_start(&handset->alarm_timer, ALARM_RETRY_MS);
	else
		in_turn(handset, finish_step);
}

/* Keys, and sends the burst if the radio has an MDC-1200 ID, and then the file if there is one. */
static int transmit(struct handset *handset, struct mdc_packet packet, const char *path)
{
	/* It has no talloc parent: handset_run() frees it. */
	handset->player = player_start(NULL, handset->script, path, on_played, handset);
	if (!handset->player)
		return -EIO;
	if (handset->mdc_unit != HANDSET_NO_MDC)
		player_lead_with(handset->player, &packet);
	link_key(handset->link, &handset->own);
	return 0;
}

static void speak(struct handset *handset)
{
	struct link_talker talker = on_air(handset);

	if (!transmit(handset,
		      mdc_packet_leading_id(handset->mdc_unit, talker.urgency == URGENCY_EMERGENCY),
		      handset->path))
		sim_say("keyed%s%s (%s)", *talker.radio ? " as radio " : "", talker.radio,
			urgency_name(talker.urgency));
}

void handset_talk(struct handset *handset, const char *path, enum urgency urgency)
{
	OSMO_STRLCPY_ARRAY(handset->path, path);
	handset->own.urgency = urgency;
	in_turn(handset, speak);
}

void handset_step_talk(void *handset, const char *path)
{
	handset_talk(handset, path, URGENCY_NORMAL);
}

void handset_step_listen(void *handset, const char *unused)
{
	(void)unused;
	ears_listen(&((struct handset *)handset)->ears);
}

static void send_alarm(struct handset *handset)
{
	sim_say("the emergency button is pressed: radio %s sends an %salarm", on_air(handset).radio,
		is_p25(handset) ? "" : "MDC-1200 ");
	if (!is_p25(handset)) {
		transmit(handset, mdc_packet_alarm(handset->mdc_unit), NULL);
		return;
	}
	handset->send_p25_alarm(handset);
	clock_timer_start(&handset->alarm_timer, ALARM_RETRY_MS);
}

static void on_alarm_unanswered(void *data)
{
	struct handset *handset = data;

	if (--handset->alarms_left)
		in_turn(handset, send_alarm);
	else
		script_fail(handset->script, "%d alarms drew no acknowledgement", ALARM_TRIES);
}

void handset_alarm(struct handset *handset)
{
	handset->alarms_left = ALARM_TRIES;
	in_turn(handset, send_alarm);
}

void handset_status(struct handset *handset, uint8_t status)
{
	if (!transmit(handset, mdc_packet_status(handset->mdc_unit, status), NULL))
		sim_say("radio %s sends status %u", on_air(handset).radio, status);
}

enum sim_exit handset_run(struct handset *handset, void *ctx, struct sip_loop *loop,
			  const char *record)
{
	enum sim_exit status;

	handset->ears.script = handset->script;
	if (ears_record(&handset->ears, ctx, record))
		return SIM_FAILED;
	handset->demodulator = mdc_demodulator_new(ctx);
	osmo_timer_setup(&handset->alarm_timer, on_alarm_unanswered, handset);
	status = script_run(handset->script, loop);
	osmo_timer_del(&handset->alarm_timer);
	TALLOC_FREE(handset->player);
	return status;
}
