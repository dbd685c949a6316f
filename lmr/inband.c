#include "lmr/inband.h"

#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/mdc/demodulator.h"
#include "lmr/mdc/modulator.h"
#include "lmr/talkers.h"
#include "state/clock.h"

/* More bursts than fit into the audio that the receiver can hold back. */
#define RECENT_BURSTS 8
/* A stream that stops for this long may have stopped on a burst's last sample. */
#define STOPPED_MS 150
#define LONGEST_MDC_ID 4

struct decoded {
	struct mdc_burst burst;
	int64_t frame; /* the index of the frame with which it was decoded */
};

/* One source's demodulator. It is given echo, and sources that the receiver ignores, too. */
struct ear {
	struct inband *inband;
	struct mdc_demodulator *demodulator;
	int64_t frames;
	struct link_talker talker;
	struct osmo_timer_list stopped;
	/* A ring of the latest bursts. The first `taken` of the `count` have been dealt with. */
	struct decoded recent[RECENT_BURSTS];
	unsigned int count;
	unsigned int taken;
};

struct inband {
	const struct link_config *config;
	const struct link_events *events;
	void *user;
	struct talkers *talkers;
	struct ear *ears[LINK_MAX_SOURCES];

	/* The latest frame. */
	unsigned int last_source;
	bool last_concealed;

	/* The transmission that the receiver reports. Frames count as its ear counts them. */
	bool keyed;
	unsigned int source;
	struct ear *ear; /* NULL without MDC-1200, and between transmissions */
	int64_t first_frame;
	int64_t next_frame;
};

static void emit_signal(struct inband *inband, struct link_signal signal,
			const struct link_talker *talker)
{
	signal.talker = *talker;
	inband->events->signal(inband->user, &signal);
}

static void take_status(struct ear *ear, const struct mdc_packet *packet,
			const struct link_talker *talker)
{
	const struct link_config *config = ear->inband->config;
	struct link_signal signal = { .kind = LINK_SIGNAL_STATUS, .status = packet->argument };

	for (enum link_command command = 0; command < LINK_COMMANDS; command++) {
		if (packet->argument <= MDC_MAX_STATUS &&
		    (config->codes[command].statuses >> packet->argument & 1))
			signal = (struct link_signal){ .kind = LINK_SIGNAL_COMMAND,
						       .command = command,
						       .wants_ack = mdc_packet_wants_ack(packet) };
	}
	emit_signal(ear->inband, signal, talker);
}

/* Demodulates a frame, and reports an alarm or a status at once. Returns what was decoded. */
static enum mdc_meaning push(struct ear *ear, const struct audio_frame *frame)
{
	struct link_talker talker = ear->talker;
	struct decoded decoded = { .frame = ear->frames++ };
	enum mdc_meaning meaning;

	if (!mdc_demodulator_push(ear->demodulator, frame, &decoded.burst))
		return MDC_OTHER;
	ear->taken += ear->count - ear->taken == RECENT_BURSTS;
	ear->recent[ear->count++ % RECENT_BURSTS] = decoded;
	meaning = mdc_packet_meaning(&decoded.burst.packet);
	talkers_name_unit(&talker, decoded.burst.packet.unit);
	if (meaning == MDC_ALARM)
		emit_signal(ear->inband,
			    (struct link_signal){ .kind = LINK_SIGNAL_ALARM, .wants_ack = true },
			    &talker);
	else if (meaning == MDC_STATUS)
		take_status(ear, &decoded.burst.packet, &talker);
	return meaning;
}

/* Passes on the transmission's bursts that were decoded with frames up to this one. */
static void pass_bursts(struct inband *inband, int64_t up_to_frame)
{
	struct ear *ear = inband->ear;
	int64_t start = inband->first_frame * AUDIO_FRAME_SAMPLES;

	while (ear->taken != ear->count &&
	       ear->recent[ear->taken % RECENT_BURSTS].frame <= up_to_frame) {
		struct decoded decoded = ear->recent[ear->taken++ % RECENT_BURSTS];

		decoded.burst.first_sample -= start;
		decoded.burst.last_sample -= start;
		if (decoded.frame >= inband->first_frame)
			talkers_burst(inband->talkers, &decoded.burst);
	}
}

