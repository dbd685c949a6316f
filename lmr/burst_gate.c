#include "lmr/burst_gate.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

/* The frames that can be held: enough for the longest id-wait, and for LOUD_FRAMES_KEYED. */
#define RING 200
/* Speech is delayed this much, since a burst is noticed only after its leader and sync word. */
#define DELAY_FRAMES 7
/* Filters smear a burst's ends. */
#define MARGIN_SAMPLES 40
#define CUTS 4
#define STALL_MS 100
/* A talker who was speaking within this time before a burst had probably not finished. */
#define RECENT_FRAMES (400 / AUDIO_FRAME_MS)

#define SOUND_DBFS (-54.0F)
#define VOICED_FRAMES 3
/*
 * Syllables swing the level, even in a whisper. A squelch that opens and shuts swings it only
 * twice.
 */
#define SWING_DB 5
#define SWINGS_AND_VOICED_FRAMES 6
/* Hiss and a squelch tail are not voiced. If it goes on this long, it is an open microphone. */
#define LOUD_FRAMES 75
/* If no burst explains why a radio keyed, this much of any sound may be a word. */
#define LOUD_FRAMES_UNEXPLAINED 5
/* While the radio is keyed, hiss may yet prove to be the wait before a burst. */
#define LOUD_FRAMES_KEYED (LINK_MAX_PRETIME_MS / AUDIO_FRAME_MS + DELAY_FRAMES)
#define SHORTEST_PITCH 20
#define LONGEST_PITCH 120
/* A modem's tones, at 1200 Hz and up, cross zero more often than any vowel. */
#define MODEM_CROSSINGS 44

struct cut {
	int64_t first;
	int64_t last;
};

struct burst_gate {
	const struct link_config *config;
	const struct link_events *events;
	void *user;

	struct link_talker talker;
	int64_t began_ms;
	enum {
		JUDGING,   /* the over is held until it proves to hold speech */
		EXPECTING, /* speech is to be expected, so the next frame opens the over */
		OPEN,	   /* the over has been reported, and its frames are passed on */
	} state;
	bool in_burst;
	bool explained; /* a burst shows why the carrier is up, even with no speech */

	/* The evidence of speech, in frames. */
	unsigned int voiced;
	unsigned int loud;
	unsigned int swings;
	float swung_to_dbfs;
	unsigned int cut_count;
	struct cut cuts[CUTS];
	struct osmo_timer_list stall;

	/* Frames count from the transmission's first. */
	int64_t pretime_frames;
	int64_t first;	  /* of the present over */
	int64_t passed;	  /* the next to pass on */
	int64_t judged;	  /* the next to judge */
	int64_t received; /* the next to come */
	struct audio_frame ring[RING];
};

static void mute_bursts(const struct burst_gate *gate, int64_t index, struct audio_frame *frame)
{
	int64_t start = index * AUDIO_FRAME_SAMPLES;

	for (unsigned int i = 0; i < OSMO_MIN(gate->cut_count, CUTS); i++) {
		int64_t first = OSMO_MAX(gate->cuts[i].first - start, 0);
		int64_t last = OSMO_MIN(gate->cuts[i].last - start, AUDIO_FRAME_SAMPLES - 1);

		if (first <= last)
			memset(frame->samples + first, 0,
			       (last - first + 1) * sizeof(*frame->samples));
	}
}

/* A second-order Butterworth at 300 Hz. Hum and a squelch tone are as periodic as any vowel. */
static void high_pass(float x[2 * AUDIO_FRAME_SAMPLES])
{
	float in[2] = { x[0], x[0] }, out[2] = { 0 };

	for (int i = 0; i < 2 * AUDIO_FRAME_SAMPLES; i++) {
		float y = 0.84646F * (x[i] - 2 * in[0] + in[1]) + 1.66920F * out[0] -
			  0.71663F * out[1];

		in[1] = in[0];
		in[0] = x[i];
		out[1] = out[0];
		out[0] = x[i] = y;
	}
}

/*
 * Whether a frame is periodic, as a vowel is. The samples before `now` must be the previous frame.
 */
static bool is_voiced(const float *now, float energy)
{
	unsigned int crossings = 0;

	for (int i = 1; i < AUDIO_FRAME_SAMPLES; i++)
		crossings += (now[i] < 0) != (now[i - 1] < 0);
	for (int lag = SHORTEST_PITCH; lag <= LONGEST_PITCH && crossings < MODEM_CROSSINGS; lag++) {
		float product = 0, earlier = 0;

		for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
			product += now[i] * now[i - lag];
			earlier += now[i - lag] * now[i - lag];
		}
		if (product > 0 && product * product > 0.45F * energy * earlier)
			return true;
	}
	return false;
}

static bool touches_burst(const struct burst_gate *gate, int64_t index)
{
	for (unsigned int i = 0; i < OSMO_MIN(gate->cut_count, CUTS); i++) {
		if (gate->cuts[i].first < (index + 1) * AUDIO_FRAME_SAMPLES &&
		    gate->cuts[i].last >= index * AUDIO_FRAME_SAMPLES)
			return true;
	}
	return false;
}

