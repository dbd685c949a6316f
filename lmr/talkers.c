#include "lmr/talkers.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "lmr/burst_gate.h"
#include "lmr/dialling.h"
#include "lmr/dtmf.h"
#include "state/clock.h"

#define NO_UNIT (-1)
/* How long a code waits for a trailing PTT ID to say who dialled it. */
#define TRAILING_ID_WAIT_MS 1200
/* An ID from the protocol that comes later than this into an over may be the next radio's. */
#define LATE_ID_FRAMES (1000 / AUDIO_FRAME_MS)
/* A carrier that is back within this time of its last frame only dropped out. */
#define DROPOUT_MS (3 * AUDIO_FRAME_MS)

/* One radio's part of a transmission. */
struct over {
	struct link_talker talker;
	int unit; /* the MDC-1200 ID that its radio has sent, or NO_UNIT */
	/* Another radio's burst broke into the speech, so digits that follow may be either's. */
	bool contested;
	unsigned int frames;
};

struct talkers {
	const struct link_events *events;
	void *user;
	struct burst_gate *gate;   /* NULL without MDC-1200 */
	struct dtmf *dtmf;	   /* NULL without DTMF */
	struct dialling *dialling; /* likewise */
	struct osmo_timer_list code_timer;

	/* The transmission. */
	bool keyed;
	unsigned int source;
	struct link_talker announced; /* by the link's protocol */
	int64_t last_frame_ms;
	unsigned int lost;	    /* frames, so far */
	unsigned int lost_reported; /* those of them that belong to overs that have ended */
	struct over over;
};

void talkers_name_unit(struct link_talker *talker, uint16_t unit)
{
	snprintf(talker->radio, sizeof(talker->radio), "%04X", unit);
}

static struct link_talker nobody(const struct talkers *talkers)
{
	return (struct link_talker){ .talkgroup = talkers->announced.talkgroup };
}

/* The sender of a burst, with the urgency that the burst itself shows. */
static struct link_talker sender_of(const struct talkers *talkers, const struct mdc_packet *packet)
{
	struct link_talker sender = nobody(talkers);

	talkers_name_unit(&sender, packet->unit);
	if (mdc_packet_is_emergency(packet))
		sender.urgency = URGENCY_EMERGENCY;
	return sender;
}

static void report_command(void *user, enum link_command command, const struct link_talker *talker)
{
	struct talkers *talkers = user;

	talkers->events->signal(talkers->user, &(struct link_signal){ .kind = LINK_SIGNAL_COMMAND,
								      .talker = *talker,
								      .command = command });
}

static void credit_digits_to(struct talkers *talkers, const struct link_talker *talker)
{
	osmo_timer_del(&talkers->code_timer);
	if (talkers->dialling)
		dialling_credit(talkers->dialling, talkers->source, talker);
}

/* Credits the waiting digits to the present over's radio, as far as that is known. */
static void credit_digits(void *data)
{
	struct talkers *talkers = data;
	struct link_talker talker =
		talkers->over.contested ? nobody(talkers) : talkers->over.talker;

	credit_digits_to(talkers, &talker);
}

/* A cancel can afford to wait for a trailing ID, and must not end another radio's emergency. */
static void on_digit(void *user, char digit)
{
	struct talkers *talkers = user;
	enum link_command command = dialling_add(talkers->dialling, digit);
	bool is_cancel =
		command == LINK_COMMAND_CANCEL_EMERGENCY || command == LINK_COMMAND_CANCEL_PERIL;
	bool is_named = *talkers->over.talker.radio && !talkers->over.contested;

	if (command == LINK_COMMANDS)
		return;
	if (!talkers->gate || (is_named && !is_cancel))
		credit_digits(talkers);
	else if (!osmo_timer_pending(&talkers->code_timer))
		clock_timer_start(&talkers->code_timer, TRAILING_ID_WAIT_MS);
}

void talkers_digits(struct talkers *talkers, const struct link_talker *talker, const char *digits,
		    size_t count)
{
	bool in_over = talkers->keyed && talker->talkgroup == talkers->announced.talkgroup &&
		       !strcmp(talker->radio, talkers->announced.radio);
	struct link_talker sender = *talker;

	if (!talkers->dialling)
		return;
	if (!sender.talkgroup)
		sender.talkgroup = talkers->announced.talkgroup;
	if (!in_over)
		credit_digits(talkers);
	for (size_t i = 0; i < count && digits[i]; i++) {
		if (in_over) {
			on_digit(talkers, digits[i]);
		} else {
			dialling_add(talkers->dialling, digits[i]);
			credit_digits_to(talkers, &sender);
		}
	}
}

