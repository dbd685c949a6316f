#include "lmr/dfsi/outbound.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/driver.h"
#include "lmr/g711_stream.h"
#include "lmr/p25/code_words.h"
#include "media/rtp/pacer.h"
#include "state/clock.h"

#define END_COPIES 4
#define END_INTERVAL_MS 100

enum state {
	IDLE,
	KEYED,
	FILLING,
	ENDING,
};

struct dfsi_outbound {
	struct link *link;
	const struct link_config *config;
	dfsi_output_fn *output;
	void *user;

	enum state state;
	bool acknowledged;
	unsigned int frames; /* of this stream, and not reported as unheard */
	struct p25_link_control control;
	struct imbe_encoder *encoder; /* NULL in analog mode */
	unsigned int flush_frames;
	unsigned int place;
	uint8_t word[P25_RS_SHORT_SIZE];
	unsigned int ends_sent;
	struct pacer pacer;
	struct osmo_timer_list timer;
};

/* The start of stream goes with everything until the station has acknowledged it. */
static void send_block(struct dfsi_outbound *outbound, struct dfsi_block block, enum p25_unit unit)
{
	struct dfsi_block blocks[] = {
		block,
		{ DFSI_START, .network_id = p25_network_id(outbound->config->dfsi.nac, unit) },
	};

	outbound->output(outbound->user, blocks, outbound->acknowledged ? 1 : 2);
}

static void begin(struct dfsi_outbound *outbound)
{
	uint16_t network_id = p25_network_id(outbound->config->dfsi.nac, P25_HEADER);
	uint8_t header[P25_RS_HEADER_SIZE], symbols[P25_RS_MAX_SYMBOLS];

	outbound->acknowledged = false;
	outbound->frames = 0;
	outbound->place = 0;
	outbound->output(outbound->user,
			 &(struct dfsi_block){ DFSI_START, .network_id = network_id }, 1);
	if (!outbound->encoder)
		return;
	p25_header_encode(header, outbound->control.talkgroup);
	p25_rs_to_symbols(symbols, header, P25_RS_MAX_SYMBOLS);
	send_block(outbound, (struct dfsi_block){ DFSI_HEADER_1, .symbols = symbols }, P25_HEADER);
	send_block(outbound,
		   (struct dfsi_block){ DFSI_HEADER_2, .symbols = symbols + DFSI_HEADER_SYMBOLS },
		   P25_HEADER);
}

/*
 * Sends one IMBE frame. If `audio` is NULL it is the silence pattern, in the form that stations
 * send it.
 */
static void send_imbe(struct dfsi_outbound *outbound, const struct audio_frame *audio)
{
	struct dfsi_block block = { DFSI_IMBE, .frame.place = outbound->place };
	bool first_ldu = outbound->place < DFSI_LDU_FRAMES;
	int piece = dfsi_piece_at(outbound->place);

	if (audio) {
		imbe_encode(outbound->encoder, audio, block.frame.imbe);
	} else {
		memcpy(block.frame.imbe, imbe_silence, IMBE_FRAME_SIZE);
		block.frame.imbe[IMBE_FRAME_SIZE - 1] |= DFSI_SYNC_BIT;
	}
	if (piece == 0 && first_ldu)
		p25_link_control_encode(outbound->word, &outbound->control);
	else if (piece == 0)
		p25_sync_encode(outbound->word);
	if (piece >= 0)
		memcpy(block.frame.piece, outbound->word + piece * DFSI_PIECE_SIZE,
		       DFSI_PIECE_SIZE);
	outbound->place = (outbound->place + 1) % DFSI_SUPERFRAME_FRAMES;
	pacer_sent(&outbound->pacer, clock_now_ms());
	send_block(outbound, block, first_ldu ? P25_LDU1 : P25_LDU2);
}

/* Sends the next packet that follows an unkey. Returns the wait for the one after it. */
static int64_t wind_down(struct dfsi_outbound *outbound)
{
	if (outbound->flush_frames) {
		outbound->flush_frames--;
		send_imbe(outbound, &(struct audio_frame){ 0 });
	} else if (outbound->place % DFSI_LDU_FRAMES) {
		send_imbe(outbound, NULL);
	} else {
		outbound->output(outbound->user, &(struct dfsi_block){ .type = DFSI_END }, 1);
		outbound->state = ++outbound->ends_sent < END_COPIES ? ENDING : IDLE;
		return outbound->state == ENDING ? END_INTERVAL_MS : CLOCK_NEVER;
	}
	return pacer_wait_ms(&outbound->pacer, clock_now_ms(), 0);
}