static void follow_level(struct burst_gate *gate, float level_dbfs)
{
	if (fabsf(level_dbfs - gate->swung_to_dbfs) < SWING_DB)
		return;
	gate->swings += gate->swung_to_dbfs != 0;
	gate->swung_to_dbfs = level_dbfs;
}

static void start_judging(struct burst_gate *gate)
{
	gate->judged = gate->voiced = gate->loud = gate->swings = 0;
	gate->swung_to_dbfs = 0;
}

struct sound {
	float level_dbfs; /* above 300 Hz, and without the bursts */
	bool voiced;
};

/* `oldest` is the first frame that may be used to settle the filter. */
static struct sound measure(const struct burst_gate *gate, int64_t index, int64_t oldest)
{
	struct audio_frame frame = gate->ring[index % RING], before = { 0 };
	float x[2 * AUDIO_FRAME_SAMPLES], *now = x + AUDIO_FRAME_SAMPLES, energy = 0, level_dbfs;

	if (index > oldest)
		before = gate->ring[(index - 1) % RING];
	mute_bursts(gate, index - 1, &before);
	mute_bursts(gate, index, &frame);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
		x[i] = before.samples[i];
		now[i] = frame.samples[i];
	}
	high_pass(x);
	high_pass(x);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		energy += now[i] * now[i];
	level_dbfs = 10 * log10f(fmaxf(energy / AUDIO_FRAME_SAMPLES, 1) / INT16_MAX / INT16_MAX);
	return (struct sound){ level_dbfs, level_dbfs >= SOUND_DBFS && is_voiced(now, energy) };
}

static void judge_frame(struct burst_gate *gate, int64_t index)
{
	struct sound sound = measure(gate, index, gate->passed);

	if (!touches_burst(gate, index))
		follow_level(gate, fmaxf(sound.level_dbfs, SOUND_DBFS - SWING_DB));
	gate->loud += sound.level_dbfs >= SOUND_DBFS && index >= gate->pretime_frames;
	gate->voiced += sound.voiced;
}

static void judge(struct burst_gate *gate, int64_t up_to)
{
	for (gate->judged = OSMO_MAX(gate->judged, gate->passed); gate->judged < up_to;
	     gate->judged++)
		judge_frame(gate, gate->judged);
}

static bool has_speech(const struct burst_gate *gate, unsigned int loud_frames)
{
	return gate->voiced >= VOICED_FRAMES ||
	       gate->voiced + gate->swings >= SWINGS_AND_VOICED_FRAMES || gate->loud >= loud_frames;
}

/* Drops the silence before the first sound, which is the radio's wait for its repeater. */
static void skip_silence(struct burst_gate *gate, int64_t up_to)
{
	const int64_t kept = 3;
	int64_t first = gate->passed;

	for (; first < up_to; first++) {
		struct audio_frame frame = gate->ring[first % RING];

		mute_bursts(gate, first, &frame);
		if (audio_level_dbfs(&frame) >= SOUND_DBFS - 6)
			break;
	}
	gate->passed = OSMO_MAX(gate->passed, first - kept);
}

static void pass_on(struct burst_gate *gate, int64_t up_to)
{
	while (gate->passed < up_to) {
		struct audio_frame frame = gate->ring[gate->passed % RING];

		if (gate->config->hide_bursts)
			mute_bursts(gate, gate->passed, &frame);
		gate->passed++;
		gate->events->audio(gate->user, &frame);
	}
}

static void open_up(struct burst_gate *gate, int64_t settled)
{
	int64_t delay = gate->config->hide_bursts ? DELAY_FRAMES : 1;

	if (gate->config->hide_bursts)
		skip_silence(gate, settled);
	gate->state = OPEN;
	gate->events->key_up(gate->user, &gate->talker,
			     OSMO_MAX(gate->received - gate->passed - delay, 0) * AUDIO_FRAME_MS);
}

void burst_gate_put(struct burst_gate *gate, const struct audio_frame *frame, bool in_burst)
{
	/* Frames before this one can no longer turn out to be part of a burst. */
	int64_t settled = in_burst ? 0 : gate->received + 1 - DELAY_FRAMES;
	bool waited =
		*gate->talker.radio || clock_now_ms() - gate->began_ms >= gate->config->id_wait_ms;

	if (gate->state == OPEN)
		pass_on(gate, gate->received + 1 - RING);
	gate->ring[gate->received++ % RING] = *frame;
	gate->passed = OSMO_MAX(gate->passed, gate->received - RING);
	gate->in_burst = in_burst;
	if (gate->state != OPEN) {
		judge(gate, settled);
		/* Speech that comes in a clump must not outrun the ring while we wait. */
		if (gate->state == EXPECTING || (has_speech(gate, LOUD_FRAMES_KEYED) &&
						 (waited || gate->received - gate->passed == RING)))
			open_up(gate, settled);
	}
	if (gate->state == OPEN)
		pass_on(gate, gate->config->hide_bursts ? settled : gate->received);
	clock_timer_start(&gate->stall, STALL_MS);
}