/* Ends the over before this sample, and starts that of the next talker. */
static void next_over(struct talkers *talkers, int64_t sample, enum link_unkey reason,
		      struct link_talker talker, int unit)
{
	credit_digits(talkers);
	burst_gate_split(talkers->gate, sample, &talker, reason,
			 talkers->lost - talkers->lost_reported);
	talkers->lost_reported = talkers->lost;
	talkers->over = (struct over){ .talker = talker, .unit = unit };
}

/* The burst came from the over's own radio. A name from the link's protocol is kept. */
static void confirm_talker(struct talkers *talkers, const struct mdc_packet *packet)
{
	struct over *over = &talkers->over;
	struct link_talker sender = sender_of(talkers, packet);

	if (!*over->talker.radio)
		OSMO_STRLCPY_ARRAY(over->talker.radio, sender.radio);
	over->talker.urgency = urgency_max(over->talker.urgency, sender.urgency);
	over->unit = packet->unit;
	over->contested = false;
	burst_gate_name(talkers->gate, &over->talker, mdc_packet_meaning(packet) == MDC_LEADING_ID);
}

static void take_leading_id(struct talkers *talkers, const struct mdc_burst *burst)
{
	const struct mdc_packet *packet = &burst->packet;
	const struct over *over = &talkers->over;
	bool opens_named_over = *over->talker.radio && over->unit == NO_UNIT &&
				!burst_gate_has_speech_before(talkers->gate, burst->first_sample);

	if (over->unit != packet->unit && !opens_named_over)
		next_over(talkers, burst->first_sample, LINK_UNKEY_NEW_TALKER,
			  sender_of(talkers, packet), packet->unit);
	confirm_talker(talkers, packet);
}

/* A trailing ID names the speech and the digits before it, and what follows is someone else's. */
static void take_trailing_id(struct talkers *talkers, const struct mdc_burst *burst)
{
	const struct mdc_packet *packet = &burst->packet;
	struct link_talker sender = sender_of(talkers, packet);
	bool is_own = talkers->over.unit == NO_UNIT || talkers->over.unit == packet->unit;
	bool has_speech = burst_gate_has_speech_before(talkers->gate, burst->first_sample);

	if (is_own)
		confirm_talker(talkers, packet);
	else
		credit_digits_to(talkers, &sender);
	next_over(talkers, burst->last_sample + AUDIO_FRAME_SAMPLES,
		  is_own ? LINK_UNKEY_SIGNALLED : LINK_UNKEY_NEW_TALKER, nobody(talkers), NO_UNIT);
	/* No over in its name has carried this radio's emergency flag, which must not be lost. */
	if (sender.urgency && !(is_own && has_speech))
		report_command(talkers, LINK_COMMAND_START_EMERGENCY, &sender);
}

/*
 * An alarm, a status or a message. A radio may send one over the top of a talker, who then goes on.
 * Otherwise the last over has ended, and speech after an alarm is the sender's open microphone.
 */
static void take_data_burst(struct talkers *talkers, const struct mdc_burst *burst)
{
	const struct mdc_packet *packet = &burst->packet;
	struct over *over = &talkers->over;
	bool is_alarm = mdc_packet_meaning(packet) == MDC_ALARM;
	bool is_named = *over->talker.radio;
	bool breaks_in;

	if (over->unit == packet->unit) {
		confirm_talker(talkers, packet);
		return;
	}
	/* A status ahead of the speech may be anyone's. It neither ends a named over, nor claims
	 * it. */
	if (!is_alarm && is_named && over->unit == NO_UNIT &&
	    !burst_gate_has_speech_before(talkers->gate, burst->first_sample))
		return;
	breaks_in = burst_gate_has_speech_up_to(talkers->gate, burst->first_sample);
	credit_digits(talkers);
	if (is_alarm && !(breaks_in && is_named))
		next_over(talkers, burst->first_sample, LINK_UNKEY_NEW_TALKER,
			  sender_of(talkers, packet), packet->unit);
	else if (!breaks_in)
		next_over(talkers, burst->first_sample, LINK_UNKEY_NEW_TALKER, nobody(talkers),
			  NO_UNIT);
	over->contested = breaks_in;
}

