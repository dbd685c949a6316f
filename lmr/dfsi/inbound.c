#include "lmr/dfsi/inbound.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <talloc.h>

#include "lmr/dfsi/analog.h"
#include "lmr/dfsi/digital.h"
#include "lmr/driver.h"
#include "lmr/p25/code_words.h"
#include "state/clock.h"

#define NAC_UNKNOWN (-1)
/* Some stations repeat the start in every packet, however often it is acknowledged. */
#define ACK_INTERVAL_MS 100
/* A frame that the end overtook would otherwise start a stream of its own. */
#define STRAGGLER_MS 60

struct stream {
	bool open;
	int nac;
	bool complained;
	int64_t next_ack_ms;
	int64_t speech_until_ms;
	struct dfsi_digital *digital;
	struct dfsi_analog *analog;
};

struct dfsi_inbound {
	struct link *link;
	const struct link_config *config;
	struct stream stream;
	int64_t stragglers_until_ms;
	struct osmo_timer_list timer;
};

static bool is_analog(const struct dfsi_inbound *inbound)
{
	return inbound->config->dfsi.mode == DFSI_MODE_ANALOG;
}

/*
 * Ends the stream. The link is told of an unkey only if `signalled`; otherwise its hang time ends
 * the over.
 */
static void close_stream(struct dfsi_inbound *inbound, bool signalled)
{
	struct stream *stream = &inbound->stream;

	osmo_timer_del(&inbound->timer);
	if (stream->digital)
		dfsi_digital_finish(stream->digital, signalled);
	if (stream->analog)
		dfsi_analog_finish(stream->analog);
	talloc_free(stream->digital);
	talloc_free(stream->analog);
	*stream = (struct stream){ .nac = NAC_UNKNOWN };
	if (signalled)
		link_received_unkey(inbound->link, 0);
}

static void on_silence(void *data)
{
	close_stream(data, false);
}

static void keep_open(struct dfsi_inbound *inbound, unsigned int speech_ms)
{
	struct stream *stream = &inbound->stream;
	int64_t now_ms = clock_now_ms();

	stream->open = true;
	stream->speech_until_ms = OSMO_MAX(stream->speech_until_ms + speech_ms, now_ms);
	stream->speech_until_ms = OSMO_MIN(stream->speech_until_ms, now_ms + LINK_MAX_CLUMP_MS);
	clock_timer_start(&inbound->timer,
			  stream->speech_until_ms - now_ms + inbound->config->hang_time_ms);
}

static const struct dfsi_block *find(const struct dfsi_payload *payload, enum dfsi_block_type type)
{
	for (unsigned int i = 0; i < payload->count; i++) {
		if (payload->blocks[i].type == type)
			return &payload->blocks[i];
	}
	return NULL;
}

static bool is_straggler(const struct dfsi_inbound *inbound, const struct dfsi_payload *payload)
{
	const struct dfsi_block *imbe = find(payload, DFSI_IMBE);

	if (inbound->stream.open || clock_now_ms() >= inbound->stragglers_until_ms)
		return false;
	return imbe ? imbe->frame.place : find(payload, DFSI_G711) && !find(payload, DFSI_START);
}

/*
 * Whether the packet begins another stream, after a lost end. Stations repeat the start, so only a
 * header or another NAC shows that.
 */
static bool begins_another(const struct dfsi_inbound *inbound, const struct dfsi_payload *payload)
{
	const struct stream *stream = &inbound->stream;
	const struct dfsi_block *start = find(payload, DFSI_START);

	if (is_analog(inbound))
		return false;
	if (start && stream->nac != NAC_UNKNOWN && stream->nac != start->network_id >> 4)
		return true;
	return (find(payload, DFSI_HEADER_1) || find(payload, DFSI_HEADER_2)) && stream->digital &&
	       dfsi_digital_is_under_way(stream->digital);
}

