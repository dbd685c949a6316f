#include "lmr/inband.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "lmr/burst_gate.h"
#include "lmr/driver.h"
#include "lmr/dtmf.h"
#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"
#include "state/clock.h"

#define RECENT_BURSTS 4
/* A stream that stops for this long may have stopped on a burst's last sample. */
#define STOPPED_MS 150
#define LONGEST_MDC_ID 4

/* One sender's demodulator. It hears echo, and senders that the receiver ignores, too. */
struct ear {
	struct inband *inband;
	struct mdc_demodulator *demodulator;
	int64_t frames;
	struct link_talker talker;
	struct osmo_timer_list stopped;
	unsigned int burst_count;
	struct mdc_burst bursts[RECENT_BURSTS];
};

struct inband {
	const struct link_config *config;
	const struct link_events *events;
	void *user;
	struct ear *ears[LINK_MAX_SOURCES];
	struct ear *listening; /* the ear that had the last frame */
	struct dtmf *dtmf;

	/* The transmission that the receiver reports. */
	bool keyed;
	struct link_talker talker;
	struct ear *ear;
	int64_t first_frame;
	struct burst_gate *gate;
};

static void emit_signal(struct inband *inband, struct link_signal signal,
			const struct link_talker *talker)
{
	signal.talker = *talker;
	inband->events->signal(inband->user, &signal);
}

void inband_name_unit(struct link_talker *talker, uint16_t unit)
{
	snprintf(talker->radio, sizeof(talker->radio), "%04X", unit);
}

static void take_status(struct ear *ear, const struct mdc_packet *packet,
			const struct link_talker *talker)
{
	const struct link_config *config = ear->inband->config;
	struct link_signal signal = { .kind = SIGNAL_STATUS, .status = packet->argument };

	for (enum link_command command = 0; command < LINK_COMMANDS; command++) {
		if (packet->argument <= MDC_MAX_STATUS &&
		    (config->codes[command].statuses >> packet->argument & 1))
			signal = (struct link_signal){ .kind = SIGNAL_COMMAND,
						       .command = command,
						       .wants_ack = mdc_packet_wants_ack(packet) };
	}
	emit_signal(ear->inband, signal, talker);
}

/* What a burst means for the transmission that it is part of. */
static void apply_burst(struct inband *inband, const struct mdc_burst *burst)
{
	enum mdc_meaning meaning = mdc_packet_meaning(&burst->packet);
	int64_t start = inband->first_frame * AUDIO_FRAME_SAMPLES;

	if (burst->last_sample < start)
		return;
	burst_gate_cut(inband->gate, burst->first_sample - start, burst->last_sample - start,
		       meaning == MDC_TRAILING_ID);
	if (meaning != MDC_LEADING_ID && meaning != MDC_TRAILING_ID && meaning != MDC_ALARM)
		return;
	if (!*inband->talker.radio)
		inband_name_unit(&inband->talker, burst->packet.unit);
	if (mdc_packet_is_emergency(&burst->packet))
		inband->talker.urgency = URGENCY_EMERGENCY;
	burst_gate_name(inband->gate, &inband->talker, meaning == MDC_LEADING_ID);
}

static void push(struct ear *ear, const struct audio_frame *frame)
{
	struct inband *inband = ear->inband;
	struct link_talker talker = ear->talker;
	struct mdc_burst burst;
	enum mdc_meaning meaning;

	ear->frames++;
	if (!mdc_demodulator_push(ear->demodulator, frame, &burst))
		return;
	ear->bursts[ear->burst_count++ % RECENT_BURSTS] = burst;
	meaning = mdc_packet_meaning(&burst.packet);
	inband_name_unit(&talker, burst.packet.unit);
	if (meaning == MDC_ALARM)
		emit_signal(inband, (struct link_signal){ .kind = SIGNAL_ALARM, .wants_ack = true },
			    &talker);
	else if (meaning == MDC_STATUS)
		take_status(ear, &burst.packet, &talker);
	if (inband->keyed && ear == inband->ear)
		apply_burst(inband, &burst);
}

static void on_stopped(void *data)
{
	struct ear *ear = data;

	/* A transmission that the receiver reports is flushed when it ends, and not at a stall. */
	if (!mdc_demodulator_in_burst(ear->demodulator) ||
	    (ear->inband->keyed && ear == ear->inband->ear))
		return;
	push(ear, &(struct audio_frame){ 0 });
}

static int ear_destroy(struct ear *ear)
{
	osmo_timer_del(&ear->stopped);
	return 0;
}

void inband_listen(struct inband *inband, unsigned int source, const struct link_talker *talker,
		   const struct audio_frame *frame)
{
	struct ear *ear;

	if (!(inband->config->signalling & SIGNALLING_MDC1200))
		return;
	OSMO_ASSERT(source < LINK_MAX_SOURCES);
	ear = inband->ears[source];
	if (!ear) {
		ear = inband->ears[source] = talloc_zero(inband, struct ear);
		OSMO_ASSERT(ear);
		ear->inband = inband;
		ear->demodulator = mdc_demodulator_new(ear);
		osmo_timer_setup(&ear->stopped, on_stopped, ear);
		talloc_set_destructor(ear, ear_destroy);
	}
	inband->listening = ear;
	ear->talker = (struct link_talker){ .talkgroup = talker->talkgroup };
	clock_timer_start(&ear->stopped, STOPPED_MS);
	push(ear, frame);
}