static void on_stopped(void *data)
{
	struct ear *ear = data;

	/* A transmission that the receiver reports is flushed when it ends, and not at a stall. */
	if (mdc_demodulator_in_burst(ear->demodulator) && ear != ear->inband->ear)
		push(ear, &(struct audio_frame){ 0 });
}

static int ear_destroy(struct ear *ear)
{
	osmo_timer_del(&ear->stopped);
	return 0;
}

bool inband_listen(struct inband *inband, unsigned int source, const struct link_talker *talker,
		   const struct audio_frame *frame, bool concealed)
{
	struct ear *ear;

	inband->last_source = source;
	inband->last_concealed = concealed;
	if (!(inband->config->signalling & LINK_SIGNALLING_MDC1200))
		return false;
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
	ear->talker = (struct link_talker){ .talkgroup = talker->talkgroup };
	clock_timer_start(&ear->stopped, STOPPED_MS);
	return push(ear, frame) == MDC_LEADING_ID;
}

void inband_loss(struct inband *inband, unsigned int source, unsigned int frames)
{
	if (inband->keyed && source == inband->source)
		talkers_loss(inband->talkers, frames);
}

void inband_digits(struct inband *inband, const struct link_talker *talker, const char *digits,
		   size_t count)
{
	talkers_digits(inband->talkers, talker, digits, count);
}

static bool on_key_up(void *user, const struct link_talker *talker, unsigned int held_ms)
{
	struct inband *inband = user;

	inband->keyed = true;
	inband->source = inband->last_source;
	inband->last_concealed = false;
	inband->ear = inband->ears[inband->source];
	/* The receiver passes on what it held, and then the frame that the ear has just had. */
	if (inband->ear)
		inband->first_frame = inband->ear->frames - 1 - held_ms / AUDIO_FRAME_MS;
	inband->next_frame = inband->first_frame;
	return talkers_key_up(inband->talkers, inband->source, talker, held_ms);
}

static void on_talker(void *user, const struct link_talker *talker)
{
	struct inband *inband = user;

	talkers_update(inband->talkers, talker);
}

/* DTMF is taken only from what the receiver passes, so that our own echo dials nothing. */
static void on_audio(void *user, const struct audio_frame *frame)
{
	struct inband *inband = user;
	struct talkers_frame_facts facts = { .concealed = inband->last_concealed };
	const struct ear *ear = inband->ear;

	if (ear) {
		pass_bursts(inband, inband->next_frame++);
		facts.in_burst =
			ear->taken != ear->count || mdc_demodulator_in_burst(ear->demodulator);
	}
	talkers_audio(inband->talkers, frame, facts);
}

static void on_unkey(void *user, enum link_unkey reason, unsigned int lost_frames)
{
	struct inband *inband = user;

	if (inband->ear) {
		if (reason == LINK_UNKEY_SIGNALLED || reason == LINK_UNKEY_HANG_TIME)
			push(inband->ear, &(struct audio_frame){ 0 });
		pass_bursts(inband, INT64_MAX);
	}
	inband->keyed = false;
	inband->ear = NULL;
	talkers_unkey(inband->talkers, reason, lost_frames);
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
	inband->talkers = talkers_new(inband, config, events, user);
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

	if (!(config->signalling & LINK_SIGNALLING_MDC1200) || !*radio ||
	    strlen(radio) > LONGEST_MDC_ID)
		return 0;
	if (to_acknowledge)
		packet = to_acknowledge->kind == LINK_SIGNAL_ALARM ? mdc_packet_emergency_ack(unit)
								   : mdc_packet_general_ack(unit);
	_Static_assert(LINK_MAX_PREAMBLE >= LINK_MAX_PRETIME_MS / AUDIO_FRAME_MS + MDC_MAX_FRAMES,
		       "it fits");
	memset(frames, 0, wait * sizeof(*frames));
	return wait +
	       mdc_modulate(&packet, audio_sine_amplitude(config->mdc_level_dbfs), frames + wait);
}