/* Checks the mode and the NAC. Returns 0, or -EACCES after reporting the stream once. */
static int check_stream(struct dfsi_inbound *inbound, const struct dfsi_block *block,
			const struct osmo_sockaddr *from)
{
	struct stream *stream = &inbound->stream;
	int wanted = inbound->config->dfsi.receive_nac;
	char why[80];

	if (is_analog(inbound) != (block->type == DFSI_G711))
		snprintf(why, sizeof(why), "%s voice on a link whose mode is %s",
			 is_analog(inbound) ? "digital" : "analog",
			 is_analog(inbound) ? "analog" : "digital");
	else if (!is_analog(inbound) && stream->nac != NAC_UNKNOWN && stream->nac != wanted &&
		 wanted != P25_NAC_ANY && wanted != P25_NAC_REPEAT)
		snprintf(why, sizeof(why), "voice with NAC %03X, where the link takes %03X",
			 stream->nac, wanted);
	else
		return 0;
	if (!stream->complained)
		link_drop(inbound->link, from, why);
	stream->complained = true;
	return -EACCES;
}

static void take_voice(struct dfsi_inbound *inbound, const struct dfsi_block *block,
		       const struct osmo_sockaddr *from)
{
	struct stream *stream = &inbound->stream;

	keep_open(inbound,
		  block->type == DFSI_IMBE || block->type == DFSI_G711 ? AUDIO_FRAME_MS : 0);
	if (check_stream(inbound, block, from))
		return;
	if (block->type == DFSI_G711) {
		if (!stream->analog)
			stream->analog = dfsi_analog_new(inbound, inbound->link);
		return;
	}
	if (!stream->digital)
		stream->digital = dfsi_digital_new(inbound, inbound->link, inbound->config);
	dfsi_digital_take(stream->digital, block);
}

/* Takes a start of stream. Returns whether it is time to acknowledge one again. */
static bool take_start(struct dfsi_inbound *inbound, const struct dfsi_block *start)
{
	struct stream *stream = &inbound->stream;

	keep_open(inbound, 0);
	stream->nac = start->network_id >> 4;
	if (clock_now_ms() < stream->next_ack_ms)
		return false;
	stream->next_ack_ms = clock_now_ms() + ACK_INTERVAL_MS;
	return true;
}

bool dfsi_inbound_take(struct dfsi_inbound *inbound, uint16_t sequence,
		       const struct dfsi_payload *payload, const struct osmo_sockaddr *from)
{
	const struct dfsi_block *start = find(payload, DFSI_START);
	bool acknowledge;

	if (is_straggler(inbound, payload))
		return false;
	if (begins_another(inbound, payload))
		close_stream(inbound, true);
	acknowledge = start && take_start(inbound, start);
	for (unsigned int i = 0; i < payload->count; i++) {
		enum dfsi_block_type type = payload->blocks[i].type;

		if (type != DFSI_START && type != DFSI_START_ACK && type != DFSI_END)
			take_voice(inbound, &payload->blocks[i], from);
	}
	if (inbound->stream.analog)
		dfsi_analog_take(inbound->stream.analog, sequence, payload);
	if (find(payload, DFSI_END)) {
		if (inbound->stream.open)
			inbound->stragglers_until_ms = clock_now_ms() + STRAGGLER_MS;
		close_stream(inbound, true);
	}
	return acknowledge;
}

static int inbound_destroy(struct dfsi_inbound *inbound)
{
	osmo_timer_del(&inbound->timer);
	return 0;
}

struct dfsi_inbound *dfsi_inbound_new(void *ctx, struct link *link,
				      const struct link_config *config)
{
	struct dfsi_inbound *inbound = talloc_zero(ctx, struct dfsi_inbound);

	OSMO_ASSERT(inbound);
	inbound->link = link;
	inbound->config = config;
	inbound->stream.nac = NAC_UNKNOWN;
	osmo_timer_setup(&inbound->timer, on_silence, inbound);
	talloc_set_destructor(inbound, inbound_destroy);
	return inbound;
}