static void on_code(void *user, enum link_command command)
{
	struct inband *inband = user;

	emit_signal(inband, (struct link_signal){ .kind = SIGNAL_COMMAND, .command = command },
		    &inband->talker);
}

void inband_digits(struct inband *inband, const char *digits, size_t count)
{
	if (inband->dtmf)
		dtmf_digits(inband->dtmf, digits, count);
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct inband *inband = user;
	struct ear *ear = inband->listening;

	inband->talker = *talker;
	if (!ear)
		return inband->events->key_up(inband->user, talker, held_ms);
	inband->keyed = true;
	inband->ear = ear;
	/* The receiver passes on what it held, and then the frame that the ear has just had. */
	inband->first_frame = ear->frames - 1 - held_ms / AUDIO_FRAME_MS;
	burst_gate_begin(inband->gate, talker, held_ms);
	for (unsigned int i = OSMO_MIN(ear->burst_count, RECENT_BURSTS); i > 0; i--)
		apply_burst(inband, &ear->bursts[(ear->burst_count - i) % RECENT_BURSTS]);
	return true;
}

static void on_talker(void *user, const struct link_talker *talker)
{
	struct inband *inband = user;

	if (*talker->radio)
		OSMO_STRLCPY_ARRAY(inband->talker.radio, talker->radio);
	inband->talker.urgency = urgency_max(inband->talker.urgency, talker->urgency);
	if (inband->keyed)
		burst_gate_name(inband->gate, &inband->talker, true);
	else
		inband->events->talker(inband->user, talker);
}

/* DTMF is taken only from what the receiver passes, so that our own echo dials nothing. */
static void on_audio(void *user, const struct audio_frame *frame)
{
	struct inband *inband = user;

	if (inband->dtmf)
		dtmf_listen(inband->dtmf, frame);
	if (inband->keyed)
		burst_gate_put(inband->gate, frame,
			       mdc_demodulator_in_burst(inband->ear->demodulator));
	else
		inband->events->audio(inband->user, frame);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct inband *inband = user;

	if (inband->keyed) {
		if (reason == LINK_UNKEY_SIGNALLED || reason == LINK_UNKEY_HANG_TIME)
			push(inband->ear, &(struct audio_frame){ 0 });
		inband->keyed = false;
		burst_gate_end(inband->gate, reason, lost_frames);
	} else {
		inband->events->unkey(inband->user, reason, lost_frames);
	}
	/* Digits that come later as data may be anyone's, and must not cancel this radio's alert.
	 */
	inband->talker = (struct link_talker){ .talkgroup = inband->talker.talkgroup };
}

static void on_clear(void *user)
{
	struct inband *inband = user;

	inband->events->clear(inband->user);
}

static void on_missed(void *user, const struct link_talker *talker)
{
	struct inband *inband = user;

	if (inband->events->missed)
		inband->events->missed(inband->user, talker);
}

const struct link_events inband_events = {
	.key_up = on_key_up,
	.talker = on_talker,
	.audio = on_audio,
	.unkey = on_unkey,
	.missed = on_missed,
	.clear = on_clear,
};

struct inband *inband_new(void *ctx, const struct link_config *config,
			  const struct link_events *events, void *user)
{
	struct inband *inband = talloc_zero(ctx, struct inband);

	OSMO_ASSERT(inband);
	inband->config = config;
	inband->events = events;
	inband->user = user;
	if (config->signalling & SIGNALLING_MDC1200)
		inband->gate = burst_gate_new(inband, config, events, user);
	if (config->signalling & SIGNALLING_DTMF)
		inband->dtmf = dtmf_new(inband, config->codes, on_code, inband);
	return inband;
}

unsigned int inband_preamble(const struct link_config *config, const struct link_talker *talker,
			     const struct link_signal *to_acknowledge,
			     struct audio_frame frames[LINK_MAX_PREAMBLE])
{
	const char *radio = to_acknowledge ? to_acknowledge->talker.radio : talker->radio;
	/* The lead-in has already given the radios that much time. */
	unsigned int wait =
		(config->mdc_pretime_ms - OSMO_MIN(config->mdc_pretime_ms, config->lead_in_ms)) /
		AUDIO_FRAME_MS;
	uint16_t unit = (uint16_t)strtoul(radio, NULL, 16);
	struct mdc_packet packet = mdc_packet_leading_id(unit, false);

	if (!(config->signalling & SIGNALLING_MDC1200) || !*radio || strlen(radio) > LONGEST_MDC_ID)
		return 0;
	if (to_acknowledge)
		packet = to_acknowledge->kind == SIGNAL_ALARM ? mdc_packet_emergency_ack(unit)
							      : mdc_packet_general_ack(unit);
	_Static_assert(LINK_MAX_PREAMBLE >= LINK_MAX_PRETIME_MS / AUDIO_FRAME_MS + MDC_MAX_FRAMES,
		       "it fits");
	memset(frames, 0, wait * sizeof(*frames));
	return wait +
	       mdc_modulate(&packet, audio_sine_amplitude(config->mdc_level_dbfs), frames + wait);
}