void talkers_burst(struct talkers *talkers, const struct mdc_burst *burst)
{
	enum mdc_meaning meaning = mdc_packet_meaning(&burst->packet);

	burst_gate_cut(talkers->gate, burst->first_sample, burst->last_sample,
		       meaning == MDC_TRAILING_ID);
	if (meaning == MDC_TRAILING_ID)
		take_trailing_id(talkers, burst);
	else if (meaning == MDC_LEADING_ID)
		take_leading_id(talkers, burst);
	else if (meaning == MDC_ALARM || meaning == MDC_STATUS || meaning == MDC_MESSAGE)
		take_data_burst(talkers, burst);
	else
		return;
	if (talkers->dialling)
		dialling_forget_unnamed(talkers->dialling);
}

bool talkers_key_up(struct talkers *talkers, unsigned int source, const struct link_talker *talker,
		    unsigned int held_ms)
{
	if (talkers->dtmf && (clock_now_ms() - held_ms - talkers->last_frame_ms >= DROPOUT_MS ||
			      strcmp(talker->radio, talkers->announced.radio) != 0))
		dtmf_pause(talkers->dtmf);
	talkers->keyed = true;
	talkers->source = source;
	talkers->announced = *talker;
	talkers->lost = talkers->lost_reported = 0;
	talkers->over = (struct over){ .talker = *talker, .unit = NO_UNIT };
	if (!talkers->gate)
		return talkers->events->key_up(talkers->user, talker, held_ms);
	burst_gate_begin(talkers->gate, talker, held_ms);
	return true;
}

void talkers_update(struct talkers *talkers, const struct link_talker *talker)
{
	struct over *over = &talkers->over;
	bool is_late =
		*talker->radio && !*talkers->announced.radio && over->frames > LATE_ID_FRAMES;

	talkers->announced = *talker;
	if (is_late && over->unit != NO_UNIT)
		next_over(talkers, BURST_GATE_NOW, LINK_UNKEY_NEW_TALKER, *talker, NO_UNIT);
	else if (is_late)
		credit_digits(talkers);
	if (*talker->radio)
		OSMO_STRLCPY_ARRAY(over->talker.radio, talker->radio);
	over->talker.urgency = urgency_max(over->talker.urgency, talker->urgency);
	if (talkers->gate)
		burst_gate_name(talkers->gate, &over->talker, true);
	else
		talkers->events->talker(talkers->user, talker);
}

void talkers_audio(struct talkers *talkers, const struct audio_frame *frame,
		   struct talkers_frame_facts facts)
{
	talkers->last_frame_ms = clock_now_ms();
	talkers->over.frames++;
	if (talkers->dtmf && !facts.concealed)
		dtmf_listen(talkers->dtmf, frame);
	if (talkers->gate)
		burst_gate_put(talkers->gate, frame, facts.in_burst);
	else
		talkers->events->audio(talkers->user, frame);
}

void talkers_loss(struct talkers *talkers, unsigned int frames)
{
	talkers->lost += frames;
	if (talkers->dtmf)
		dtmf_skip_lost(talkers->dtmf, frames);
}

void talkers_unkey(struct talkers *talkers, enum link_unkey reason, unsigned int lost_frames)
{
	credit_digits(talkers);
	talkers->keyed = false;
	lost_frames -= OSMO_MIN(lost_frames, talkers->lost_reported);
	if (talkers->gate)
		burst_gate_end(talkers->gate, reason, lost_frames);
	else
		talkers->events->unkey(talkers->user, reason, lost_frames);
}

static int talkers_destroy(struct talkers *talkers)
{
	osmo_timer_del(&talkers->code_timer);
	return 0;
}

struct talkers *talkers_new(void *ctx, const struct link_config *config,
			    const struct link_events *events, void *user)
{
	struct talkers *talkers = talloc_zero(ctx, struct talkers);

	OSMO_ASSERT(talkers);
	talkers->events = events;
	talkers->user = user;
	if (config->signalling & LINK_SIGNALLING_MDC1200)
		talkers->gate = burst_gate_new(talkers, config, events, user);
	if (config->signalling & LINK_SIGNALLING_DTMF) {
		talkers->dtmf = dtmf_new(talkers, on_digit, talkers);
		talkers->dialling = dialling_new(talkers, config->codes, report_command, talkers);
	}
	osmo_timer_setup(&talkers->code_timer, credit_digits, talkers);
	talloc_set_destructor(talkers, talkers_destroy);
	return talkers;
}