static void on_timer(void *data)
{
	struct dfsi_outbound *outbound = data;

	clock_timer_start(&outbound->timer, wind_down(outbound));
	/* This comes last, since the next over may key from inside it. */
	link_set_busy(outbound->link, LINK_BUSY_TRANSMITTING, outbound->state == FILLING);
}

void dfsi_outbound_flush(struct dfsi_outbound *outbound)
{
	osmo_timer_del(&outbound->timer);
	while (outbound->state == FILLING || outbound->state == ENDING)
		wind_down(outbound);
}

void dfsi_outbound_talker(struct dfsi_outbound *outbound, const struct link_talker *talker)
{
	const struct link_config *config = outbound->config;
	int peril = config->dfsi.peril_priority, source;
	int normal = peril ? OSMO_MIN(peril - 1, P25_DEFAULT_PRIORITY) : P25_DEFAULT_PRIORITY;

	if (osmo_str_to_int(&source, talker->radio, 10, 1, P25_MAX_RADIO))
		source = config->gateway_radio ? config->gateway_radio : P25_DISPATCH;
	outbound->control = (struct p25_link_control){
		.source = source,
		.talkgroup = talker->talkgroup,
		.priority = peril && talker->urgency == URGENCY_IMMINENT_PERIL ? peril : normal,
		.emergency = talker->urgency == URGENCY_EMERGENCY,
	};
}

void dfsi_outbound_key(struct dfsi_outbound *outbound, const struct link_talker *talker)
{
	/* Copies of the last end that are still due would end this stream. */
	osmo_timer_del(&outbound->timer);
	while (outbound->state == FILLING)
		wind_down(outbound);
	TALLOC_FREE(outbound->encoder);
	if (outbound->config->dfsi.mode == DFSI_MODE_DIGITAL)
		outbound->encoder = imbe_encoder_new(outbound);
	outbound->state = KEYED;
	outbound->pacer.due_ms = clock_now_ms();
	dfsi_outbound_talker(outbound, talker);
	begin(outbound);
}

void dfsi_outbound_send(struct dfsi_outbound *outbound, const struct audio_frame *frame)
{
	uint8_t samples[AUDIO_FRAME_SAMPLES];

	outbound->frames++;
	if (outbound->encoder) {
		outbound->flush_frames = IMBE_ENCODER_FLUSH_FRAMES;
		send_imbe(outbound, frame);
		return;
	}
	g711_pack(samples, frame, G711_PCMU);
	send_block(outbound, (struct dfsi_block){ DFSI_G711, .samples = samples }, P25_HEADER);
}

void dfsi_outbound_report_unheard(struct dfsi_outbound *outbound, int64_t silent_ms)
{
	int64_t frames = outbound->frames;

	if (outbound->acknowledged)
		frames = OSMO_MIN(frames, silent_ms / AUDIO_FRAME_MS);
	outbound->frames = 0;
	link_report_unheard(outbound->link, frames);
}

void dfsi_outbound_unkey(struct dfsi_outbound *outbound)
{
	dfsi_outbound_report_unheard(outbound, 0);
	outbound->state = FILLING;
	outbound->ends_sent = 0;
	clock_timer_start(&outbound->timer, pacer_wait_ms(&outbound->pacer, clock_now_ms(), 0));
	link_set_busy(outbound->link, LINK_BUSY_TRANSMITTING, true);
}

void dfsi_outbound_acknowledged(struct dfsi_outbound *outbound)
{
	outbound->acknowledged = true;
}

void dfsi_outbound_restart(struct dfsi_outbound *outbound)
{
	if (outbound->state == KEYED)
		begin(outbound);
	else if (outbound->state == FILLING)
		outbound->place = outbound->flush_frames = 0;
}

void dfsi_outbound_release(struct dfsi_outbound *outbound)
{
	if (outbound->state == KEYED || outbound->state == FILLING)
		return;
	outbound->state = ENDING;
	outbound->ends_sent = 0;
	clock_timer_start(&outbound->timer, 0);
}

static int outbound_destroy(struct dfsi_outbound *outbound)
{
	osmo_timer_del(&outbound->timer);
	return 0;
}

struct dfsi_outbound *dfsi_outbound_new(void *ctx, struct link *link,
					const struct link_config *config, dfsi_output_fn *output,
					void *user)
{
	struct dfsi_outbound *outbound = talloc_zero(ctx, struct dfsi_outbound);

	OSMO_ASSERT(outbound);
	outbound->link = link;
	outbound->config = config;
	outbound->output = output;
	outbound->user = user;
	osmo_timer_setup(&outbound->timer, on_timer, outbound);
	talloc_set_destructor(outbound, outbound_destroy);
	return outbound;
}