/* The sender has paused, and the last of its speech must not wait for more. */
static void on_stall(void *data)
{
	struct burst_gate *gate = data;

	if (gate->state == OPEN && !gate->in_burst)
		pass_on(gate, gate->received);
}

void burst_gate_cut(struct burst_gate *gate, int64_t first_sample, int64_t last_sample,
		    bool trailing)
{
	gate->explained |= !trailing;
	if (!trailing)
		gate->pretime_frames = first_sample / AUDIO_FRAME_SAMPLES;
	/* The oldest cut is about to be forgotten, so the held frames are muted now. */
	for (int64_t i = gate->passed; gate->config->hide_bursts && i < gate->received; i++)
		mute_bursts(gate, i, &gate->ring[i % RING]);
	gate->cuts[gate->cut_count++ % CUTS] =
		(struct cut){ first_sample - MARGIN_SAMPLES, last_sample + MARGIN_SAMPLES };
	/* A long leader may have been taken for speech, so the held frames are judged again. */
	if (gate->state != OPEN)
		start_judging(gate);
}

void burst_gate_name(struct burst_gate *gate, const struct link_talker *talker, bool will_talk)
{
	bool changed = strcmp(gate->talker.radio, talker->radio) != 0 ||
		       gate->talker.urgency != talker->urgency;

	gate->talker = *talker;
	if (will_talk && gate->state == JUDGING)
		gate->state = EXPECTING;
	if (gate->state == OPEN && changed)
		gate->events->talker(gate->user, talker);
}

/* The index of the frame that holds this sample, but no later than the next frame to come. */
static int64_t frame_at(const struct burst_gate *gate, int64_t sample)
{
	return OSMO_MIN(OSMO_MAX(sample, 0) / AUDIO_FRAME_SAMPLES, gate->received);
}

/* Whether the over would be reported if it ended before this frame. */
static bool is_worth_reporting(struct burst_gate *gate, int64_t end)
{
	if (gate->state == OPEN)
		return true;
	if (gate->judged > end)
		start_judging(gate);
	judge(gate, end);
	return has_speech(gate, gate->explained ? LOUD_FRAMES : LOUD_FRAMES_UNEXPLAINED);
}

bool burst_gate_has_speech_before(struct burst_gate *gate, int64_t sample)
{
	return is_worth_reporting(gate, frame_at(gate, sample));
}

bool burst_gate_has_speech_up_to(const struct burst_gate *gate, int64_t sample)
{
	int64_t end = frame_at(gate, sample);
	int64_t oldest = OSMO_MAX(gate->first, gate->received - RING);
	unsigned int voiced = 0;

	for (int64_t i = OSMO_MAX(end - RECENT_FRAMES, oldest); i < end; i++)
		voiced += measure(gate, i, oldest).voiced;
	return voiced >= VOICED_FRAMES;
}

static void begin_over(struct burst_gate *gate, const struct link_talker *talker, int64_t first)
{
	gate->talker = *talker;
	gate->state = JUDGING;
	gate->first = gate->passed = first;
	start_judging(gate);
}

static void end_over(struct burst_gate *gate, int64_t end, enum link_unkey reason,
		     unsigned int lost_frames)
{
	if (!is_worth_reporting(gate, end))
		return;
	if (gate->state != OPEN)
		open_up(gate, end);
	pass_on(gate, end);
	gate->state = JUDGING;
	gate->events->unkey(gate->user, reason, lost_frames);
}

void burst_gate_begin(struct burst_gate *gate, const struct link_talker *talker,
		      unsigned int held_ms)
{
	gate->began_ms = clock_now_ms() - held_ms;
	gate->in_burst = gate->explained = false;
	gate->received = gate->pretime_frames = gate->cut_count = 0;
	begin_over(gate, talker, 0);
}

void burst_gate_split(struct burst_gate *gate, int64_t sample, const struct link_talker *next,
		      enum link_unkey reason, unsigned int lost_frames)
{
	int64_t end = OSMO_MAX(frame_at(gate, sample), gate->passed);

	end_over(gate, end, reason, lost_frames);
	gate->began_ms = clock_now_ms();
	/* The carrier is up because of the last radio, so its squelch tail is no over. */
	gate->explained = true;
	begin_over(gate, next, end);
}

void burst_gate_end(struct burst_gate *gate, enum link_unkey reason, unsigned int lost_frames)
{
	osmo_timer_del(&gate->stall);
	end_over(gate, gate->received, reason, lost_frames);
}

static int gate_destroy(struct burst_gate *gate)
{
	osmo_timer_del(&gate->stall);
	return 0;
}

struct burst_gate *burst_gate_new(void *ctx, const struct link_config *config,
				  const struct link_events *events, void *user)
{
	struct burst_gate *gate = talloc_zero(ctx, struct burst_gate);

	OSMO_ASSERT(gate);
	gate->config = config;
	gate->events = events;
	gate->user = user;
	osmo_timer_setup(&gate->stall, on_stall, gate);
	talloc_set_destructor(gate, gate_destroy);
	return gate;
}
